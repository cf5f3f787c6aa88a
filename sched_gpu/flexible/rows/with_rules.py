"""Replaces steps of this folder under hard rules. A row that breaks one has the same score under every objective."""

from sched_gpu.engine.language.random import shuffle
from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.decoder.rules.breach import breach_of
from sched_gpu.flexible.decoder.rules.settling import raise_floors
from sched_gpu.flexible.recurrence.floors import write_floor
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.rows.converting import shuffle_order
from sched_gpu.flexible.rows.measuring import Measured, Scratch, drop_floors, needs_another_pass, take_measures
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.search.rows.moves import TIE


@replaces(drop_floors)
def lower_all_floors(shop: Shop, genes: Pointer) -> None:
    for operation in range(shop.operations):
        write_floor(shop, genes + shop.operations, operation, 0)


@replaces(needs_another_pass)
def raises_any_floor(shop: Shop, scratch: Scratch, genes: Pointer, length: int, passes: int) -> bool:
    return raise_floors(shop, scratch, genes, genes + shop.operations, length, passes)


@replaces(take_measures)
def measure_unless_broken(tables: Measured, scratch: Scratch, genes: Pointer, length: int, holds_back: bool) -> None:
    take_measures(tables, scratch, genes, length, holds_back)
    breach = breach_of(tables.shop, scratch, genes, length)
    for measure in range(TIE if breach else 0):
        scratch.measures[measure] = BROKEN + breach


@replaces(shuffle_order)
def shuffle_whole_jobs(shop: Shop, scratch: DecoderScratch, stream: Pointer, order: Pointer) -> None:
    """Under longest waits or blocking, nearly every other order would have no schedule."""
    if not shop.plant.rules.passes:
        shuffle_order(shop, scratch, stream, order)
        return
    for job in range(shop.jobs):
        scratch.spare[job] = job
    shuffle(stream, scratch.spare, shop.jobs)
    position = 0
    for turn in range(shop.jobs):
        for operation in range(
            shop.first_operation[scratch.spare[turn]], shop.first_operation[scratch.spare[turn] + 1]
        ):
            order[position], position = operation, position + 1

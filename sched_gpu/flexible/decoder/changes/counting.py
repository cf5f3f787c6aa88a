"""Adds the term `changes` to the value of a sum."""

from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.decoder.decode import value_of
from sched_gpu.flexible.recurrence.kernel_data import SUM, DecoderScratch, Shop


@inline
def is_a_change(shop: Shop, option: int, start: int) -> bool:
    previous = shop.plant.terms.previous
    return (start < previous.since[option]) | (start > previous.until[option])


@inline
def score_of_changes(shop: Shop, count: int) -> int:
    return shop.plant.terms.previous.factor * count * shop.plant.radix


@replaces(value_of)
def value_with_changes(shop: Shop, scratch: DecoderScratch, genes: Pointer, objective: int) -> int:
    count = 0
    for operation in range(shop.operations if objective == SUM else 0):
        count += is_a_change(shop, genes[shop.operations + operation], scratch.start[operation])
    return value_of(shop, scratch, genes, objective) + score_of_changes(shop, count)

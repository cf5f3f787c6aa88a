"""The recurrence inside a time window, where the makespan is the greatest end + delivery time."""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import note_earliest, rest_after
from sched_gpu.flexible.search.tabu.critical_path import ending, endings
from sched_gpu.flexible.search.tabu.disjunctive_graph import DisjunctiveGraph


@replaces(rest_after)
def at_least_rest(shop: Shop, option: int, time: int) -> int:
    return max(shop.rest[option], time)


@replaces(note_earliest)
def copy_both_limits(shop: Shop, earliest: Pointer, rest: Pointer, operation: int, option: int) -> None:
    earliest[operation], rest[operation] = shop.earliest[option], shop.rest[option]


@replaces(endings)
def jobs_and_machines(shop: Shop) -> int:
    return shop.jobs + shop.machines


@replaces(ending)
def last_of_job_or_machine(shop: Shop, scratch: DisjunctiveGraph, index: int) -> tuple[int, int]:
    if index < shop.jobs:
        operation = shop.first_operation[index + 1] - 1
    else:
        operation = scratch.sequences[scratch.stop[index - shop.jobs] - 1]
    return operation, scratch.end[operation] + scratch.rest[operation] if operation != shop.operations else -1

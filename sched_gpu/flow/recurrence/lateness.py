"""Adds the objectives of tardiness and flow time to the recurrence. A front then carries the cost of its jobs.

A job costs weight x min(completion - due, cap) if that is positive. The costs are added up, or under the maximum
tardiness the greatest counts. These steps also work on a single sequence.

Lanes have no sign. Where jobs are overdue at time 0, all due dates and completions are therefore later by `overdue`.
"""

from sched_gpu.engine.language.team import Lanes, Pointer, inline, put, replaces, sync
from sched_gpu.flow.recurrence.kernel_data import COST, DUE, WEIGHT, Shop, machines_of
from sched_gpu.flow.recurrence.plain import append, extend_front, score_of


@inline
def combined(shop: Shop, cost: Lanes, more: Lanes) -> Lanes:
    return max(cost, more) if shop.extra.greatest else cost + more


@inline
def charged(shop: Shop, cost: Lanes, end: Lanes, due: Lanes, weight: Lanes) -> Lanes:
    """The cost with one more job, which ends at `end`."""
    return combined(shop, cost, min(max(end + shop.extra.overdue, due) - due, shop.extra.cap) * weight)


@inline
def completion(shop: Shop, front: Pointer) -> Lanes:
    """The completion time of the front's last job."""
    return front[machines_of(shop) - 1]


@inline
def cost_of(shop: Shop, front: Pointer) -> Lanes:
    """The front's cost, including that of the jobs which had started before a reschedule."""
    return combined(shop, front[machines_of(shop) + COST], front[0] * 0 + shop.extra.past_cost)


@replaces(score_of)
def cost_then_makespan(shop: Shop, front: Pointer) -> Lanes:
    return cost_of(shop, front) * shop.extra.radix + (front[machines_of(shop) - 1] >> shop.extra.grain_bits)


@replaces(append)
def append_and_charge(shop: Shop, side: int, before: Pointer, times: Pointer, after: Pointer) -> None:
    m = machines_of(shop)
    append(shop, side, before, times, after)
    after[m + COST] = charged(shop, before[m + COST], completion(shop, after), times[m + DUE], times[m + WEIGHT])


@replaces(extend_front)
def extend_and_charge(shop: Shop, side: int, before: Pointer, row: int, after: Pointer) -> int:
    m, times = machines_of(shop), shop.times[row]
    shift = extend_front(shop, side, before, row, after)
    sync()
    put(after, m + COST, charged(shop, before[m + COST], completion(shop, after), times[m + DUE], times[m + WEIGHT]))
    return shift

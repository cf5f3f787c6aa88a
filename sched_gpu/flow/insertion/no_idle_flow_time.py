"""Rates the flow time of a no-idle shop during Taillard's insertion scan, in constant time for each position.

The last machine runs without a gap, so the flow time follows from the makespan and the order of that machine's times.
constraints/no_idle/recurrence.py derives the formula.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.team import Lanes, lanes, replaces, select
from sched_gpu.flow.insertion.heads_tails import LENGTH, VALUE, Chain, front_of
from sched_gpu.flow.insertion.taillard import CarriedJobs, Pass, objective_after, open_tally, times_in
from sched_gpu.flow.recurrence.kernel_data import FLOWTIME, RUNS, Shop, machines_of
from sched_gpu.flow.recurrence.plain import (
    end_on,
)


class Tally(NamedTuple):
    """During a scan, the flow time is length x makespan + base + shift."""

    base: Lanes
    own_last: Lanes  # The last machine's time for the jobs that the lane moves.
    shift: Lanes  # The change from exchanging places with the jobs passed so far.


@replaces(open_tally)
def open_flow_tally(chain: Chain, carried: CarriedJobs, side: int) -> Any:
    if not FLOWTIME:
        return 0
    m, length = machines_of(chain.shop), chain.state[LENGTH]
    base = chain.state[VALUE] - length * end_on(front_of(chain, 0, length), m, m - 1)
    own_last = carried.own[0] if side else carried.own[m - 1]
    if RUNS and carried.size == 2:
        own_last += times_in(chain.shop, carried, 1)[0 if side else m - 1]
    return Tally(base=lanes(base), own_last=own_last, shift=lanes(0))


@replaces(objective_after)
def flow_time_after(shop: Shop, carried: CarriedJobs, step: Pass, makespan: Lanes, tally: Any) -> tuple[Lanes, Any]:
    if not FLOWTIME:
        return makespan, tally
    if step.side:
        change = tally.own_last - step.times[0] * carried.size
    else:
        change = step.times[machines_of(shop) - 1] * carried.size - tally.own_last
    shift = select(step.starting, 0, tally.shift) + change
    return makespan * step.length + tally.base + shift, Tally(tally.base, tally.own_last, shift)

"""The timetable, the lower bounds and the reference value of a flow shop with several factories.

A *row* encodes a schedule. It is a permutation of the n jobs and of F - 1 further items, from n up, which separate the
factories. Each factory is the shop's `line`, with some of the jobs.
"""

import numpy as np

from sched_gpu.flow.model.data import FlowData
from sched_gpu.flow.model.reference import reference_ends
from sched_gpu.flow.model.timetable import starts_of
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.support import Support
from sched_gpu.objectives.job_costs import JobCosts

SUPPORT = Support(
    ("makespan", "flowtime", "tardiness", "late-jobs", "max-tardiness"),
    ("factories", "no_wait", "no_idle", "mixed_no_idle", "blocking", "setups", "initial_setups", "release"),
)


def orders_in(row: np.ndarray, jobs: int) -> list[np.ndarray]:
    """Each factory's order of jobs."""
    return [part[part < jobs] for part in np.split(row, np.flatnonzero(row >= jobs))]


def row_of(orders: list[np.ndarray], jobs: int) -> np.ndarray:
    """The row of these orders, one for each factory."""
    return np.concatenate([np.r_[order, jobs + factory] for factory, order in enumerate(orders)])[:-1].astype(np.int64)


def timetable(shop: FlowData, row: np.ndarray) -> Schedule:
    start, factory = np.zeros_like(shop.ticks), np.zeros(shop.jobs, np.int64)
    for number, order in enumerate(orders_in(row, shop.jobs)):
        if order.size:
            start[order], factory[order] = starts_of(shop.line, order), number
    machine, order = np.tile(np.arange(shop.machines), shop.jobs), np.array(row[row < shop.jobs], int)
    return Schedule(machine, start.ravel(), (start + shop.ticks).ravel(), order, factory=factory.repeat(shop.machines))


def reference_value(shop: FlowData, row: np.ndarray, objective: str) -> tuple[int, int]:
    """The row's value and its makespan, by cpu_reference."""
    ends = np.zeros(shop.jobs, np.int64)
    for order in orders_in(row, shop.jobs):
        if order.size:
            ends[order] = reference_ends(shop.line, order)[:, -1]
    makespan = int(ends.max())
    return makespan if objective == "makespan" else JobCosts.of(shop, objective).cost(ends, objective), makespan


def lower_bound(shop: FlowData, objective: str) -> int:
    """A value that no schedule can beat. It counts release times, and no other constraint, as those only delay.

    A job ends no sooner than it would alone. And the factories' copies of one machine share its work like parallel
    machines.
    """
    if not SUPPORT.covers(objective, shop.constraint_names):
        return 0
    times, used = shop.ticks, min(shop.factories, shop.jobs)
    elapsed = times.cumsum(axis=1) + shop.constraint("release").ticks[:, None]
    heads, tails, alone = np.sort(elapsed - times, axis=0), elapsed[:, -1:] - elapsed, elapsed[:, -1]
    if objective == "makespan":  # Each factory that is in use waits for one head, and is followed by one tail.
        spent = times.sum(axis=0) + (heads[:used] + np.sort(tails, axis=0)[:used]).cumsum(axis=0)
        return int(max(alone.max(), (-(-spent // np.arange(1, used + 1)[:, None])).min(axis=0).max()))
    bound = JobCosts.of(shop, objective).cost(alone, objective)
    if objective != "flowtime":
        return bound
    waiting = np.arange(shop.jobs)[::-1, None] // used + 1  # Under shortest time first, so many ends include each time.
    return max(bound, int((np.sort(times, axis=0) * waiting + tails + heads[0]).sum(axis=0).max()))

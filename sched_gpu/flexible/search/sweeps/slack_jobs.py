"""Sets aside the few short jobs of a shop whose other jobs are nearly as long as the schedule, and fits them in later.

In such a shop each long job can run at almost only one time, and annealing finds how they interlock. A short job could
run at any time, so it starts out in the wrong places. There each of its operations delays all that follows, and the
long jobs never settle. So the long jobs are annealed first, while the short ones take no time. Those then go into the
gaps that are left.
"""

from collections.abc import Callable
from copy import copy

import numpy as np

from sched_gpu.flexible.decoder.timetable import Timetable
from sched_gpu.flexible.model.residual_shop import ResidualShop

LONG = 0.965  # A long job has at least this share of the makespan's lower bound.
BUSY = 0.9  # The machines work for at least this share of it.
MOST_SHARE = 0.35  # The short jobs have at most this share of the work.
MOST_OPERATIONS = 10_000  # They have at most so many operations.
MOMENTS = 2_000  # A short job's operations are tried at so many moments.


def short_jobs(residual: ResidualShop, genes: np.ndarray, lower_bound: int) -> np.ndarray | None:
    """The short jobs, if the shop is of that kind and its machines are seldom idle. Otherwise None."""
    time = residual.time[genes[residual.operations :]]
    work = np.add.reduceat(time, residual.first_operation[:-1])
    short = work < LONG * lower_bound
    if work[short].sum() > MOST_SHARE * work.sum() or short[residual.job_of].sum() > MOST_OPERATIONS:
        return None
    return np.flatnonzero(short) if work.sum() > BUSY * lower_bound * residual.machines else None


def without(residual: ResidualShop, jobs: np.ndarray) -> ResidualShop:
    """A copy of the shop in which these jobs take no time."""
    lighter = copy(residual)
    lighter.time = np.where(np.isin(residual.job_of[residual.operation_of], jobs), 0, residual.time)
    return lighter


def fitted_in(
    residual: ResidualShop, genes: np.ndarray, jobs: np.ndarray, checkpoint: Callable[[], None]
) -> np.ndarray:
    """From genes of the shop `without` these jobs, genes in which each lies where it delays the others least.

    `checkpoint` is called before each job, and may end the search.
    """
    b, n = residual, residual.operations
    machine, time = b.machine[genes[n:]], b.time[genes[n:]]
    work = np.add.reduceat(time, b.first_operation[:-1])
    jobs = jobs[np.argsort(-work[jobs], kind="stable")]
    table = Timetable(without(b, jobs), genes)
    table.forwards()
    ends, makespan = table.end, int(table.end.max())
    latest, _ = table.backwards(np.full(b.jobs, makespan))
    middle = (ends + latest) / 2
    others = ~np.isin(b.job_of, jobs)
    moments = np.linspace(0, makespan, MOMENTS)
    for job in jobs:
        checkpoint()
        own = np.arange(b.first_operation[job], b.first_operation[job + 1])
        delays = []
        for operation in own:
            on = np.flatnonzero(others & (machine == machine[operation]))
            on = on[np.argsort(middle[on], kind="stable")]
            gap = np.searchsorted(middle[on], moments)
            opens, closes = np.r_[0, ends[on]][gap], np.r_[latest[on], makespan][gap]
            half = time[operation] / 2
            delays.append(np.maximum(opens - (moments - half), 0) + np.maximum(moments + half - closes, 0))
        middle[own] = moments[_least_delaying(delays, (time[own][:-1] + time[own][1:]) / 2 / max(moments[1], 1e-9))]
        ends[own], latest[own], others[own] = middle[own] + time[own] / 2, middle[own] - time[own] / 2, True
    return np.r_[b.in_order(np.argsort(np.argsort(middle, kind="stable"))), genes[n:]]


def _least_delaying(delays: list[np.ndarray], distances: np.ndarray) -> np.ndarray:
    """By dynamic programming, a moment for each operation, so far after the one before, with the least total delay."""
    totals = [delays[0]]
    for delay, distance in zip(delays[1:], distances.astype(int)):
        totals.append(delay + np.r_[np.full(distance, np.inf), np.minimum.accumulate(totals[-1])][:MOMENTS])
    chosen = [int(totals[-1].argmin())]
    for total, distance in zip(totals[-2::-1], distances.astype(int)[::-1]):
        chosen.append(int(total[: max(1, chosen[-1] - distance + 1)].argmin()))
    return np.array(chosen[::-1])

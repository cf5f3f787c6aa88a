"""Computes a price for each job that a node leaves waiting, where beam search branches from one end only.

All is estimated from the best order so far. A tick of delay costs the weight of the late jobs that follow, or 1 under
the makespan. So placing job j at position q of that order costs its own lateness there, plus what it adds to the front.
The duals of this assignment problem tell what each job will cost if it is left for later. With those prices, no node
looks good merely because it has put off the awkward jobs.
"""

from typing import NamedTuple

import numpy as np

from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import rounded_up
from sched_gpu.flow.model.data import FlowData
from sched_gpu.flow.model.timetable import starts_of
from sched_gpu.flow.search.beam import dual_guide
from sched_gpu.objectives.job_costs import JobCosts

BLUR, SOFTNESS = 2, 0.04  # These smooth the due dates and the assignment. Both are in mean processing times.
FIT = 0.75  # This share of a job's cost at a position depends on how it fits after the job that is before it now.
LEAST_SLOPE = 0.02  # This share of the jobs counts as late in any case.
STAGES, STEPS = 6, 15  # Sinkhorn's method runs at so many temperatures, with so many steps at each.


class DelayCosts(NamedTuple):
    """The costs at the positions q of a window, for the jobs j that stand there."""

    shares: np.ndarray  # [q][k] is machine k's share in a delay of what follows.
    slopes: np.ndarray  # [q] is what a tick of that delay costs.
    lateness: np.ndarray  # [q][j] is the cost of job j, if it ends when the job at q does.


def delay_costs_of(shop: FlowData, objective: str, order: np.ndarray, window: range) -> DelayCosts:
    """The fewer jobs follow a position, the more the last machines count.

    Due dates are blurred, as the ends will move.
    """
    part, left, mean_time = slice(window.start, window.stop), np.arange(shop.jobs)[::-1], max(shop.ticks.mean(), 1e-3)
    shares = np.exp(-np.arange(shop.machines)[::-1] / ((left + 0.3) * np.sqrt(left + 1))[part, None])
    shares /= shares.sum(axis=1, keepdims=True)
    if objective == "makespan":
        return DelayCosts(shares, np.ones(len(window)), np.zeros((len(window),) * 2))
    job_costs, blur = JobCosts.of(shop, objective), BLUR * mean_time
    ends, (due, weight) = (starts_of(shop, order) + shop.ticks[order])[:, -1], job_costs.among(order)
    if objective == "max-tardiness":  # Only the jobs that come near the maximum count.
        due = due + JobCosts(due, weight).cost(ends, objective)
    late, all_late = (ends - due) / blur, (ends[part, None] - due[part]) / blur
    if objective == "late-jobs":
        costs, slopes = _step(all_late), weight * _step(late) * _step(-late) / blur
    else:
        costs, slopes = blur * np.logaddexp(0, all_late), weight * _step(late)
    least = LEAST_SLOPE * job_costs.mean_weight * (left + 1) / (10 * blur if objective == "late-jobs" else 1)
    return DelayCosts(shares, (slopes.sum() - slopes.cumsum() + least)[part], costs * weight[part])


def _step(x: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(x / 2)) / 2


def weights_of(delays: DelayCosts, times: np.ndarray, added: np.ndarray, fronts: np.ndarray, cost: float) -> np.ndarray:
    """The rows of weights and prices that dual_guide.py reads.

    `cost` is that of the order, and `fronts` are those after each position. `added[q][j]` is what job j adds to the
    weighted front before position q.
    """
    jobs, slopes, mean_time = len(times), delays.slopes[:, None], max(times.mean(), 1e-3)
    # A job would add this if it fitted without idle time.
    usual = np.einsum("qk,jk->qj", delays.shares, times.astype(float))
    costs = delays.lateness + slopes * (FIT * added + (1 - FIT) * usual)
    prices = _prices(costs, SOFTNESS * mean_time * slopes.mean())
    prices -= prices.min(axis=1, keepdims=True)
    by_machine = slopes * delays.shares
    unit = dual_guide.RANGE / max(2 * cost + 20 * jobs * mean_time * slopes.max(), prices.sum(axis=1).max())
    reals = unit * np.c_[np.ones(jobs), -(by_machine * fronts).sum(axis=1), by_machine]
    rows = np.c_[
        reals.astype(np.float32).view(np.int32), unit * prices, np.zeros((jobs, rounded_up(jobs, LANES) - jobs))
    ]
    return np.r_[rows, rows[-1:]].astype(np.int32)


def _prices(costs: np.ndarray, softness: float) -> np.ndarray:
    """[q][j] is a soft minimum, over the positions after q, of job j's cost there less that position's dual."""
    of_position = np.zeros((len(costs), 1))
    for temperature in np.geomspace(max(costs.std(), softness), softness, STAGES):
        reduced = costs - of_position
        reduced -= reduced.min(axis=0)
        least = reduced.min(axis=1, keepdims=True)
        plan, scales = np.exp(np.maximum((least - reduced) / temperature, -200)), np.ones(len(costs))
        for _ in range(STEPS):
            scales = 1 / np.einsum("qj,j->q", plan, 1 / np.einsum("qj,q->j", plan, scales))
        of_position += least + temperature * np.log(scales)[:, None]
    from_on = -softness * np.logaddexp.accumulate(((of_position - costs) / softness)[::-1], axis=0)[::-1]
    return np.r_[from_on[1:], from_on[-1:]]

"""Lower bounds on a flow shop's objectives, in ticks.

For the makespan they are Taillard's (1993) bounds by job and by machine, and Johnson's rule on pairs of machines with
time lags (Lageweg, Lenstra and Rinnooy Kan 1978).
"""

import numpy as np

from sched_gpu.flow.model.data import RUNNING_MACHINES, FlowData
from sched_gpu.model.support import STARTED_WORK, Support
from sched_gpu.objectives.job_costs import JobCosts

PAIR_BUDGET = 300_000  # Beyond so many jobs x pairs of machines, only the busiest machines are paired.
SUPPORT = Support(
    ("makespan", "flowtime", "tardiness", "late-jobs", "max-tardiness"),
    (
        "no_wait",
        "no_idle",
        "mixed_no_idle",
        "blocking",
        "setups",
        "initial_setups",
        "release",
        STARTED_WORK,
        RUNNING_MACHINES,
    ),
)


def lower_bound(shop: FlowData, objective: str) -> int:
    """A value that no schedule can beat. It is 0 for a shop that the bounds do not support."""
    if not SUPPORT.covers(objective, shop.constraint_names):
        return 0
    times, n, release = shop.ticks, shop.jobs, shop.constraint("release")
    elapsed = times.cumsum(axis=1) + release.ticks[:, None]
    heads, tails = elapsed - times, elapsed[:, -1:] - elapsed
    loads = times.sum(axis=0)

    def both_machines(a: int, b: int) -> int:
        """The least makespan of machines a and b alone, by Johnson's rule. The machines between them only delay."""
        first, lag, second = times[:, a], heads[:, b] - elapsed[:, a], times[:, b]
        order = np.lexsort((np.where(first < second, first + lag, -second - lag), first >= second))
        return int((first[order].cumsum() + lag[order] + second[order][::-1].cumsum()[::-1]).max())

    earliest = heads.min(axis=0)
    for rule in shop.rules:
        earliest = rule.earliest_starts(earliest, loads, both_machines)
    if objective != "makespan":
        alone = (np.maximum(heads, earliest) + times + tails).max(axis=1)
        return _of_completions(shop, objective, earliest, tails, alone)
    after = tails.min(axis=0)
    busiest = np.sort(np.argsort(-loads, kind="stable")[: min(20, int((2 * PAIR_BUDGET / n) ** 0.5))])
    bounds = [earliest[a] + both_machines(a, b) + after[b] for a in busiest for b in busiest if a < b]
    if release:  # Each job's head counts, followed by the work of all jobs whose heads are no shorter.
        latest_first = np.argsort(-heads, axis=0)
        work = np.take_along_axis(times, latest_first, 0).cumsum(axis=0)
        bounds.append((np.take_along_axis(heads, latest_first, 0) + work + after).max())
    gaps = sum(rule.least_gaps() for rule in shop.rules)
    return int(max(elapsed[:, -1].max(), (earliest + loads + gaps + after).max(), *bounds))


def _of_completions(shop: FlowData, objective: str, earliest: np.ndarray, tails: np.ndarray, alone: np.ndarray) -> int:
    """A job ends no sooner than it would `alone`, nor sooner than any machine allows by shortest time first."""
    job_costs, past = JobCosts.of(shop, objective), shop.past_cost(objective)
    bound, counted = job_costs.cost(alone, objective, past), job_costs.weight > 0
    ends = earliest + np.sort(shop.ticks[counted], axis=0).cumsum(axis=0)
    if objective == "flowtime":
        return max(bound, past + int((ends.sum(axis=0) + tails.sum(axis=0)).max()))
    if objective == "late-jobs" or not counted.any():
        return bound
    in_turn = JobCosts(np.sort(job_costs.due[counted]), np.full(len(ends), job_costs.weight[counted].min()))
    return max(bound, in_turn.cost((ends + tails[counted].min(axis=0)).max(axis=1), objective, past))

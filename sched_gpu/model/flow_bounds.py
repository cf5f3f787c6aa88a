"""Bounds on a flow shop's objective, in ticks."""

import numpy as np

from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.flow_timetable import stages

PAIR_BUDGET = 300_000  # jobs times pairs of machines, beyond which only the busiest machines are paired


def lower_bound(shop: FlowShop, objective: str) -> int:
    times, (n, m) = shop._ticks, shop._ticks.shape
    elapsed = times.cumsum(axis=1)
    heads, tails, loads = elapsed - times, elapsed[:, -1:] - elapsed, times.sum(axis=0)

    def both_machines(a: int, b: int) -> int:
        """Johnson's rule on two machines, the ones between them being a mere delay."""
        first, lag, second = times[:, a], heads[:, b] - elapsed[:, a], times[:, b]
        order = np.lexsort((np.where(first < second, first + lag, -second - lag), first >= second))
        return int((first[order].cumsum() + lag[order] + second[order][::-1].cumsum()[::-1]).max())

    earliest = heads.min(axis=0)
    if shop.no_idle:
        earliest = np.cumsum([0] + [both_machines(k, k + 1) - loads[k + 1] for k in range(m - 1)])
    if objective == "flowtime":
        shortest_first = np.sort(times, axis=0).cumsum(axis=0).sum(axis=0)
        return int(max(times.sum(), (n * earliest + shortest_first + tails.sum(axis=0)).max()))
    after = tails.min(axis=0)
    busiest = np.sort(np.argsort(-loads, kind="stable")[: min(20, int((2 * PAIR_BUDGET / n) ** 0.5))])
    pairs = [earliest[a] + both_machines(a, b) + after[b] for a in busiest for b in busiest if a < b]
    return int(max(elapsed[:, -1].max(), (earliest + loads + after).max(), *pairs))


def upper_bound(shop: FlowShop, objective: str) -> int:
    """No sequence of any of the jobs has a greater value, which tells how narrow a lane may be."""
    times = shop._ticks
    if shop.no_idle:
        lags = np.maximum(np.diff(times, axis=1), 0).sum() + times[:, :-1].max(axis=0).sum()
        makespan = times[:, 0].sum() + lags
    else:  # as if a job held a whole no-wait group; a longest path turns once at each job and each group
        grouped = np.add.reduceat(times, stages(shop), axis=1)
        makespan = grouped.max(axis=1).sum() + grouped.max(axis=0).sum()
    return int(min(makespan, times.sum())) * (shop.jobs if objective == "flowtime" else 1)

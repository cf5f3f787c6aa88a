"""Bounds on a flow shop's objective, in ticks."""

import numpy as np

from sched_gpu.flow.data import FlowData

PAIR_BUDGET = 300_000  # jobs times pairs of machines, beyond which only the busiest machines are paired


def lower_bound(shop: FlowData, objective: str) -> int:
    times, n = shop.ticks, shop.jobs
    elapsed = times.cumsum(axis=1)
    heads, tails = elapsed - times, elapsed[:, -1:] - elapsed
    loads = times.sum(axis=0)

    def both_machines(a: int, b: int) -> int:
        """Johnson's rule on two machines, the ones between them being a mere delay."""
        first, lag, second = times[:, a], heads[:, b] - elapsed[:, a], times[:, b]
        order = np.lexsort((np.where(first < second, first + lag, -second - lag), first >= second))
        return int((first[order].cumsum() + lag[order] + second[order][::-1].cumsum()[::-1]).max())

    earliest = heads.min(axis=0)
    for constraint in shop.in_force:
        earliest = constraint.earliest_starts(earliest, loads, both_machines)
    if objective == "flowtime":
        shortest_first = np.sort(times, axis=0).cumsum(axis=0).sum(axis=0)
        return int(max(times.sum(), (n * earliest + shortest_first + tails.sum(axis=0)).max()))
    after = tails.min(axis=0)
    busiest = np.sort(np.argsort(-loads, kind="stable")[: min(20, int((2 * PAIR_BUDGET / n) ** 0.5))])
    pairs = [earliest[a] + both_machines(a, b) + after[b] for a in busiest for b in busiest if a < b]
    return int(max(elapsed[:, -1].max(), (earliest + loads + after).max(), *pairs))


def upper_bound(shop: FlowData, objective: str) -> int:
    """No sequence of any of the jobs has a greater value, which tells how narrow a lane may be."""
    # As if a job held a whole stage. A longest path turns once at each job and each stage.
    staged = np.add.reduceat(shop.ticks, shop.stages, axis=1)
    makespan = int(staged.max(axis=1).sum() + staged.max(axis=0).sum())
    for constraint in shop.in_force:
        makespan = constraint.longest_makespan(makespan, shop.ticks)
    return min(makespan, int(shop.ticks.sum())) * (shop.jobs if objective == "flowtime" else 1)

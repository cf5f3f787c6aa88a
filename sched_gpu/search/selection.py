"""Choices among individuals, made on the device. They serve both kinds of shop."""

from collections.abc import Callable

from sched_gpu.backend.base import Array
from sched_gpu.backend.operations import Operations
from sched_gpu.search.run import Run
from sched_gpu.steps.population import Chains


def replace(
    ops: Operations, where: Array, population: Array, values: Array, others: Array, other_values: Array
) -> None:
    population[...] = ops.xp.where(where[:, None], others, population)
    values[...] = ops.xp.where(where, other_values, values)


def tournaments(ops: Operations, values: Array, count: int) -> Array:
    """Pairs of parents, each the better of two."""
    drawn = ops.draw(count, 4, len(values))
    first, second = drawn[:, :2], drawn[:, 2:]
    return ops.xp.ascontiguousarray(ops.xp.where(values[first] <= values[second], first, second))


def survivors(
    ops: Operations, elite: float, parents: Array, values: Array, children: Array, child_values: Array
) -> tuple[Array, Array]:
    """The best share of the parents, and the best children in place of the rest."""
    xp, count = ops.xp, min(len(values) - 1, max(1, round(elite * len(values))))
    old, new = xp.argsort(values, kind="stable")[:count], xp.argsort(child_values, kind="stable")[: len(values) - count]
    return xp.concatenate([parents[old], children[new]]), xp.concatenate([values[old], child_values[new]])


def run_chains(ops: Operations, run: Run, chains: Chains, epoch: int, iterate: Callable[[Chains, range], None]) -> None:
    """Iterate to the end of the budget. Chains that stall for an epoch behind the best go on from the best."""
    for iterations in run.batches(epoch):
        try:
            iterate(chains, iterations)
        finally:
            run.offer(chains.best, chains.best_values, chains.found_at)
        if run.cross_check:
            run.offer(chains.current, chains.values)
        if iterations.stop % epoch == 0:
            leader = int(chains.best_values.argmin())
            stalled = (chains.found_at < iterations.stop - epoch) & (chains.best_values > chains.best_values[leader])
            replace(ops, stalled, chains.current, chains.values, chains.best[leader], chains.best_values[leader])

"""Selection among individuals that stay on the device. It serves both kinds of shop."""

from collections.abc import Callable, Sequence

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.operators import Operators
from sched_gpu.search.run import Run

LARGE_POPULATION = (
    128  # From so many individuals on, a search selects among them. A GPU has that many, each with few iterations.
)
# From this phase of annealing on, chains adopt other islands' individuals. A chain that is still hot looks worse than a
# quenched one, and would be given up for a schedule that it is about to beat.
COOLED = 0.8


def replace(ops: Operators, where: Array, population: Array, values: Array, others: Array, other_values: Array) -> None:
    """Overwrite the individuals that `where` flags with the others."""
    population[...] = ops.xp.where(where[:, None], others, population)
    values[...] = ops.xp.where(where, other_values, values)


def tournaments(ops: Operators, values: Array, count: int) -> Array:
    """Choose pairs of parents by binary tournaments."""
    drawn = ops.draw(count, 4, len(values))
    first, second = drawn[:, :2], drawn[:, 2:]
    return ops.xp.ascontiguousarray(ops.xp.where(values[first] <= values[second], first, second))


def survivors(
    ops: Operators, elite: float, parents: Array, values: Array, children: Array, child_values: Array
) -> tuple[Array, Array]:
    """The next generation: the best `elite` share of the parents, and the best children in place of the rest."""
    xp, count = ops.xp, min(len(values) - 1, max(1, round(elite * len(values))))
    old, new = xp.argsort(values, kind="stable")[:count], xp.argsort(child_values, kind="stable")[: len(values) - count]
    return xp.concatenate([parents[old], children[new]]), xp.concatenate([values[old], child_values[new]])


def chains_from(ops: Operators, count: int, population: Array, values: Array) -> Chains:
    """Start `count` chains, from the individuals in turn."""
    turns = ops.backend.to_device(np.arange(count) % len(values), np.int64)
    return ops.chains(population[turns], values[turns])


def is_large_population(population: int) -> bool:
    return population >= LARGE_POPULATION


def replace_worst(ops: Operators, share: int, keys: Sequence[Array], *arrays: Array) -> None:
    """Overwrite the worst 1/`share` of the rows of each array with copies of the best.

    The first of the keys counts most.
    """
    ranks = np.lexsort([ops.backend.to_host(key) for key in reversed(keys)])
    sources, count = np.arange(len(ranks)), len(ranks) // share
    sources[ranks[-count:]] = ranks[:count]
    chosen = ops.backend.to_device(sources, np.int64)
    for array in arrays:
        array[...] = array[chosen]


def adopt_further_starts(run: Run, population: Array) -> int:
    """Put the warm starts after the best into the population, from its second row on. Returns how many fit."""
    if count := min(len(run.further_starts), len(population) - 1):
        population[1 : 1 + count] = run.further_starts[:count]
    return count


def adopt_migrant(run: Run, population: Array, values: Array) -> None:
    """If another island has the best individual so far, it replaces the worst of these."""
    if migrant := run.migrant():
        worst = int(run.backend.to_host(values).argmax())
        population[worst : worst + 1], values[worst : worst + 1] = migrant


def polish_chains(
    run: Run, chains: Chains, iterate: Callable[[Chains, range], None], count: int, first: int = 0, size: int = 1
) -> None:
    """Make `count` iterations that do not count towards the budget's, numbered from `first`.

    The first call of `iterate` makes `size` of them.
    """
    for iterations in run.paced(count, size=size):
        advance(run, chains, iterate, range(first + iterations.start, first + iterations.stop))


def advance(run: Run, chains: Chains, iterate: Callable[[Chains, range], None], iterations: range) -> None:
    """Make these iterations, and offer what the chains have found even if the search ends meanwhile."""
    try:
        iterate(chains, iterations)
    finally:
        run.offer(chains.best, chains.best_values, chains.found_at)


def run_chains(ops: Operators, run: Run, chains: Chains, epoch: int, iterate: Callable[[Chains, range], None]) -> None:
    """Iterate until the budget ends. A chain that is worse than the best, and has not improved for an epoch, goes on
    from the best.

    In a large population the worse half goes on from the better half instead, ten times in an epoch.
    """
    large = is_large_population(len(chains.values))
    between_choices = epoch // 10 if large else epoch
    for iterations in run.batches(between_choices):
        adopt_migrant(run, chains.current, chains.values)
        advance(run, chains, iterate, iterations)
        if run.cross_check:
            run.offer(chains.current, chains.values)
        if large and iterations.stop % between_choices == 0:
            replace_worst(ops, 2, [chains.values], chains.current, chains.values)
        elif iterations.stop % epoch == 0:
            leader = int(chains.best_values.argmin())
            stalled = (chains.found_at < iterations.stop - epoch) & (chains.best_values > chains.best_values[leader])
            replace(ops, stalled, chains.current, chains.values, chains.best[leader], chains.best_values[leader])

"""Spreads one cooling of annealing over a run's generations, and selects among the chains on the way."""

from collections.abc import Callable, Iterable, Iterator

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.operators import Operators
from sched_gpu.search.run import Run
from sched_gpu.search.selection import COOLED, adopt_migrant, is_large_population, replace_worst

SELECTIONS, REPLACED = 16, 4  # So many times in a cooling, the best chains replace one chain in so many.


def shares_of_cooling(run: Run, generations: Iterator[int], end: float, length: float) -> Iterator[float]:
    """For each generation, how much of the cooling is done: by its length, or by the budget up to the share `end`."""
    began = run.progress
    for turn, _ in enumerate(generations, 1):
        done = min(1, max(turn / length, (run.progress - began) / max(end - began, 1e-9)))
        yield done
        if done == 1:
            return


def is_time_to_select(before: float, phase: float) -> bool:
    """Whether one of a cooling's SELECTIONS falls between these two phases."""
    return int(SELECTIONS * phase) > int(SELECTIONS * before)


def cool_chains(
    ops: Operators, run: Run, chains: Chains, phases: Iterable[float], advance: Callable[[float], None], *states: Array
) -> None:
    """Call `advance` with each phase, from 0 for hot to 1 for cold, and offer what the chains find.

    The `states` have a row for each chain, which goes with it when it replaces another.
    """
    before, count = 0.0, len(chains.values)
    for phase in phases:
        if phase >= COOLED:
            adopt_migrant(run, chains.current, chains.values)
        try:
            advance(phase)
        finally:
            run.offer(chains.best, chains.best_values)
        if run.cross_check:
            run.offer(chains.current, chains.values)
        if count >= REPLACED and (is_large_population(count) or is_time_to_select(before, phase)):
            replace_worst(ops, REPLACED, [chains.values], chains.current, chains.values, *states)
        before = phase

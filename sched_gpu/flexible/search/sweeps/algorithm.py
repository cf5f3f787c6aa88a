"""The stages of `auto` that anneal a job shop by sweeps: a first population, its children, and a large shop."""

import math
from collections.abc import Iterator

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.team import NEVER
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.sweeps import slack_jobs
from sched_gpu.flexible.search.sweeps.host import PAIR_SECONDS, WARP_SLOWNESS, Sweeps, SweptWindows
from sched_gpu.flexible.search.tabu.host import TabuSearch
from sched_gpu.search.cooling import REPLACED, is_time_to_select, shares_of_cooling
from sched_gpu.search.run import Run
from sched_gpu.search.selection import COOLED, chains_from, is_large_population, replace_worst
from sched_gpu.search.tape import NOTES

# The temperatures are in mean processing times. A child is heated to WARM, at which its jobs keep their broad order.
HOT, WARM, COLD = 0.17, 0.1, 0.06
LARGE_HOT, LARGE_COLD = 0.22, 0.04
# A shop with so many jobs for each machine starts cooler, as sweeps would not find the order of its jobs again.
QUEUE, QUEUEING_HOT = 10, 0.12
FIRST_SHARE = 0.2  # A population's first cooling ends at this share of the budget.
LARGE_SHARE = 0.92  # That of a large shop ends here.
INTERLOCKING_SHARE = 0.5  # Where short jobs are set aside, the cooling of the others ends here.
# A window has at least so many operations for each machine, as its borders hold still; and at most so many in all.
SMALLEST_WINDOW, LARGEST_WINDOW = 20, 60_000
GROWTH, LEAST_PAIRS = 16, 2_000  # A cooling is so many times longer than its trial, which has at least so many pairs.
TRIES = 32  # At most so many teams anneal the same window.


def anneal_population(
    ops: FlexibleOperators, run: Run, generations: Iterator[int], genes: Array, values: Array, pairs: int, steps: int
) -> tuple[Array, Array]:
    """Cool every individual from a temperature at which it forgets its start, and return the best that each has met.

    The first is kept as it was if that is better, as it may be a warm start. The results of a trial cooling get so many
    `steps` of tabu search.
    """
    chains = ops.chains(genes, ops.xp.full_like(values, NEVER))
    for end in _ends_of_coolings(ops, run, FIRST_SHARE, len(values)):
        before = 0.0
        for done in shares_of_cooling(run, generations, end, math.inf):
            try:
                ops.shared(Sweeps).advance(chains, pairs, *_temperatures(HOT, COLD, before, done))
            finally:
                run.offer(chains.best, chains.best_values)
            if is_large_population(len(values)) and is_time_to_select(before, done):
                replace_worst(ops, REPLACED, [chains.best_values], *chains)
            before = done
        if end < FIRST_SHARE:
            ops.shared(TabuSearch).improve(chains.best, chains.best_values, steps)
            run.offer(chains.best, chains.best_values)
            chains.best_values[...] = NEVER
    if int(values[0]) < int(chains.best_values[0]):
        chains.best[0], chains.best_values[0] = genes[0], values[0]
    return chains.best, chains.best_values


def anneal_children(ops: FlexibleOperators, genes: Array, values: Array, pairs: int) -> None:
    """Replace each child by the best schedule of a short cooling."""
    chains = ops.chains(genes, values)
    ops.shared(Sweeps).advance(chains, pairs, WARM, COLD)
    genes[...], values[...] = chains.best, chains.best_values


def anneal_large(
    ops: FlexibleOperators, run: Run, generations: Iterator[int], genes: Array, teams: int, pairs: int
) -> None:
    """Cool one large schedule, whose time windows are swept side by side."""
    hot, host = QUEUEING_HOT if ops.residual.jobs >= QUEUE * ops.residual.machines else LARGE_HOT, ops.backend.to_host
    if run.start is not None and len(run.history) == 1:  # A high temperature would undo a good warm start.
        hot = WARM
    elif (short := slack_jobs.short_jobs(ops.residual, host(genes), run.lower_bound)) is not None:
        genes, hot = _interlock(ops, run, generations, host(genes), short, teams, pairs), COLD
    size = _window_size(ops, teams)
    swept, teams = ops.shared(SweptWindows, size), min(teams, TRIES * math.ceil(ops.operations / size))
    held = swept.windows.genes
    held[0] = genes
    for end in _ends_of_coolings(ops, run, LARGE_SHARE, 1):
        before = 0.0
        for done in shares_of_cooling(run, generations, end, math.inf):
            if done >= COOLED and (migrant := run.migrant()):
                held[0] = migrant[0][0]
            swept.advance(teams, pairs, *_temperatures(hot, LARGE_COLD, before, done))
            run.offer(held, ops.evaluate(held))
            before = done


def _ends_of_coolings(ops: FlexibleOperators, run: Run, end: float, schedules: int) -> list[float]:
    """The shares of the budget at which the coolings end. Under a long time limit, ever longer trials come first.

    A hot schedule is a poor one. Without trials, an easy shop would meet its bound late, and an interrupted run end
    badly.
    """
    ends, began, threads = [end], run.progress, ops.backend.threads
    pair = PAIR_SECONDS * ops.operations * (schedules / threads if threads else WARP_SLOWNESS)
    seconds = run.plannable_seconds if run.budget.iterations is None else 0
    for _ in run.tape.turns(NOTES, lambda: (ends[0] - began) / GROWTH * seconds > LEAST_PAIRS * pair):
        ends.insert(0, began + (ends[0] - began) / GROWTH)
    return ends


def _interlock(
    ops: FlexibleOperators,
    run: Run,
    generations: Iterator[int],
    genes: np.ndarray,
    short: np.ndarray,
    teams: int,
    pairs: int,
) -> Array:
    """Anneal the long jobs alone, from the middle of their slack, and fit the `short` ones into the best result."""
    backend, lighter = ops.backend, slack_jobs.without(ops.residual, short)
    theirs, before = FlexibleOperators(backend, lighter, ops.objective, ops.seed), 0.0
    first = backend.to_device(lighter.by_middles(genes)[None], np.int32)
    chains = chains_from(theirs, min(teams, TRIES), first, backend.to_device([NEVER], np.int64))
    for done in shares_of_cooling(run, generations, INTERLOCKING_SHARE, math.inf):
        theirs.shared(Sweeps).advance(chains, pairs, *_temperatures(LARGE_HOT, LARGE_COLD, before, done))
        before = done
    best = backend.to_host(chains.best[int(chains.best_values.argmin())])
    return backend.to_device(slack_jobs.fitted_in(ops.residual, best, short, run.checkpoint), np.int32)


def _temperatures(hot: float, cold: float, *phases: float) -> list[float]:
    return [hot * (cold / hot) ** phase for phase in phases]


def _window_size(ops: FlexibleOperators, teams: int) -> int:
    """A window for each team, or several where one would be too large for the cache."""
    least, each = SMALLEST_WINDOW * ops.residual.machines, math.ceil(ops.operations / teams)
    return math.ceil(each / math.ceil(each / LARGEST_WINDOW)) if each > least else min(ops.operations, least)

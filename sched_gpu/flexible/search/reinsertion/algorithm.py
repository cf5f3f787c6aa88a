"""The search that `auto` makes under longest waits or blocking: chains of iterated greedy, cooled again and again."""

from collections.abc import Iterator

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing import algorithm as annealing_algorithm
from sched_gpu.flexible.search.annealing.host import SUPPORT as ANNEALING_SUPPORT
from sched_gpu.flexible.search.dispatching.atcs import LEAST, AtcsDispatching
from sched_gpu.flexible.search.dispatching.atcs import SUPPORT as DISPATCHING_SUPPORT
from sched_gpu.flexible.search.reinsertion.host import WORK, Reinsertion
from sched_gpu.flexible.search.reinsertion.tuning import TINY
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.search.algorithm import deep_population, is_shallow
from sched_gpu.search.cooling import REPLACED, is_time_to_select, shares_of_cooling
from sched_gpu.search.fines import Strictness
from sched_gpu.search.run import Run
from sched_gpu.search.selection import COOLED, adopt_migrant, is_large_population, replace, replace_worst

LENGTH = 1_000  # A cooling has at most so many steps for each pair of operations.
# The search for a schedule that keeps the dates ends at this share of the budget. Annealing may then still find one,
# and otherwise the search with all jobs, where the rule that is broken is not a date.
MENDING, MENDING_ALONE = 0.6, 0.9
# On an H100 a chain makes about so many steps in a second. A time limit should leave it room for so many iterations.
GPU_STEPS, LEAST_ITERATIONS = 3_000, 16


def suits(ops: FlexibleOperators) -> bool:
    """Whether the shop gets only this search. Except in a tiny shop, annealing is better if it can keep the rules."""
    is_tiny = ops.operations <= TINY and not ops.residual.staying
    return ops.residual.rules is not None and (is_tiny or not ops.can_use(ANNEALING_SUPPORT))


def population(ops: FlexibleOperators, run: Run) -> int:
    return deep_population(ops, run, ops.shared(Reinsertion).kernel)


def steps(ops: FlexibleOperators, run: Run) -> int:
    """The default number of steps in an iteration. Cooling comes between iterations, so a GPU needs short ones."""
    most = 4_000 + 2 * ops.operations
    if not is_shallow(ops, run):
        return most
    return int(min(max(run.plannable_seconds * GPU_STEPS / LEAST_ITERATIONS, 1), most))


def kernels(ops: FlexibleOperators) -> list[Launch]:
    return [ops.shared(Reinsertion).kernel, ops.evaluating] + (
        [ops.shared(AtcsDispatching).kernel] if _dispatches(ops) else []
    )


def _dispatches(ops: FlexibleOperators) -> bool:
    """Whether the dispatching rule gives further starts. It keeps families together, which inserting jobs does not."""
    return ops.operations > TINY and suits(ops) and ops.can_use(DISPATCHING_SUPPORT)


def starts(ops: FlexibleOperators, run: Run, count: int) -> tuple[Array, Array]:
    """So many first schedules, of which any warm start is the first."""
    genes, values = ops.shared(Reinsertion).build(count)
    if run.start is not None:
        genes[:1], values[:1] = run.start, ops.evaluate(run.start[None].copy())
    run.offer(genes, values)
    if _dispatches(ops):
        settings = np.random.default_rng(ops.seed).normal(0.5, 0.15, (count, LEAST.size)).clip(0, 1)
        settings[0] = 0.5
        others, scores = ops.shared(Reinsertion).keep_waits(ops.shared(AtcsDispatching).genes_for(settings))
        run.offer(others, scores)
        replace(ops, scores < values, genes, values, others, scores)
    return genes, values


def cool(ops: FlexibleOperators, run: Run, count: int, steps: int) -> None:
    chains, generations, strictness = ops.chains(*starts(ops, run, count)), run.generations(), Strictness()
    if ops.operations > TINY:
        chains = _mended(ops, run, generations, chains, steps, MENDING_ALONE)
    while True:
        before = 0.0
        for phase in shares_of_cooling(run, generations, 1, max(2, LENGTH * ops.operations**2 / steps)):
            if phase >= COOLED:
                adopt_migrant(run, chains.current, chains.values)
            try:
                ops.shared(Reinsertion).advance(chains, WORK * steps, phase, int(run.value), strictness.factor)
            finally:
                run.offer(chains.best, chains.best_values)
            if ops.residual.rules and ops.residual.rules.has_dates:
                strictness.follow(ops.backend.to_host(chains.values))
            if count >= REPLACED and (is_large_population(count) or is_time_to_select(before, phase)):
                replace_worst(ops, REPLACED, [chains.values], chains.current, chains.values)
            before = phase


def mend_and_anneal(ops: FlexibleOperators, run: Run, count: int, steps: int, rounds: int) -> None:
    """Anneal from the dispatching rules' schedules. If those all break a rule, look for a feasible one first."""
    found, generations = annealing_algorithm.dispatched(ops, run, count, rounds), run.generations()
    first_phase = annealing_algorithm.first_phase(ops, run)
    if run.value >= BROKEN:
        chains = _mended(ops, run, generations, ops.chains(*starts(ops, run, count)), steps, MENDING)
        found = chains.current, chains.values
    annealing_algorithm.cool_from(ops, run, generations, found, steps, first_phase)


def _mended(
    ops: FlexibleOperators, run: Run, generations: Iterator[int], chains: Chains, steps: int, until: float
) -> Chains:
    """Look for a schedule that keeps the pins and deadlines, up to a share of the budget. All chains go on from it."""
    search, count = ops.shared(Reinsertion), len(chains.values)
    if run.value < BROKEN or not search.has_dates:
        return chains
    weights = ops.xp.ones((count, ops.residual.jobs), np.int32)
    for _ in generations:
        try:
            search.mend(chains, WORK * steps, weights)
        finally:
            run.offer(chains.best, chains.best_values)
        run.listen()
        if run.value < BROKEN or run.progress >= until:
            break
    return annealing_algorithm.from_the_best(ops, run, count)

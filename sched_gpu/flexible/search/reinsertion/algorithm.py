"""The search that `auto` makes under longest waits or blocking: chains of iterated greedy, cooled again and again."""

import math
from collections.abc import Iterable
from itertools import takewhile

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing import algorithm as annealing_algorithm
from sched_gpu.flexible.search.annealing.host import SUPPORT as ANNEALING_SUPPORT
from sched_gpu.flexible.search.reinsertion.guide import ends_by
from sched_gpu.flexible.search.reinsertion.host import TINY, WORK, Reinsertion
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.search.algorithm import hardware_population
from sched_gpu.search.cooling import REPLACED, is_time_to_select, shares_of_cooling
from sched_gpu.search.fines import Strictness
from sched_gpu.search.run import Run
from sched_gpu.search.selection import COOLED, adopt_migrant, is_large_population, replace_worst

LENGTH = 1_000  # A cooling has at most so many steps for each pair of operations.
MENDING = 0.7  # Before annealing, the search for a feasible schedule ends at this share of the budget.


def suits(ops: FlexibleOperators) -> bool:
    """Whether the shop gets this search alone. Annealing is better where it can keep the rules, but for a tiny shop."""
    return ops.residual.rules is not None and (ops.operations <= TINY or not ops.can_use(ANNEALING_SUPPORT))


def population(ops: FlexibleOperators, run: Run) -> int:
    filled = hardware_population(ops, run, ops.shared(Reinsertion).kernel)
    return filled if ops.backend.threads else max(1, filled // 32)


def steps(ops: FlexibleOperators, run: Run) -> int:
    return 4_000 + 2 * ops.operations


def kernels(ops: FlexibleOperators) -> list[Launch]:
    return [ops.shared(Reinsertion).kernel, ops.evaluating]


def starts(ops: FlexibleOperators, run: Run, count: int) -> tuple[Array, Array]:
    """So many first schedules, of which any warm start is the first."""
    genes, values = ops.shared(Reinsertion).build(_orders(ops, count))
    if run.start is not None:
        genes[:1], values[:1] = run.start, ops.evaluate(run.start[None].copy())
    run.offer(genes, values)
    return genes, values


def _orders(ops: FlexibleOperators, count: int) -> np.ndarray:
    b, random = ops.residual, np.random.default_rng(ops.seed)
    rules = b.rules
    assert rules is not None
    first, (due, weight) = b.first_operation[:-1], b.job_costs(ops.leading_term)[0]
    work = np.add.reduceat(np.minimum.reduceat(b.time, b.first_option[:-1]), first)
    pinned = np.minimum.reduceat(rules.pinned, first)
    dated = np.minimum(
        np.minimum(ends_by(b)[first], pinned), np.where(rules.blocks[first] >= 0, 0, rules.longest[first])
    )
    is_dated = dated < b.horizon // 2
    release = np.minimum.reduceat(b.earliest, b.first_option[:-1])[first]
    urgency = np.where(
        is_dated, dated, np.maximum(due, release + work / np.maximum(weight / max(1, weight.max()), 0.01))
    )
    group = np.where(rules.blocks[first] >= 0, 0, np.where(pinned < b.horizon, 1, 3 - is_dated))
    orders = []
    for turn in range(count):
        ranks = np.argsort(np.lexsort((urgency + random.normal(0, work.mean(), b.jobs) * bool(turn), group)))
        for job, parts in reversed(list(b.assemblies())):
            ranks[parts] = np.minimum(ranks[parts], ranks[job])
        orders.append(np.lexsort((b.depths, ranks)))
    return np.array(orders)


def cool(ops: FlexibleOperators, run: Run, count: int, steps: int) -> None:
    chains, generations, strictness = ops.chains(*starts(ops, run, count)), run.generations(), Strictness()
    while True:
        phases = shares_of_cooling(run, generations, 1, max(2, LENGTH * ops.operations**2 / steps))
        _cool_once(ops, run, chains, phases, steps, strictness)


def mend_and_anneal(ops: FlexibleOperators, run: Run, count: int, steps: int, rounds: int) -> None:
    """Anneal from the dispatching rules' schedules. If those all break a rule, look for a feasible one first."""
    found, generations = annealing_algorithm.dispatched(ops, run, count, rounds), run.generations()
    first_phase = annealing_algorithm.first_phase(ops, run)
    if run.value >= BROKEN:
        chains = ops.chains(*starts(ops, run, count))
        phases = takewhile(lambda _: run.value >= BROKEN, shares_of_cooling(run, generations, MENDING, math.inf))
        _cool_once(ops, run, chains, phases, max(1, steps // 4), Strictness())
        best = annealing_algorithm.from_the_best(ops, run, count)
        found = best.current, best.values
    annealing_algorithm.cool_from(ops, run, generations, found, steps, first_phase)


def _cool_once(
    ops: FlexibleOperators, run: Run, chains: Chains, phases: Iterable[float], steps: int, strictness: Strictness
) -> None:
    before, count = 0.0, len(chains.values)
    for phase in phases:
        if phase >= COOLED or run.value >= BROKEN:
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

"""`auto` for a plant: dispatching rules, and then annealing of a population whose best chains replace its worst."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing.host import Annealing
from sched_gpu.flexible.search.dispatching.atcs import LEAST, AtcsDispatching
from sched_gpu.flexible.search.dispatching.ensemble import SLOW
from sched_gpu.search.algorithm import BY_TIME, hardware_population
from sched_gpu.search.run import Run
from sched_gpu.search.selection import COOLED, adopt_migrant, chains_from, is_large_population, replace_worst

BATCH, ROUNDS = 16, 40  # rules in a round; and by time, the most rounds
SHARES, HUGE = (0.12, 0.8), 15_000  # their share of the time is the operations over this, as annealing gains ever less
MOVES, GPU_MOVES = 500_000, 35_000  # that a thread makes in a second, roughly: on a CPU, and by the model of a GPU
LEAST_ITERATIONS, LEAST_STEPS = 32, 100  # that a time limit should have room for on a GPU; and the moves of each
LEAST_MOVES, MOST_CHAINS = 1_500, 32  # a chain is to have so many moves for each operation, and more in a large shop
LENGTH = 40  # the most moves in a round of annealing, for each pair of operations
WARM = 0.4  # the phase at which a warm start begins that no rule has beaten
TIE_BREAKING = 0.96  # the share of the budget from which only the makespan is sought
SELECTIONS, REPLACED = 16, 4  # so often in a round, the best chains replace one in so many


def population(ops: FlexibleOperators, run: Run) -> int:
    """On a GPU, a chain for every other warp. On a CPU, as many as the time allows, for all threads alike."""
    filled, n = hardware_population(ops, run, ops.shared(Annealing).kernel), ops.operations
    if not ops.backend.threads:
        return max(1, filled // (2 * LANES))
    if run.budget.iterations is not None:
        return filled
    each = run.plannable_seconds * MOVES / (LEAST_MOVES * n * max(1, n / 300) ** 2)
    return filled * max(1, min(int(each), MOST_CHAINS // 2))


def steps(ops: FlexibleOperators) -> int:
    return min(200 + LENGTH * ops.operations**2 // 16, 4_000 + 2 * ops.operations)


def most_steps(ops: FlexibleOperators, run: Run) -> int:
    """The most moves in an iteration. Cooling and selection come between iterations, so slow chains need short ones."""
    fitting = int(run.plannable_seconds * GPU_MOVES / LEAST_ITERATIONS)
    return max(LEAST_STEPS, fitting) if _is_shallow(ops, run) else 2**31


def _is_shallow(ops: FlexibleOperators, run: Run) -> bool:
    """Whether each chain makes few moves in its time, as on a GPU. Frequent choices among them make up for some."""
    return not ops.backend.threads and run.budget.iterations is None


def kernels(ops: FlexibleOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return [ops.shared(Annealing).kernel] * run.reaches(1) + [ops.shared(AtcsDispatching).kernel, ops.evaluating]


def dispatched(ops: FlexibleOperators, run: Run, count: int, rounds: int) -> tuple[Array, Array]:
    """The best of several rounds of rules, each round's constants around those of the best so far.

    BY_TIME rounds become, in the parameter `passes`, those that were made.
    """
    xp, host, random = ops.xp, ops.backend.to_host, np.random.default_rng(ops.seed)
    share = np.clip(ops.operations / HUGE, *SHARES)
    until = run.seconds + share * run.plannable_seconds if rounds == BY_TIME else math.inf
    genes = ops.backend.empty((0, 2 * ops.operations), np.int32) if run.start is None else run.start[None].copy()
    values = ops.evaluate(genes) if len(genes) else ops.backend.empty((0,), np.int64)
    size = max(count * is_large_population(count), min(BATCH, 2 + SLOW // (2 * ops.operations)))
    centre, least = np.full(LEAST.size, 0.5), math.inf
    for turn in range(ROUNDS if rounds == BY_TIME else max(1, rounds)):
        settings = (centre + random.normal(0, 0.04 + 0.22 * 0.85**turn, (size, centre.size))).clip(0, 1)
        if not turn:
            settings[0] = centre
            settings = settings[: 2 if size < BATCH else size]  # so that a large shop soon has a schedule
        found = ops.shared(AtcsDispatching).genes_for(settings)
        run.offer(found, scores := ops.evaluate(found))
        if int(scores.min()) < least:
            centre, least = settings[int(scores.argmin())], int(scores.min())
        genes, values = xp.concatenate([genes, found]), xp.concatenate([values, scores])
        kept = ops.backend.to_device(np.argsort(host(values), kind="stable")[:count], np.int64)
        genes, values, run.parameters["passes"] = genes[kept], values[kept], max(rounds, turn + 1)
        if run.seconds > until:
            break
    turns = ops.backend.to_device(np.arange(count) % len(values), np.int64)
    return genes[turns], values[turns]


def cool(ops: FlexibleOperators, run: Run, count: int, steps: int, rounds: int) -> None:
    """A round cools all chains from the rules' schedules. It ends with the budget, or sooner on a small shop.

    Once the value has met its bound, the rounds seek the makespan, and every other one goes on from the best plan.
    """
    annealing, starts, generations = ops.shared(Annealing), dispatched(ops, run, count, rounds), run.generations()
    first, strict = _first_phase(ops, run), False
    end, length = TIE_BREAKING if annealing.breaks_ties else 1, max(2, LENGTH * ops.operations**2 // steps)
    always_chooses = is_large_population(count) or _is_shallow(ops, run)
    while run.progress < end or not annealing.breaks_ties:
        breaking_ties = annealing.is_settled(int(run.value), run.lower_bound)
        strict = breaking_ties and not strict
        chains, phase = _from_the_best(ops, run, count) if strict else ops.chains(*starts), first
        for done in _shares(run, generations, end, length):
            before, phase = phase, first + (1 - first) * done
            _advance(ops, run, chains, steps, (before, phase), breaking_ties, strict)
            if breaking_ties != annealing.is_settled(int(run.value), run.lower_bound):
                break
            if count >= REPLACED and (always_chooses or int(SELECTIONS * phase) > int(SELECTIONS * before)):
                replace_worst(ops, REPLACED, [chains.values], chains.current, chains.values)
        first = 0
    chains = _from_the_best(ops, run, count)
    for _ in generations:
        _advance(ops, run, chains, steps, (WARM, 1), breaking_ties=True, strict=True)


def _first_phase(ops: FlexibleOperators, run: Run) -> float:
    """Heat undoes a start that no rule has beaten, and a shallow chain has no time to recover from it."""
    if run.start is not None and len(run.history) == 1:
        return WARM
    depth = run.plannable_seconds * GPU_MOVES / (LEAST_MOVES * ops.operations)
    return WARM * max(0, 1 - depth) if _is_shallow(ops, run) else 0


def _from_the_best(ops: FlexibleOperators, run: Run, count: int) -> Chains:
    best = ops.backend.to_device(np.asarray(run.best)[None], np.int32)
    return chains_from(ops, count, best, ops.backend.to_device([run.value], np.int64))


def _shares(run: Run, generations: Iterator[int], end: float, length: int) -> Iterator[float]:
    """How much of a round is done with each generation: of its length, or of the budget up to its end."""
    began = run.progress
    for turn, _ in enumerate(generations, 1):
        done = min(1, max(turn / length, (run.progress - began) / max(end - began, 1e-9)))
        yield done
        if done == 1:
            return


def _advance(
    ops: FlexibleOperators,
    run: Run,
    chains: Chains,
    steps: int,
    phases: tuple[float, float],
    breaking_ties: bool,
    strict: bool,
) -> None:
    if phases[1] >= COOLED or _is_shallow(ops, run):
        adopt_migrant(run, chains.current, chains.values)
    try:
        ops.shared(Annealing).advance(chains, steps, phases, int(run.value), breaking_ties, strict)
    finally:
        run.offer(chains.best, chains.best_values)
    if run.cross_check:
        run.offer(chains.current, chains.values)

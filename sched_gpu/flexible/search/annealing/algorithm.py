"""The search that `auto` makes on a plant: dispatching rules, and then chains of annealing whose best replace their
worst.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing.host import Annealing
from sched_gpu.flexible.search.annealing.stiffness import NEGLIGIBLE
from sched_gpu.flexible.search.dispatching.atcs import LEAST, AtcsDispatching
from sched_gpu.flexible.search.dispatching.ensemble import SLOW
from sched_gpu.search.algorithm import BY_TIME, deep_population, is_shallow
from sched_gpu.search.cooling import REPLACED, is_time_to_select, shares_of_cooling
from sched_gpu.search.run import Run
from sched_gpu.search.selection import COOLED, adopt_migrant, chains_from, is_large_population, replace_worst

BATCH, ROUNDS = 16, 40  # The settings of the rule in one round, and the most rounds under a time limit.
# The rules get operations / HUGE of the time, within SHARES, as annealing gains less on a larger shop. With fewer
# seconds than AMPLE it gains less still, and their share grows by the root of that ratio.
SHARES, HUGE, AMPLE = (0.12, 0.8), 15_000, 8
# A thread makes about so many moves in a second: on a CPU, and on an H100.
MOVES, GPU_MOVES = 500_000, 16_000
# On a GPU a time limit should leave room for so many iterations, of at least so many moves.
LEAST_ITERATIONS, LEAST_STEPS = 48, 100
LEAST_MOVES, MOST_CHAINS = 1_500, 32  # A chain should get so many moves for each operation, and more in a large shop.
LENGTH = 40  # A cooling has at most so many moves for each pair of operations.
WARM = 0.4  # A warm start that no rule has beaten begins at this phase.
TIE_BREAKING = 0.96  # From this share of the budget on, only the makespan is improved.


def population(ops: FlexibleOperators, run: Run) -> int:
    """The default number of chains. A CPU gets as many as the time allows."""
    filled = deep_population(ops, run, ops.shared(Annealing).kernel)
    if not ops.backend.threads or run.budget.iterations is not None:
        return filled
    return filled * max(1, min(int(chains_in_time(ops, run)), MOST_CHAINS // 2))


def chains_in_time(ops: FlexibleOperators, run: Run) -> float:
    """How many chains one thread of a CPU has the time to cool in full."""
    return run.plannable_seconds * MOVES / (LEAST_MOVES * ops.operations * max(1, ops.operations / 300) ** 2)


def steps(ops: FlexibleOperators) -> int:
    """The default number of moves in an iteration."""
    return min(200 + LENGTH * ops.operations**2 // 16, 4_000 + 2 * ops.operations)


def most_steps(ops: FlexibleOperators, run: Run) -> int:
    """The most moves in an iteration. Cooling and selection come between iterations, so slow chains need short ones."""
    fitting = int(run.plannable_seconds * GPU_MOVES / LEAST_ITERATIONS)
    return max(LEAST_STEPS, fitting) if is_shallow(ops, run) else 2**31


def kernels(ops: FlexibleOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return [ops.shared(Annealing).kernel] * run.reaches(1) + starting_kernels(ops)


def starting_kernels(ops: FlexibleOperators) -> list[Launch]:
    """The kernels that `dispatched` will launch."""
    return [ops.shared(AtcsDispatching).kernel, ops.evaluating]


def dispatched(ops: FlexibleOperators, run: Run, count: int, rounds: int) -> tuple[Array, Array]:
    """The best `count` schedules of several rounds of dispatching. Each round varies the constants of the best rule so
    far.

    If the rounds are BY_TIME, the number that were made is recorded in the parameter `passes`.
    """
    xp, host, random = ops.xp, ops.backend.to_host, np.random.default_rng(ops.seed)
    share = np.clip(ops.operations / HUGE * max(1, AMPLE / max(run.plannable_seconds, 1e-3)) ** 0.5, *SHARES)
    until = run.seconds + share * run.plannable_seconds if rounds == BY_TIME else math.inf
    genes = ops.new_genes(0) if run.start is None else run.start[None].copy()
    values = ops.evaluate(genes) if len(genes) else ops.backend.empty((0,), np.int64)
    # A dispatching rule would keep nothing of the previous plan.
    if run.start is not None and ops.shared(Annealing).change > NEGLIGIBLE:
        run.parameters["passes"] = 0
        return chains_from(ops, count, genes, values)[:2]
    size = max(count * is_large_population(count), min(BATCH, 2 + SLOW // (2 * ops.operations)))
    centre, least = np.full(LEAST.size, 0.5), math.inf
    for turn in range(ROUNDS if rounds == BY_TIME else max(1, rounds)):
        settings = (centre + random.normal(0, 0.04 + 0.22 * 0.85**turn, (size, centre.size))).clip(0, 1)
        if not turn:
            settings[0] = centre
            settings = settings[: 2 if size < BATCH else size]  # A large shop should soon have a schedule.
        run.parameters["passes"] = max(rounds, turn + 1)
        found = ops.shared(AtcsDispatching).genes_for(settings)
        run.offer(found, scores := ops.evaluate(found))
        if int(scores.min()) < least:
            centre, least = settings[int(scores.argmin())], int(scores.min())
        genes, values = xp.concatenate([genes, found]), xp.concatenate([values, scores])
        kept = ops.backend.to_device(np.argsort(host(values), kind="stable")[:count], np.int64)
        genes, values = genes[kept], values[kept]
        if run.seconds > until:
            break
    turns = ops.backend.to_device(np.arange(count) % len(values), np.int64)
    return genes[turns], values[turns]


def cool(ops: FlexibleOperators, run: Run, count: int, steps: int, rounds: int) -> None:
    """Cool so many chains from the rules' schedules."""
    starts = dispatched(ops, run, count, rounds)
    cool_from(ops, run, run.generations(), starts, steps, first_phase(ops, run))


def cool_from(
    ops: FlexibleOperators, run: Run, generations: Iterator[int], starts: tuple[Array, Array], steps: int, first: float
) -> None:
    """Cool a chain from each start, beginning at a phase. A cooling ends with the budget, or sooner on a small shop.

    Once the value has met its bound, the coolings shorten the makespan, and every other one goes on from the best plan.
    """
    annealing, count, strict = ops.shared(Annealing), len(starts[1]), False
    end, length = TIE_BREAKING if annealing.breaks_ties else 1, max(2, LENGTH * ops.operations**2 // steps)
    always_chooses = is_large_population(count) or is_shallow(ops, run)
    while run.progress < end or not annealing.breaks_ties:
        breaking_ties = annealing.is_settled(int(run.value), run.lower_bound)
        strict = breaking_ties and not strict
        chains, phase = from_the_best(ops, run, count) if strict else ops.chains(*starts), first
        for done in shares_of_cooling(run, generations, end, length):
            before, phase = phase, first + (1 - first) * done
            _advance(ops, run, chains, steps, (before, phase), breaking_ties, strict)
            if breaking_ties != annealing.is_settled(int(run.value), run.lower_bound):
                break
            if count >= REPLACED and (always_chooses or is_time_to_select(before, phase)):
                replace_worst(ops, REPLACED, [chains.values], chains.current, chains.values)
        first = 0
    chains = from_the_best(ops, run, count)
    for _ in generations:
        _advance(ops, run, chains, steps, (WARM, 1), breaking_ties=True, strict=True)


def first_phase(ops: FlexibleOperators, run: Run) -> float:
    """Where the first cooling begins.

    A high temperature would undo a good warm start, and a slow chain could not recover.
    """
    if ops.residual.staying:  # The price of changes keeps the start from being undone.
        return 0
    if run.start is not None and len(run.history) == 1:
        return WARM
    depth = run.plannable_seconds * GPU_MOVES / (LEAST_MOVES * ops.operations)
    return WARM * run.tape.noted(round(100 * max(0, 1 - depth)) * is_shallow(ops, run)) / 100


def from_the_best(ops: FlexibleOperators, run: Run, count: int) -> Chains:
    """So many chains that begin at the best schedule so far."""
    best = ops.backend.to_device(np.asarray(run.best)[None], np.int32)
    return chains_from(ops, count, best, ops.backend.to_device([run.value], np.int64))


def _advance(
    ops: FlexibleOperators,
    run: Run,
    chains: Chains,
    steps: int,
    phases: tuple[float, float],
    breaking_ties: bool,
    strict: bool,
) -> None:
    if phases[1] >= COOLED or is_shallow(ops, run):
        adopt_migrant(run, chains.current, chains.values)
    try:
        ops.shared(Annealing).advance(chains, steps, phases, int(run.value), breaking_ties, strict)
    finally:
        run.offer(chains.best, chains.best_values)
    if ops.residual.shop.breakable:
        ops.shared(Annealing).strictness.follow(ops.backend.to_host(chains.values))
    if run.cross_check:
        run.offer(chains.current, chains.values)

"""The default for flexible shops: a population of local optima, or on a large shop one schedule and its windows."""

import math
from collections.abc import Iterator, Mapping
from operator import itemgetter

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible import exact
from sched_gpu.flexible.algorithms import cooling
from sched_gpu.flexible.algorithms.demes import DEME, Demes
from sched_gpu.flexible.algorithms.ensemble import BY_MACHINE_RULE, ENSEMBLES, SLOW, construct, constructing
from sched_gpu.flexible.algorithms.relinking import Relinking
from sched_gpu.flexible.algorithms.streaming import stream
from sched_gpu.flexible.operations import LARGE, FlexibleOperations
from sched_gpu.search.algorithm import BY_TIME, Parameter, algorithm, filling, individuals
from sched_gpu.search.proof import Proof, default_rounds
from sched_gpu.search.run import Run, Stop
from sched_gpu.search.selection import is_crowd, take_in

WINDOW = 2_000  # operations
RACE, RIVAL = 8, 1.15  # the rounds in which two starts take turns, unless the second is this much longer
SELECTING_STEPS = 2_000  # in a crowd and in windows, so that there are generations to select in
PASSING = 0.2  # the most of the time that passes take


def _window(ops: FlexibleOperations, run: Run) -> int:
    return WINDOW if _has_windows(ops) and ops.operations > LARGE else 0


def _has_windows(ops: FlexibleOperations) -> bool:
    return ops.objective == "makespan" and not ops.anneals and not ops.backlog.wait.any()


def _streams(ops: FlexibleOperations) -> bool:
    return not exact.has_a_chance(ops) and ops.hybrid is not None


def _size(ops: FlexibleOperations, run: Run) -> int:
    """A deme, or as many as fill the device. A large shop has no time to recombine, and gets fewer."""
    if ops.anneals:
        return cooling.population(ops, run)
    if _has_windows(ops) and run.parameters["window"]:
        return filling(ops, run, ops.windows(run.parameters["window"]).searching)
    direct = ops.objective == "total-workload" and not ops.backend.threads  # there is no local search to fill it with
    least = 2 * min(DEME if _has_many_choices(ops) else DEME // 2, LARGE // ops.operations)
    filled = 1 if direct else filling(ops, run, ops.improving)
    if ops.improving.solo and ops.operations > LARGE and not ops.backend.threads:
        filled //= LANES  # a warp for each, as 32 large schedules would miss the cache at every access
    return max(1, filled, least)


def _has_many_choices(ops: FlexibleOperations) -> bool:
    """Then tabu search soon settles on its machines, and more children with fewer steps do better."""
    return ops.objective == "makespan" and 2 * ops.backlog.time.size >= 3 * ops.operations


def _steps(ops: FlexibleOperations, run: Run) -> int:
    crowd = is_crowd(run.parameters["population"])
    if ops.anneals:
        return min(SELECTING_STEPS if crowd else cooling.steps(ops), cooling.most_steps(ops, run))
    if crowd or _has_windows(ops) and run.parameters["window"]:
        return SELECTING_STEPS
    if _has_many_choices(ops):
        return 4_000
    return {"makespan": 16_000, "earliness-tardiness": 20_000}.get(ops.objective, 8_000)


def _passes(ops: FlexibleOperations, run: Run) -> int:
    if ops.anneals:
        return BY_TIME if run.budget.iterations is None else min(1 + run.budget.iterations // 10, cooling.ROUNDS)
    if ops.objective != "makespan" or exact.has_a_chance(ops) or _streams(ops):
        return 0
    return BY_TIME if run.budget.iterations is None else min(10 * run.budget.iterations, ops.operations)


def _proof(ops: FlexibleOperations, run: Run) -> int:
    return default_rounds(run, 10, 100) if exact.has_a_chance(ops) else 0


def _kernels(ops: FlexibleOperations, run: Run, given: Mapping[str, float]) -> list[Launch]:
    if ops.anneals:
        return cooling.kernels(ops, run, given)
    timed, window = ops.objective == "makespan", int(given.get("window", _window(ops, run))) * _has_windows(ops)
    start = constructing(ops, run, given) + [ops.evaluating] * run.reaches(1)
    if ops.hybrid and _streams(ops) and run.reaches(1):
        start += [ops.hybrid.kernel, ops.filling_gaps]
    start += [ops.dispatching] * bool(timed and given.get("passes", _passes(ops, run)))
    if window:
        return [*ops.windows(window).kernels, ops.filling_gaps] * run.reaches(1) + start
    proving = exact.Exact(ops).kernels if given.get("proof", _proof(ops, run)) and exact.is_possible(ops) else []
    breeding = [ops.evaluating_children, ops.breeding, ops.drawing] * (run.reaches(2) and given.get("population") != 1)
    return [ops.improving, *proving] * run.reaches(1) + start + breeding


@algorithm(
    _kernels,
    window=Parameter(_window),
    population=individuals(_size),
    steps=Parameter(_steps, 1),
    passes=Parameter(_passes, BY_TIME),
    proof=Parameter(_proof, BY_TIME),
)
def auto(ops: FlexibleOperations, run: Run, window: int, population: int, steps: int, passes: int, proof: int) -> None:
    if ops.anneals:
        return cooling.cool(ops, run, population, steps, passes)
    timed, window, generations = ops.objective == "makespan", window * _has_windows(ops), run.generations()
    rules, starts = ENSEMBLES[ops.objective], population
    if window:  # only the best goes on, and passes will mend its order, but not its machines
        rules = BY_MACHINE_RULE if ops.backlog.time.size > ops.operations else BY_MACHINE_RULE[:1]
        starts = max(len(rules), min(population, SLOW // ops.operations))
    genes, values = construct(ops, run, rules, starts)
    if timed and passes:
        _dispatch(ops, run, genes, values, passes)
    if not run.reaches(1):
        raise Stop("iterations")
    if _streams(ops):
        genes, values = stream(ops, run, generations, population, genes, values)
    if window:
        return _by_windows(ops, run, generations, genes[int(values.argmin())], window, population, steps)
    relinks = timed and 1 < population and not is_crowd(population)
    pool = Relinking(ops, run, genes, values) if relinks else Demes(ops, genes, values)
    proving = Proof(run, proof, exact.Exact(ops).rounds(run, population)) if proof and exact.is_possible(ops) else None
    for _ in generations:
        began, (children, child_values) = run.seconds, pool.children()
        take_in(run, children, child_values)
        try:
            ops.improve(children, child_values, steps)
        finally:
            run.offer(children, child_values)
        pool.admit(children, child_values)
        if proving:
            proving.pursue(run.seconds - began)


def _dispatch(ops: FlexibleOperations, run: Run, genes: Array, values: Array, passes: int) -> None:
    """BY_TIME makes as many pairs of passes as the shop has operations, if they fit their share of the time."""
    ends, until = ops.work_done(genes), run.seconds + PASSING * run.plannable_seconds if passes == BY_TIME else math.inf
    for trips in run.paced(ops.operations if passes == BY_TIME else passes):
        try:
            ops.dispatch(genes, values, ends, trips)
        finally:
            run.offer(genes, values)
        run.parameters["passes"] = max(passes, trips.stop)
        if run.seconds > until:
            return


def _by_windows(
    ops: FlexibleOperations, run: Run, generations: Iterator[int], genes: Array, size: int, teams: int, steps: int
) -> None:
    """After a round that gains nothing the searches grow longer, and after one that does they shrink to `steps`."""
    windows, length = ops.windows(size), steps
    rivals = _starts(ops, genes)
    for generation, _ in enumerate(generations):
        if generation == RACE:
            rivals = [min(rivals, key=itemgetter(0))]
        if newcomer := run.newcomer():
            rivals = [(int(run.value), newcomer[0][0])]
        turn = generation % len(rivals)
        before, windows.genes[0] = rivals[turn]
        windows.improve(teams, ops.tabu_settings(length))
        run.offer(windows.genes, values := ops.evaluate(windows.genes))
        rivals[turn] = int(values[0]), windows.genes[0].copy()
        length = max(steps, length * 3 // 4) if rivals[turn][0] < before else min(length * 5 // 4 + 1, 16 * steps)


def _starts(ops: FlexibleOperations, genes: Array) -> list[tuple[int, Array]]:
    """Values and genes. Where jobs are as long as the schedule, the order by middles may look worse and end better."""
    middles = ops.backend.to_device(ops.backlog.by_middles(ops.backend.to_host(genes))[None], np.int32)
    own, other = int(ops.evaluate(genes[None])[0]), int(ops.evaluate(middles, fill_gaps=True)[0])
    return [(own, genes), (other, middles[0])] if other < RIVAL * own else [(own, genes)]

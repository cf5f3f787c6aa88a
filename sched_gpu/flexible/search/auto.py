"""The default search for flexible shops. It evolves a population of local optima, after Constantino and Segura (2022).

A plant is annealed instead, a large shop is searched in time windows, and a hybrid flow shop begins with its own
search.
"""

from collections.abc import Mapping

from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import SUPPORT, FlexibleOperators
from sched_gpu.flexible.search.annealing import algorithm as annealing_algorithm
from sched_gpu.flexible.search.dispatching.ensemble import BY_MACHINE_RULE, ENSEMBLES, SLOW, construct, constructing
from sched_gpu.flexible.search.dispatching.forward_backward import ForwardBackward, make_passes
from sched_gpu.flexible.search.evolution.demes import DEME, Demes
from sched_gpu.flexible.search.evolution.path_relinking import PathRelinking
from sched_gpu.flexible.search.exact import proof as exact_proof
from sched_gpu.flexible.search.hybrid_flow.algorithm import anneal_job_order
from sched_gpu.flexible.search.hybrid_flow.host import hybrid_search
from sched_gpu.flexible.search.local_search import anneals, local_search
from sched_gpu.flexible.search.tabu.host import LARGE
from sched_gpu.flexible.search.time_windows.algorithm import search_by_windows
from sched_gpu.flexible.search.time_windows.host import SUPPORT as WINDOWS_SUPPORT
from sched_gpu.flexible.search.time_windows.host import TimeWindows
from sched_gpu.search.algorithm import BY_TIME, Parameter, algorithm, hardware_population, individuals
from sched_gpu.search.proof import Proof, default_rounds
from sched_gpu.search.run import Run, Stop
from sched_gpu.search.selection import adopt_migrant, is_large_population

WINDOW = 2_000  # A time window has so many operations by default.
SELECTING_STEPS = 2_000  # Large populations and windows get so few steps, so that there are generations to select in.


def _window(ops: FlexibleOperators, run: Run) -> int:
    return WINDOW if _has_windows(ops) and ops.operations > LARGE else 0


def _has_windows(ops: FlexibleOperators) -> bool:
    return ops.can_use(WINDOWS_SUPPORT)


def _is_hybrid(ops: FlexibleOperators) -> bool:
    return not exact_proof.is_promising(ops) and ops.shared(hybrid_search) is not None


def _size(ops: FlexibleOperators, run: Run) -> int:
    """The default population: a deme or two, or as many as fill the device.

    A large shop has no time to recombine, and gets fewer.
    """
    if anneals(ops):
        return annealing_algorithm.population(ops, run)
    if _has_windows(ops) and run.parameters["window"]:
        return hardware_population(ops, run, ops.shared(TimeWindows, run.parameters["window"]).searching)
    # There is no local search to fill the device with.
    direct = ops.objective == "total-workload" and not ops.backend.threads
    least = 2 * min(DEME if _has_many_choices(ops) else DEME // 2, LARGE // ops.operations)
    filled = 1 if direct else hardware_population(ops, run, local_search(ops).kernel)
    if local_search(ops).kernel.solo and ops.operations > LARGE and not ops.backend.threads:
        filled //= LANES  # Each gets a warp, as 32 large schedules would miss the cache at every access.
    return max(1, filled, least)


def _has_many_choices(ops: FlexibleOperators) -> bool:
    """Whether operations have 1.5 machines or more.

    Tabu search then settles soon, and more children with fewer steps do better.
    """
    return ops.objective == "makespan" and 2 * ops.residual.time.size >= 3 * ops.operations


def _steps(ops: FlexibleOperators, run: Run) -> int:
    large = is_large_population(run.parameters["population"])
    if anneals(ops):
        return min(
            SELECTING_STEPS if large else annealing_algorithm.steps(ops), annealing_algorithm.most_steps(ops, run)
        )
    if large or _has_windows(ops) and run.parameters["window"]:
        return SELECTING_STEPS
    if _has_many_choices(ops):
        return 4_000
    return {"makespan": 16_000, "earliness-tardiness": 20_000}.get(ops.objective, 8_000)


def _passes(ops: FlexibleOperators, run: Run) -> int:
    if anneals(ops):
        return (
            BY_TIME
            if run.budget.iterations is None
            else min(1 + run.budget.iterations // 10, annealing_algorithm.ROUNDS)
        )
    if ops.objective != "makespan" or exact_proof.is_promising(ops) or _is_hybrid(ops):
        return 0
    return BY_TIME if run.budget.iterations is None else min(10 * run.budget.iterations, ops.operations)


def _proof(ops: FlexibleOperators, run: Run) -> int:
    return default_rounds(run, 10, 100) if exact_proof.is_promising(ops) else 0


def _kernels(ops: FlexibleOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    if anneals(ops):
        return annealing_algorithm.kernels(ops, run, given)
    timed, window = ops.objective == "makespan", int(given.get("window", _window(ops, run))) * _has_windows(ops)
    start = constructing(ops, run, given) + [ops.evaluating] * run.reaches(1)
    if _is_hybrid(ops) and (hybrid := ops.shared(hybrid_search)) and run.reaches(1):
        start += [hybrid.kernel, ops.filling_gaps]
    if timed and given.get("passes", _passes(ops, run)):
        start += [ops.shared(ForwardBackward).kernel]
    if window:
        return [*ops.shared(TimeWindows, window).kernels, ops.filling_gaps] * run.reaches(1) + start
    proving = (
        exact_proof.BranchAndBound(ops).kernels
        if given.get("proof", _proof(ops, run)) and exact_proof.is_possible(ops)
        else []
    )
    breeding = [ops.evaluating_children, ops.breeding, ops.drawing] * (run.reaches(2) and given.get("population") != 1)
    return [local_search(ops).kernel, *proving] * run.reaches(1) + start + breeding


@algorithm(
    _kernels,
    SUPPORT,
    window=Parameter(_window),
    population=individuals(_size),
    steps=Parameter(_steps, 1),
    passes=Parameter(_passes, BY_TIME),
    proof=Parameter(_proof, BY_TIME),
)
def auto(ops: FlexibleOperators, run: Run, window: int, population: int, steps: int, passes: int, proof: int) -> None:
    if anneals(ops):
        return annealing_algorithm.cool(ops, run, population, steps, passes)
    timed, window, generations = ops.objective == "makespan", window * _has_windows(ops), run.generations()
    rules, starts = ENSEMBLES[ops.objective], population
    if window:  # Only the best start goes on, and the passes will mend its order but not its machines.
        rules = BY_MACHINE_RULE if ops.residual.time.size > ops.operations else BY_MACHINE_RULE[:1]
        starts = max(len(rules), min(population, SLOW // ops.operations))
    genes, values = construct(ops, run, rules, starts)
    if timed and passes:
        make_passes(ops, run, genes, values, passes)
    if not run.reaches(1):
        raise Stop("iterations")
    if _is_hybrid(ops):
        genes, values = anneal_job_order(ops, run, generations, population, genes, values)
    if window:
        return search_by_windows(ops, run, generations, genes[int(values.argmin())], window, population, steps)
    relinks = timed and 1 < population and not is_large_population(population)
    pool = PathRelinking(ops, run, genes, values) if relinks else Demes(ops, genes, values)
    proving = (
        Proof(run, proof, exact_proof.BranchAndBound(ops).rounds(run, population))
        if proof and exact_proof.is_possible(ops)
        else None
    )
    for _ in generations:
        began, (children, child_values) = run.seconds, pool.children()
        adopt_migrant(run, children, child_values)
        try:
            local_search(ops).improve(children, child_values, steps)
        finally:
            run.offer(children, child_values)
        pool.admit(children, child_values)
        if proving:
            proving.pursue(run.seconds - began)

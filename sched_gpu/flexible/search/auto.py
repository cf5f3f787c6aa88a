"""The default search for flexible shops. It evolves a population of local optima, after Constantino and Segura (2022).

A plant is annealed instead. So are parallel machines and the makespan with resources, in ways of their own. A large
shop is searched in time windows. A job shop begins with annealing by sweeps, and a hybrid flow shop with annealing of
its jobs' order. Under longest waits or blocking, whole jobs are taken out and inserted again.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import WITH_RULES, FlexibleOperators
from sched_gpu.flexible.search import defaults
from sched_gpu.flexible.search.annealing import algorithm as annealing_algorithm
from sched_gpu.flexible.search.annealing.stretches import algorithm as stretches_algorithm
from sched_gpu.flexible.search.annealing.windows import algorithm as windows_algorithm
from sched_gpu.flexible.search.dispatching.ensemble import BY_MACHINE_RULE, ENSEMBLES, SLOW, construct, constructing
from sched_gpu.flexible.search.dispatching.forward_backward import ForwardBackward, make_passes
from sched_gpu.flexible.search.evolution.consensus import Consensus
from sched_gpu.flexible.search.evolution.demes import Demes
from sched_gpu.flexible.search.evolution.path_relinking import PathRelinking
from sched_gpu.flexible.search.exact import proof as exact_proof
from sched_gpu.flexible.search.hybrid_flow.algorithm import anneal_job_order
from sched_gpu.flexible.search.hybrid_flow.host import hybrid_search
from sched_gpu.flexible.search.local_search import anneals, local_search
from sched_gpu.flexible.search.parallel_machines import algorithm as parallel_algorithm
from sched_gpu.flexible.search.reinsertion import algorithm as reinsertion_algorithm
from sched_gpu.flexible.search.sweeps import algorithm as sweeps_algorithm
from sched_gpu.flexible.search.sweeps.host import SUPPORT as SWEEPS_SUPPORT
from sched_gpu.flexible.search.sweeps.host import Sweeps, SweptWindows
from sched_gpu.flexible.search.time_windows.algorithm import search_by_windows
from sched_gpu.flexible.search.time_windows.host import TimeWindows
from sched_gpu.search.algorithm import BY_TIME, Parameter, algorithm, individuals
from sched_gpu.search.proof import Proof
from sched_gpu.search.run import Run, Stop
from sched_gpu.search.selection import adopt_migrant, is_large_population

PASSES_SHARE, SHARE_BEFORE_SWEEPS = 0.2, 0.08  # The passes take at most this share of the time.


def _kernels(ops: FlexibleOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    if reinsertion_algorithm.suits(ops):
        return reinsertion_algorithm.kernels(ops)
    if defaults.is_parallel(ops):
        return parallel_algorithm.kernels(ops, run, given)
    if stretches_algorithm.suits(ops):
        return stretches_algorithm.kernels(ops, run, given)
    window = int(given.get("window", defaults.window(ops, run))) * defaults.has_windows(ops)
    if anneals(ops):
        return (
            windows_algorithm.kernels(ops, run, given, window)
            if window
            else annealing_algorithm.kernels(ops, run, given)
        )
    sweeps = given.get("sweeps", defaults.suits_sweeps(ops)) and ops.can_use(SWEEPS_SUPPORT) and run.reaches(1)
    start = constructing(ops, run, given) + [ops.evaluating] * run.reaches(1)
    if defaults.is_hybrid(ops) and (hybrid := ops.shared(hybrid_search)) and run.reaches(1):
        start += [hybrid.kernel, ops.filling_gaps]
    if ops.objective == "makespan" and given.get("passes", defaults.passes(ops, run)):
        start += [ops.shared(ForwardBackward).kernel]
    if window:
        sweeping = [ops.shared(SweptWindows, window).kernel] if sweeps else []
        return [*ops.shared(TimeWindows, window).kernels, *sweeping, ops.filling_gaps] * run.reaches(1) + start
    proving = (
        exact_proof.BranchAndBound(ops).kernels
        if given.get("proof", defaults.proof(ops, run)) and exact_proof.is_possible(ops)
        else []
    )
    breeding = [ops.evaluating_children, ops.breeding, ops.drawing] * (run.reaches(2) and given.get("population") != 1)
    sweeping = [ops.shared(Sweeps).kernel] if sweeps else []
    return [local_search(ops).kernel, *proving] * run.reaches(1) + sweeping + start + breeding


@algorithm(
    _kernels,
    WITH_RULES,
    window=Parameter(defaults.window),
    population=individuals(defaults.population),
    steps=Parameter(defaults.steps, 1),
    sweeps=Parameter(defaults.sweeps),
    passes=Parameter(defaults.passes, BY_TIME),
    proof=Parameter(defaults.proof, BY_TIME),
)
def auto(
    ops: FlexibleOperators, run: Run, window: int, population: int, steps: int, sweeps: int, passes: int, proof: int
) -> None:
    if reinsertion_algorithm.suits(ops):
        return reinsertion_algorithm.cool(ops, run, population, steps)
    if ops.residual.rules:
        return reinsertion_algorithm.mend_and_anneal(ops, run, population, steps, passes)
    if defaults.is_parallel(ops):
        return parallel_algorithm.cool(ops, run, population, steps, passes)
    if stretches_algorithm.suits(ops):
        return stretches_algorithm.cool(ops, run, population, max(1, sweeps), passes)
    window *= defaults.has_windows(ops)
    if anneals(ops) and window:
        return windows_algorithm.cool(ops, run, window, population, steps, max(1, sweeps), passes)
    if anneals(ops):
        return annealing_algorithm.cool(ops, run, population, steps, passes)
    sweeps *= ops.can_use(SWEEPS_SUPPORT)
    rules, starts, generations = ENSEMBLES[ops.leading_term], population, run.generations()
    if window:  # Only the best start goes on, and the passes will mend its order but not its machines.
        rules = BY_MACHINE_RULE if ops.residual.time.size > ops.operations else BY_MACHINE_RULE[:1]
        starts = max(len(rules), min(population, SLOW // ops.operations))
    genes, values = construct(ops, run, rules, starts)
    if ops.objective == "makespan" and passes:
        make_passes(ops, run, genes, values, passes, SHARE_BEFORE_SWEEPS if sweeps else PASSES_SHARE)
    if not run.reaches(1):
        raise Stop("iterations")
    if defaults.is_hybrid(ops):
        genes, values = anneal_job_order(ops, run, generations, population, genes, values)
    if window:
        best = genes[int(values.argmin())]
        if sweeps:
            sweeps_algorithm.anneal_large(ops, run, generations, best, population, sweeps)
            best = ops.backend.to_device(run.best, np.int32)
        return search_by_windows(ops, run, generations, best, window, population, steps, racing=not sweeps)
    if sweeps:
        genes, values = sweeps_algorithm.anneal_population(ops, run, generations, genes, values, sweeps, steps)
    _evolve(ops, run, generations, genes, values, steps, sweeps, proof)


def _evolve(
    ops: FlexibleOperators,
    run: Run,
    generations: Iterator[int],
    genes: Array,
    values: Array,
    steps: int,
    sweeps: int,
    proof: int,
) -> None:
    """Breed children and improve each by local search, generation after generation. A proof takes turns with that."""
    population = len(values)
    relinks = ops.objective == "makespan" and 1 < population and not is_large_population(population)
    pool = (Consensus if sweeps else PathRelinking)(ops, run, genes, values) if relinks else Demes(ops, genes, values)
    proving = (
        Proof(run, proof, exact_proof.BranchAndBound(ops).rounds(run, population))
        if proof and exact_proof.is_possible(ops)
        else None
    )
    for _ in generations:
        began, (children, child_values) = run.seconds, pool.children()
        adopt_migrant(run, children, child_values)
        try:
            if sweeps:
                sweeps_algorithm.anneal_children(ops, children, child_values, sweeps)
            local_search(ops).improve(children, child_values, steps)
        finally:
            run.offer(children, child_values)
        pool.admit(children, child_values)
        if proving:
            proving.pursue(run.seconds - began)

"""The hybrid genetic algorithm with improved tabu search, `hga`, and the same without tabu search, `ga`."""

from collections.abc import Mapping

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import SUPPORT, FlexibleOperators
from sched_gpu.flexible.search.dispatching.ensemble import AT_RANDOM, ENSEMBLES, construct, constructing
from sched_gpu.flexible.search.local_search import local_search
from sched_gpu.objectives.catalogue import OBJECTIVES
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import survivors, tournaments

GENETIC = {
    "population": individuals(100, 2),
    "crossover": fraction(0.8),
    "mutation": fraction(0.3),
    "elite": fraction(0.05),
}


def _evolve(
    ops: FlexibleOperators,
    run: Run,
    population: int,
    crossover: float,
    mutation: float,
    elite: float,
    improved: float = 0,
    steps: int = 0,
) -> None:
    half_and_half = [pair for rule in ENSEMBLES[ops.leading_term] for pair in (rule, *AT_RANDOM)]
    genes, values = construct(ops, run, half_and_half, population)
    for _ in run.generations():
        children, child_values = ops.breed(genes, tournaments(ops, values, population), crossover, mutation)
        if improved:
            chosen = _most_promising(ops, children, child_values)[: max(1, round(improved * population))]
            better, better_values = children[chosen], child_values[chosen]
            try:
                local_search(ops).improve(better, better_values, steps)
            finally:
                run.offer(better, better_values)
            children[chosen], child_values[chosen] = better, better_values
        run.offer(children, child_values)
        genes, values = survivors(ops, elite, genes, values, children, child_values)


def _most_promising(ops: FlexibleOperators, genes: Array, values: Array) -> Array:
    """Rank the individuals by a low value, which counts most, by much free time on the machines, and by even loads."""
    xp, machines = ops.xp, ops.residual.machines
    makespan, most, total = (ops.evaluate(genes, objective=name) for name in OBJECTIVES[:3])

    def rank(keys: Array) -> Array:
        return xp.searchsorted(xp.sort(keys), keys)

    scores = 3 * rank(values) + rank(total // machines - makespan) + rank(most - total // machines)
    return xp.argsort(scores, kind="stable")


def _kernels(ops: FlexibleOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    improving = [local_search(ops).kernel, ops.evaluating] if given.get("improved") and run.reaches(1) else []
    return (
        improving
        + constructing(ops, run, given)
        + [ops.evaluating_children, ops.breeding, ops.drawing] * run.reaches(1)
    )


ga = algorithm(_kernels, SUPPORT, **GENETIC)(_evolve)
hga = algorithm(_kernels, SUPPORT, **GENETIC, improved=fraction(0.2), steps=Parameter(1000, 1))(_evolve)

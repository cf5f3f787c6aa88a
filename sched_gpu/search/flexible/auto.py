"""The default for flexible shops: a small population of local optima, recombined along the paths between them."""

from sched_gpu.backend.base import Array
from sched_gpu.backend.flexible import FlexibleOperations
from sched_gpu.search.algorithm import Parameter, algorithm, individuals
from sched_gpu.search.flexible.ensemble import ENSEMBLES, construct
from sched_gpu.search.run import Run
from sched_gpu.search.selection import replace
from sched_gpu.tune import T


@algorithm(population=individuals(16), steps=Parameter(5000, 1))
def auto(ops: FlexibleOperations, run: Run, population: int, steps: int) -> None:
    xp = ops.xp
    genes, values = construct(ops, run, ENSEMBLES[ops.objective], population)
    everyone = xp.arange(population)
    for generation in run.generations():
        if generation:
            mates = (everyone + 1 + ops.draw(population, 1, max(1, population - 1))[:, 0]) % population
            children, child_values = ops.breed(
                genes, xp.stack([everyone, mates], axis=1), 1, T("mut", 0.0), pox=T("pox", False)
            )
        else:
            children, child_values = genes.copy(), values.copy()
        _improve(ops, run, children, child_values, steps)
        replace(ops, child_values <= values, genes, values, children, child_values)


def _improve(ops: FlexibleOperations, run: Run, genes: Array, values: Array, steps: int) -> None:
    try:
        ops.improve(genes, values, steps, T("ex", False))
    finally:
        run.offer(genes, values)

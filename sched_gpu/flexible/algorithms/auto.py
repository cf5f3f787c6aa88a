"""The default for flexible shops: islands of local optima, recombined along the paths between them."""

from collections.abc import Mapping

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.algorithms.ensemble import AT_RANDOM, ENSEMBLES, construct
from sched_gpu.flexible.operations import FlexibleOperations
from sched_gpu.search.algorithm import Parameter, algorithm, filling, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import cull, is_crowd, replace

ISLAND = 8
PATIENCE = 10  # generations in which no individual improves, before all start again


def _size(ops: FlexibleOperations, run: Run) -> int:
    """An island, or as many as fill the device. A large shop has no time to recombine, and gets fewer."""
    direct = ops.objective == "total-workload" and not ops.backend.threads  # there is no local search to fill it with
    return max(1 if direct else filling(ops, run, ops.improving), 2 * min(ISLAND // 2, 2500 // ops.operations))


def _steps(ops: FlexibleOperations, run: Run) -> int:
    if is_crowd(run.parameters["population"]):  # short searches, so that there are generations to select in
        return 2_000
    return 20_000 if ops.objective == "earliness-tardiness" else 8_000


def _kernels(ops: FlexibleOperations, run: Run, given: Mapping[str, float]) -> list[Launch]:
    breeding = [ops.evaluating_children, ops.breeding, ops.drawing] * (run.reaches(2) and given.get("population") != 1)
    return [*[ops.improving] * run.reaches(1), ops.constructing, ops.evaluating, *breeding]


@algorithm(_kernels, population=individuals(_size), steps=Parameter(_steps, 1))
def auto(ops: FlexibleOperations, run: Run, population: int, steps: int) -> None:
    """Each individual has a child by a mate from its island. Local search improves it, and it stays if no worse.

    A crowd is one island, whose best quarter replaces its worst in each generation.
    """
    genes, values = construct(ops, run, ENSEMBLES[ops.objective], population)
    work, stalled, fresh = ops.evaluate(genes, objective="total-workload"), 0, True
    for _ in run.generations():
        if stalled == PATIENCE:
            (genes, values), fresh = ops.construct(AT_RANDOM, population), True
            work = ops.evaluate(genes, objective="total-workload")
        children, child_values = genes.copy(), values.copy()
        if not fresh and population > 1:
            parents = ops.xp.stack([ops.xp.arange(population), _mates(ops, values)], axis=1)
            children, child_values = ops.breed(genes, parents, crossover=1, mutation=0, pox=False)
        try:
            ops.improve(children, child_values, steps)
        finally:
            run.offer(children, child_values)
        child_work = ops.evaluate(children, objective="total-workload")  # breaks ties
        better = (child_values < values) | ((child_values == values) & (child_work < work))
        kept = better | ((child_values == values) & (child_work == work))
        replace(ops, kept, genes, values, children, child_values)
        work, stalled, fresh = ops.xp.where(kept, child_work, work), 0 if fresh or better.any() else stalled + 1, False
        if is_crowd(population):
            cull(ops, 4, [values, work], genes, values, work)


def _mates(ops: FlexibleOperations, values: Array) -> Array:
    """For each individual, the better of two others on its island."""
    xp, count = ops.xp, len(values)
    islands, everyone = 1 if is_crowd(count) else max(1, count // ISLAND), xp.arange(count)[:, None]
    size = (count - everyone % islands + islands - 1) // islands
    place = (everyone // islands + 1 + ops.draw(count, 2, 2**31) % (size - 1)) % size
    others = place * islands + everyone % islands
    return xp.take_along_axis(others, values[others].argmin(axis=1)[:, None], axis=1)[:, 0]

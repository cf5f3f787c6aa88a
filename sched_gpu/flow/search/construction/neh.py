"""The NEH insertion heuristic (Nawaz, Enscore and Ham 1983), and MNEH(k) of Wang et al. (2018)."""

from collections.abc import Mapping

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.operators.population import SUPPORT, FlowOperators
from sched_gpu.flow.search.construction.least_idle import LeastIdle
from sched_gpu.objectives.catalogue import OF_LATENESS
from sched_gpu.objectives.job_costs import JobCosts
from sched_gpu.search.algorithm import Parameter, algorithm, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import adopt_further_starts


def construct(
    ops: FlowOperators, run: Run, population: int, radius: int = 0, skip: bool = False, keys: np.ndarray | None = None
) -> tuple[Array, Array]:
    """Insert the jobs one by one, each at its best position. Returns the permutations and their values.

    Whole `keys` may take the place of `ranking`. Individuals after the first rank the jobs with up to 25% of noise.
    Warm starts replace the first individuals. With `skip`, the order of least_idle.py replaces the very first, for a
    shop on which NEH takes too long.
    """
    xp, backend = ops.xp, ops.backend
    totals = (ranking(ops) if keys is None else keys)[None, :]
    orders = backend.to_device(np.argsort(totals, kind="stable"), np.int32)
    if population > 1:
        noisy = backend.to_device(totals, np.int64) * (256 + ops.draw(population - 1, ops.jobs, 64))
        orders = xp.concatenate([orders, xp.argsort(noisy, axis=1, kind="stable").astype(np.int32)])
    lengths = xp.zeros(population, dtype=np.int64)
    run.draft = orders[0]
    first = run.start
    if skip and first is None:
        first = run.draft = orders[0].copy() if ops.objective == "flowtime" else xp.arange(ops.jobs, dtype=np.int32)
        ops.shared(LeastIdle).arrange(first)
    if first is not None:
        orders[0], given = first, 1 + adopt_further_starts(run, orders)
        lengths[:given] = ops.jobs
    values = ops.rebuild(orders, lengths, radius)
    if first is not None:
        values[:given] = ops.evaluate(orders[:given], ops.evaluating)
    run.offer(orders, values)
    return orders, values


def ranking(ops: FlowOperators) -> np.ndarray:
    """The keys that order the jobs: longest first, shortest first under flow time, and earliest due first under
    lateness.
    """
    shop, totals = ops.shop, ops.shop.ticks.sum(axis=1)
    if ops.objective in OF_LATENESS:
        due, weight = JobCosts.of(shop, ops.objective)
        return np.where(weight > 0, np.minimum(due, shop.horizon), 2 * shop.horizon - totals)
    return totals + shop.constraint("release").ticks if ops.objective == "flowtime" else -totals


def constructing(
    ops: FlowOperators, run: Run, population: float, skip: bool = False, radius: float = 0
) -> list[Launch]:
    """The kernels that `construct` will launch."""
    first = [ops.evaluating] if skip or run.start is not None else ops.kernels_to_rebuild(population, radius)
    first += [ops.shared(LeastIdle).kernel] if skip and run.start is None else []
    return [ops.rebuilding, *first, ops.drawing] if population > 1 else first


def _kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return constructing(ops, run, given["population"], radius=given.get("k", 0))


@algorithm(_kernels, SUPPORT, population=individuals(1))
def neh(ops: FlowOperators, run: Run, population: int) -> None:
    construct(ops, run, population)


@algorithm(_kernels, SUPPORT, population=individuals(1), k=Parameter(8))
def mneh(ops: FlowOperators, run: Run, population: int, k: int) -> None:
    construct(ops, run, population, k)

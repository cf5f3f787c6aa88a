"""The checks of `doctor`: kernels against the reference, a GPU's searches against the CPU's, and throughput."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.flow.shop import FlowShop
from sched_gpu.instances.catalogue.generators import random_flexible_shop, random_flow_shop, random_shop
from sched_gpu.model.errors import CheckError
from sched_gpu.model.shop import Shop, core
from sched_gpu.search.cross_check import cross_check
from sched_gpu.solving.solver import solve

LONG_ENOUGH = 0.1  # A batch must take so many seconds to be timed.
# For each search that `doctor` tries: what makes its shop, the objective, and the parameters of a few steps.
SEARCHES: dict[str, tuple[Callable[[], Shop], str, dict[str, float]]] = {
    "beam search and iterated greedy": (partial(random_flow_shop, 34, 20, 1), "makespan", {"width": 4, "rounds": 1}),
    "tabu search": (partial(random_flexible_shop, 20, 8, 8, 3, 1), "makespan", {"steps": 140, "passes": 1}),
    "annealing": (partial(random_shop, "plant", (), 10, 4), "tardiness", {"steps": 200, "passes": 1}),
}


def self_test(backend: Backend, flow_shop: FlowShop, flexible_shop: FlexibleShop) -> None:
    """Check evaluation, the insertion scan and the flexible decoder. Raises a CheckError at a difference."""
    host = backend.to_host
    flow, flexible = (core(shop).problem_for("makespan") for shop in (flow_shop, flexible_shop))
    ops = flow.operators(backend, seed=0)
    orders = ops.random(40)
    cross_check(flow, host(orders), host(ops.evaluate(orders)))
    order, (values, targets) = host(orders[0]), (host(part[0]) for part in ops.best_insertions(orders[:1]))
    moved = [np.insert(np.delete(order, origin), target, order[origin]) for origin, target in enumerate(targets)]
    cross_check(flow, np.array(moved), values)
    genes, values = flexible.operators(backend, seed=0).construct([(0, 0)], 40)
    cross_check(flexible, host(genes), host(values))


def compare_search(name: str, device: int) -> None:
    """Run a few steps of one of the SEARCHES on this GPU. Raises a CheckError unless they give the CPU's schedule."""
    make, objective, parameters = SEARCHES[name]
    search = partial(solve, make(), objective=objective, parameters=parameters, iterations=2, population=3)
    on_cpu, on_gpu = search(backend="cpu"), search(backend="gpu", device=device)
    if on_gpu.stop_reason != on_cpu.stop_reason:
        raise CheckError(f"it stopped with {on_gpu.stop_reason!r}, and on the CPU with {on_cpu.stop_reason!r}")
    if on_gpu.operations != on_cpu.operations:
        raise CheckError(f"it gave another schedule than the CPU: {objective} {on_gpu.value} against {on_cpu.value}")


def throughput(backend: Backend, shop: FlowShop) -> tuple[float, float]:
    """The makespans and the insertion moves per second, on a population that is on the device already."""

    def rate(kernel: Callable[[Array], object], count: int) -> float:
        while True:
            call = partial(kernel, ops.random(count))
            call()
            backend.wait()
            began = time.perf_counter()
            call()
            backend.wait()
            seconds = time.perf_counter() - began
            if seconds > LONG_ENOUGH or 64 * count * shop.jobs > backend.memory:
                return count / seconds
            count *= 4

    with backend.active():
        ops = core(shop).problem_for("makespan").operators(backend, seed=0)
        return rate(ops.evaluate, 256), rate(ops.best_insertions, 4) * shop.jobs * (shop.jobs - 1)

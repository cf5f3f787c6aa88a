"""A back end's kernels against the reference, and their throughput."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.flow.shop import FlowShop
from sched_gpu.model.shop import core
from sched_gpu.search.cross_check import cross_check

LONG_ENOUGH = 0.1  # seconds, for a batch to be timed


def self_test(backend: Backend, flow_shop: FlowShop, flexible_shop: FlexibleShop) -> None:
    """Evaluation, the insertion scan and the flexible decoder. Raises CheckError at a difference."""
    host = backend.to_host
    flow, flexible = (core(shop).problem_for("makespan") for shop in (flow_shop, flexible_shop))
    ops = flow.operations(backend, seed=0)
    orders = ops.random(40)
    cross_check(flow, host(orders), host(ops.evaluate(orders)))
    order, (values, targets) = host(orders[0]), (host(part[0]) for part in ops.best_insertions(orders[:1]))
    moved = [np.insert(np.delete(order, origin), target, order[origin]) for origin, target in enumerate(targets)]
    cross_check(flow, np.array(moved), values)
    genes, values = flexible.operations(backend, seed=0).construct([(0, 0)], 40)
    cross_check(flexible, host(genes), host(values))


def throughput(backend: Backend, shop: FlowShop) -> tuple[float, float]:
    """Makespans and insertion moves per second, on a population that is on the device already."""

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
        ops = core(shop).problem_for("makespan").operations(backend, seed=0)
        return rate(ops.evaluate, 256), rate(ops.best_insertions, 4) * shop.jobs * (shop.jobs - 1)

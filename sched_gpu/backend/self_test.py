"""A back end's kernels against the reference, and their throughput."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from sched_gpu.backend.base import Array, Backend
from sched_gpu.backend.flexible import FlexibleOperations
from sched_gpu.backend.flow import FlowOperations
from sched_gpu.model.backlog import Backlog
from sched_gpu.model.flexible_shop import FlexibleShop
from sched_gpu.model.flow_shop import FlowShop

Check = Callable[[FlowShop | Backlog, str, np.ndarray, np.ndarray], None]
LONG_ENOUGH = 0.1  # seconds, for a batch to be timed


def self_test(backend: Backend, flow: FlowShop, flexible: FlexibleShop, check: Check) -> None:
    """Evaluation, the insertion scan and the flexible decoder. `check` raises at a difference."""
    host, ops = backend.to_host, FlowOperations(backend, flow, "makespan")
    orders = ops.random(40)
    check(flow, "makespan", host(orders), host(ops.evaluate(orders)))
    order, (values, targets) = host(orders[0]), (host(part[0]) for part in ops.best_insertions(orders[:1]))
    moved = [np.insert(np.delete(order, origin), target, order[origin]) for origin, target in enumerate(targets)]
    check(flow, "makespan", np.array(moved), values)
    backlog = Backlog(flexible)
    genes, values = FlexibleOperations(backend, backlog, "makespan").construct([(0, 0)], 40)
    check(backlog, "makespan", host(genes), host(values))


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
        ops = FlowOperations(backend, shop, "makespan")
        return rate(ops.evaluate, 256), rate(ops.best_insertions, 4) * shop.jobs * (shop.jobs - 1)

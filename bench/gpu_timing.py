"""Times each launch with CUDA's events. On a GPU those are its times, and over softdriver with a model the model's."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

import numpy as np
from gpu_shops import shop_of

from sched_gpu.flexible.search.dispatching.atcs import AtcsDispatching
from sched_gpu.flexible.search.dispatching.ensemble import AT_RANDOM
from sched_gpu.flexible.search.dispatching.forward_backward import ForwardBackward
from sched_gpu.flexible.search.local_search import local_search
from sched_gpu.flow.search.beam.guide_weights import Guide
from sched_gpu.flow.search.beam.host import Beam
from sched_gpu.flow.search.iterated_greedy.host import IteratedGreedy
from sched_gpu.model.shop import core
from sched_gpu.solving.backends import open_backend


@contextmanager
def timed_launches(device: int) -> Iterator[dict[str, list[float]]]:
    """Once the block has ended, it holds the seconds of each launch by kernel, but for CuPy's own kernels."""
    from sched_gpu.gpu.cuda import cupy
    from sched_gpu.gpu.device import GpuBackend
    from sched_gpu.gpu.driver import Launcher, on_device

    events, seconds, start, launch = [], defaultdict(list), GpuBackend._start, Launcher.launch
    titles: list[str] = []

    def named(backend: Any, own: Any, *arguments: Any) -> None:
        titles.append(backend.build_of(own, None).title)
        start(backend, own, *arguments)

    def timed(*arguments: Any) -> None:
        began, ended = cupy.cuda.Event(), cupy.cuda.Event()
        began.record()
        launch(*arguments)
        ended.record()
        if titles:  # or else the launch only loads its kernel
            events.append((titles.pop(), began, ended))

    with patch.object(GpuBackend, "_start", named), patch.object(Launcher, "launch", timed):
        yield seconds
    with on_device(device):
        for title, began, ended in events:
            ended.synchronize()
            seconds[title].append(cupy.cuda.get_elapsed_time(began, ended) / 1000)


def flow_work(ops: Any, multiprocessors: int) -> None:
    values = ops.evaluate(orders := ops.random(512 * multiprocessors), ops.evaluating)
    chains = 16 * multiprocessors
    ops.best_insertions(orders[:chains])
    ops.shared(Beam).search(chains, Guide(int(values.min()), 0, fitted=True), 1)
    built = orders[:chains].copy()
    ops.shared(IteratedGreedy).advance(
        ops.chains(built, ops.rebuild(built, ops.xp.zeros(chains, dtype=np.int64))), range(1), 2, 1
    )


def job_work(ops: Any, multiprocessors: int) -> None:
    genes, values = ops.construct(AT_RANDOM, 8 * multiprocessors)
    dispatcher = ops.shared(ForwardBackward)
    dispatcher.advance(genes, values, values.copy(), dispatcher.first_ends(genes), range(1))
    local_search(ops).improve(genes, values, 300)


def plant_work(ops: Any, multiprocessors: int) -> None:
    genes = ops.shared(AtcsDispatching).genes_for(np.full((8 * multiprocessors, 5), 0.5))
    local_search(ops).improve(genes, ops.evaluate(genes), 300)


WORK = {"flow": flow_work, "job": job_work, "plant": plant_work}


def kernel_seconds(kinds: list[str], device: int) -> dict[str, float]:
    """Of each kernel, for work that is the same for each multiprocessor however many there are."""
    backend: Any = open_backend("gpu", device)
    with timed_launches(device) as seconds, backend.active():
        for kind in kinds:
            shop, objective = shop_of(kind)
            WORK[kind](core(shop).problem_for(objective).operators(backend, 1), backend.multiprocessors)
    return {title: sum(each) for title, each in seconds.items()}

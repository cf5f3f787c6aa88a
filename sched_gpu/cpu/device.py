"""The CPU back end: kernels release the GIL, and a pool of threads shares out the items."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from sched_gpu.backend.base import Backend, Launch
from sched_gpu.backend.hardware import cores, processor
from sched_gpu.cpu.kernels import compiled

WORTH_THREADS = 200e-6  # seconds of work below which waking a thread costs more than it saves


@cache
def _pool(workers: int, process: int) -> ThreadPoolExecutor:
    """Keyed by process, because threads do not survive a fork."""
    return ThreadPoolExecutor(workers, "sched-gpu")


class _Compiling(event.Listener):
    def __init__(self, backend: Backend) -> None:
        self.backend = backend

    def on_start(self, _: Any) -> None:
        self.backend.announce_compilation()

    def on_end(self, _: Any) -> None:
        pass


class CpuBackend(Backend):
    name = "cpu"
    xp = np
    narrow_lanes = True
    memory = 400 << 20

    def __init__(self, threads: int | None = None) -> None:
        super().__init__()
        self.teams = threads or cores()

    @property
    def hardware(self) -> str:
        return processor()

    def empty(self, shape: tuple[int, ...], dtype: Any) -> np.ndarray:
        """Aligned to a cache line, so that no vector straddles two."""
        size = math.prod(shape) * np.dtype(dtype).itemsize
        raw = np.empty(size + 64, np.uint8)
        start = -raw.ctypes.data % 64
        return raw[start : start + size].view(dtype).reshape(shape)

    def to_host(self, array: np.ndarray) -> np.ndarray:
        return np.array(array)

    def _slots(self, launch: Launch, count: int) -> int:
        return min(count, self.teams)

    def _compile(self, launch: Launch, arguments: tuple[Any, ...]) -> None:
        launch.function = compiled(launch.kernel, launch.constants)
        with event.install_listener("numba:compile", _Compiling(self)):
            launch.function(np.zeros(1, np.int64), 0, 1, 0, launch.scratch, arguments)

    def _launch(self, launch: Launch, first: int, stop: int, arguments: tuple[Any, ...]) -> int:
        count, counter = stop - first, np.array([first])
        threads = 1 if 0 < launch.item_seconds * count < WORTH_THREADS else min(count, launch.slots)
        grain = max(1, count // (64 * threads))
        pool = _pool(self.teams, os.getpid())
        helpers = [
            pool.submit(launch.function, counter, stop, grain, slot, launch.scratch, arguments)
            for slot in range(1, threads)
        ]
        try:
            launch.function(counter, stop, grain, 0, launch.scratch, arguments)
        finally:
            for helper in helpers:
                if not helper.cancel():
                    helper.result()
        return threads

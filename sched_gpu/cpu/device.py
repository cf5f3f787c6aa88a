"""The CPU back end: kernels release the GIL, and a pool of threads shares out the items."""

import math
import os
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from numba.core import event

from sched_gpu.backend.base import Backend, Launch
from sched_gpu.backend.hardware import cores, processor
from sched_gpu.cpu.kernels import NEXT, UNDONE, compiled

SLICE_SECONDS = 0.05
WORTH_THREADS = 200e-6  # seconds of work below which waking a thread costs more than it saves

_bell = np.zeros(1, np.int64)  # counts the launches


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


@dataclass
class CpuLaunch(Launch):
    function: Any = None
    scratch: Any = 0
    item_seconds: float = 0.0


class CpuBackend(Backend):
    name = "cpu"
    xp = np
    launch_class = CpuLaunch
    narrow_lanes = True
    memory = 400 << 20

    def __init__(self, threads: int | None = None) -> None:
        super().__init__()
        self.threads: int = threads or cores()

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

    def at_once(self, launch: CpuLaunch, *arguments: Any) -> int:
        return self.threads

    def run(self, launch: CpuLaunch, count: int, *arguments: Any) -> None:
        self.checkpoint()
        slots, first = min(max(count, 1), self.threads), 0
        if slots > launch.slots:
            launch.scratch, launch.slots = self.scratch_for(launch, slots) if launch.spaces else 0, slots
        if launch.function is None:
            with self.clock_stopped():
                self._compile(launch, arguments)
        while first < count:
            if first:
                self.checkpoint()
            waves = int(SLICE_SECONDS / launch.item_seconds) if launch.item_seconds else 1
            stop = min(count, first + max(1, waves) * slots)
            began = time.perf_counter()
            busy = self._launch(launch, first, stop, arguments)
            launch.item_seconds = (time.perf_counter() - began) * busy / (stop - first)
            first = stop

    def _compile(self, launch: CpuLaunch, arguments: tuple[Any, ...]) -> None:
        launch.function = compiled(launch.kernel, launch.constants)
        with event.install_listener("numba:compile", _Compiling(self)):
            launch.function(_bell, np.zeros(UNDONE + 1, np.int64), 0, 1, 0, launch.scratch, arguments)

    def _launch(self, launch: CpuLaunch, first: int, stop: int, arguments: tuple[Any, ...]) -> int:
        """Run items [first, stop) to their end, and return how many ran at once."""
        count, counters = stop - first, np.empty(UNDONE + 1, np.int64)
        counters[NEXT], counters[UNDONE] = first, count
        threads = 1 if 0 < launch.item_seconds * count < WORTH_THREADS else min(count, launch.slots)
        run = partial(launch.function, _bell, counters, stop, max(1, count // (64 * threads)))
        helpers = [
            _pool(self.threads - 1, os.getpid()).submit(run, slot, launch.scratch, arguments)
            for slot in range(1, threads)
        ]
        if not run(0, launch.scratch, arguments):
            wait([helper for helper in helpers if not helper.cancel()])
        return threads

"""The CPU back end: kernels release the GIL, and a pool of threads shares out the items."""

import logging
import math
import os
import threading
import time
from array import array
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from sched_gpu.cpu.compiler.target import HALT, HELD_WORDS, NEXT, SHARE, UNDONE, Share, entry_of, this_target
from sched_gpu.cpu.processor import processor
from sched_gpu.engine import builds
from sched_gpu.engine.arguments import Layout, Packed, Packer
from sched_gpu.engine.backend import Backend
from sched_gpu.engine.hardware import cores
from sched_gpu.engine.launch import Launch

log = logging.getLogger("sched_gpu")

SLICE_SECONDS = 0.05
WORTH_THREADS = 200e-6  # Below so many seconds of work, waking a thread costs more than it saves.

PACKER = Packer(np.ndarray, lambda array: array.ctypes.data)

_share = PACKER.packed(Share(bell=np.zeros(1, np.int64), held=np.zeros(1, np.int64), stop=0, grain=0, instructions=0))
_loaded: dict[builds.Build, Any] = {}


@cache
def _pool(workers: int, process: int) -> ThreadPoolExecutor:
    """The pool of threads. There is one for each process, because threads do not survive a fork."""
    return ThreadPoolExecutor(workers, f"sched-gpu-{workers}")


def _help(function: Any, words: "array[int]", slot: int, *memory: Any) -> None:
    """Run a helper's part of a launch.

    A thread that starts late still reads the words, so it keeps them and their memory alive.
    """
    function(words.buffer_info()[0], slot)


@dataclass(eq=False)
class CpuLaunch(Launch):
    item_seconds: float = 0.0


class CpuBackend(Backend):
    name = "cpu"
    xp = np
    packer = PACKER
    launch_class = CpuLaunch
    narrow_lanes = True
    memory = 400 << 20
    slice_instructions = 100_000_000  # about SLICE_SECONDS

    def __init__(self, threads: int | None = None) -> None:
        super().__init__()
        self.threads: int = threads or cores()
        self._pool_size = self.threads - 1

    @property
    def hardware(self) -> str:
        return processor()

    def empty(self, shape: tuple[int, ...], dtype: Any) -> np.ndarray:
        """An array that is aligned to a cache line, so that no vector straddles two."""
        size = math.prod(shape) * np.dtype(dtype).itemsize
        raw = np.empty(size + 64, np.uint8)
        start = -raw.ctypes.data % 64
        return raw[start : start + size].view(dtype).reshape(shape)

    def to_host(self, array: np.ndarray) -> np.ndarray:
        return np.array(array)

    def load(self, launch: CpuLaunch) -> None:
        with self.clock_stopped():
            self._load(self.build_of(launch, launch.declared_layout))

    def at_once(self, launch: CpuLaunch) -> int:
        return self.threads

    def build_of(self, launch: Launch, arguments: Layout) -> builds.Build:
        layouts = _share.layout, launch.scratch_layout, arguments
        return builds.Build("sched_gpu.cpu.compiler.build", this_target(), launch.kernel, launch.constants, layouts)

    def run(self, launch: CpuLaunch, count: int, *arguments: Any) -> None:
        allowed = self.begin_launch(count)
        given, slots, first = PACKER.packed(launch.tables + arguments), min(max(count, 1), self.threads), 0
        if slots > launch.slots:
            launch.scratch, launch.slots = self.scratch_for(launch, slots), slots
        if given.layout != launch.layout:
            with self.clock_stopped():
                launch.function, launch.layout = self._load(self.build_of(launch, given.layout)), given.layout
        while first < allowed:
            if first:
                self.checkpoint()
            waves = int(SLICE_SECONDS / launch.item_seconds) if launch.item_seconds else 1
            stop = min(allowed, first + max(1, waves) * slots)
            began = time.perf_counter()
            busy = self._launch(launch, first, stop, given)
            launch.item_seconds = (time.perf_counter() - began) * busy / (stop - first)
            self.position.items = first = stop
        if allowed < count:
            self.end_replay()

    def _load(self, build: builds.Build) -> Any:
        """The kernel's function. It stays loaded for good, as a thread may still be spinning in it."""
        if build not in _loaded:
            _loaded.setdefault(build, builds.load(build, entry_of, self.announce_compilation))
        return _loaded[build]

    def _launch(self, launch: CpuLaunch, first: int, stop: int, given: Packed) -> int:
        """Run items [first, stop) to their end, and return how many ran at once."""
        count = stop - first
        threads = 1 if 0 < launch.item_seconds * count < WORTH_THREADS else min(count, launch.slots, self.threads)
        held = array("q", bytes(8 * HELD_WORDS * threads))
        grain = max(1, count // (64 * threads))
        share = Share(
            bell=_share.words[0],
            held=held.buffer_info()[0],
            stop=stop,
            grain=grain,
            instructions=self.slice_instructions,
        )
        words = array("q", [*[0] * SHARE, *share, *launch.scratch.words, *given.words])
        words[NEXT], words[UNDONE] = first, count
        memory = held, launch.scratch, given
        helpers = [self._helper(launch.function, words, slot, *memory) for slot in range(1, threads)]
        if not launch.function(words.buffer_info()[0], 0):
            try:
                self.overtime = self.grace
                self._finish(launch, words, held, helpers, self.checkpoint)
            finally:  # if the search has ended, every item does at its next pause
                words[HALT], self.overtime = 1, 0
                self.position.torn |= words[UNDONE] > 0
                self._finish(launch, words, held, helpers, lambda: None)
        return min(threads, self.threads)

    @staticmethod
    def _finish(
        launch: CpuLaunch, words: "array[int]", held: "array[int]", helpers: list[Any], checkpoint: Callable[[], None]
    ) -> None:
        while words[UNDONE]:
            if held[0]:
                checkpoint()
                launch.function(words.buffer_info()[0], 0)
            elif running := [helper for helper in helpers if helper and not helper.cancel() and not helper.done()]:
                if wait(running, SLICE_SECONDS).not_done:
                    checkpoint()
            else:  # a call without a future is still at work
                time.sleep(0.001)

    def _helper(self, *arguments: Any) -> Future[None] | None:
        """Give a call to the pool.

        If the system has no thread to spare, the call is queued all the same, but has no future.
        """
        try:
            return _pool(self._pool_size, os.getpid()).submit(_help, *arguments)
        except RuntimeError:
            threads = 1 + sum(each.name.startswith(f"sched-gpu-{self._pool_size}_") for each in threading.enumerate())
            if threads < self.threads:
                log.warning("No more threads can be started; going on with %d of %d.", threads, self.threads)
                self.threads = threads
            return None

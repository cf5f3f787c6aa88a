"""The GPU back end: a warp for each team, as many of them as the device holds, each taking items in turn."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np

from sched_gpu.engine.arguments import NOTHING, Layout, Packer, declared_layout
from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.builds import Build
from sched_gpu.engine.language.team import LANES, WORDS
from sched_gpu.engine.launch import Launch, rounded_up
from sched_gpu.gpu.cuda import cupy
from sched_gpu.gpu.cupy_compilation import reported_to
from sched_gpu.gpu.driver import DriverError, Function, Launcher, on_device
from sched_gpu.gpu.loading import Pausing, Share, loaded, target_of
from sched_gpu.gpu.queue import SLICE_SECONDS, Pace, Queue

SEARCH_WARPS = 16  # to a multiprocessor, for which `stint` is meant
SPREAD = 8  # a solo kernel takes so many warps on each multiprocessor before any warp takes a second item


@dataclass(eq=False)
class GpuLaunch(Launch):
    resident: int = 0  # the items of its function that the device holds at once
    saved: Array = None  # what a resumable kernel's threads keep while they pause
    pace: Pace = field(default_factory=Pace)  # of a wave, which has an item for each slot


class GpuBackend(Backend):
    name = "gpu"
    xp = cupy
    packer = Packer(cupy.ndarray, lambda array: array.data.ptr)
    launch_class = GpuLaunch
    faults = (DriverError, cupy.cuda.driver.CUDADriverError, cupy.cuda.runtime.CUDARuntimeError)
    register_machines = 32
    stint = 4_000_000  # about SLICE_SECONDS

    def __init__(self, device: int = 0) -> None:
        super().__init__()
        self.device, self._queue, self._launcher, self._sorting = device, Queue(), Launcher(), Pace()
        self._stints, self._last_paused = count(1), None
        with self.active():
            facts = cupy.cuda.Device(device)
            self.multiprocessors = facts.attributes["MultiProcessorCount"]
            self._target = target_of(facts.compute_capability)
            self.paired_lanes = self._target.capability >= (9, 0)

    @contextmanager
    def active(self) -> Iterator[None]:
        """The work goes to the caller's current stream on this device, and is done at the end."""
        with on_device(self.device), reported_to(self):
            self.memory = (cupy.cuda.runtime.memGetInfo()[0] + cupy.get_default_memory_pool().free_bytes()) // 4
            self._launcher.use_stream(cupy.cuda.get_current_stream().ptr)
            try:
                yield
            finally:
                self.wait()

    @property
    def hardware(self) -> str:
        return cupy.cuda.runtime.getDeviceProperties(self.device)["name"].decode()

    @property
    def busy_seconds(self) -> float:
        self.wait()
        return self._queue.busy_seconds

    def wait(self) -> None:
        self._queue.drain()

    def empty(self, shape: tuple[int, ...], dtype: Any) -> Array:
        return cupy.empty(shape, dtype)

    def to_host(self, array: Array) -> np.ndarray:
        return array.get()

    def sort(self, array: Array) -> None:
        self._queue.add(self._sorting, 1 + (array.size >> 16), array.sort)

    def at_once(self, launch: GpuLaunch) -> int:
        self._ready(launch, launch.declared_layout)
        return self._fitting(launch, launch.resident)

    def build_of(self, launch: GpuLaunch, arguments: Layout) -> Build:
        layouts = [declared_layout(Share), launch.scratch_layout, arguments]
        layouts += [declared_layout(Pausing)] * launch.resumable
        return Build("sched_gpu.gpu.kernels", self._target, launch.kernel, launch.constants, tuple(layouts))

    def run(self, launch: GpuLaunch, count: int, *arguments: Any) -> None:
        self.checkpoint()
        words: list[int] = []
        self._ready(launch, self.packer.pack(launch.tables + arguments, words))
        slots, first = min(count, launch.resident), 0
        if slots > launch.slots:
            slots = self._reserve(launch, slots)
        while first < count:
            if first:
                self.checkpoint()
            if launch.resumable:
                stop = min(count, first + slots)
                self._run_in_stints(launch, first, stop, words)
            else:
                stop = count if count - first <= slots else min(count, first + launch.pace.slice_units * slots)
                self._start(launch, first, stop, min(slots, stop - first), words)
            first = stop

    def _run_in_stints(self, launch: GpuLaunch, first: int, stop: int, words: list[int]) -> None:
        """Each item keeps its slot, and so its scratch memory, until all are done."""
        warps = -(-(stop - first) // self._lanes(launch, stop - first))
        if launch.saved is None or len(launch.saved) < warps * LANES:
            launch.saved = self.empty((warps * LANES, 1 + WORDS), np.int64)
        effort = self.stint / max(1, warps / (SEARCH_WARPS * self.multiprocessors))
        for resumed in count():
            slowness = min(4, max(1, launch.pace.longest / (1.5 * SLICE_SECONDS)))  # of this device, or this shop
            pausing = self._pausing(launch, resumed, max(1, int(effort / slowness)))
            self._start(launch, first, stop, stop - first, words + self.fixed(pausing).words)
            if self.to_host(pausing.last_paused)[0] != pausing.number:
                return
            self.wait()
            self.checkpoint()

    def _pausing(self, launch: GpuLaunch, resumed: int, effort: int) -> Pausing:
        if self._last_paused is None:
            self._last_paused = cupy.zeros(1, np.int64)
        return Pausing(resumed, effort, next(self._stints), self._last_paused, launch.saved)

    def _start(self, launch: GpuLaunch, first: int, stop: int, slots: int, words: list[int]) -> None:
        lanes = self._lanes(launch, slots)
        words = [first, stop, slots, lanes, *launch.scratch.words, *words]  # a Share comes first
        waves, warps = -(-(stop - first) // slots), -(-slots // lanes)
        self._queue.add(launch.pace, waves, self._launcher.launch, launch.function, warps, words)

    def _lanes(self, launch: GpuLaunch, slots: int) -> int:
        """The slots in a warp. A solo kernel's threads go their own ways, so the fewer share one, the better."""
        return min(LANES, -(-slots // (SPREAD * self.multiprocessors))) if launch.solo else 1

    def _fitting(self, launch: GpuLaunch, slots: int) -> int:
        return min(slots, max(1, launch.slots, self.memory // max(1, launch.slot_bytes)))

    def _reserve(self, launch: GpuLaunch, wanted: int) -> int:
        """Scratch memory for as many of the slots as fit. Returns their number."""
        slots = self._fitting(launch, wanted)
        if slots > launch.slots and launch.spaces:
            launch.slots, launch.scratch = 0, NOTHING  # so that the old memory can serve
            launch.scratch = self.scratch_for(launch, rounded_up(slots, LANES) if launch.solo else slots)
        launch.slots = slots
        return slots

    def _ready(self, launch: GpuLaunch, layout: Layout) -> None:
        """Load the kernel for arguments of this layout."""
        if layout != launch.layout:
            with self.clock_stopped():
                launch.function, launch.layout = self._load(launch, layout), layout
            launch.resident = self.multiprocessors * launch.function.resident_warps * (LANES if launch.solo else 1)

    def _load(self, launch: GpuLaunch, layout: Layout) -> Function:
        function = loaded(self.build_of(launch, layout), self.device, self.announce_compilation)
        try:  # with no items: the driver finishes loading at the first launch
            self._launcher.launch(function, 1, [0] * function.words)
        except DriverError as error:
            if str(error) != "CUDA_ERROR_NOT_SUPPORTED" or ("PAIRED", True) not in launch.constants:
                raise
            unpaired = dict(launch.constants) | {"PAIRED": False}  # pairs are only a speed-up, on the same tables
            return self._load(replace(launch, constants=tuple(unpaired.items())), layout)
        return function

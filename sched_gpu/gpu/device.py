"""The GPU back end: a warp for each team, as many of them as the device holds, each taking items in turn."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np

from sched_gpu.engine.arguments import NOTHING, Layout, Packer, declared_layout
from sched_gpu.engine.backend import Array, Backend, DeviceFault
from sched_gpu.engine.builds import Build
from sched_gpu.engine.language.team import LANES, WORDS
from sched_gpu.engine.launch import Launch, rounded_up
from sched_gpu.gpu.compiler.architectures import pairs_pay
from sched_gpu.gpu.cuda import cupy
from sched_gpu.gpu.cupy_compilation import reported_to
from sched_gpu.gpu.driver import DriverError, Function, Launcher, on_device
from sched_gpu.gpu.faults import fault_behind, silence_destructors
from sched_gpu.gpu.loading import Pausing, Share, loaded, target_of
from sched_gpu.gpu.queue import SLICE_SECONDS, Pace, Queue
from sched_gpu.gpu.time_slices import SliceLengths

SEARCH_WARPS = 16  # `slice_instructions` is meant for so many warps on a multiprocessor.
# A multiprocessor has so many schedulers. Further warps slow the others, as they compete for the caches of data and of
# instructions. Scratch memory goes into shared memory only if that has room for so many warps.
FULL_SPEED_WARPS = 4
RESERVED_BYTES = 1024  # The driver takes so much shared memory for each block.
BLOCK_BYTES = 48 << 10  # By default, a block may use at most so much shared memory.
SHARINGS = (1, 4, LANES)  # how many items of a solo kernel may share a warp. Each number is a kernel of its own.
QUEUED_SLICES = 5  # more than the queue ever holds
SORT_SIZES = (64, 1 << 15)  # Thrust has other kernels for long arrays than for short ones

_sorted_on: set[int] = set()  # the devices that have loaded those kernels


@dataclass(eq=False)
class GpuLaunch(Launch):
    sharing: int = 1  # the items in a warp, over which a solo kernel's scratch memory is interleaved
    warps: int = 0  # The device holds so many warps of its function at once.
    saved: Array = None  # what a resumable kernel's threads keep while they pause
    parked: Array = None  # What its teams had in shared memory when they paused.
    pace: Pace = field(default_factory=Pace)  # The pace of a wave, which has an item for each slot.
    slices: SliceLengths = field(default_factory=SliceLengths)  # A resumable kernel has this in place of `pace`.


class GpuBackend(Backend):
    name = "gpu"
    xp = cupy
    packer = Packer(cupy.ndarray, lambda array: array.data.ptr)
    launch_class = GpuLaunch
    register_machines = 32
    slice_instructions = 4_000_000  # about SLICE_SECONDS, unless the instructions wait for memory

    def __init__(self, device: int = 0) -> None:
        super().__init__()
        silence_destructors()
        self.device, self._queue, self._launcher, self._sorting = device, Queue(), Launcher(), Pace()
        self._slice_numbers, self._last_paused = count(1), None
        with self.active():
            facts = cupy.cuda.Device(device)
            self._name = cupy.cuda.runtime.getDeviceProperties(device)["name"].decode()
            self.multiprocessors = facts.attributes["MultiProcessorCount"]
            self.full_speed_teams = FULL_SPEED_WARPS * self.multiprocessors
            for_each_warp = facts.attributes["MaxSharedMemoryPerMultiprocessor"] // FULL_SPEED_WARPS
            self.on_chip_bytes = min(for_each_warp - RESERVED_BYTES, BLOCK_BYTES)
            self._target = target_of(facts.compute_capability)
            self.paired_lanes = pairs_pay(self._target.capability)

    @contextmanager
    def active(self) -> Iterator[None]:
        """A context in which work goes to the caller's current stream on this device. It waits for the work at its end.

        It raises DeviceFault in place of any error that comes from a failure of the device.
        """
        with ExitStack() as context:
            try:
                context.enter_context(on_device(self.device))
                context.enter_context(reported_to(self))
                self.memory = (cupy.cuda.runtime.memGetInfo()[0] + cupy.get_default_memory_pool().free_bytes()) // 4
                self._launcher.use_stream(cupy.cuda.get_current_stream().ptr)
                try:
                    yield
                finally:
                    self.wait()
            except Exception as error:
                if cause := fault_behind(error, self.device):
                    raise DeviceFault(cause) from error
                raise

    @property
    def hardware(self) -> str:
        return self._name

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
        if self.device not in _sorted_on:
            self._load_sorts()
        self._queue.add(self._sorting, 1 + (array.size >> 16), array.sort)

    def _load_sorts(self) -> None:
        """Sort once, to load Thrust's kernels. A search would otherwise take that time for the cost of every sort."""
        _sorted_on.add(self.device)
        with self.clock_stopped(), suppress(MemoryError):
            for size in SORT_SIZES:
                keys = cupy.zeros(size, np.int64)
                keys.sort()
                cupy.argsort(keys, kind="stable").get()

    def load(self, launch: GpuLaunch) -> None:
        self._ready(launch, launch.layout or launch.declared_layout)

    def at_once(self, launch: GpuLaunch) -> int:
        self.load(launch)
        return self._fitting(launch, launch.warps * (LANES if launch.solo else 1))

    def build_of(self, launch: GpuLaunch, arguments: Layout) -> Build:
        layouts = [declared_layout(Share), launch.scratch_layout, arguments]
        layouts += [declared_layout(Pausing)] * launch.resumable
        constants = launch.constants + (("SHARING", launch.sharing),) * (launch.sharing > 1)
        return Build("sched_gpu.gpu.compiler.build", self._target, launch.kernel, constants, tuple(layouts))

    def run(self, launch: GpuLaunch, count: int, *arguments: Any) -> None:
        allowed = self.begin_launch(count)
        words: list[int] = []
        if launch.solo:
            self._share_warps(launch, count)
        self._ready(launch, self.packer.pack(launch.tables + arguments, words))
        slots, first = min(count, launch.warps * launch.sharing), 0
        if slots > launch.slots:
            slots = self._reserve(launch, slots)
        while first < allowed:
            if first:
                self.checkpoint()
            if launch.resumable:
                stop = min(allowed, first + slots)
                self._run_in_slices(launch, first, stop, words)
            else:
                stop = allowed if allowed - first <= slots else min(allowed, first + launch.pace.slice_units * slots)
                waves = -(-(stop - first) // slots)
                self._start(launch, launch.pace, waves, Share(first, stop, min(slots, stop - first)), words)
            self.position.items = first = stop
        if allowed < count and self.last_position:
            for resumed, instructions in enumerate(self.last_position.slices):
                self._start_slice(launch, range(first, first + self.last_position.wave), resumed, instructions, words)
            self.end_replay()

    def _share_warps(self, launch: GpuLaunch, count: int) -> None:
        """Choose how many items of a solo kernel share a warp. They diverge, so they share only if warps run short."""
        warps = SEARCH_WARPS * self.multiprocessors
        sharing = next((each for each in SHARINGS if count <= each * warps), LANES)
        if sharing != launch.sharing:
            launch.sharing, launch.layout = sharing, None

    def _run_in_slices(self, launch: GpuLaunch, first: int, stop: int, words: list[int]) -> None:
        """Launch a resumable kernel in time slices until all items are done. Each keeps its slot and scratch memory.

        A slice in which no item has work left costs less than a wait for the device. So the host first asks whether
        they are done after as many slices as the last items took, and then ever more seldom. Near the time limit it
        asks after each, so that no work is queued beyond that.
        """
        warps, slices = -(-(stop - first) // launch.sharing), launch.slices
        # Threads that share a warp and go their own ways take turns.
        most = self.slice_instructions / max(1, warps / (SEARCH_WARPS * self.multiprocessors)) / min(launch.sharing, 4)
        asking_after = slices.needed
        for resumed in count():
            slices_left = self.seconds_left() / SLICE_SECONDS
            allowed = most * min(max(slices_left, 1 / 8), 1)
            instructions = max(1, int(allowed)) if launch.has_stragglers else slices.instructions(allowed)
            pausing = self._start_slice(launch, range(first, stop), resumed, instructions, words)
            if resumed + 1 >= asking_after or slices_left < QUEUED_SLICES:
                since_a_pause = pausing.number - int(self.to_host(pausing.last_paused)[0])
                self.wait()
                if since_a_pause:
                    slices.needed, self.position.slices = max(1, resumed + 2 - since_a_pause), []
                    return
                slices.note_pause()
                asking_after = (resumed + 1) * 3 // 2
            self.checkpoint()

    def _start_slice(
        self, launch: GpuLaunch, items: range, resumed: int, instructions: int, words: list[int]
    ) -> Pausing:
        warps = -(-len(items) // launch.sharing)
        if launch.saved is None or len(launch.saved) < warps * LANES:
            launch.saved = self.empty((warps * LANES, 1 + WORDS), np.int64)
            launch.parked = self.empty((warps, 1 + launch.on_chip_bytes // 8), np.int64)
        if self._last_paused is None:
            self._last_paused = cupy.zeros(1, np.int64)
        number, on_chip_words = next(self._slice_numbers), launch.on_chip_bytes // 8
        pausing = Pausing(resumed, instructions, number, self._last_paused, on_chip_words, launch.parked, launch.saved)
        share = Share(items.start, items.stop, len(items))
        self._start(launch, launch.slices, instructions, share, words + self.fixed(pausing).words)
        self.position.wave = len(items)
        self.position.slices.append(instructions)
        return pausing

    def _start(self, launch: GpuLaunch, pace: Pace, units: int, share: Share, words: list[int]) -> None:
        words, warps = [*share, *launch.scratch.words, *words], -(-share.slots // launch.sharing)
        self._queue.add(pace, units, self._launcher.launch, launch.function, warps, words, launch.on_chip_bytes)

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
            launch.warps = self.multiprocessors * launch.function.resident_warps(launch.on_chip_bytes)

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

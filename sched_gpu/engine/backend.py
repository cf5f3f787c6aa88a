"""What a back end is: arrays, and a way to run a kernel over many items."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

import numpy as np

from sched_gpu.engine import builds
from sched_gpu.engine.arguments import NOTHING, Layout, Packed, Packer
from sched_gpu.engine.hardware import cores
from sched_gpu.engine.launch import Launch
from sched_gpu.model.errors import BackendError

Array = Any  # of the back end's `xp`: NumPy's or CuPy's


class DeviceFault(BackendError):
    """The device failed inside `Backend.active()`."""

    @property
    def cause(self) -> str:
        return self.args[0]

    def __str__(self) -> str:
        return f"the GPU failed: {super().__str__()}. Run `sched-gpu doctor`, or use --backend cpu."


class Backend(ABC):
    """Its arrays and launches are for use inside `active()`. A launch may return before its work is done."""

    name: str
    xp: Any
    packer: Packer
    launch_class: type[Launch]
    memory: int  # the bytes that one buffer of a search or a batch should stay within
    threads: int | None = None  # of the CPU
    slice_instructions: int  # the most instructions that a team may spend on one item in one launch
    narrow_lanes = False  # whether 16-bit lanes are faster
    paired_lanes = False  # whether the insertion scan is faster with two 16-bit lanes in each of its 32-bit ones
    register_machines = 0  # up to this many machines, kernels are compiled for the exact number
    on_chip_bytes = 0  # how much of a team's scratch memory may lie in a GPU's shared memory

    def __init__(self) -> None:
        self.compile_seconds = 0.0
        self.loads_ahead = False  # whether `prepare` leaves none of its kernels to be compiled at their first launch
        self.checkpoint: Callable[[], None] = lambda: None  # called between slices; may raise to end the launch
        self.seconds_left: Callable[[], float] = lambda: math.inf  # until `checkpoint` is expected to raise
        self.announce_compilation: Callable[[], None] = lambda: None

    def active(self) -> AbstractContextManager[None]:
        """Makes this the calling thread's device for a while."""
        return nullcontext()

    @contextmanager
    def clock_stopped(self) -> Iterator[None]:
        """For compiling and loading, which a search is not charged for. Nor does it gain: the device stands still."""
        self.wait()
        began, before = time.perf_counter(), self.compile_seconds
        try:
            yield
        finally:
            self.compile_seconds = before + time.perf_counter() - began

    @property
    def busy_seconds(self) -> float:
        """A clock that runs only while the device works."""
        return time.perf_counter() - self.compile_seconds

    def wait(self) -> None:  # noqa: B027 (the CPU has nothing to wait for)
        """For the launches so far."""

    def to_device(self, array: Any, dtype: Any) -> Array:
        return self.xp.asarray(np.array(array, dtype, order="C"))

    def sort(self, array: Array) -> None:
        array.sort()

    def fixed(self, tables: Any) -> Packed:
        """What many launches are given, in the form that is quickest to pass. It serves for nothing else."""
        return self.packer.packed(tables)

    def scratch_for(self, launch: Launch, slots: int) -> Packed:
        if not launch.spaces:
            return NOTHING
        parts, offset = [], 0
        for space in launch.spaces:
            if space.on_chip:
                parts.append(Packed(space.layout, [offset], None))
                offset += space.bytes
            else:
                parts.append(self.empty((slots, *space.shape), space.dtype))
        return self.fixed(launch.spaces._make(parts))

    def prepare(self, launches: Sequence[Launch]) -> None:
        """Compile these side by side, in this order, which should have the largest first. Others wait for their use."""
        if len(launches) > 1:
            with self.clock_stopped():
                wanted = [self.build_of(launch, launch.declared_layout) for launch in launches]
                builds.provide(wanted, min(cores(), self.threads or cores()), self.announce_compilation)
        for launch in launches if self.loads_ahead else ():
            self.load(launch)

    @abstractmethod
    def load(self, launch: Any) -> None:
        """Have the kernel ready for arguments of the types that it declares. The clock stands meanwhile."""

    @abstractmethod
    def build_of(self, launch: Any, arguments: Layout) -> builds.Build: ...

    @property
    @abstractmethod
    def hardware(self) -> str: ...

    @abstractmethod
    def empty(self, shape: tuple[int, ...], dtype: Any) -> Array: ...

    @abstractmethod
    def to_host(self, array: Array) -> np.ndarray: ...

    @abstractmethod
    def at_once(self, launch: Any) -> int:
        """How many items the kernel works on at once."""

    @abstractmethod
    def run(self, launch: Any, count: int, *arguments: Any) -> None:
        """Run the kernel on items 0 to count - 1, in slices short enough to answer the time limit and Ctrl-C.

        The arguments follow the launch's tables.
        """

"""Defines a back end: a kind of array, and a way to run a kernel over many items."""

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
from sched_gpu.engine.launch import Launch, Space
from sched_gpu.engine.position import Position
from sched_gpu.model.errors import BackendError

Array = Any  # This is an array of the back end's `xp`, which is NumPy or CuPy.


class DeviceFault(BackendError):
    """The device failed inside `Backend.active()`."""

    @property
    def cause(self) -> str:
        return self.args[0]

    def __str__(self) -> str:
        return f"the GPU failed: {super().__str__()}. Run `sched-gpu doctor`, or use --backend cpu."


class Backend(ABC):
    """A CPU or a GPU.

    Its arrays and launches are for use inside `active()`, and a launch may return before its work is done.
    """

    name: str
    xp: Any
    packer: Packer
    launch_class: type[Launch]
    memory: int  # One buffer of a search or a batch should stay within so many bytes.
    threads: int | None = None  # This is None on a GPU.
    device = 0  # A GPU's number.
    full_speed_teams = 0  # On a GPU, so many teams run at once without slowing one another much.
    slice_instructions: int  # A team may spend at most so many instructions on one item in one launch.
    narrow_lanes = False  # Whether 16-bit lanes are faster.
    paired_lanes = False  # Whether the insertion scan is faster with two 16-bit lanes in each 32-bit one.
    register_machines = 0  # Up to so many machines, kernels are compiled for the exact number.
    on_chip_bytes = 0  # So much of a team's scratch memory may lie in a GPU's shared memory.

    def __init__(self) -> None:
        self.compile_seconds = 0.0
        self.loads_ahead = False  # Whether `prepare` also loads its kernels, so that no first launch waits.
        # It is called between time slices, and may raise to end the launch.
        self.checkpoint: Callable[[], None] = lambda: None
        self.seconds_left: Callable[[], float] = lambda: math.inf  # The time until `checkpoint` is expected to raise.
        self.announce_compilation: Callable[[], None] = lambda: None
        self.position, self._counts_launches = Position(), True
        self.last_position: Position | None = None  # In a replay, `end_replay` is called here. It raises.
        self.end_replay: Callable[[], None] = lambda: None
        # A CPU's wave may take so many seconds beyond the time limit to end. `overtime` has them meanwhile.
        self.grace = self.overtime = 0.0

    def active(self) -> AbstractContextManager[None]:
        """Make this the calling thread's device for a while."""
        return nullcontext()

    @contextmanager
    def clock_stopped(self) -> Iterator[None]:
        """Stop the search's clock, for compiling and loading.

        The device is idle meanwhile, so the search gains nothing.
        """
        self.wait()
        began, before = time.perf_counter(), self.compile_seconds
        try:
            yield
        finally:
            self.compile_seconds = before + time.perf_counter() - began

    @contextmanager
    def unstoppable(self) -> Iterator[None]:
        """Run launches to their end, whatever the clock says. A replay does not count them."""
        before = self.checkpoint, self.seconds_left, self._counts_launches
        self.checkpoint, self.seconds_left, self._counts_launches = lambda: None, lambda: math.inf, False
        try:
            yield
        finally:
            self.checkpoint, self.seconds_left, self._counts_launches = before

    @property
    def busy_seconds(self) -> float:
        """A clock that runs only while the device works."""
        return time.perf_counter() - self.compile_seconds

    def wait(self) -> None:  # noqa: B027 (the CPU has nothing to wait for)
        """Wait until the launches so far have finished."""

    def begin_launch(self, count: int) -> int:
        """Count a launch of so many items, and return how many of them may run."""
        self.checkpoint()
        if not self._counts_launches:
            return count
        position, last = self.position, self.last_position
        if last and position.launches == last.launches:
            self.end_replay()
        position.launches, position.items = position.launches + 1, 0
        return min(count, last.items) if last and position.launches == last.launches else count

    def to_device(self, array: Any, dtype: Any) -> Array:
        return self.xp.asarray(np.array(array, dtype, order="C"))

    def sort(self, array: Array) -> None:
        array.sort()

    def fixed(self, tables: Any) -> Packed:
        """Pack tables that many launches are given, in the form that is quickest to pass.

        The result serves only for launches.
        """
        return self.packer.packed(tables)

    def scratch_for(self, launch: Launch, slots: int) -> Packed:
        if not launch.spaces:
            return NOTHING
        offset = 0

        def allocated(space: Any) -> Any:
            nonlocal offset
            if not isinstance(space, Space):
                return space._make(map(allocated, space))
            if not space.on_chip:
                return self.empty((slots, *space.shape), space.dtype)
            offset += space.bytes
            return Packed(space.layout, [offset - space.bytes], None)

        return self.fixed(allocated(launch.spaces))

    def prepare(self, launches: Sequence[Launch]) -> None:
        """Compile these kernels side by side.

        The largest should come first. Any other kernel is compiled at its first launch.
        """
        if len(launches) > 1:
            with self.clock_stopped():
                wanted = [self.build_of(launch, launch.declared_layout) for launch in launches]
                builds.provide(wanted, min(cores(), self.threads or cores()), self.announce_compilation)
        for launch in launches if self.loads_ahead else ():
            self.load(launch)

    @abstractmethod
    def load(self, launch: Any) -> None:
        """Have the kernel ready for arguments of the types that it declares.

        The search's clock is stopped meanwhile.
        """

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
        """Run the kernel on the items 0 to count - 1, in time slices that are short enough to answer the time limit and
        Ctrl-C.

        The kernel gets these arguments after the launch's tables.
        """

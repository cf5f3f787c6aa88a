"""What a back end is: arrays, and a way to run a kernel of steps/ over many items."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

Array = Any  # of the back end's `xp`: NumPy's or CuPy's
SLICE_SECONDS = 0.05


class Space(NamedTuple):
    """The scratch memory that one team needs for one purpose: `rows` of `size` items, or a single run of them."""

    size: int
    dtype: Any = np.int32
    rows: int = 0

    @property
    def shape(self) -> tuple[int, ...]:
        if self.rows:
            return self.rows + 8, self.size  # the spare rows keep two threads off one cache line
        return (-(-self.size // 32) * 32,)


@dataclass
class Launch:
    """A kernel with its link-time constants and scratch memory, and what is known of its speed."""

    kernel: Any
    constants: tuple[tuple[str, int], ...] = ()
    spaces: Any = None  # the kernel's named tuple of scratch memory, holding a Space in each field
    function: Any = None
    scratch: Any = 0
    slots: int = 0
    item_seconds: float = 0.0

    @property
    def slot_bytes(self) -> int:
        return sum(math.prod(space.shape) * np.dtype(space.dtype).itemsize for space in self.spaces or ())


class Backend(ABC):
    name: str
    xp: Any
    teams: int  # how many work at once
    memory: int  # the bytes that one buffer of a search or a batch should stay within
    narrow_lanes = False  # whether 16-bit lanes are faster
    register_machines = 0  # up to this many machines, kernels are compiled for the exact number
    memory_errors: tuple[type[BaseException], ...] = (MemoryError,)

    def __init__(self) -> None:
        self.compile_seconds = 0.0
        self.checkpoint: Callable[[], None] = lambda: None  # called between slices; may raise to end the launch
        self.announce_compilation: Callable[[], None] = lambda: None

    def run(self, launch: Launch, count: int, *arguments: Any) -> None:
        """Run the kernel on items 0 to count - 1, in slices short enough to answer the time limit and Ctrl-C."""
        self.checkpoint()
        slots = self._slots(launch, max(count, 1))
        if slots > launch.slots:
            if launch.spaces:
                launch.scratch = launch.spaces._make(self.empty((slots, *s.shape), s.dtype) for s in launch.spaces)
            launch.slots = slots
        if launch.function is None:
            began = time.perf_counter()
            self._compile(launch, arguments)
            self.compile_seconds += time.perf_counter() - began
        first = 0
        while first < count:
            if first:
                self.checkpoint()
            waves = int(SLICE_SECONDS / launch.item_seconds) if launch.item_seconds else 1
            stop = min(count, first + max(1, waves) * slots)
            began = time.perf_counter()
            busy = self._launch(launch, first, stop, arguments)
            launch.item_seconds = (time.perf_counter() - began) * busy / (stop - first)
            first = stop

    def activate(self) -> None:  # noqa: B027 (the CPU has nothing to do)
        """Make this the calling thread's device."""

    def to_device(self, array: Any, dtype: Any) -> Array:
        return self.xp.asarray(np.array(array, dtype, order="C"))

    @property
    @abstractmethod
    def hardware(self) -> str: ...

    @abstractmethod
    def empty(self, shape: tuple[int, ...], dtype: Any) -> Array: ...

    @abstractmethod
    def to_host(self, array: Array) -> np.ndarray: ...

    @abstractmethod
    def _slots(self, launch: Launch, count: int) -> int:
        """How many items to work on at once, each with its own scratch memory."""

    @abstractmethod
    def _compile(self, launch: Launch, arguments: tuple[Any, ...]) -> None:
        """Set `launch.function`, compiled or loaded from the cache."""

    @abstractmethod
    def _launch(self, launch: Launch, first: int, stop: int, arguments: tuple[Any, ...]) -> int:
        """Run items [first, stop) to their end, and return how many ran at once."""

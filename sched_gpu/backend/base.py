"""What a back end is: arrays, and a way to run a kernel of steps/ over many items."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.steps.team import NEVER

Array = Any  # of the back end's `xp`: NumPy's or CuPy's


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
    """A kernel with its link-time constants. Each back end adds its scratch memory, and what it learns of it."""

    kernel: Any
    constants: tuple[tuple[str, int], ...] = ()
    spaces: Any = None  # the kernel's named tuple of scratch memory, holding a Space in each field
    slots: int = 0  # for which there is scratch memory

    @cached_property
    def slot_bytes(self) -> int:
        return sum(math.prod(space.shape) * np.dtype(space.dtype).itemsize for space in self.spaces or ())


class Backend(ABC):
    """Its arrays and launches are for use inside `active()`. A launch may return before its work is done."""

    name: str
    xp: Any
    launch_class: type[Launch]
    memory: int  # the bytes that one buffer of a search or a batch should stay within
    threads: int | None = None  # of the CPU
    stint = NEVER  # the instructions that a team may spend on one item in one launch
    narrow_lanes = False  # whether 16-bit lanes are faster
    paired_lanes = False  # whether the insertion scan is faster with two 16-bit lanes in each of its 32-bit ones
    register_machines = 0  # up to this many machines, kernels are compiled for the exact number

    def __init__(self) -> None:
        self.compile_seconds = 0.0
        self.checkpoint: Callable[[], None] = lambda: None  # called between slices; may raise to end the launch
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

    def fixed(self, tables: tuple[Any, ...]) -> Any:
        """A tuple that many launches are given, in the form that is quickest to pass. It serves for nothing else."""
        return tables

    def scratch_for(self, launch: Launch, slots: int) -> Any:
        return launch.spaces._make(self.empty((slots, *space.shape), space.dtype) for space in launch.spaces)

    @property
    @abstractmethod
    def hardware(self) -> str: ...

    @abstractmethod
    def empty(self, shape: tuple[int, ...], dtype: Any) -> Array: ...

    @abstractmethod
    def to_host(self, array: Array) -> np.ndarray: ...

    @abstractmethod
    def at_once(self, launch: Any, *arguments: Any) -> int:
        """How many items the kernel works on at once, given arguments of these types."""

    @abstractmethod
    def run(self, launch: Any, count: int, *arguments: Any) -> None:
        """Run the kernel on items 0 to count - 1, in slices short enough to answer the time limit and Ctrl-C."""

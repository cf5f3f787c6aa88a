"""What a constraint is told about its shop, and the base classes of the constraints that hold times."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import units
from sched_gpu.model.values.dates import Clock
from sched_gpu.model.values.names import Names


@dataclass(frozen=True)
class Outline:
    """What a constraint is told about its shop.

    A *kind* is a machine as the user gave it, of which there are `counts`.
    """

    first_operation: np.ndarray
    counts: np.ndarray
    job_names: Names = None
    clock: Clock = Clock()

    @property
    def jobs(self) -> int:
        return len(self.first_operation) - 1

    @property
    def machines(self) -> int:
        return int(self.counts.sum())

    def spread(self, length: int) -> np.ndarray:
        """For each machine, its index in a list of this length, which has an item for each kind or for each machine."""
        return np.repeat(np.arange(length), self.counts) if length == self.counts.size else np.arange(length)

    def gathered(self, array: np.ndarray, axes: tuple[int, ...]) -> np.ndarray:
        """The array with one item for each kind along these axes, if the machines of every kind are alike in it."""
        few = every = array
        for axis in axes:
            few = few.take(self.counts.cumsum() - 1, axis)
            every = every.take(np.repeat(self.counts.cumsum() - 1, self.counts), axis)
        return few if np.array_equal(every, array) else array

    def for_each_job(self, given: Any, name: str) -> list[Any]:
        if not is_list(given) or len(given) != self.jobs:
            raise InputError(f"{name} must be a list with an item for each of the {self.jobs} jobs")
        return list(given)


def is_list(given: Any) -> bool:
    return isinstance(given, list | tuple | range) or isinstance(given, np.ndarray) and given.ndim > 0


def ticks_of(array: np.ndarray, name: str) -> tuple[np.ndarray, int]:
    return units.to_ticks(array, lambda index: f"{name}{[int(i) for i in np.unravel_index(index, array.shape)]}")


def array_of(given: Any) -> np.ndarray:
    try:
        return given if isinstance(given, np.ndarray) else np.array(given, object)
    except ValueError:  # The rows have different shapes.
        return np.empty(0, object)


class Timed(Constraint):
    """A constraint that holds times, in `ticks`."""

    ticks: np.ndarray

    def __bool__(self) -> bool:
        return bool(self.ticks.any())

    def refine(self, scale: int) -> None:
        self.ticks, self.scale = units.finer(self.ticks, scale // self.scale), scale


class Times(Timed):
    """A constraint whose argument is one array of times."""

    machine_axes: tuple[int, ...] = ()

    def __init__(self, given: Any, outline: Outline) -> None:
        self._outline, shape = outline, self.shape(outline)
        self.ticks, self.scale = (np.zeros(shape, np.int64), 1) if given is None else self._ticks_of(given, shape)

    def _ticks_of(self, given: Any, shape: tuple[int, ...]) -> tuple[np.ndarray, int]:
        array = array_of(given)
        by_kind = tuple(self._outline.counts.size if i in self.machine_axes else size for i, size in enumerate(shape))
        if array.shape not in (shape, by_kind):
            raise InputError(f"{self.name} must have the shape {by_kind}, not {array.shape}")
        ticks, scale = ticks_of(self._numbers(array), self.name)
        for axis in self.machine_axes:
            ticks = ticks.take(self._outline.spread(ticks.shape[axis]), axis)
        return ticks, scale

    def _numbers(self, array: np.ndarray) -> np.ndarray:
        return array

    @abstractmethod
    def shape(self, outline: Outline) -> tuple[int, ...]: ...

    @property
    def argument(self) -> Any:
        return units.in_units(self.ticks.copy(), self.scale)

    @property
    def kept(self) -> Any:
        return self._outline.gathered(self.argument, self.machine_axes)


class Dates(Times):
    """A constraint that holds a point in time for each job, or for each machine."""

    in_sheets = True
    least_format = 1

    def shape(self, outline: Outline) -> tuple[int, ...]:
        return (outline.jobs if self.of_jobs else outline.machines,)

    def _numbers(self, array: np.ndarray) -> np.ndarray:
        if array.dtype.kind in "iuf":
            return array
        with blamed_on(self.name):
            values = array.astype("datetime64[s]").tolist() if array.dtype.kind == "M" else array.tolist()
            return np.fromiter(map(self._time_of, values), object)

    def _time_of(self, value: Any) -> Any:
        return self._outline.clock.time_of(value, from_begin=True)

    @property
    def identity(self) -> list[Any]:
        return [self.ticks.tolist()]

    @property
    def latest_date(self) -> int:
        return int(self.ticks.max())

"""A flexible shop's constraint is an array of times. By default it bears on a schedule as the plain shop does."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from sched_gpu.model import units
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError

EARLIEST = "sched_gpu.flexible.kernels.earliest"


class FlexibleConstraint(Constraint):
    restricts: ClassVar[bool] = True  # whether it rules out schedules, so that published values do not hold
    ticks: np.ndarray

    def __init__(self, given: Any, jobs: int, machines: int) -> None:
        shape = self.shape(jobs, machines)
        self.ticks, self.scale = (np.zeros(shape, np.int64), 1) if given is None else self._ticks_of(given, shape)

    def _ticks_of(self, given: Any, shape: tuple[int, ...]) -> tuple[np.ndarray, int]:
        array = given if isinstance(given, np.ndarray) else np.array(given, object)
        if array.shape != shape:
            raise InputError(f"{self.name} must have the shape {shape}, not {array.shape}")
        return units.to_ticks(array, lambda index: f"{self.name}{[int(i) for i in np.unravel_index(index, shape)]}")

    @abstractmethod
    def shape(self, jobs: int, machines: int) -> tuple[int, ...]: ...

    def __bool__(self) -> bool:
        return bool(self.ticks.any())

    @property
    def argument(self) -> Any:
        return units.in_units(self.ticks.copy(), self.scale)

    def earliest_starts(self, starts: np.ndarray, job: np.ndarray, machine: np.ndarray) -> np.ndarray:
        """Of operations of these jobs on these machines, whatever else is scheduled."""
        return starts

    def lags(self, lags: np.ndarray) -> np.ndarray:
        """[a, b]: the least time from the end of an operation on machine a to its job's next start on machine b."""
        return lags

    @property
    def latest_date(self) -> int:
        """The last time that it names, which the shop's horizon must cover."""
        return 0


class Dates(FlexibleConstraint):
    """A point in time for each job, or for each machine."""

    title = "release, ready or due dates"
    in_sheets = True

    def shape(self, jobs: int, machines: int) -> tuple[int, ...]:
        return (jobs if self.of_jobs else machines,)

    @property
    def latest_date(self) -> int:
        return int(self.ticks.max())

    def write(self, shop: dict[str, Any], jobs: list[dict[str, Any]]) -> None:
        if self and self.of_jobs:
            for job, date in zip(jobs, self.argument.tolist()):
                job[self.name] = date
        elif self:
            shop[self.name] = self.argument.tolist()

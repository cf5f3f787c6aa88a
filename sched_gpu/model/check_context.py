"""A schedule that is being checked, with the helpers that the rules of shops and constraints use."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.model.errors import CheckError
from sched_gpu.model.schedule import Schedule


@dataclass(frozen=True)
class CheckContext:
    """Each array but the permutation has an item for each operation, job by job."""

    job: np.ndarray
    step: np.ndarray
    schedule: Schedule
    wait: Any = 0  # The wait after each operation. After a job's last one, it is the job's tail.
    paused: Callable[[np.ndarray], Any] = np.zeros_like  # For a time, how much of its machine's breaks lies before it.
    found: list[tuple[int, str]] | None = None  # If faults are collected, each goes here with its operation.
    time: Any = None  # In a flexible shop, the processing time of the operation, or of the longest in its batch.
    joins: Any = np.False_  # Whether the operation is in one batch with the one before it on its machine.
    passed_on: Any = None  # When its job may move on, if that may be before its end, as under transfer lots.

    machine = property(lambda self: self.schedule.machine)
    start = property(lambda self: self.schedule.start)
    end = property(lambda self: self.schedule.end)
    permutation = property(lambda self: self.schedule.permutation)

    @cached_property
    def previous(self) -> np.ndarray:
        return self.schedule.previous

    @property
    def leaves(self) -> np.ndarray:
        """When each operation's job is free to move on."""
        return (self.end if self.passed_on is None else self.passed_on) + self.wait

    def worked(self, times: np.ndarray) -> np.ndarray:
        """For each operation, the working time of its machine before its item of `times`."""
        return times - self.paused(times)

    def forbid(self, broken: np.ndarray, fault: str, operations: np.ndarray | None = None, fatal: bool = False) -> None:
        """Raise a CheckError at the first flag that is set. The flags are for all operations in turn, or for those
        given.

        If faults are collected, checking goes on instead, unless later rules depend on this `fatal` one. Only such a
        rule holds for an operation that is booked.
        """
        if not broken.any():
            return
        flagged = np.flatnonzero(broken) if operations is None else operations.ravel()[broken.ravel()]
        if not (flagged := flagged if fatal else flagged[~self.schedule.is_booked()[flagged]]).size:
            return
        if self.found is not None:
            self.found.extend((index, fault) for index in flagged.tolist())
        if self.found is None or fatal:
            raise CheckError(f"job {self.job[flagged[0]] + 1}, operation {self.step[flagged[0]] + 1} {fault}")

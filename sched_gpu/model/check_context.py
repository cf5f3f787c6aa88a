"""A schedule under the checker's eye, as a shop's rules see it."""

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
    wait: Any = 0  # behind the operation
    paused: Callable[[np.ndarray], Any] = np.zeros_like  # how long its machine's breaks before a time are
    found: list[tuple[int, str]] | None = None  # where the faults are collected, each with its operation

    machine = property(lambda self: self.schedule.machine)
    start = property(lambda self: self.schedule.start)
    end = property(lambda self: self.schedule.end)
    permutation = property(lambda self: self.schedule.permutation)

    @cached_property
    def previous(self) -> np.ndarray:
        return self.schedule.previous

    @property
    def leaves(self) -> np.ndarray:
        """When the job is free to move on."""
        return self.end + self.wait

    def worked(self, times: np.ndarray) -> np.ndarray:
        """The working time of the operation's machine before each."""
        return times - self.paused(times)

    def forbid(self, broken: np.ndarray, fault: str, operations: np.ndarray | None = None, fatal: bool = False) -> None:
        """Raise CheckError at the first flag. The flags are for all operations in turn, or for those given.

        Where faults are collected, it goes on, unless the later rules depend on this `fatal` one.
        """
        if not broken.any():
            return
        flagged = np.flatnonzero(broken) if operations is None else operations.ravel()[broken.ravel()]
        if self.found is not None:
            self.found.extend((index, fault) for index in flagged.tolist())
        if self.found is None or fatal:
            raise CheckError(f"job {self.job[flagged[0]] + 1}, operation {self.step[flagged[0]] + 1} {fault}")

"""A schedule under the checker's eye, as a shop's rules see it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.model.errors import CheckError
from sched_gpu.model.schedule import Schedule


@dataclass(frozen=True)
class Audit:
    """Each array but the permutation has an item for each operation, job by job."""

    job: np.ndarray
    step: np.ndarray
    schedule: Schedule
    wait: Any = 0  # behind the operation
    paused: Callable[[np.ndarray], Any] = np.zeros_like  # how long its machine's breaks before a time are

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

    def forbid(self, broken: np.ndarray, fault: str, operations: np.ndarray | None = None) -> None:
        """Raise CheckError at the first flag. The flags are for all operations in turn, or for those given."""
        if broken.any():
            index = broken.argmax() if operations is None else operations.flat[broken.argmax()]
            raise CheckError(f"job {self.job[index] + 1}, operation {self.step[index] + 1} {fault}")

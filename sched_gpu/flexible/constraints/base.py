"""The base classes of the constraints that delay a flexible shop's operations, and of those that a search may break."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Constraint

EARLIEST = "sched_gpu.flexible.recurrence.earliest_starts"


class FlexibleConstraint(Constraint):
    def earliest_starts(self, starts: np.ndarray, operation: np.ndarray, machine: np.ndarray) -> np.ndarray:
        """Raise the earliest starts of these operations on these machines, whatever else is scheduled."""
        return starts

    def lags(self, lags: np.ndarray) -> np.ndarray:
        """Add to the least times from the end of an operation on machine a to its job's next start on machine b."""
        return lags


class Breakable(Constraint):
    """A rule that no order of the operations is sure to keep. A search minimises its *breach* before the objective."""

    fault: ClassVar[str]  # What an operation does that breaks it.
    least_format = 3

    @abstractmethod
    def breach(self, checked: CheckContext) -> np.ndarray:
        """For each operation, by how many ticks it breaks the rule."""

    def check(self, checked: CheckContext) -> None:
        checked.forbid(self.breach(checked) > 0, self.fault)

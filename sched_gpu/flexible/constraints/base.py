"""The methods through which a constraint delays a flexible shop's operations. By default it delays none."""

import numpy as np

from sched_gpu.model.constraint import Constraint

EARLIEST = "sched_gpu.flexible.recurrence.earliest_starts"


class FlexibleConstraint(Constraint):
    def earliest_starts(self, starts: np.ndarray, operation: np.ndarray, machine: np.ndarray) -> np.ndarray:
        """Raise the earliest starts of these operations on these machines, whatever else is scheduled."""
        return starts

    def lags(self, lags: np.ndarray) -> np.ndarray:
        """Add to the least times from the end of an operation on machine a to its job's next start on machine b."""
        return lags

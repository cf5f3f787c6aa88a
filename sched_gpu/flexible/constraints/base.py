"""Where a constraint can bear on a flexible shop's earliest starts. By default one bears on nothing."""

import numpy as np

from sched_gpu.model.constraint import Constraint

EARLIEST = "sched_gpu.flexible.recurrence.earliest_starts"


class FlexibleConstraint(Constraint):
    def earliest_starts(self, starts: np.ndarray, job: np.ndarray, machine: np.ndarray) -> np.ndarray:
        """Of operations of these jobs on these machines, whatever else is scheduled."""
        return starts

    def lags(self, lags: np.ndarray) -> np.ndarray:
        """[a, b]: the least time from the end of an operation on machine a to its job's next start on machine b."""
        return lags

"""Release times in a flexible shop."""

import numpy as np

from sched_gpu.common.constraints import release
from sched_gpu.flexible.constraints.base import EARLIEST, FlexibleConstraint


class Release(release.Release, FlexibleConstraint):
    recurrence = EARLIEST

    def earliest_starts(self, starts: np.ndarray, job: np.ndarray, machine: np.ndarray) -> np.ndarray:
        return np.maximum(starts, self.ticks[job])

"""Release times in a flow shop."""

import numpy as np

from sched_gpu.common.constraints import release
from sched_gpu.flow.constraints.base import FlowConstraint
from sched_gpu.flow.recurrence.kernel_data import DELIVERY

RECURRENCE = "sched_gpu.flow.constraints.release.recurrence"


class Release(release.Release, FlowConstraint):
    recurrence = RECURRENCE
    least_format = 2
    extra = DELIVERY + 1
    cell_instructions = 2

    def hold_back(self, floor: np.ndarray, order: np.ndarray) -> None:
        floor[:, 0] = np.maximum(floor[:, 0], self.ticks[order])

"""A flow shop's times and constraints."""

from collections.abc import Sequence

import numpy as np

from sched_gpu.flow.constraints.base import FlowConstraint
from sched_gpu.model.core import ShopData


class FlowData(ShopData):
    """`ticks[job, machine]`. `stages` has the first machine of each run that a job goes through in one piece."""

    def __init__(self, ticks: np.ndarray, scale: int, constraints: Sequence[FlowConstraint]) -> None:
        self.ticks, self.scale, self.constraints = ticks, scale, constraints
        self.jobs, self.machines = ticks.shape
        self.operations = ticks.size
        self.first_operation = np.arange(self.jobs + 1) * self.machines
        self.in_force: Sequence[FlowConstraint] = [each for each in constraints if each]
        starts = np.ones(self.machines, bool)
        for each in self.in_force:
            each.refuse_with(self.in_force)
            starts = each.stage_starts(starts)
        self.stages = np.flatnonzero(starts)

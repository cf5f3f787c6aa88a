"""Holds a flexible shop's routes and constraints."""

from collections.abc import Sequence

import numpy as np

from sched_gpu.flexible.constraints.base import FlexibleConstraint
from sched_gpu.flexible.constraints.breaks.calendars import Calendars
from sched_gpu.flexible.routes import Options
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.core import ShopData
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.values import units


class FlexibleData(ShopData):
    """`ticks` and `option_machine` have an item for each option.

    No search builds a schedule that ends after `horizon`.
    """

    def __init__(self, options: Options, machines: int, constraints: Sequence[Constraint]) -> None:
        self.first_operation, self.first_option = options.first_operation, options.first_option
        self.jobs, self.operations = len(self.first_operation) - 1, len(self.first_option) - 1
        self.machines, self.option_machine = machines, options.machine
        self.constraints, self.in_force = constraints, [each for each in constraints if each]
        self.delaying = [each for each in self.in_force if isinstance(each, FlexibleConstraint)]

        self.ticks, self.scale = options.ticks, options.scale
        self.refine(max(each.scale for each in constraints))

    def refine(self, scale: int) -> None:
        """Express all times in ticks of which at least `scale` make the user's unit."""
        before, self.scale = self.scale, max(self.scale, scale)
        self.ticks = units.finer(self.ticks, self.scale // before)
        for each in self.constraints:
            each.refine(self.scale)

        self.horizon = int(self.horizon_for(np.maximum.reduceat(self.ticks, self.first_option[:-1]).sum(dtype=float)))
        units.check_total(self.horizon * max(self.jobs, self.constraint("weight").whole.sum(dtype=float)))

    def horizon_for(self, work: float) -> float:
        """A time by which every schedule ends, if all processing times together are no more than this."""
        delays = float(sum(each.longest_delay for each in self.in_force)) * self.operations
        return max(each.latest_date for each in self.constraints) + self.constraint("shifts").time_for(work + delays)

    def lags(self) -> np.ndarray:
        """The least times from the end of an operation on machine a to its job's next start on machine b."""
        lags = np.zeros((self.machines, self.machines), np.int64)
        for constraint in self.delaying:
            lags = constraint.lags(lags)
        return lags

    def calendars(self, until: int) -> Calendars:
        return Calendars(self.constraint("breaks"), self.constraint("shifts"), until)

    def processing_times(self, schedule: Schedule) -> np.ndarray:
        return self.ticks[self.options_on(schedule.machine)]

    def options_on(self, machine: np.ndarray) -> np.ndarray:
        """A flag for each option that is taken, where the operations are on these machines."""
        return self.option_machine == np.repeat(machine, np.diff(self.first_option))

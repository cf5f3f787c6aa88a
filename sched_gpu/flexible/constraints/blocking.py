"""Blocking in a flexible shop. A job holds its machine until its next operation starts, so two jobs may swap machines.

A job whose next operation comes next on the same machine stays there, and the setup between them begins at once.
"""

from typing import Any

import numpy as np

from sched_gpu.common.constraints import blocking
from sched_gpu.common.constraints.setups import Setups
from sched_gpu.flexible.constraints.base import Breakable
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.schedule import greatest_in


class Blocking(blocking.Blocking, Breakable):
    fault = "starts before the previous job has left its machine, and that has been set up"

    def __init__(self, given: Any, setups: Setups) -> None:
        super().__init__(given)
        self._setups = setups

    def breach(self, checked: CheckContext) -> np.ndarray:
        """A batch breaks the rule as one, by its first member."""
        machine, previous = checked.machine, checked.previous
        leads = (previous >= 0) & ~checked.joins
        free = cleared(checked)[previous]
        short = self._setups.before(machine, previous) - (checked.worked(checked.start) - checked.worked(free))
        return np.maximum(np.maximum(short, free - checked.start), 0) * leads


def cleared(checked: CheckContext) -> np.ndarray:
    """For each operation, when all of its batch have left the machine."""
    schedule, goes_on = checked.schedule, np.diff(checked.job, append=-1) == 0
    batch = schedule.batches(checked.joins)
    stays = (np.roll(schedule.machine, -1) == schedule.machine) & (np.roll(batch, -1) == batch + 1)
    return greatest_in(batch, np.maximum(schedule.end, np.roll(schedule.start, -1) * (goes_on & ~stays)))

"""The answers that both kinds of shop give alike, because they follow from the constraints that they share."""

import numpy as np

from sched_gpu.model.core import NO_DATE, Core
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.values.dates import Clock
from sched_gpu.objectives.catalogue import objective_called


class SharedCore(Core):
    @property
    def clock(self) -> Clock:
        return self.constraint("begin").clock

    def value(self, schedule: Schedule, objective: str) -> int:
        return objective_called(objective).value(self, schedule)

    def divisor(self, objective: str) -> int:
        return objective_called(objective).divisor(self)

    def operation_names(self) -> list[str] | None:
        return names.of_operation if (names := self.constraint("operation_names")) else None

    def due_dates(self) -> np.ndarray | None:
        return np.where(due.dated, due.ticks, NO_DATE) if (due := self.constraint("due")) else None

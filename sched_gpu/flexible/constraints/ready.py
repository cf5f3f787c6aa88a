"""Ready times: a machine starts nothing sooner than its own."""

from typing import Any

import numpy as np

from sched_gpu.flexible.constraints.base import EARLIEST, Dates
from sched_gpu.model.audit import Audit
from sched_gpu.sheets.fields import ShopFields


class Ready(Dates):
    name = "ready"
    recurrence = EARLIEST

    @property
    def identity(self) -> list[Any]:
        return [self.ticks.tolist()]

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any] | None:
        return fields.time_for_each_machine(fields.shop[cls.name]) if cls.name in fields.shop else None

    def check(self, audit: Audit) -> None:
        audit.forbid(audit.start < self.ticks[audit.machine], "starts before its machine is ready")

    def earliest_starts(self, starts: np.ndarray, job: np.ndarray, machine: np.ndarray) -> np.ndarray:
        return np.maximum(starts, self.ticks[machine])

"""Ready times: a machine starts nothing before its ready time."""

from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Dates
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.base import EARLIEST, FlexibleConstraint
from sched_gpu.model.check_context import CheckContext


class Ready(Dates, FlexibleConstraint):
    name = "ready"
    title = "ready times"
    recurrence = EARLIEST
    machine_axes = (0,)

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any] | None:
        if not (node := fields.shop.get(cls.name)):
            return None
        return [fields.moment(each, from_begin=True) for each in fields.for_each_machine(node, "time")]

    def check(self, checked: CheckContext) -> None:
        checked.forbid(checked.start < self.ticks[checked.machine], "starts before its machine is ready")

    def earliest_starts(self, starts: np.ndarray, operation: np.ndarray, machine: np.ndarray) -> np.ndarray:
        return np.maximum(starts, self.ticks[machine])

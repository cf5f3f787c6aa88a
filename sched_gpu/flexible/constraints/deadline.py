"""A deadline is a completion time that must be kept. It counts the job's tail."""

from typing import Any

import numpy as np

from sched_gpu.common.constraints.due import Due
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.base import Breakable
from sched_gpu.model.check_context import CheckContext


class Deadline(Breakable, Due):
    """It is given as due dates are, so that a job may have none."""

    name = "deadline"
    title = "deadlines"
    restricts = True
    in_sheets = False
    fault = "ends too late for the job's deadline"

    @property
    def identity(self) -> list[Any]:
        return [[self.name, self.kept]] if self else []

    @property
    def latest_date(self) -> int:
        """No schedule has to last until a deadline."""
        return 0

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any]:
        return [fields.moment(job[cls.name], from_begin=True) if cls.name in job else None for job in fields.jobs]

    def breach(self, checked: CheckContext) -> np.ndarray:
        is_last = np.diff(checked.job, append=-1) != 0
        return np.maximum(checked.leaves - self.ticks[checked.job], 0) * (is_last & self.dated[checked.job])

"""Factories: the shop has several identical lines of machines, and each job goes through one of them."""

from typing import Any

import numpy as np

from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flow.constraints.base import by_position
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import CheckError
from sched_gpu.model.values import limits
from sched_gpu.model.values.validation import whole


class Factories(Constraint):
    """Every other constraint holds within each factory, so this one changes no recurrence."""

    name = "factories"
    title = "factories"
    least_format = 3

    def __init__(self, given: Any) -> None:
        self.count = 1 if given is None else whole(self.name, given, 1, limits.FACTORIES)

    def __bool__(self) -> bool:
        return self.count > 1

    @property
    def argument(self) -> int:
        return self.count

    @property
    def description(self) -> str:
        return f"{self.count} factories"

    @classmethod
    def read(cls, fields: ShopFields) -> int | None:
        return node.whole(1, limits.FACTORIES) if (node := fields.shop.get(cls.name)) else None

    def check(self, checked: CheckContext) -> None:
        factory = checked.schedule.factory
        if factory is None:
            if self:
                raise CheckError("the schedule does not say which factory each job goes to")
            return
        checked.forbid((factory < 0) | (factory >= self.count), "is in a factory that does not exist", fatal=True)
        moved = (checked.step > 0) & (factory != np.roll(factory, 1))
        checked.forbid(moved, "is in another factory than the job's previous operation", fatal=True)
        if (np.diff(factory[by_position(checked)[:, 0]]) < 0).any():
            raise CheckError("the permutation does not list the jobs factory by factory")

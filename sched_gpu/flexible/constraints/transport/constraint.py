"""Transport times: `[a, b]` must pass between an operation on machine a and its job's next one on machine b."""

from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, Times
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.base import FlexibleConstraint
from sched_gpu.model.check_context import CheckContext


class Transport(Times, FlexibleConstraint):
    name = "transport"
    title = "transport times"
    recurrence = "sched_gpu.flexible.constraints.transport.recurrence"
    machine_axes = (0, 1)
    least_format = 1

    def shape(self, outline: Outline) -> tuple[int, ...]:
        return outline.machines, outline.machines

    @property
    def identity(self) -> list[Any]:
        return [self.ticks.tolist()]

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any] | None:
        if not (node := fields.shop.get(cls.name)):
            return None
        rows = fields.for_each_machine(node, "row")
        for row in rows:
            if len(times := row.times()) != len(rows):
                raise row.fault(f"expected {len(rows)} times, one for each machine, not {len(times)}")
        return [row.times() for row in rows]

    def check(self, checked: CheckContext) -> None:
        arrival = np.roll(checked.leaves, 1) + self.ticks[np.roll(checked.machine, 1), checked.machine]
        checked.forbid(
            (checked.step > 0) & (checked.start < arrival), "starts before the job can have been transported"
        )

    def lags(self, lags: np.ndarray) -> np.ndarray:
        return lags + self.ticks

    @property
    def longest_delay(self) -> int:
        return int(self.ticks.max())

"""Transport times: `[a, b]` passes between an operation on machine a and its job's next one on machine b."""

from typing import Any

import numpy as np

from sched_gpu.flexible.constraints.base import FlexibleConstraint
from sched_gpu.model.audit import Audit
from sched_gpu.model.constraint import Json
from sched_gpu.sheets.fields import ShopFields


class Transport(FlexibleConstraint):
    name = "transport"
    title = "transport times"
    recurrence = "sched_gpu.flexible.kernels.transport"

    def shape(self, jobs: int, machines: int) -> tuple[int, ...]:
        return machines, machines

    @property
    def identity(self) -> list[Any]:
        return [self.ticks.tolist()]

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any] | None:
        if not (node := fields.shop.get(cls.name)):
            return None
        if len(rows := node.items()) != fields.machines:
            raise node.fault(f"expected {fields.machines} rows, one for each machine, not {len(rows)}")
        return [fields.time_for_each_machine(row) for row in rows]

    def write(self, shop: Json, jobs: list[Json]) -> None:
        if self:
            shop[self.name] = self.argument.tolist()

    def check(self, audit: Audit) -> None:
        arrival = np.roll(audit.end, 1) + self.ticks[np.roll(audit.machine, 1), audit.machine]
        audit.forbid((audit.step > 0) & (audit.start < arrival), "starts before the job can have been transported")

    def lags(self, lags: np.ndarray) -> np.ndarray:
        return lags + self.ticks

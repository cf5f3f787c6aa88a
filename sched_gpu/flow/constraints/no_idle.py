"""No-idle: a machine that has started runs without a break until its last job ends."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sched_gpu.flow.constraints.base import FlowConstraint, by_position
from sched_gpu.model.audit import Audit
from sched_gpu.model.constraint import Constraint, Json
from sched_gpu.model.errors import InputError
from sched_gpu.sheets.fields import ShopFields


class NoIdle(FlowConstraint):
    name = "no_idle"
    title = "no-idle"
    recurrence = "sched_gpu.flow.kernels.no_idle"
    tails_for = ("flowtime",)

    def __init__(self, given: Any) -> None:
        self._in_force = bool(given)

    def __bool__(self) -> bool:
        return self._in_force

    @property
    def argument(self) -> bool:
        return self._in_force

    @property
    def identity(self) -> list[Any]:
        return [self._in_force]

    def refuse_with(self, others: Sequence[Constraint]) -> None:
        if any(other.name == "no_wait" for other in others):
            raise InputError("a flow shop is no-wait or no-idle, not both")

    @classmethod
    def read(cls, fields: ShopFields) -> bool:
        node = fields.shop.get(cls.name)
        if node and not isinstance(node.value, bool):
            raise node.fault("expected true or false")
        return bool(node and node.value)

    def write(self, shop: Json, jobs: list[Json]) -> None:
        shop[self.name] = self._in_force

    def check(self, audit: Audit) -> None:
        operations = by_position(audit)
        earlier, later = operations[:-1], operations[1:]
        audit.forbid(audit.start[later] != audit.end[earlier], "follows idle time on its machine", later)

    def delays(self, delays: np.ndarray) -> np.ndarray:
        """Every job waits as long as the last must."""
        return np.full_like(delays, delays[-1])

    def earliest_starts(self, starts: np.ndarray, loads: np.ndarray, pair: Callable[[int, int], int]) -> np.ndarray:
        """A machine starts just its load before it ends."""
        return np.cumsum([0] + [pair(k, k + 1) - loads[k + 1] for k in range(loads.size - 1)])

    def longest_makespan(self, makespan: int, ticks: np.ndarray) -> int:
        lags = np.maximum(np.diff(ticks, axis=1), 0).sum() + ticks[:, :-1].max(axis=0).sum()
        return int(ticks[:, 0].sum() + lags)

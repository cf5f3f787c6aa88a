"""No-idle: a chosen machine that has started runs without a break until its last job ends."""

from collections.abc import Callable
from numbers import Number
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import is_list
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flow.constraints.base import FlowConstraint, successive
from sched_gpu.flow.constraints.machine_ranges import spans_in, spans_of, text_of_spans
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Json
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values.names import NameIndex, Names


class NoIdle(FlowConstraint):
    """If every machine is `chosen`, this is the no-idle flow shop. Otherwise it is the mixed no-idle flow shop."""

    name = "no_idle"
    title = "no-idle"
    excludes = ("no_wait", "blocking", "setups", "initial_setups")
    fuses_with = (name,)
    tails_for = ("flowtime",)

    def __init__(self, given: Any, machines: int, names: Names) -> None:
        self.chosen = np.zeros(machines, bool)
        given = sorted(given, key=str) if isinstance(given, set | frozenset) else given
        if isinstance(given, str):
            for span in spans_in(given, machines, names, "no-idle machine", least=1) if given else ():
                self.chosen[span] = True
        elif not is_list(given):
            if not isinstance(given, Number | np.bool_ | np.ndarray | None):
                raise InputError("no_idle takes True, or the machines that may not idle, such as [1, 3, 4]")
            self.chosen |= bool(given)
        elif len(given) and all(isinstance(flag, bool | np.bool_) for flag in given):
            if len(given) != machines:
                raise InputError(f"no_idle has {len(given)} flags, but there are {machines} machines")
            self.chosen |= np.array(given, bool)
        else:
            with blamed_on(self.name):
                self.chosen[list(map(NameIndex("machine", names, machines).place_of, given))] = True

    def __bool__(self) -> bool:
        return bool(self.chosen.any())

    @property
    def on_all_machines(self) -> bool:
        return bool(self.chosen.all())

    @property
    def argument(self) -> bool | list[int]:
        return self.on_all_machines or np.flatnonzero(self.chosen).tolist() or False

    @property
    def identity(self) -> list[Any]:
        return [self.argument]

    @property
    def description(self) -> str:
        return self.title if self.on_all_machines else f"{self.title} {text_of_spans(spans_of(self.chosen))}"

    @property
    def least_format(self) -> int:
        return 1 if self.on_all_machines else 2

    @property
    def variant(self) -> str:
        return "no_idle" if self.on_all_machines else "mixed_no_idle"

    @property
    def monotone(self) -> bool:
        return self.on_all_machines

    def recurrences_for(self, basic: bool) -> tuple[str, ...]:
        if basic:
            return "sched_gpu.flow.constraints.no_idle.recurrence", "sched_gpu.flow.insertion.no_idle_flow_time"
        return ("sched_gpu.flow.constraints.no_idle.mixed_recurrence",)

    def bands(self) -> list[tuple[int, int, str]]:
        return [] if self.on_all_machines else [(span[0], span[-1], self.title) for span in spans_of(self.chosen)]

    @classmethod
    def read(cls, fields: ShopFields) -> Any:
        node = fields.shop.get(cls.name)
        if not node or isinstance(node.value, bool):
            return bool(node and node.value)
        if not isinstance(node.value, list):
            raise node.fault("expected true or false, or a list of machines")
        return [fields.machine(each) for each in node.items()]

    def write(self, shop: Json, jobs: list[Json]) -> None:
        shop[self.name] = [k + 1 for k in given] if isinstance(given := self.argument, list) else given

    def check(self, checked: CheckContext) -> None:
        earlier, later = successive(checked)
        idle = (checked.start[later] != checked.end[earlier]) & self.chosen
        checked.forbid(idle, "follows idle time on its machine", later)

    def unbroken(self, marks: np.ndarray) -> np.ndarray:
        return marks | self.chosen

    def earliest_starts(self, starts: np.ndarray, loads: np.ndarray, pair: Callable[[int, int], int]) -> np.ndarray:
        """A no-idle machine starts exactly its load before it ends, so a bound on its end bounds its start."""
        starts = starts.copy()
        for k in np.flatnonzero(self.chosen[1:]).tolist():
            starts[k + 1] = max(starts[k + 1], starts[k] + pair(k, k + 1) - loads[k + 1])
        return starts

    def longest_makespan(self, makespan: int, ticks: np.ndarray, staged: np.ndarray) -> int:
        lags = np.maximum(np.diff(ticks, axis=1), 0).sum() + ticks[:, :-1].max(axis=0).sum()
        return int(ticks[:, 0].sum() + lags)

"""Release times in a flexible shop, where each operation may have its own, as when its material comes later."""

from typing import Any

import numpy as np

from sched_gpu.common.constraints import release
from sched_gpu.common.constraints.base import Outline, is_list
from sched_gpu.files.json_document import Node
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.base import EARLIEST, FlexibleConstraint
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import units

OF_OPERATIONS = "releases of single operations"


class Release(release.Release, FlexibleConstraint):
    """`ticks` has each job's release. `later` has that of each operation but a job's first, where it is later still."""

    recurrence = EARLIEST

    def __init__(self, given: Any, outline: Outline) -> None:
        self._first = first = outline.first_operation
        self.later = np.zeros(first[-1], np.int64)
        if not is_list(given) or not any(map(is_list, given)):
            super().__init__(given, outline)
            return
        super().__init__(None, outline)
        times = np.zeros(first[-1], object)
        for job, own in enumerate(outline.for_each_job(given, self.name)):
            with blamed_on(f"release[{job}]"):
                if is_list(own) and len(own) != first[job + 1] - first[job]:
                    raise InputError(_misfit(first[job + 1] - first[job]))
                for step, each in enumerate(own if is_list(own) else [own]):
                    times[first[job] + step] = 0 if each is None else outline.clock.time_of(each, from_begin=True)
        ticks, self.scale = units.to_ticks(times, lambda at: f"release[{np.searchsorted(first, at, 'right') - 1}]")
        self.ticks = ticks[first[:-1]]
        self.later = ticks * (ticks > np.repeat(self.ticks, np.diff(first)))

    def __bool__(self) -> bool:
        return bool(self.ticks.any() or self.later.any())

    def refine(self, scale: int) -> None:
        self.later = units.finer(self.later, scale // self.scale)
        super().refine(scale)

    @property
    def variant(self) -> str:
        return OF_OPERATIONS if self.later.any() else self.name

    @property
    def least_format(self) -> int:  # type: ignore[override]
        return 3 if self.later.any() else 1

    @property
    def in_sheets(self) -> bool:  # type: ignore[override]
        return not self.later.any()

    @property
    def argument(self) -> Any:
        """An array by job; or a list, in which a job whose operations have their own releases has a list of them."""
        if not self.later.any():
            return super().argument
        ticks = self.later.copy()
        ticks[self._first[:-1]] = self.ticks
        jobs = np.split(units.in_units(ticks, self.scale), self._first[1:-1])
        return [own.tolist() if own[1:].any() else own[0].item() for own in jobs]

    @property
    def identity(self) -> list[Any]:
        return super().identity + [[OF_OPERATIONS, self.later.tolist()]] * bool(self.later.any())

    @property
    def latest_date(self) -> int:
        return int(max(self.ticks.max(), self.later.max()))

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any]:
        def release_in(node: Node, steps: int) -> Any:
            if not isinstance(node.value, list):
                return fields.moment(node, from_begin=True)
            if len(node.value) != steps:
                raise node.fault(_misfit(steps))
            return [0 if each.value is None else fields.moment(each, from_begin=True) for each in node.items()]

        return [release_in(job[cls.name], n) if cls.name in job else 0 for job, n in zip(fields.jobs, fields.steps)]

    def check(self, checked: CheckContext) -> None:
        super().check(checked)
        checked.forbid(checked.start < self.later, "starts before its own release")

    def earliest_starts(self, starts: np.ndarray, operation: np.ndarray, machine: np.ndarray) -> np.ndarray:
        return np.maximum(starts, np.maximum(np.repeat(self.ticks, np.diff(self._first)), self.later)[operation])


def _misfit(steps: int) -> str:
    return f"expected one release, or a list of {steps}, one for each operation"

"""A longest wait is the most time from an operation's end to its job's next start. With 0 the job may not wait.

It runs on during breaks, and any least wait and any transport are part of it.
"""

import math
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, Timed, is_list
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.base import Breakable
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import units


class LongestWaits(Timed, Breakable):
    """`ticks` has the longest wait after each operation that is `limited`. That of a job's last counts for nothing."""

    name = "longest_waits"
    title = "longest waits"
    of_jobs = True
    fault = "starts after the job's longest wait is over"

    def __init__(self, given: Any, outline: Outline) -> None:
        self._first = first = outline.first_operation
        self.ticks, self.limited = np.zeros(first[-1], np.int64), np.zeros(first[-1], bool)
        if given is None:
            return
        waits = np.zeros(first[-1], object)
        for job, own in enumerate(outline.for_each_job(given, self.name)):
            if own is not None and (fault := _misfit(len(own) if is_list(own) else -1, first[job + 1] - first[job])):
                raise InputError(f"{self.name}[{job}]: {fault}")
            for operation, wait in zip(range(first[job], first[job + 1] - 1), () if own is None else own):
                if not (wait is None or isinstance(wait, float) and wait == math.inf):
                    waits[operation], self.limited[operation] = wait, True
        self.ticks, self.scale = units.to_ticks(
            waits, lambda at: f"{self.name}[{np.searchsorted(first, at, 'right') - 1}]"
        )

    def __bool__(self) -> bool:
        return bool(self.limited.any())

    @property
    def is_no_wait(self) -> bool:
        """Whether no job may wait anywhere."""
        return self.limited.sum() == self.limited.size - (self._first.size - 1) and not self.ticks.any()

    @property
    def argument(self) -> list[list[Any] | None] | None:
        if not self:
            return None
        waits = np.where(self.limited, units.in_units(self.ticks, self.scale).astype(object), None)  # type: ignore[call-overload]
        lists = (own.tolist() for own in np.split(waits, self._first[1:-1]))
        return [own if any(wait is not None for wait in own) else None for own in lists]

    @property
    def description(self) -> str:
        return "no-wait" if self.is_no_wait else self.title

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any] | None:
        waits: list[Any] = [None] * len(fields.jobs)
        for number, (job, steps) in enumerate(zip(fields.jobs, fields.steps)):
            if cls.name in job:
                waits[number] = [None if each.value is None else each.time() for each in job[cls.name].items()]
                if fault := _misfit(len(waits[number]), steps):
                    raise job[cls.name].fault(fault)
        return waits if any(waits) else None

    def breach(self, checked: CheckContext) -> np.ndarray:
        return np.maximum(checked.start - np.roll(checked.end + self.ticks, 1), 0) * np.roll(self.limited, 1)


def _misfit(length: int, steps: int) -> str:
    return (
        "" if length in (0, steps - 1, steps) else f"expected a list of {steps} longest waits, one for each operation"
    )

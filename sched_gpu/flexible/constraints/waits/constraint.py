"""Waits: the least time from an operation's end to its job's next start. A wait runs on during breaks."""

import logging
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, Timed, is_list
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import units

log = logging.getLogger("sched_gpu")


class Waits(Timed):
    """`ticks` has the wait after each operation. A job may leave out that of its last one, which counts for nothing."""

    name = "waits"
    title = "waits"
    of_jobs = True

    def __init__(self, given: Any, outline: Outline) -> None:
        self._first = first = outline.first_operation
        self.ticks = np.zeros(first[-1], np.int64)
        if given is None:
            return
        waits = np.zeros(first[-1], object)
        for job, own in enumerate(outline.for_each_job(given, self.name)):
            if own is not None:
                if fault := _misfit(len(own) if is_list(own) else -1, first[job + 1] - first[job]):
                    raise InputError(f"waits[{job}]: {fault}")
                waits[first[job] : first[job] + len(own)] = np.fromiter(own, object)
        self.ticks, self.scale = units.to_ticks(waits, lambda at: f"waits[{np.searchsorted(first, at, 'right') - 1}]")
        if self.ticks[first[1:] - 1].any():
            log.warning("A wait after a job's last operation is not used: the job is complete when that one ends.")
        self.ticks[first[1:] - 1] = 0

    @property
    def argument(self) -> list[list[Any]] | None:
        if not self:
            return None
        return [own.tolist() for own in np.split(units.in_units(self.ticks, self.scale), self._first[1:-1])]

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any] | None:
        waits = [job[cls.name].times() if cls.name in job else None for job in fields.jobs]
        for job, own, steps in zip(fields.jobs, waits, fields.steps):
            if own is not None and (fault := _misfit(len(own), steps)):
                raise job[cls.name].fault(fault)
        return waits if any(waits) else None

    def check(self, checked: CheckContext) -> None:
        """Transport comes after the wait, and has a rule of its own."""
        checked.forbid(
            (checked.step > 0) & (checked.start < np.roll(checked.leaves, 1)), "starts before the job's wait is over"
        )

    @property
    def longest_delay(self) -> int:
        return int(self.ticks.max())


def _misfit(length: int, steps: int) -> str:
    return "" if length in (0, steps - 1, steps) else f"expected a list of {steps} waits, one for each operation"

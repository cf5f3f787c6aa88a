"""Due dates constrain nothing, but an objective measures against them. A job without one is never late."""

import math
from datetime import datetime
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Dates, Outline
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.model.constraint import Json
from sched_gpu.model.errors import InputError


class Due(Dates):
    """For a job without a due date, the argument has None or infinity, and the attribute has infinity.

    In a shop with a begin, a job may be overdue already. Its due time is then negative, and a whole number of seconds,
    so that the JSON can have it as a date.
    """

    name = "due"
    title = "due dates"
    of_jobs = True
    restricts = False

    def __init__(self, given: Any, outline: Outline) -> None:
        self.dated = np.zeros(outline.jobs, bool)
        self._sign = np.ones(outline.jobs, np.int64)
        super().__init__(given, outline)
        self.ticks *= self._sign

    def _numbers(self, array: np.ndarray) -> np.ndarray:
        array = super()._numbers(array)
        self.dated = np.array([not (each is None or isinstance(each, float) and each == math.inf) for each in array])
        array = array if self.dated.all() else np.where(self.dated, array, 0)
        if self.restricts or not self._outline.clock.begin:
            return array
        self._sign[[isinstance(each, Real | Decimal) and float(each) < 0 for each in array]] = -1
        return np.array(
            [self._overdue_by(-e) if sign < 0 else e for e, sign in zip(array.tolist(), self._sign)], object
        )

    def _overdue_by(self, time: Any) -> Any:
        clock = self._outline.clock
        if not clock.begin or time * clock.seconds > (clock.begin - datetime.min).total_seconds():
            raise InputError(f"{self.name}: the time {-time} lies before the year 1")
        return clock.span(round(time * clock.seconds))

    def _time_of(self, value: Any) -> Any:
        return super()._time_of(value) if self.restricts else self._outline.clock.signed_time_of(value)

    @property
    def overdue(self) -> int:
        """The most ticks by which a job is late at time 0."""
        return -int(self.ticks.min(initial=0))

    def __bool__(self) -> bool:
        return bool(self.dated.any())

    @property
    def least_format(self) -> int:  # type: ignore[override]
        return 3 if self.overdue else 1 if self.dated.all() else 2

    @property
    def argument(self) -> np.ndarray | None:
        dates = super().argument
        return dates if self.dated.all() else np.where(self.dated, dates, math.inf) if self else None

    @property
    def kept(self) -> list[Any] | None:
        return self._listed(super().argument) if self else None

    @property
    def identity(self) -> list[Any]:
        return [self._listed(self.ticks) if self else None]

    def _listed(self, dates: np.ndarray) -> list[Any]:
        return [date if dated else None for date, dated in zip(dates.tolist(), self.dated)]

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any]:
        return [fields.signed_moment(job[cls.name]) if cls.name in job else None for job in fields.jobs]

    def write(self, shop: Json, jobs: list[Json]) -> None:
        super().write(shop, jobs)
        for job in np.flatnonzero(self.ticks < 0).tolist():
            jobs[job][self.name] = self._outline.clock.texts_of([jobs[job][self.name]])[0]

"""Due dates constrain nothing, but an objective measures against them. A job without one is never late."""

import math
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Dates, Outline
from sched_gpu.files.shop_fields import ShopFields


class Due(Dates):
    """For a job without a due date, the argument has None or infinity, and the attribute has infinity."""

    name = "due"
    title = "due dates"
    of_jobs = True
    restricts = False

    def __init__(self, given: Any, outline: Outline) -> None:
        self.dated = np.zeros(outline.jobs, bool)
        super().__init__(given, outline)

    def _numbers(self, array: np.ndarray) -> np.ndarray:
        array = super()._numbers(array)
        self.dated = np.array([not (each is None or isinstance(each, float) and each == math.inf) for each in array])
        return array if self.dated.all() else np.where(self.dated, array, 0)

    def __bool__(self) -> bool:
        return bool(self.dated.any())

    @property
    def least_format(self) -> int:  # type: ignore[override]
        return 1 if self.dated.all() else 2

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
        return [fields.moment(job[cls.name]) if cls.name in job else None for job in fields.jobs]

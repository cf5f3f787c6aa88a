"""Weights say what a unit of a job's tardiness costs. They are not times, and have a scale of their own."""

from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, ticks_of
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.units import in_units


class Weight(Constraint):
    name = "weight"
    title = "weights"
    of_jobs = True
    in_sheets = True
    restricts = False

    def __init__(self, given: Any, outline: Outline) -> None:
        self.whole, self.divisor = np.ones(outline.jobs, np.int64), 1
        if given is not None:
            listed = np.fromiter(outline.for_each_job(given, self.name), object)
            try:
                self.whole, self.divisor = ticks_of(listed, self.name)
            except InputError as error:
                raise _of_a_weight(error) from None

    def __bool__(self) -> bool:
        return bool((self.whole != self.divisor).any())

    @property
    def argument(self) -> np.ndarray:
        return in_units(self.whole.copy(), self.divisor)

    @property
    def kept(self) -> np.ndarray | None:
        return self.argument if self else None

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any]:
        try:
            return [job[cls.name].time() if cls.name in job else 1 for job in fields.jobs]
        except InputError as error:
            raise _of_a_weight(error) from None


def _of_a_weight(error: InputError) -> InputError:
    return InputError(str(error).replace("the time ", "the weight "))

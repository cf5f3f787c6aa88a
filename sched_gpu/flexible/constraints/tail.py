"""A job's tail is the time from the end of its last operation to its completion, as for shipping.

It takes no machine, and runs on during breaks. The kernels see it as the wait after that operation. No rule of the
checker is its own: the objectives and the jobs that come after count from the completion.
"""

from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, Times
from sched_gpu.files.shop_fields import ShopFields


class Tail(Times):
    name = "tail"
    title = "tails"
    of_jobs = True
    least_format = 3

    def shape(self, outline: Outline) -> tuple[int, ...]:
        return (outline.jobs,)

    def _numbers(self, array: np.ndarray) -> np.ndarray:
        return np.fromiter((0 if each is None else each for each in array.tolist()), object)

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any]:
        return [job[cls.name].time() if cls.name in job else 0 for job in fields.jobs]

    @property
    def kept(self) -> Any:
        """A copy of a shop without tails may have other jobs."""
        return super().kept if self else None

    @property
    def longest_delay(self) -> int:
        return int(self.ticks.max())

"""The mean distance between a job's completion and its due date, whether it is early or late. Weights do not count."""

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.model.errors import CheckError
from sched_gpu.model.schedule import Schedule
from sched_gpu.objectives.base import Objective


class EarlinessTardiness(Objective):
    name = "earliness-tardiness"

    def value(self, shop: ShopData, schedule: Schedule) -> int:
        """The sum of the distances, which `divisor` turns into their mean."""
        if not (due := shop.constraint("due")).dated.all():
            raise CheckError("earliness and tardiness need due dates")
        return int(np.abs(shop.completions(schedule) - due.ticks).sum())

    def divisor(self, shop: ShopData) -> int:
        return shop.scale * shop.jobs

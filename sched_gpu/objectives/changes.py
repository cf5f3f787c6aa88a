"""The number of operations that have left their places in the previous plan. It trades stability against the rest."""

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.support import CHANGES
from sched_gpu.objectives.base import Objective

NO_PLAN = "the term `changes` needs a previous plan: give `solve --previous PLAN`, or use it with `reschedule`"


class Changes(Objective):
    name = CHANGES
    least_format = 3

    def value(self, shop: ShopData, schedule: Schedule) -> int:
        if shop.previous is None:
            raise InputError(NO_PLAN)
        return int(np.count_nonzero(shop.previous.moved(schedule, shop.scale)))

    def divisor(self, shop: ShopData) -> int:
        return 1

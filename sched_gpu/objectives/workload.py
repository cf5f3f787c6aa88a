"""What the machines spend: the processing time on the busiest and on all together, and the time of all setups."""

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.model.schedule import Schedule
from sched_gpu.objectives.base import Objective


class MaxWorkload(Objective):
    name = "max-workload"

    def value(self, shop: ShopData, schedule: Schedule) -> int:
        loads = np.zeros(shop.machines, np.int64)
        np.add.at(loads, schedule.machine, shop.processing_times(schedule))
        return int(loads.max())


class TotalWorkload(Objective):
    name = "total-workload"

    def value(self, shop: ShopData, schedule: Schedule) -> int:
        return int(shop.processing_times(schedule).sum())


class SetupTime(Objective):
    name = "setup-time"
    least_format = 3

    def value(self, shop: ShopData, schedule: Schedule) -> int:
        return int(shop.setups_in(schedule).sum())

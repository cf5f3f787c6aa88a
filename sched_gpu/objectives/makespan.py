"""The makespan is the time at which the last job is complete."""

from sched_gpu.model.core import ShopData
from sched_gpu.model.schedule import Schedule
from sched_gpu.objectives.base import Objective


class Makespan(Objective):
    name = "makespan"

    def value(self, shop: ShopData, schedule: Schedule) -> int:
        return shop.makespan(schedule)

"""The total flow time is the sum of the jobs' completion times, counted from time 0, perhaps with their weights."""

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.objectives.base import Objective


class FlowTime(Objective):
    name = "flowtime"
    least_format = 2

    def due_dates_and_weights(self, shop: ShopData) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros(shop.jobs, np.int64), np.ones(shop.jobs, np.int64)


class WeightedFlowTime(Objective):
    name = "weighted-flowtime"
    least_format = 3

    def due_dates_and_weights(self, shop: ShopData) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros(shop.jobs, np.int64), shop.constraint("weight").whole

    def divisor(self, shop: ShopData) -> int:
        return shop.scale * shop.constraint("weight").divisor

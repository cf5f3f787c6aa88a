"""The total flow time is the sum of the jobs' completion times, counted from time 0."""

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.objectives.base import Objective


class FlowTime(Objective):
    name = "flowtime"

    def due_dates_and_weights(self, shop: ShopData) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros(shop.jobs, np.int64), np.ones(shop.jobs, np.int64)

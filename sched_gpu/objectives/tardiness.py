"""The total weighted tardiness, and the weighted number of late jobs. A job without a due date is never late."""

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.objectives.base import Objective


class Tardiness(Objective):
    name = "tardiness"
    least_format = 2

    def due_dates_and_weights(self, shop: ShopData) -> tuple[np.ndarray, np.ndarray]:
        due = shop.constraint("due")
        return due.ticks, due.dated * shop.constraint("weight").whole

    def divisor(self, shop: ShopData) -> int:
        return shop.scale * shop.constraint("weight").divisor


class LateJobs(Tardiness):
    name = "late-jobs"

    def cost(self, tardiness: np.ndarray, weight: np.ndarray, other_jobs: int = 0) -> int:
        return int(other_jobs + weight[tardiness > 0].sum())

    def divisor(self, shop: ShopData) -> int:
        return shop.constraint("weight").divisor

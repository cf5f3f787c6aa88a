"""The greatest tardiness of any job. Weights do not count."""

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.objectives.base import Objective


class MaxTardiness(Objective):
    name = "max-tardiness"
    least_format = 2

    def due_dates_and_weights(self, shop: ShopData) -> tuple[np.ndarray, np.ndarray]:
        due = shop.constraint("due")
        return due.ticks, due.dated.astype(np.int64)

    def cost(self, tardiness: np.ndarray, weight: np.ndarray, other_jobs: int = 0) -> int:
        return int((weight * tardiness).max(initial=other_jobs))

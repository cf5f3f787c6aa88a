"""The total weighted tardiness. A job without a due date is never late."""

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.objectives.base import Objective


class Tardiness(Objective):
    name = "tardiness"

    def due_dates_and_weights(self, shop: ShopData) -> tuple[np.ndarray, np.ndarray]:
        due = shop.constraint("due")
        return due.ticks, due.dated * shop.constraint("weight").whole

    def divisor(self, shop: ShopData) -> int:
        return shop.scale * shop.constraint("weight").divisor

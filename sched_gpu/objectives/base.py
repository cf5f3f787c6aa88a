"""What every objective offers. Values are whole numbers, and `divisor` turns one into the user's unit."""

from typing import ClassVar

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.model.schedule import Schedule


class Objective:
    """By default an objective is the sum, over the jobs, of a weight x the time by which the job ends late."""

    name: ClassVar[str]
    least_format: ClassVar[int] = 1  # The first format of results whose release had it in flexible shops.

    def value(self, shop: ShopData, schedule: Schedule) -> int:
        due, weight = self.due_dates_and_weights(shop)
        return self.cost(np.maximum(shop.completions(schedule) - due, 0), weight)

    def terms(self, shop: ShopData) -> dict[str, int]:
        """The objectives that it adds up, each with the whole factor of its whole value."""
        return {self.name: 1}

    def divisor(self, shop: ShopData) -> int:
        return shop.scale

    def due_dates_and_weights(self, shop: ShopData) -> tuple[np.ndarray, np.ndarray]:
        """For each job, the time from which its completion costs something, and how much. By default none does."""
        return np.zeros(shop.jobs, np.int64), np.zeros(shop.jobs, np.int64)

    def cost(self, tardiness: np.ndarray, weight: np.ndarray, other_jobs: int = 0) -> int:
        """The value of jobs with this tardiness, combined with the value of the `other_jobs`."""
        return int(other_jobs + (weight * tardiness).sum())

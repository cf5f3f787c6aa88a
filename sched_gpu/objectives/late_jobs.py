"""The weighted number of jobs that end after their due dates."""

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.objectives.tardiness import Tardiness


class LateJobs(Tardiness):
    name = "late-jobs"

    def cost(self, tardiness: np.ndarray, weight: np.ndarray, other_jobs: int = 0) -> int:
        return int(other_jobs + weight[tardiness > 0].sum())

    def divisor(self, shop: ShopData) -> int:
        return shop.constraint("weight").divisor

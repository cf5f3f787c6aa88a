"""The due dates and weights by which an objective charges each job for its completion time."""

import logging
from typing import NamedTuple

import numpy as np

from sched_gpu.model.core import ShopData
from sched_gpu.objectives.catalogue import OF_LATENESS, objective_called

log = logging.getLogger("sched_gpu")


class JobCosts(NamedTuple):
    """For each job, the time from which its completion costs something, and how much. Flow time counts from 0."""

    due: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, shop: ShopData, objective: str) -> "JobCosts":
        return cls(*objective_called(objective).due_dates_and_weights(shop))

    def among(self, jobs: np.ndarray) -> "JobCosts":
        return JobCosts(self.due[jobs], self.weight[jobs])

    def cost(self, completions: np.ndarray, objective: str, past: int = 0) -> int:
        """The objective value of these completion times, combined with the `past` cost of other jobs."""
        return objective_called(objective).cost(np.maximum(completions - self.due, 0), self.weight, past)

    @property
    def mean_weight(self) -> float:
        """The mean weight of the jobs that count."""
        return float(self.weight[self.weight > 0].mean()) if self.weight.any() else 1.0


def note_lack_of_dates(shop: ShopData, objective: str) -> None:
    if objective in OF_LATENESS and not shop.constraint("due"):
        log.warning("No due dates were given, so no job is late, and the shortest makespan wins.")
    elif objective_called(objective).terms(shop).keys() & {*OF_LATENESS} and not shop.constraint("due"):
        log.warning("No due dates were given, so no job is late.")

"""The objectives that follow from the jobs' completions, and how their ties are broken."""

import logging
from typing import NamedTuple

import numpy as np

from sched_gpu.model.core import NO_DATE, ShopData

log = logging.getLogger("sched_gpu")

OF_LATENESS = ("tardiness", "late-jobs", "max-tardiness")  # under these, a tie goes to the shorter makespan
OF_COMPLETIONS = (*OF_LATENESS, "flowtime")
LARGEST_SCORE = 2**57  # so that a kernel can take 16 times as much


class Stakes(NamedTuple):
    """By job: from when on its completion counts under an objective, and how much. Flow time counts from 0."""

    due: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, shop: ShopData, objective: str) -> "Stakes":
        if objective not in OF_LATENESS:
            return cls(np.zeros(shop.jobs, np.int64), np.full(shop.jobs, int(objective == "flowtime")))
        due, weight = shop.constraint("due"), shop.constraint("weight").whole
        return cls(due.ticks, due.dated * (1 if objective == "max-tardiness" else weight))

    def among(self, jobs: np.ndarray) -> "Stakes":
        return Stakes(self.due[jobs], self.weight[jobs])

    def cost(self, completions: np.ndarray, objective: str, past: int = 0) -> int:
        """`past` is that of other jobs."""
        late = np.maximum(completions - self.due, 0)
        costs = self.weight * (late > 0 if objective == "late-jobs" else late)
        return int(costs.max(initial=past) if objective == "max-tardiness" else past + costs.sum())

    @property
    def mean_weight(self) -> float:
        """Of the jobs that count."""
        return float(self.weight[self.weight > 0].mean()) if self.weight.any() else 1.0


class Scoring(NamedTuple):
    """A search compares *scores*: value x radix + makespan // grain."""

    radix: int = 1
    grain: int = NO_DATE

    @classmethod
    def fitting(cls, most: int, horizon: int) -> "Scoring":
        """For values up to `most`. The grain is 1 tick, unless the two do not fit 57 bits together."""
        radix = min(horizon + 1, LARGEST_SCORE // (most + 1))
        return cls(radix, -(-(horizon + 1) // radix))

    def score(self, value: int, makespan: int) -> int:
        return value * self.radix + makespan // self.grain


def divisor(shop: ShopData, objective: str) -> int:
    """The ticks in a unit of the objective, where weights have ticks of their own."""
    weights = shop.constraint("weight").divisor
    return {"tardiness": shop.scale * weights, "late-jobs": weights}.get(objective, shop.scale)


def note_lack_of_dates(shop: ShopData, objective: str) -> None:
    if objective in OF_LATENESS and not shop.constraint("due"):
        log.warning("No due dates were given, so no job is late, and the shortest makespan wins.")

"""A schedule: where and when each operation runs."""

from dataclasses import dataclass

import numpy as np

from sched_gpu.model.flexible_shop import FlexibleShop
from sched_gpu.model.flow_shop import FlowShop

Shop = FlowShop | FlexibleShop


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each array has an item for each operation, job by job. Times are in the shop's ticks."""

    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray
    permutation: np.ndarray | None = None

    @property
    def ranks(self) -> np.ndarray:
        """Each operation's place in the order of time."""
        return np.argsort(np.lexsort((self.end, self.start)))


def jobs_and_steps(shop: Shop) -> tuple[np.ndarray, np.ndarray]:
    """For each operation, its job and its number in that job."""
    first = shop._first_operation
    job = np.repeat(np.arange(shop.jobs), np.diff(first))
    return job, np.arange(shop.operations) - first[job]


def divisor(shop: Shop, objective: str) -> int:
    """Objectives are held as whole numbers. Divided by this they are in the user's unit, and a mean is a mean."""
    return shop._scale * (shop.jobs if objective == "earliness-tardiness" else 1)

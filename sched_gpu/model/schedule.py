"""A schedule: where and when each operation runs."""

from dataclasses import dataclass

import numpy as np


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

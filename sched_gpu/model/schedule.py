"""A schedule says on which machine and when each operation runs."""

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each array has an item for each operation, job by job. Times are in the shop's ticks."""

    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray
    permutation: np.ndarray | None = None
    ties: np.ndarray | None = None  # The operations of no length in their order, where setups make that order matter.

    @property
    def turns(self) -> np.ndarray:
        """Numbers that order the operations which have the same start and end."""
        if self.permutation is not None:
            return np.repeat(np.argsort(self.permutation), self.start.size // self.permutation.size)
        turns = np.zeros(self.start.size, np.int64)
        if self.ties is not None:
            turns[self.ties] = np.arange(-self.ties.size, 0)
        return turns

    @property
    def ranks(self) -> np.ndarray:
        """Each operation's place in the order of time."""
        return np.argsort(np.lexsort((self.turns, self.end, self.start)))

    @property
    def previous(self) -> np.ndarray:
        """For each operation, the one before it on its machine, or -1."""
        order, previous = np.lexsort((self.turns, self.end, self.start, self.machine)), np.full(self.start.size, -1)
        previous[order[1:]] = np.where(np.diff(self.machine[order]) == 0, order[:-1], -1)
        return previous

    def finer(self, factor: int) -> "Schedule":
        """The same schedule in ticks that are so many times finer."""
        return replace(self, start=self.start * factor, end=self.end * factor)

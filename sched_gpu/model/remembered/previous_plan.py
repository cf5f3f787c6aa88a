"""The places that the operations had in the plan before, against which the objective `changes` counts."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from sched_gpu.model.schedule import Schedule


class News(NamedTuple):
    """How today's shop differs from that of the previous plan. Each item names a job, and may go on to say how."""

    new: tuple[str, ...] = ()
    gone: tuple[str, ...] = ()
    changed: tuple[str, ...] = ()


class PreviousPlan(NamedTuple):
    """The arrays go by the operations of today's shop, and the starts are in its ticks."""

    counts: np.ndarray  # An operation that is new, or has started, does not count.
    machine: np.ndarray  # It is -1 for a machine that the shop no longer has.
    start: np.ndarray
    tolerance: int | Decimal  # In the shop's unit. A start that differs by no more than this has not moved.
    news: News | None = None  # A reschedule has none.

    def moved(self, schedule: Schedule, scale: int) -> np.ndarray:
        """A flag for each operation that counts, and has another machine or another start."""
        away = np.abs(schedule.start - self.start) > int(self.tolerance * scale)
        return self.counts & (away | (schedule.lane != self.machine))

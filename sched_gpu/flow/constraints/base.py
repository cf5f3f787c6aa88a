"""Where a constraint can bear on a flow shop's timetable, bounds and search. The defaults are the plain shop's.

They are asked only of a constraint that is in force.
"""

from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np

from sched_gpu.model.audit import Audit
from sched_gpu.model.constraint import Constraint


class FlowConstraint(Constraint):
    tails_for: ClassVar[tuple[str, ...]] = ()  # the objectives besides the makespan that heads and tails can rate
    cell_effort: ClassVar[int] = 1  # of a cell of the insertion scan, over the plain one's
    idle_weight: ClassVar[float] = 1  # for the beam with which `auto` begins

    @property
    def description(self) -> str:
        """Its part in the shop's `problem`."""
        return self.title

    def refuse_with(self, others: Sequence[Constraint]) -> None:
        """Raise InputError for a combination that is not supported."""

    def published_column(self, objective: str) -> str:
        """Of the tables of best known values, where it is the only constraint."""
        return ""

    def bands(self) -> list[tuple[int, int, str]]:
        return []

    def stage_starts(self, starts: np.ndarray) -> np.ndarray:
        """For each machine, whether it begins a *stage*: machines that a job goes through in one piece."""
        return starts

    def delays(self, delays: np.ndarray) -> np.ndarray:
        """For each position on one stage, how much later the job enters than if all were packed from time 0."""
        return delays

    def earliest_starts(self, starts: np.ndarray, loads: np.ndarray, pair: Callable[[int, int], int]) -> np.ndarray:
        """No machine begins sooner. `pair(a, b)` is the least time from a's first start to b's last end."""
        return starts

    def longest_makespan(self, makespan: int, ticks: np.ndarray) -> int:
        """No sequence of any of the jobs takes longer. It must hold, as it picks the width of a lane."""
        return makespan


def by_position(audit: Audit) -> np.ndarray:
    """The operations, with a row for each position of the permutation and a column for each machine."""
    assert audit.permutation is not None
    return np.arange(audit.start.size).reshape(audit.permutation.size, -1)[audit.permutation]

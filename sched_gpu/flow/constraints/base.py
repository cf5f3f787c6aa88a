"""The methods through which a constraint changes a flow shop's timetable, bounds and search.

The defaults describe the plain shop. They are called only on the shop's *rules*, which are its constraints of this
class that are in force.
"""

from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Constraint


class StagedSequence(NamedTuple):
    """A sequence as the timetable sees it, with a row for each position and a column for each stage.

    A stage is a run of machines that a job passes without waiting. The last two tables have no row for the first
    position.
    """

    floor: np.ndarray  # The job does not enter the stage before this time.
    through: np.ndarray  # The job's processing time in the stage.
    after_previous: np.ndarray  # The least time from the previous job's entry to this job's.
    cleared: np.ndarray  # The least time from when the previous job leaves the stage to this job's entry.


class FlowConstraint(Constraint):
    excludes: ClassVar[tuple[str, ...]] = ()  # It cannot be combined with the constraints of these names.
    tails_for: ClassVar[tuple[str, ...]] = ()  # Heads and tails can rate these objectives, besides the makespan.
    # Its recurrence needs so many items after those of the machines: see recurrence/kernel_data.py.
    extra: ClassVar[int] = 0
    # Its `pass_and_place` is right in combination with these constraints, which include itself.
    fuses_with: ClassVar[tuple[str, ...]] = ()
    moves_runs: ClassVar[bool] = False  # Whether it pays to move several neighbouring jobs together.
    # A cell of the insertion scan takes so many times the instructions of a plain one.
    cell_instructions: ClassVar[int] = 1
    idle_weight: ClassVar[float] = 1  # The weight of idle time in the beam search with which `auto` begins.

    @property
    def monotone(self) -> bool:
        """Whether its front has one item for each machine and no others, and a later item is never better."""
        return False

    def recurrences_for(self, basic: bool) -> tuple[str, ...]:
        """The modules whose steps are linked into the kernels. `basic` says whether the shop is: see model/data.py."""
        return (self.recurrence,)

    def published_column(self, objective: str) -> str:
        """The column of the tables of best known values that applies when this is the only rule."""
        return ""

    def bands(self) -> list[tuple[int, int, str]]:
        """The runs of machines that a Gantt chart marks, each as its first machine, its last and a label."""
        return []

    # Machines.

    def stage_starts(self, starts: np.ndarray) -> np.ndarray:
        """Adjust the flags that say, for each machine, whether it begins a stage."""
        return starts

    def pulls(self, links: np.ndarray) -> np.ndarray:
        """Adjust the flags that say, for each item of a front but the last, whether the next item fixes it."""
        return links

    def unbroken(self, marks: np.ndarray) -> np.ndarray:
        """Adjust the flags of the machines that may not idle. On those, a job can delay the jobs before it."""
        return marks

    # Timetables. Arrays have a row for each position of the order, and a column for each machine.

    def hold_back(self, floor: np.ndarray, order: np.ndarray) -> None:
        """Raise the times before which the operations do not start."""

    def gaps(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray | int:
        """The time that each machine needs between these jobs.

        The arrays broadcast, and the last axis is the machine.
        """
        return 0

    def entries(self, sequence: StagedSequence) -> np.ndarray | None:
        """When each job enters each stage, or None if that can be found one stage at a time."""
        return None

    # Bounds.

    def earliest_starts(self, starts: np.ndarray, loads: np.ndarray, pair: Callable[[int, int], int]) -> np.ndarray:
        """Raise the lower bounds on when each machine starts.

        `pair(a, b)` is the least time from machine a's first start to machine b's last end.
        """
        return starts

    def least_gaps(self) -> np.ndarray | int:
        """A lower bound on the sum of each machine's `gaps`."""
        return 0

    def longest_makespan(self, makespan: int, ticks: np.ndarray, staged: np.ndarray) -> int:
        """An upper bound on the makespan, leaving out setups and release times. It decides how wide a lane must be."""
        return makespan


def by_position(checked: CheckContext) -> np.ndarray:
    """The operations, with a row for each position of the permutation and a column for each machine."""
    assert checked.permutation is not None
    return np.arange(checked.start.size).reshape(checked.permutation.size, -1)[checked.permutation]


def successive(checked: CheckContext) -> tuple[np.ndarray, np.ndarray]:
    """The rows of `by_position` of the earlier and of the later job, wherever one follows another in a factory."""
    operations, factory = by_position(checked), checked.schedule.factory
    follows = slice(None) if factory is None else np.diff(factory[operations[:, 0]]) == 0
    return operations[:-1][follows], operations[1:][follows]

"""Where a constraint can bear on a flow shop's timetable, bounds and search. The defaults are the plain shop's.

They are asked only of the shop's *rules*: its constraints of this class that are in force.
"""

from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Constraint


class StagedSequence(NamedTuple):
    """A sequence as its timetable sees it: a row for each position, and a column for each *stage*.

    A stage is a run of machines that a job goes through in one piece. The last two have no row for the first position.
    """

    floor: np.ndarray  # before which the job does not enter the stage
    through: np.ndarray  # its time in there
    behind: np.ndarray  # how long after the job before it it may enter
    cleared: np.ndarray  # the same, from when that job leaves the stage's last machine


class FlowConstraint(Constraint):
    excludes: ClassVar[tuple[str, ...]] = ()  # the names of those that it cannot be combined with
    tails_for: ClassVar[tuple[str, ...]] = ()  # the objectives besides the makespan that heads and tails can rate
    extra: ClassVar[int] = 0  # the items behind the machines' that its recurrence needs: see kernels/data.py
    fuses_with: ClassVar[tuple[str, ...]] = ()  # those, itself too, that `pass_and_place` serves together with it
    moves_runs: ClassVar[bool] = False  # whether good neighbours matter so much that they should be moved together
    cell_instructions: ClassVar[int] = 1  # of a cell of the insertion scan, over the plain one's
    idle_weight: ClassVar[float] = 1  # for the beam with which `auto` begins

    @property
    def monotone(self) -> bool:
        """Whether its front has one item for each machine and no others, and a later item is never better."""
        return False

    def recurrences_for(self, basic: bool) -> tuple[str, ...]:
        """The modules whose steps are linked into the kernels. `basic` says whether the shop is: see model/data.py."""
        return (self.recurrence,)

    def published_column(self, objective: str) -> str:
        """Of the tables of best known values, where it is the only rule."""
        return ""

    def bands(self) -> list[tuple[int, int, str]]:
        return []

    # Machines.

    def stage_starts(self, starts: np.ndarray) -> np.ndarray:
        """For each machine, whether it begins a stage."""
        return starts

    def pulls(self, links: np.ndarray) -> np.ndarray:
        """For each item of a front but the last, whether it follows from the next. `links` says it of the ends."""
        return links

    def unbroken(self, marks: np.ndarray) -> np.ndarray:
        """For each machine, whether it works in one piece, so that a job can delay those before it."""
        return marks

    # Timetables. Arrays have a row for each position of the order, and a column for each machine.

    def hold_back(self, floor: np.ndarray, order: np.ndarray) -> None:
        """Raise the times before which the operations do not start."""

    def gaps(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray | int:
        """What each machine needs between these jobs, whose arrays broadcast. The machines are the last axis."""
        return 0

    def entries(self, sequence: StagedSequence) -> np.ndarray | None:
        """When the jobs enter the stages, if that cannot be found a stage at a time."""
        return None

    # Bounds.

    def earliest_starts(self, starts: np.ndarray, loads: np.ndarray, pair: Callable[[int, int], int]) -> np.ndarray:
        """No machine begins sooner. `pair(a, b)` is the least time from a's first start to b's last end."""
        return starts

    def least_gaps(self) -> np.ndarray | int:
        """For each machine, the least sum of its gaps."""
        return 0

    def longest_makespan(self, makespan: int, ticks: np.ndarray, staged: np.ndarray) -> int:
        """No sequence of any of the jobs takes longer, but for gaps and floors. It picks the width of a lane."""
        return makespan


def by_position(checked: CheckContext) -> np.ndarray:
    """The operations, with a row for each position of the permutation and a column for each machine."""
    assert checked.permutation is not None
    return np.arange(checked.start.size).reshape(checked.permutation.size, -1)[checked.permutation]

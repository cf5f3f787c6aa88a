"""The machines' working calendars, which combine their own breaks with the hours outside the shifts."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.engine import host_steps
from sched_gpu.engine.language.team import NEVER
from sched_gpu.flexible.constraints.breaks.constraint import Breaks, merged
from sched_gpu.flexible.constraints.breaks.shifts import Shifts
from sched_gpu.flexible.constraints.breaks.working_time import earliest_span, latest_span, working_time
from sched_gpu.flexible.recurrence.kernel_data import BreakTables
from sched_gpu.model.values import limits


class Calendars:
    """`lists` has each distinct list of breaks, complete up to some time, and `list_of` says which each machine has.

    Nothing starts or ends inside a break, not even an operation of no length.
    """

    def __init__(self, breaks: Breaks, shifts: Shifts, until: int) -> None:
        weekly, own = shifts.breaks_until(until), breaks.lists
        distinct = {each.tobytes(): each for each in own}
        limits.at_most(len(weekly) * len(distinct), limits.CALENDARS, "breaks, with those of the shifts,")
        self.lists = [merged(np.r_[each, weekly]) if weekly.size else each for each in distinct.values()]
        places = {key: place for place, key in enumerate(distinct)}
        self.list_of = np.array([places[each.tobytes()] for each in own])[breaks.list_of]

    def __bool__(self) -> bool:
        return any(each.size for each in self.lists)

    def of(self, machine: int) -> np.ndarray:
        return self.lists[self.list_of[machine]]

    def tables(self, convert: Callable[[np.ndarray, Any], Any]) -> BreakTables:
        """The tables for the steps of working_time.py. `convert` makes one of an array and a type."""
        framed = [np.r_[[[-NEVER, -NEVER]], each, [[NEVER, NEVER]]] for each in self.lists]
        start, end = np.concatenate(framed).T
        return BreakTables(
            first=convert(np.cumsum([1, *map(len, framed)]), np.int32),
            repeats_from=convert(np.full(len(framed), NEVER), np.int64),
            start=convert(start, np.int64),
            end=convert(end, np.int64),
            week=1,
        )

    @cached_property
    def _on_host(self) -> tuple[BreakTables, list[int]]:
        return self.tables(host_steps.table), self.list_of.tolist()

    def worked(self, machine: int, since: int, until: int) -> int:
        """The machine's working time between two times."""
        breaks, list_of = self._on_host
        return working_time(breaks, list_of[machine], breaks.first[list_of[machine]], since, until)

    def earliest(self, machine: int, ready: int, work: int) -> tuple[int, int]:
        """The start and the end of work that may begin at `ready`."""
        breaks, list_of = self._on_host
        return earliest_span(breaks, list_of[machine], ready, work)

    def latest(self, machine: int, deadline: int, work: int) -> tuple[int, int]:
        """The latest start and end of work that must be done by `deadline`."""
        breaks, list_of = self._on_host
        return latest_span(breaks, list_of[machine], deadline, work)

"""The machines' working calendars, which combine their own breaks with the hours outside the shifts."""

from bisect import bisect_left, bisect_right
from functools import cached_property

import numpy as np

from sched_gpu.flexible.constraints.breaks.constraint import Breaks, merged
from sched_gpu.flexible.constraints.breaks.shifts import Shifts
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

    @cached_property
    def _tables(self) -> list[tuple[memoryview, ...]]:
        """For each machine: where each break starts and ends, and the working time and the paused time before it."""
        tables = []
        for starts, ends in (each.T for each in self.lists):
            paused = np.r_[0, (ends - starts).cumsum()]
            tables.append(tuple(each.copy().data for each in (starts, ends, starts - paused[:-1], paused)))
        return [tables[place] for place in self.list_of]

    def worked(self, machine: int, time: int) -> int:
        """The machine's working time before this time."""
        starts, ends, _, paused = self._tables[machine]
        index = bisect_right(ends, time)
        return (min(time, starts[index]) if index < len(starts) else time) - paused[index]

    def first(self, machine: int, worked: int) -> int:
        """The first time with so much working time before it."""
        _, _, work, paused = self._tables[machine]
        return worked + paused[bisect_left(work, worked)]

    def last(self, machine: int, worked: int) -> int:
        """The last time with so much working time before it. It differs from the first only by a break."""
        _, _, work, paused = self._tables[machine]
        return worked + paused[bisect_right(work, worked)]

    def earliest(self, machine: int, ready: int, work: int) -> tuple[int, int]:
        """The start and the end of work that may begin at `ready`."""
        worked = self.worked(machine, ready)
        start, end = self.last(machine, worked), self.first(machine, worked + work)
        return (start, end) if work else (end, end) if end == ready else (start, start)

    def latest(self, machine: int, deadline: int, work: int) -> tuple[int, int]:
        """The latest start and end of work that must be done by `deadline`."""
        worked = self.worked(machine, deadline)
        start, end = self.last(machine, worked - work), self.first(machine, worked)
        return (start, end) if work else (start, start) if start == deadline else (end, end)

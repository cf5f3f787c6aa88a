"""The working calendars of machines and resources, which combine their shifts, holidays, overtime and breaks."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.engine.language.team import NEVER
from sched_gpu.flexible.constraints.breaks.constraint import Breaks, merged
from sched_gpu.flexible.constraints.breaks.shifts import Shifts
from sched_gpu.flexible.constraints.breaks.working_time import earliest_span, latest_span, working_time
from sched_gpu.flexible.recurrence.kernel_data import BreakTables
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits

NO_SPANS = np.zeros((0, 2), np.int64)


class Hours(NamedTuple):
    """When one machine or resource works. Each field but `week` has rows of a start and an end."""

    weekly: np.ndarray  # Its breaks in the week from time 0.
    holidays: np.ndarray
    overtime: np.ndarray
    breaks: np.ndarray
    week: int

    def spelled_out(self, weeks: int) -> np.ndarray:
        """All its breaks in so many weeks, in order."""
        off = np.r_[(self.weekly + self.week * np.arange(weeks)[:, None, None]).reshape(-1, 2), self.holidays]
        if self.overtime.size and off.size:
            working = merged(np.r_[np.r_[0, merged(off).ravel(), NEVER].reshape(-1, 2), self.overtime])
            off = np.r_[0, working.ravel()[:-1]].reshape(-1, 2)
        return merged(np.r_[off, self.breaks]) if off.size else self.breaks


def hours_of(shifts: Shifts, holidays: np.ndarray, overtime: Breaks, breaks: Breaks, of_all: bool) -> list[Hours]:
    """The hours of each machine, or each resource. Unless the holidays are `of_all`, they hold only with shifts."""
    more, own = overtime.lists, breaks.lists
    return [
        Hours(shifts.breaks_of(pattern), holidays if of_all or pattern >= 0 else NO_SPANS, more[i], own[k], shifts.week)
        for pattern, i, k in zip(shifts.pattern_of.tolist(), overtime.list_of.tolist(), breaks.list_of.tolist())
    ]


class Calendars:
    """`lists` has each distinct list of breaks, and `list_of` says which each machine has, and then each resource.

    The lists are complete up to some time. The methods and the `tables` hold for all time, as they repeat the last
    week. Nothing starts or ends inside a break, not even an operation of no length.
    """

    def __init__(self, hours: Sequence[Hours], until: int) -> None:
        keys = [tuple(spans.tobytes() for spans in each[:-1]) for each in hours]
        distinct = dict(zip(keys, hours))
        places = {key: place for place, key in enumerate(distinct)}
        self.list_of, self.week = np.array([places[key] for key in keys]), max(each.week for each in hours)
        latest = max(int(spans.max(initial=until)) for each in distinct.values() for spans in each[1:-1])
        weeks = latest // self.week + 6 if self.week else 0
        require_room(weeks, sum(len(each.weekly) for each in distinct.values()))
        self.lists = [each.spelled_out(weeks) for each in distinct.values()]
        repeats = [bool((each.weekly[:, 0] < each.weekly[:, 1]).any()) for each in distinct.values()]
        self.repeats_from = np.where(repeats, (weeks - 2) * self.week, NEVER)

    def __bool__(self) -> bool:
        return any(each.size for each in self.lists)

    def of(self, owner: int) -> np.ndarray:
        return self.lists[self.list_of[owner]]

    def rescaled(self, exponent: int, horizon: float) -> "Calendars":
        """A copy for the kernels, in ticks that are 2 ** `exponent` times finer. It holds up to the horizon."""

        def finer(ticks: Any) -> Any:
            return np.rint(np.ldexp(np.minimum(ticks, horizon), exponent)).astype(np.int64)

        other, repeats = copy(self), self.repeats_from + 2 * self.week < horizon
        other.lists, other.week = list(map(finer, self.lists)), int(finer(self.week))
        other.repeats_from = np.where(repeats, finer(self.repeats_from), NEVER)
        return other

    def tables(self, convert: Callable[[np.ndarray, Any], Any]) -> BreakTables:
        """The tables for the steps of working_time.py. `convert` makes one of an array and a type."""
        framed = [np.r_[[[-NEVER, -NEVER]], each, [[NEVER, NEVER]]] for each in self.lists]
        start, end = np.concatenate(framed).T
        return BreakTables(
            first=convert(np.cumsum([1, *map(len, framed)]), np.int32),
            repeats_from=convert(self.repeats_from, np.int64),
            start=convert(start, np.int64),
            end=convert(end, np.int64),
            week=self.week,
        )

    @cached_property
    def _list_of(self) -> list[int]:
        return self.list_of.tolist()

    @cached_property
    def _on_host(self) -> BreakTables:
        return self.tables(lambda array, _: array.tolist())

    def worked(self, machine: int, since: int, until: int) -> int:
        """The machine's working time between two times."""
        calendar = self._list_of[machine]
        return working_time(self._on_host, calendar, self._on_host.first[calendar], since, until)

    def earliest(self, machine: int, ready: int, work: int) -> tuple[int, int]:
        """The start and the end of work that may begin at `ready`."""
        return earliest_span(self._on_host, self._list_of[machine], ready, work)

    def latest(self, machine: int, deadline: int, work: int) -> tuple[int, int]:
        """The latest start and end of work that must be done by `deadline`."""
        return latest_span(self._on_host, self._list_of[machine], deadline, work)


def require_room(weeks: int, breaks_in_a_week: int) -> None:
    if weeks * breaks_in_a_week > limits.CALENDARS:
        raise InputError(
            f"the shifts may be needed for {weeks:,} weeks, past the limit of {limits.CALENDARS:,} breaks; "
            "is the unit right?"
        )

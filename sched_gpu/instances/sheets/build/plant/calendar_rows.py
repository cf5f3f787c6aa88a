"""Reads the rows of shifts, pauses, downtime, availability, holidays and overtime, each as hours of one owner."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from sched_gpu.flexible.constraints.breaks.weekly_hours import DAY, EVERY_DAY, Part
from sched_gpu.instances.sheets.build.plant.lookup import Lookup
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.build.values.moments import Moments
from sched_gpu.instances.sheets.build.values.words import days_in, hours_in, span_of, tick_in, ticks_of
from sched_gpu.instances.sheets.extract.cells import CLOCK, form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.extract.words import qualifiers_in
from sched_gpu.instances.sheets.mapping.roles import CALENDARS
from sched_gpu.model.errors import blamed_on
from sched_gpu.model.values.dates import Clock

Owner = int | str | None  # a machine or a resource by its number, a shift pattern by its key, or all machines
NO_END = 366 * DAY  # A stop whose end is "none" lasts so many seconds.
LONGEST_HOLIDAY = 366  # days
WORKED = {"shifts": "works", "availability": "works", "downtime": "stops", "holidays": "stops", "overtime": "extra"}


@dataclass
class Calendar:
    """Weekly hours and dated spans, by whether they are worked (`works`), not worked (`stops`) or `extra`."""

    weekly: dict[str, dict[Owner, list[Part]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(list)))
    dated: dict[str, dict[Owner, list[list[Any]]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(list))
    )
    holidays: list[date] = field(default_factory=list)
    patterns: list[tuple[list[int], Column, int]] = field(default_factory=list)  # some owners, and the cell with theirs


class CalendarRows:
    """Adds one table to a calendar. In a table of machines or of operators, hours are those that each works."""

    def __init__(self, table: MappedTable, lookup: Lookup, clock: Clock, calendar: Calendar) -> None:
        self._table, self._lookup, self._clock, self._calendar = table, lookup, clock, calendar
        self._start, self._end, self._length = table.only("from"), table.only("to"), table.only("time")
        self._day = table.one("day")
        self._amounts = Amounts(table, {self._length: self._length.distinct} if self._length else {}, clock)
        self._moments = Moments(self._amounts, clock)
        self._owner, self._pattern = table.one("machine", "operator", "tool"), table.only("pattern")
        flag = table.only("available")
        self._flags = [tick != (flag.use.reads == "stopped") for tick in ticks_of(flag)] if flag else None
        self._days: dict[str, tuple[int, ...]] = {}

    def add(self) -> None:
        table, first = self._table, self._start or self._day
        if table.entry.holds in CALENDARS and not (first or table.one("hours", "pattern")):
            raise table.fault(f"a table of {table.entry.holds} needs the columns from and to, or a day")
        if self._start and not (self._end or self._length):
            raise self._start.fault(HEADER, "beside its start, a row needs its end or its length")
        is_weekly = self._is_weekly()
        if is_weekly and self._start and self._day:
            raise self._start.fault(
                HEADER, f"its times need their day; give it `of = {self._day.label!r}` in a mapping"
            )
        spans = [] if is_weekly or not first else self._dated(first)
        for row in range(table.grid.size):
            effect = (
                WORKED.get(table.entry.holds, "works") if not self._flags else "works" if self._flags[row] else "stops"
            )
            parts = list(self._weekly(row)) if is_weekly else []
            owners = self._owners(row, has_hours=bool(parts or spans and spans[row]))
            if owners == [None] and table.entry.holds == "holidays" and effect == "stops" and self._add_holidays(row):
                continue
            for owner in owners:
                self._calendar.weekly[effect][owner] += parts
                self._calendar.dated[effect][owner] += [spans[row]] if spans and spans[row] else []

    def _is_weekly(self) -> bool:
        if not (start := self._start):
            return not self._day
        clocks = all(CLOCK.fullmatch(cell) for cell in start.distinct)
        return not start.use.of and (clocks or start.use.reads == "daily")

    def _owners(self, row: int, has_hours: bool) -> list[Owner]:
        """A row with hours and the name of a pattern defines that. One without hours gives the pattern to its owner."""
        found = self._lookup.at(self._owner, row) if self._owner else None
        pattern = self._pattern.keys[row] if self._pattern and form_of(self._pattern.cells[row]) != "nothing" else None
        if found is None:
            return [pattern] if self._table.entry.holds in CALENDARS else []
        if self._pattern and pattern and not has_hours:
            self._calendar.patterns.append((found, self._pattern, row))
        return list(found)

    def _weekly(self, row: int) -> Iterator[Part]:
        days = self._days_in(row)
        for column in self._table.having("hours"):
            cell = column.cells[row]
            if any(each.isdigit() for each in cell) and cell != "0" or qualifiers_in(cell) & {"open", "available"}:
                with blamed_on(column.place(row)):
                    yield from hours_in(cell, days_in(column.use.name) if column.use.name else days)
        if not (start := self._start) or not days:
            return
        other = self._end or self._length or start
        empty = [each for each in (start, other) if form_of(each.cells[row]) == "nothing"]
        if len(empty) == 1 or empty and self._table.entry.holds == "downtime":
            raise empty[0].fault(row, "the cell is empty; a shift or a break needs its start and its end")
        if not empty:
            first = self._moments.of_the_day(start, row)
            last = self._moments.of_the_day(other, row) if self._end else first + self._seconds(row)
            if first != last or self._end and self._table.entry.holds != "downtime":
                yield Part(days, (span_of(first, last),))

    def _seconds(self, row: int) -> int:
        column = self._length or self._table.needed("time")
        return round(self._amounts.time(column, column.cells[row], row) * Clock(None, self._amounts.unit).seconds)

    def _days_in(self, row: int) -> tuple[int, ...]:
        """The days that a cell names, or that are ticked under a column for each."""
        if ticked := [each for each in self._table.having("days") if each.use.name]:
            for column in (each for each in ticked if tick_in(each.cells[row]) is None):
                raise column.fault(row, f"{column.cells[row][:40]!r} is neither yes nor no")
            return tuple(day for each in ticked if tick_in(each.cells[row]) for day in days_in(each.use.name or ""))
        if not (named := self._table.one("days")) or not (cell := named.cells[row]):
            return EVERY_DAY
        if cell not in self._days:
            with blamed_on(named.place(row)):
                self._days[cell] = days_in(cell, named.distinct[:20])
        return self._days[cell]

    def _dated(self, first: Column) -> list[list[Any]]:
        """Each row's span. One from a day to another includes both, and a day alone is whole."""
        moments, last = self._moments, self._end or first
        pairs: list[Any] = moments.pairs(first, last, ends=True)
        if self._length and not self._end and self._start:
            lengths, signed = self._amounts.spans(self._length), moments.of(first, signed=True)
            last = self._length
            pairs = [
                (a, None if own is None or b is None else max(own + b, 0))
                for (a, _), own, b in zip(pairs, signed, lengths)
            ]
        spans: list[list[Any]] = []
        for row, (start, end) in enumerate(pairs):
            if end is None and last is self._end and form_of(last.cells[row]) != "nothing":
                end = (start or 0) + self._clock.span(NO_END)
            elif end is None and self._table.entry.holds == "holidays":
                end = moments.of(first.taken([row]), ends=True)[0] if not first.use.of else None
            if start is None and end is None and self._table.entry.holds not in CALENDARS:
                spans.append([])
                continue
            if start is None or end is None:
                cause = "the cell is empty; a break needs its start and its end"
                raise (first if start is None else last).fault(row, cause)
            if end < start:
                raise last.fault(row, "the break ends before it starts")
            spans.append([start, end])
        return spans

    def _add_holidays(self, row: int) -> bool:
        """Whether the row was whole days, which are then added."""
        ends = [
            self._moments.dates(each.taken([row]))[0]
            for each in (self._start, self._end, self._day)
            if each and not each.use.of
        ]
        days = [each.moment.date() for each in ends if each and each.is_a_day]
        if (
            not days
            or len(days) < sum(map(bool, ends))
            or self._start
            and self._start.use.of
            and self._start.cells[row]
            or self._length
        ):
            return False
        if (count := (max(days) - min(days)).days + 1) > LONGEST_HOLIDAY:
            return False
        self._calendar.holidays += [min(days) + timedelta(day) for day in range(count)]
        return True

"""Reads a sheet of bookings: what was really done, where, when, and how many pieces."""

import logging
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from sched_gpu.common.constraints.operation_names import operation_called
from sched_gpu.files.numbers import Exact, whole_number
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.table import text_of
from sched_gpu.flexible.rescheduling.parse_events import machines_called
from sched_gpu.instances.follow_ups.booking_columns import WANTED, bookings_table
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.plans import resources_in
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.build.values.moments import Moments
from sched_gpu.instances.sheets.build.values.words import is_over, ticks_of
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.words import qualifiers_in
from sched_gpu.instances.sources import opened
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.events import Booking
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, memory_of
from sched_gpu.model.values import limits
from sched_gpu.model.values.names import NameIndex, counted, labels
from sched_gpu.model.values.units import exact

log = logging.getLogger("sched_gpu")


class Entry(NamedTuple):
    """One row. An operation may have several, as when it is booked shift by shift."""

    start: Exact | None
    end: Exact | None
    pieces: Exact | None
    is_complete: bool | None  # It is None if the row does not say.
    machine: int
    resources: tuple[int, ...]


def read_bookings(path: Location, shop: Shop, plan: Schedule, at: Exact, hints: Hints) -> list[Booking]:
    """A booking for each operation that the file shows to have started."""
    with blamed_on(path):
        tables = opened(read_bytes(path, limits.FILE_BYTES), hints.mapping.encoding, hints.mapping.decimal)
        if not isinstance(tables, list):
            raise InputError(WANTED)
        table = bookings_table(tables, hints.columns, core(shop).clock.begin)
        return [] if table is None else _Reader(table, shop, plan, at).bookings()


class _Reader:
    def __init__(self, table: MappedTable, shop: Shop, plan: Schedule, at: Exact) -> None:
        self._table, self._shop, self._plan, self._at = table, shop, plan, at
        self._clock, self._routes = core(shop).known_clock, core(shop).routes
        self._amounts, self._job = Amounts(table, {}, self._clock), table.needed("job")
        self._jobs = NameIndex("job", shop.job_names, shop.jobs)
        self._names = labels(shop.job_names, shop.jobs, "")
        self._spelled = {key_of(name): job for job, name in enumerate(self._names)}
        self._machine_names = {key_of(name): name for name in shop.machine_names or ()}

    def bookings(self) -> list[Booking]:
        rows: dict[tuple[int, int], dict[Entry, int]] = {}
        for row, (times, pieces, state) in enumerate(zip(self._times(), self._pieces(), self._states())):
            job = self._job_in(row)
            step = self._step_in(row, job)
            if times != (None, None) or pieces or state:
                entry = Entry(*times, pieces, state, self._machine_in(row, job, step), self._resources_in(row))
                rows.setdefault((job, step), {}).setdefault(entry, row)  # A row that is repeated counts once.
        return [self._merged(job, step, own) for (job, step), own in rows.items()]

    def _times(self) -> list[tuple[Exact | None, Exact | None]]:
        """A time is rounded to well under a second, so that a date does not make the shop's ticks needlessly fine."""
        start, end, moments = self._table.one("start"), self._table.one("end"), Moments(self._amounts, self._clock)
        nothing, digits = [None] * self._table.grid.size, len(str(self._clock.seconds))
        if start and end:
            pairs = moments.pairs(start, end, ends=True)
        else:
            pairs = list(zip(moments.of(start) if start else nothing, moments.of(end, True) if end else nothing))
        found = []
        for row, (pair, date) in enumerate(zip(pairs, moments.dates(end) if end else nothing)):
            first, last = pair
            last = min(last, self._at) if last and date and date.is_a_day and last - self._day < self._at else last
            for column, time in ((start, first), (end, last)):
                if column and time is not None and time > self._at:
                    raise column.fault(row, f"{column.cells[row][:40]!r} lies after the time of the reschedule")
            if end and first is not None and last is not None and last < first:
                raise end.fault(row, "the operation ends before it starts")
            first, last = (
                t and min(exact(round(t, digits)) if self._clock.begin else t, self._at) for t in (first, last)
            )
            found.append((first, last))
        return found

    @property
    def _day(self) -> Exact:
        return self._clock.span(86_400)

    def _pieces(self) -> Sequence[Exact | None]:
        column = self._table.one("done")
        return self._amounts.numbers(column) if column else [None] * self._table.grid.size

    def _states(self) -> Sequence[bool | None]:
        if column := self._table.one("finished"):
            return ticks_of(column)
        if not (column := self._table.one("status")):
            return [None] * self._table.grid.size
        for cell in column.distinct:
            if is_over(cell) is None or "cancelled" in qualifiers_in(cell):
                advice = f'correct it, or give --booking-columns "{column.label}=ignore"'
                raise InputError(f"{column.where(cell)}: {cell[:40]!r} is not known to be open or complete; {advice}")
        known = {cell: is_over(cell) for cell in column.distinct}
        return list(map(known.get, column.cells))

    def _job_in(self, row: int) -> int:
        name = text_of(self._job.cells[row])
        if not name:
            raise self._job.fault(row, "the job is missing; fill it in on every row")
        if self._jobs.find(name) is None and key_of(name) in self._spelled:
            return self._spelled[key_of(name)]
        with blamed_on(self._job.place(row)):
            return self._jobs.place_of(name)

    def _step_in(self, row: int, job: int) -> int:
        """A row that names no operation means the job's only one on its machine."""
        route, names = self._routes[job], core(self._shop).constraint("operation_names").of_job(job)
        columns = [each for each in self._table.having("sequence", "operation") if each.cells[row]]
        for column in sorted(columns, key=lambda each: each.form != "number")[:1]:
            cell = text_of(column.cells[row])
            with blamed_on(f"{column.place(row)}: job {self._names[job]}"):
                if not names and whole_number(cell) is None and core(self._shop).sequenced:
                    return machines_called(self._shop, cell)[0]
                return operation_called(
                    cell if whole_number(cell) is None else str(whole_number(cell)), names, len(route)
                )
        machines = self._machines_in(row)
        fitting = [step for step, able in enumerate(route) if not machines or not able.keys().isdisjoint(machines)]
        if len(fitting := fitting if len(route) > 1 else [0]) != 1:
            cause = f"job {self._names[job]} has {counted(len(fitting), 'operation')}{' there' * bool(machines)}"
            raise self._job.fault(row, f"{cause}; name the operation")
        return fitting[0]

    def _machines_in(self, row: int) -> Sequence[int]:
        if not (column := self._table.one("machine")) or form_of(column.cells[row]) == "nothing":
            return ()
        with blamed_on(column.place(row)):
            return machines_called(self._shop, self._machine_names.get(column.keys[row], text_of(column.cells[row])))

    def _machine_in(self, row: int, job: int, step: int) -> int:
        """Where a row names no machine, or a whole work centre, it is the planned one if that can be."""
        planned, machines = (
            int(self._plan.machine[core(self._shop).first_operation[job] + step]),
            self._machines_in(row),
        )
        if not machines or planned in machines:
            return planned
        if core(self._shop).sequenced:
            raise self._table.needed("machine").fault(row, "in a flow shop, an operation cannot take another machine")
        return min(machines, key=lambda k: k not in self._routes[job][step])

    def _resources_in(self, row: int) -> tuple[int, ...]:
        names = core(self._shop).resource_names()
        return tuple(resources_in(self._table.having("operator", "tool"), row, names)) if names else ()

    def _merged(self, job: int, step: int, rows: dict[Entry, int]) -> Booking:
        """Without a status, an end completes an operation unless its pieces fall short of the order's."""
        entries = sorted(rows, key=lambda each: (each.end is None, each.end or each.start or 0))
        if len(complete := [rows[each] for each in rows if each.is_complete]) > 1:
            raise self._job.fault(complete[1], f"the operation is complete already, by {_line(self._job, complete[0])}")
        last, wanted = entries[-1], memory_of(self._shop).notes_on(self._names[job]).pieces
        pieces = sum(each.pieces or 0 for each in entries) if any(each.pieces for each in entries) else None
        is_enough = float(pieces) >= wanted[step] if pieces and step < len(wanted) else last.end is not None
        is_complete = bool(complete) or last.is_complete is None and is_enough
        route = self._routes[job][step]
        time = exact(route.get(last.machine, min(route.values())))
        ends = [each.end for each in entries if each.end is not None]
        planned = (
            Decimal(int(self._plan.start[i := core(self._shop).first_operation[job] + step])) / core(self._shop).scale
        )
        unknown = max(0, ends[0] - time) if ends else min(planned, self._at)
        start: Any = min([each.start for each in entries if each.start is not None] or [unknown])
        end = max(start, ends[-1] if last.end is not None else min(start + time, self._at)) if is_complete else None
        return Booking(int(i), last.machine, exact(start), end and exact(end), pieces, last.resources)


def _line(column: Column, row: int) -> str:
    return column.place(row).rpartition(", ")[0]

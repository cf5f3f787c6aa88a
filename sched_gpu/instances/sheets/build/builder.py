"""Makes the shop that the table with the times describes, together with the tables of its machines and resources."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.flow.shop import FlowShop
from sched_gpu.instances.sheets.build.fields.jobs import JobFields
from sched_gpu.instances.sheets.build.fields.machines import Fact, Park, in_order
from sched_gpu.instances.sheets.build.fields.resources import Staff
from sched_gpu.instances.sheets.build.routes.durations import Timer
from sched_gpu.instances.sheets.build.routes.offers import NAMING_MACHINES, Offer, machine_of, offers_in
from sched_gpu.instances.sheets.build.routes.planned_times import spans_in
from sched_gpu.instances.sheets.build.routes.precedence import with_precedence
from sched_gpu.instances.sheets.build.routes.progress import without_finished
from sched_gpu.instances.sheets.build.routes.steps import Job, Step, add_steps, distinct_names, jobs_in, note_skips
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.extract.cells import BROKEN, DASHES
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, key_of
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping
from sched_gpu.instances.sheets.mapping.roles import UNUSED
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import Clock

LOOSENING = (  # A flow shop has no room for these roles.
    "wait", "queue", "tail", "longest-wait", "after", "before", "count", "ready", "capacity", "efficiency", "size",
    "interruptible", "deadline", "transfer-lot", "transfer-lots", "pin", "pin-machine", "locked", "route", "visit",
    "place",
)  # fmt: skip


class Builder:
    """`clock` has the begin and the unit that the mapping gives. `self.clock` has the shop's.

    `planned` names the jobs of a plan that these are to join. `built` has the jobs of the shop, once that is made.
    """

    def __init__(
        self,
        table: MappedTable,
        park: Park,
        resources: Sequence[MappedTable],
        clock: Clock,
        planned: Sequence[str] = (),
    ) -> None:
        self._planned, self.built = planned, list[Job]()
        _refuse_broken_names(table)
        self.table = table = _without_rows_of_machines(table, park)
        if not table.grid.size:
            raise table.grid.columns[0].fault(HEADER, "there are no jobs below this header")
        self._park, self.staff, self.whole_jobs = park, Staff(table, resources, park), jobs_in(table)
        self._columns, self._timed = table.having("times"), bool(table.one("time", "times", "rate", "route"))
        if not self._timed and not (table.one("start") and table.one("end")):
            raise table.fault("found no processing times, here or below")
        texts = self._texts()
        self.amounts = Amounts(table, texts, clock)
        self.timer = Timer(self.amounts, list(texts), self.whole_jobs)
        self.spans, self._moments = spans_in(self.amounts, clock)
        self.clock = Clock(self._moments.clock.begin, self.amounts.unit)

    @cached_property
    def _offers(self) -> list[list[Offer]]:
        limits.at_most(self.table.grid.size, limits.OPTIONS, "machine options")
        return offers_in(self.table)

    def _texts(self) -> dict[Column, list[str]]:
        """The texts of the times, by their columns."""
        if self._columns and not self.table.one("route", "visit", "place"):
            return {column: column.distinct for column in self._columns}
        found: dict[Column, dict[str, None]] = {}
        for offer in (offer for own in self._offers for offer in own) if self._timed else ():
            found.setdefault(offer.column, {})[offer.time] = None
        return {column: list(texts) for column, texts in found.items()}

    @cached_property
    def jobs(self) -> list[Job]:
        """The jobs that are left to plan, with their steps."""
        if self.table.entry.holds == "matrix":
            note_skips(self.table, self._offers)
        add_steps(self.table, self.whole_jobs, self._offers, self.spans.starts if self.spans else None)
        limits.at_most(sum(len(job.steps) for job in self.whole_jobs), limits.OPERATIONS, "operations")
        return without_finished(
            self.table, with_precedence(self.table, self.whole_jobs, self._planned), self.timer.shares
        )

    def shop(self, name: str) -> Shop:
        table, columns = self.table, self._columns
        kinds = distinct_names(list(map(machine_of, columns)), lambda k: columns[k].place(HEADER))
        is_full = table.entry.holds == "matrix" and all(set(DASHES).isdisjoint(each.cells) for each in columns)
        if not kinds or not is_full or table.one(*LOOSENING) or self.staff or any(each.use.stage for each in columns):
            return self._flexible(name, kinds)
        if self._park.arguments(kinds, self._counts(kinds), self.clock) or any(
            self._park.machines_in(k) != [k] for k in kinds
        ):
            return self._flexible(name, kinds)
        jobs = [job for job in self.whole_jobs if not self.timer.shares or self.timer.shares[job.rows[0]]]
        self.built = jobs
        names = kinds if table.grid.headed and not _counts_from_one(kinds) else None
        fields = self._job_fields(jobs).arguments() | self._common(name, jobs)
        return FlowShop(self._matrix([job.rows[0] for job in jobs]), machine_names=names, **fields)

    def _job_fields(self, jobs: list[Job]) -> JobFields:
        return JobFields(jobs, self.amounts, self._moments, self.timer.quantities)

    def _counts(self, machines: list[str]) -> list[int]:
        stated = {machine_of(column): column.use.count for column in self._columns}
        return [stated.get(machine) or 1 for machine in machines]

    def _common(self, name: str, jobs: list[Job]) -> dict[str, Any]:
        """A unit that only the sheet states becomes the shop's where there is a begin."""
        names, (begin, unit) = [job.name for job in jobs], self.clock
        return {
            "name": name,
            "job_names": None if _counts_from_one(names) else names,
            "begin": begin,
            "unit": begin and unit,
        }

    def _matrix(self, rows: list[int]) -> np.ndarray:
        limits.check_flow_size(len(rows), len(self._columns))
        times = []
        for column in self._columns:
            pace = self._park.pace(machine_of(column), self.clock)
            if self.timer.plain:
                known = {cell: self.timer(Offer("", cell, column), 0, *pace) for cell in dict.fromkeys(column.cells)}
                times.append(list(map(known.__getitem__, column.cells)))
            else:
                times.append([self.timer(Offer("", column.cells[row], column), row, *pace) for row in rows])
        return np.array(times, np.int64 if all(set(map(type, own)) == {int} for own in times) else object).T

    def _flexible(self, name: str, kinds: list[str]) -> FlexibleShop:
        park, jobs = self._park, self.jobs
        self.built = jobs
        park.learn(self.table, self._offers)
        spelled: dict[str, str] = {}
        named = {
            label: [
                spelled.setdefault(each if label in kinds else key_of(each), each) for each in park.machines_in(label)
            ]
            for label in kinds or dict.fromkeys(offer.machine for own in self._offers for offer in own)
        }
        used = dict.fromkeys(each for own in named.values() for each in own)
        machines = list(used) if kinds else in_order(used) if used else ["1"]
        limits.at_most(len(machines), limits.MACHINES, "machines")
        place = {machine: k for k, machine in enumerate(machines)}
        places = {
            label: [(place[each], each, park.pace(each, self.clock)) for each in own] for label, own in named.items()
        }
        routes = [[self._options(job, at, step, places) for at, step in enumerate(job.steps)] for job in jobs]
        fields, number = self._job_fields(jobs), {job: at for at, job in enumerate(jobs)}
        by_key = {key_of(machine): k for machine, k in place.items()}

        def pinned(column: Column, row: int) -> int:
            if column.keys[row] not in by_key:
                raise column.fault(row, f"{column.cells[row][:40]!r} is none of the shop's machines")
            return by_key[column.keys[row]]

        return FlexibleShop(
            routes,
            len(machines),
            after=[sorted(number[other] for other in job.after) for job in jobs]
            if self.table.one("after", "before")
            else None,
            machine_names=machines if self.table.grid.headed or not kinds else None,
            operation_names=_operation_names(jobs),
            resources=self.staff.listed(),
            pins=fields.pins(pinned, self.spans.starts if self.spans else None) or None,
            **park.arguments(machines, self._counts(machines), self.clock),
            **fields.arguments(),
            **self._common(name, jobs),
        )

    def _options(self, job: Job, at: int, step: Step, places: dict[str, list[Any]]) -> Any:
        """An operation as the constructor takes it: its times by machine, or a list of options if it needs anything."""
        times: dict[Any, Any] = {}
        options: list[dict[str, Any]] = []
        for row, offer in step.offers:
            for k, machine, pace in places[offer.machine]:
                needs = self.staff.needs(row, step, offer.machine, machine) if self._has_staff else None
                if (key := (k, repr(needs)) if needs else k) in times:
                    whose = f"job {job.name}, operation {step.label or at + 1}"
                    raise offer.column.fault(row, f"{whose} has a duplicate time for {offer.machine!r}")
                times[key] = self.timer(offer, row, *pace) if self._timed or not self.spans else self.spans.length(row)
                if needs is not None:
                    options.append({"machine": k, "time": times[key], "needs": needs})
        if not times:
            cause = f"job {job.name}, operation {step.label or at + 1} has no machine"
            raise self.table.needed(*NAMING_MACHINES).fault(step.rows[0], cause)
        return options if any(option["needs"] for option in options) else times

    @cached_property
    def _has_staff(self) -> bool:
        return bool(self.staff)


def _without_rows_of_machines(table: MappedTable, park: Park) -> MappedTable:
    """A matrix without the rows that its entry names, which say something of each machine and are no jobs."""
    roles, job = {key_of(label): role for label, role in table.entry.rows.items()}, table.one("job")
    if not roles or not job:
        return table
    for row, role in ((row, roles[key]) for row, key in enumerate(job.keys) if key in roles):
        table.remarks.ignored += [f"the row {job.cells[row]!r}"] * (role == "unknown")
        for column in table.having("times") if role not in UNUSED else ():
            cell = column.taken([row])
            cell.use = ColumnMapping(role, column.use.unit)
            park.add(machine_of(column), Fact(role, cell, 0), replace(table, grid=replace(table.grid, columns=[cell])))
    return table.taken([row for row, key in enumerate(job.keys) if key not in roles])


def _refuse_broken_names(table: MappedTable) -> None:
    for column in table.having("job", "operation", "sequence", "machine", "machines", "family", "operator", "tool"):
        for cell in filter(BROKEN.fullmatch, column.distinct):
            raise InputError(f"{column.where(cell)}: {cell!r} is a formula that failed, and no name")
    for column in table.having("times"):
        if BROKEN.fullmatch(column.title):
            raise column.fault(HEADER, f"{column.title!r} is a formula that failed, and no name")


def _counts_from_one(names: list[str]) -> bool:
    return all(name == str(number) for number, name in enumerate(names, 1))


def _operation_names(jobs: list[Job]) -> list[list[str] | None] | None:
    """Numbers that only count from 1 are no names."""
    counted = all(step.number in ("", str(at)) for job in jobs for at, step in enumerate(job.steps, 1))
    names = [
        [(step.name if counted else step.label) or str(at) for at, step in enumerate(job.steps, 1)] for job in jobs
    ]
    return None if all(map(_counts_from_one, names)) else list(names)

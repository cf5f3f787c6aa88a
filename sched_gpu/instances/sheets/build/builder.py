"""Makes the shop that a reading describes."""

from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.files.numbers import Exact
from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.flow.shop import FlowShop
from sched_gpu.instances.sheets.build.durations import Timer
from sched_gpu.instances.sheets.build.job_attributes import JobFacts
from sched_gpu.instances.sheets.build.machine_options import Offer, offers_in, stages_of
from sched_gpu.instances.sheets.build.planned_times import spans_in
from sched_gpu.instances.sheets.build.precedence import predecessors
from sched_gpu.instances.sheets.build.steps import Step, distinct_names, jobs_in, note_skips, steps_in
from sched_gpu.instances.sheets.build.units import Amounts
from sched_gpu.instances.sheets.build.work_centres import Park, in_order, machine_key
from sched_gpu.instances.sheets.extract.cells import BROKEN, DASHES
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, key_of
from sched_gpu.instances.sheets.infer import matrices
from sched_gpu.instances.sheets.infer.by_job import refuse_unheaded
from sched_gpu.instances.sheets.infer.roles import Reading
from sched_gpu.instances.sheets.infer.tables import summary_rows
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import Clock

LOOSENING = ("wait", "queue", "after", "before", "count")  # the roles that a flow shop has no room for


class Builder:
    """`clock` is the user's. With `literal`, a matrix is one of times, whatever else it looks like.

    `planned` asks for a start for each operation.
    """

    def __init__(self, reading: Reading, clock: Clock, park: Park, literal: bool, planned: bool) -> None:
        if reading.grid.row_roles and not reading.turned:
            raise InputError(f"--columns: there is no column {next(iter(reading.grid.row_roles))!r}, but a row")
        refuse_unheaded(reading)
        _refuse_broken_names(reading)
        if not literal:
            matrices.refuse_calendars(reading.having("times"))
        self.reading, rows = summary_rows.machine_rows(reading)
        self._park, self._literal, reading = park, literal, self.reading
        self._titles = {column: summary_rows.counted_name(column.label) for column in reading.having("times")}
        for role, cells in rows.items():
            own = {machine_key(self._titles[column][0]): cell for column, cell in cells.items()}
            (park.counts if role == "count" else park.ready).update(own)
        if not reading.grid.size:
            raise reading.grid.columns[0].fault(HEADER, "there are no jobs below this header")
        self.names, self._jobs = jobs_in(reading)
        self._full = reading.layout == "matrix" and all(set(DASHES).isdisjoint(each.cells) for each in self._titles)
        self._timed = bool(reading.one("time", "times", "rate", "route"))
        texts = self._texts()
        self.amounts = Amounts(reading, texts, clock.unit)
        self.timer = Timer(reading, self.amounts, list(texts), self._jobs)
        self.spans, self.moments = spans_in(reading, self.amounts, clock, needed=planned or not self._timed)
        self._facts = JobFacts(reading, self.names, self._jobs, self.amounts, self.moments)

    @cached_property
    def _offers(self) -> list[list[Offer]]:
        limits.at_most(self.reading.grid.size, limits.OPTIONS, "machine options")
        return offers_in(self.reading)

    def _texts(self) -> dict[Column, list[str]]:
        """Of the times."""
        if self._titles and not self.reading.one("route"):
            return {column: column.distinct for column in self._titles}
        found: dict[Column, dict[str, None]] = {}
        for offer in (offer for own in self._offers for offer in own) if self._timed else ():
            found.setdefault(offer.column, {})[offer.time] = None
        return {column: list(texts) for column, texts in found.items()}

    @cached_property
    def steps(self) -> list[list[Step]]:
        if self.reading.layout == "matrix":
            note_skips(self.reading, self._offers)
        found = steps_in(self.reading, self._offers, self._jobs, self.spans.starts if self.spans else None)
        limits.at_most(sum(map(len, found)), limits.OPERATIONS, "operations")
        return found

    def shop(self, name: str) -> Shop:
        reading, park = self.reading, self._park
        for column in self.timer.unplaced:
            self._facts.leave(column, "it is not clear which machines it is for", "setups")
        plain = self._full and not (reading.one(*LOOSENING) or park.ready or park.members or stages_of(reading))
        kinds = (
            distinct_names([own for own, _ in self._titles.values()], lambda k: list(self._titles)[k].place(HEADER))
            if self._titles
            else []
        )
        if plain and not park.counts_of(kinds, [count for _, count in self._titles.values()]):
            numbered = not reading.grid.headed or _counts_from_one(kinds)
            fields: dict[str, Any] = self._facts.arguments() | {"job_families": self._facts.families(None)}
            return FlowShop(self._matrix(), machine_names=None if numbered else kinds, **self._common(name), **fields)
        return self._flexible(name, kinds)

    def _common(self, name: str) -> dict[str, Any]:
        """The unit counts only with a begin. The user's own clock is added later, unless dates have needed it."""
        begin, unit = self.moments.clock.begin, self.moments.clock.unit or self.amounts.unit
        clock = {"begin": begin if self.moments.dated else None, "unit": unit if begin else None}
        return {"name": name, "job_names": None if _counts_from_one(self.names) else self.names} | clock

    def _matrix(self) -> np.ndarray:
        columns, size = list(self._titles), self.reading.grid.size
        limits.check_flow_size(size, len(columns))
        times = []
        for column in columns:
            if self.timer.plain and not self.reading.one("unit"):
                known = {cell: self.timer(Offer("", cell, column), 0) for cell in dict.fromkeys(column.cells)}
                times.append(list(map(known.__getitem__, column.cells)))
            else:
                times.append([self.timer(Offer("", cell, column), row) for row, cell in enumerate(column.cells)])
        matrix = np.array(times, np.int64 if all(set(map(type, own)) == {int} for own in times) else object).T
        if not self._literal:
            matrices.refuse_other_tables(matrix, columns, self.reading.one("job"))
        return matrix

    def _flexible(self, name: str, kinds: list[str]) -> FlexibleShop:
        park, jobs = self._park, self.steps
        park.learn(self.reading, self._offers, self._jobs)
        after = predecessors(self.reading, self.names, jobs)
        spelled = {key_of(kind): kind for kind in reversed(kinds)}
        named: dict[str, list[str]] = {kind: [kind] for kind in kinds}
        for machine in dict.fromkeys(offer.machine for own in self._offers for offer in own):
            own = summary_rows.counted_name(machine)[0] if kinds else machine
            members = park.members.get(machine_key(own)) or [own]
            named[machine] = [each if each in kinds else spelled.setdefault(key_of(each), each) for each in members]
        used = dict.fromkeys(each for machine, own in named.items() for each in own)
        machines = list(used) if kinds else in_order(used)
        limits.at_most(len(machines), limits.MACHINES, "machines")
        place = {machine: k for k, machine in enumerate(machines)}
        places = {machine: [place[each] for each in own] for machine, own in named.items()}
        routes = [[self._choices(job, at, step, places) for at, step in enumerate(own)] for job, own in enumerate(jobs)]
        fields, (waits, queues) = self._facts.arguments(), self._facts.waits(jobs)
        fields["release"] = [a + b for a, b in zip(fields.get("release", [0] * len(jobs)), queues)]
        stated = dict(self._titles.values())
        fields |= {"job_families": self._facts.families(jobs), "ready": park.ready_times(machines, self.moments)}
        return FlexibleShop(
            routes,
            len(machines),
            counts=park.counts_of(machines, [stated.get(machine, 1) for machine in machines]),
            after=after,
            waits=waits,
            machine_names=machines if self.reading.grid.headed or not kinds else None,
            operation_names=_operation_names(jobs),
            **fields,
            **self._common(name),
        )

    def _choices(self, job: int, at: int, step: Step, places: dict[str, list[int]]) -> dict[int, Exact]:
        def whose() -> str:
            return f"job {self.names[job]}, operation {step.label or at + 1}"

        choices: dict[int, Exact] = {}
        for row, offer in step.offers:
            for k in places[offer.machine]:
                if k in choices:
                    raise offer.column.fault(row, f"{whose()} has a duplicate time for {offer.machine!r}")
                choices[k] = self.timer(offer, row) if self._timed or not self.spans else self.spans.length(row)
        if not choices:
            raise self.reading.having("times", "machine", "machines", "route")[0].fault(
                step.rows[0], f"{whose()} has no machine"
            )
        return choices


def _refuse_broken_names(reading: Reading) -> None:
    for column in reading.having("job", "operation", "sequence", "machine", "machines", "family"):
        for cell in filter(BROKEN.fullmatch, column.distinct):
            raise InputError(f"{column.where(cell)}: {cell!r} is a formula that failed, and no name")
    for column in reading.having("times"):
        if BROKEN.fullmatch(column.title):
            raise column.fault(HEADER, f"{column.title!r} is a formula that failed, and no name")


def _counts_from_one(names: list[str]) -> bool:
    return all(name == str(number) for number, name in enumerate(names, 1))


def _operation_names(jobs: list[list[Step]]) -> list[list[str] | None] | None:
    """Numbers that only count from 1 are no names."""
    counted = all(step.number in ("", str(at)) for own in jobs for at, step in enumerate(own, 1))
    names = [[(step.name if counted else step.label) or str(at) for at, step in enumerate(own, 1)] for own in jobs]
    return None if all(map(_counts_from_one, names)) else list(names)

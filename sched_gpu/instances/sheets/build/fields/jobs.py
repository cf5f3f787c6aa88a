"""What a table says of its jobs beside their routes: dates, weights, families, waits, sizes and pins."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from sched_gpu.files.numbers import Exact
from sched_gpu.instances.sheets.build.routes.steps import Job, Step
from sched_gpu.instances.sheets.build.tables import blamed_on_entry
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.build.values.moments import Moments
from sched_gpu.instances.sheets.build.values.words import grade_in, ticks_of
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits


class JobFields:
    """Gives the arguments of a shop's constructor that have an item for each job. A flow shop's jobs have no steps."""

    def __init__(self, jobs: list[Job], amounts: Amounts, moments: Moments, quantities: list[Exact] | None) -> None:
        self._jobs, self._amounts, self._moments, self._quantities = jobs, amounts, moments, quantities
        self._table = amounts.table

    def arguments(self) -> dict[str, Any]:
        readers: dict[str, tuple[Callable[[Column], Any], tuple[str, ...]]] = {
            "release": (self._release, ("release",)),
            "due": (self._due, ("due",)),
            "deadline": (self._due, ("deadline",)),
            "weight": (self._weights, ("weight", "rank")),
            "job_families": (self._families, ("family",)),
            "size": (self._sizes, ("size",)),
            "transfer_lots": (self._lots, ("transfer-lots", "transfer-lot")),
            "longest_waits": (self._longest_waits, ("longest-wait",)),
        }
        found: dict[str, Any] = {}
        for name, (reader, roles) in readers.items():
            if column := self._table.only(*roles):
                with blamed_on_entry(column.use):
                    found[name] = reader(column)
        return self._with_waits(found) if self._table.one("wait", "queue", "tail") else found

    def _by_job(self, column: Column, values: Sequence[Any], empty: Any, what: str) -> list[Any]:
        """The one value of each job's rows."""
        found = [agreed(column, values, job.rows, f"{job.name!r} has another {what}") for job in self._jobs]
        return [empty if value is None else value for value in found]

    def _release(self, column: Column) -> list[Any]:
        times = self._moments.of(column)
        if column.use.reads != "by-operation" or not self._table.by_operation:
            return self._by_job(column, times, 0, "release time")
        found = [[max(times[row] or 0 for row in step.rows) for step in job.steps] for job in self._jobs]
        return [own if max(own) > own[0] else own[0] for own in found]

    def _due(self, column: Column) -> list[Any]:
        times = self._moments.of(column, ends=True, signed=column.role == "due")
        due = self._by_job(column, times, None, "due time" if column.role == "due" else column.role)
        if None in due and column.role == "due" and self._table.entry.holds != "matrix":
            job = self._jobs[due.index(None)]
            note = f"job {job.name!r} has no due date. It is never late, nor is any other such job"
            self._table.remarks.notes.append(f"{column.place(job.rows[0])}: {note}")
        return [date if job.completes else None for job, date in zip(self._jobs, due)]

    def _weights(self, column: Column) -> list[Any]:
        if column.form == "text":
            values: dict[str, Any] = {cell: grade_in(cell) for cell in column.distinct}
            for cell in (cell for cell, grade in values.items() if not grade):
                raise InputError(f"{column.where(cell)}: {cell[:40]!r} is not a number, nor high, medium or low")
            note = "gives weights: 1 for low, 2 for medium, 3 for high, 4 for urgent"
            self._table.remarks.notes.append(f"{column.label!r} {note}")
        else:
            amounts = self._amounts
            values = {cell: amounts.rounded(amounts.number(column, cell), column, cell) for cell in column.distinct}
        if column.role == "rank" and column.form != "text" and values:
            last = max(values.values())
            values = {cell: last + 1 - value for cell, value in values.items()}
            self._table.remarks.notes.append(
                f"{column.label!r} gives ranks: a job's weight is {last + 1} less its rank"
            )
        return self._by_job(column, list(map(values.get, column.cells)), 1, "weight")

    def _families(self, column: Column) -> list[Any]:
        """A family for each job, or for each of its steps. A step without one has its job's."""
        names = [name if form_of(name) != "nothing" or name.isalpha() else "" for name in column.names]
        found: list[Any] = []
        for job in self._jobs:
            steps, labels = job.steps or [Step(rows=job.rows)], list[str]()
            for step in steps:
                if len(given := {names[row] for row in step.rows} - {""}) > 1:
                    raise column.fault(
                        step.rows[-1], f"job {job.name}, operation {step.label} has another family above"
                    )
                labels.append(max(given, default=""))
            if len(own := {names[row] for row in job.rows} - {""}) != 1 and "" in labels:
                raise column.fault(steps[labels.index("")].rows[0], "this job has no family")
            found.append(labels if len(own) > 1 else own.pop())
        return found

    def _sizes(self, column: Column) -> list[Any]:
        return self._by_job(column, [size or None for size in self._amounts.numbers(column)], 1, "size")

    def _lots(self, column: Column) -> list[Any]:
        """The numbers of lots, from a column of those or of the pieces in one lot."""
        lots: list[Any] = [number or None for number in self._amounts.numbers(column)]
        if column.role == "transfer-lot":
            if not self._quantities:
                raise column.fault(HEADER, "it counts the pieces of a lot, but no column has the order's quantity")
            lots = [size and max(1, math.ceil(Decimal(whole) / size)) for whole, size in zip(self._quantities, lots)]
        for row in (row for row, count in enumerate(lots) if count and (count % 1 or count > limits.LOTS)):
            raise column.fault(row, f"the number of lots is a whole number up to {limits.LOTS:,}")
        return self._by_job(column, [count and int(count) for count in lots], 1, "number of transfer lots")

    def _longest_waits(self, column: Column) -> list[Any]:
        found = [[min(own, default=None) for own in steps] for steps in self._by_step(column, everywhere=True)]
        return [[*own[1:], None] for own in found] if column.use.reads == "before" else found

    def _by_step(self, column: Column, everywhere: bool = False) -> list[list[list[Exact]]]:
        """The lengths in each step's rows. Where a row is a job, a column is `of` one step, or holds `everywhere`."""
        beside = self._table.called(column.use.of, column) if column.use.of else None
        if not (beside or self._table.by_operation or everywhere):
            raise column.fault(HEADER, "it is not clear which step it belongs to")
        spans = self._amounts.spans(column)

        def of_step(step: Step) -> list[Exact]:
            rows = step.rows if not beside or beside is step.offers[0][1].column else ()
            return [span for row in rows if (span := spans[row]) is not None]

        return [list(map(of_step, job.steps)) for job in self._jobs]

    def _with_waits(self, found: dict[str, Any]) -> dict[str, Any]:
        """A wait before a job's first step delays its release, and one after its last is its tail."""
        waits: list[list[Any]] = [[0] * (len(job.steps) + 1) for job in self._jobs]
        for column in self._table.having("wait", "queue", "tail"):
            with blamed_on_entry(column.use):
                if column.role == "tail":
                    for own, job, tail in zip(
                        waits, self._jobs, self._by_job(column, self._amounts.spans(column), 0, "tail")
                    ):
                        own[-1] += tail * job.completes
                    continue
                for own, steps in zip(waits, self._by_step(column)):
                    for at, spans in enumerate(steps, column.role == "wait"):
                        own[at] += max(spans, default=0)
        release = found.get("release", [0] * len(waits))
        release = [[a[0] + b[0], *a[1:]] if isinstance(a, list) else a + b[0] for a, b in zip(release, waits)]
        return found | {
            "release": release,
            "waits": [[*own[1:-1], 0] for own in waits],
            "tail": [own[-1] for own in waits],
        }

    def pins(self, machine_named: Callable[[Column, int], int], starts: list[Exact] | None) -> list[dict[str, Any]]:
        """A `locked` row keeps its planned start if it has no pin, and a row that says no is free in spite of one."""
        start, machine, locked = (self._table.only(role) for role in ("pin", "pin-machine", "locked"))
        if not (column := start or machine or locked):
            return []
        with blamed_on_entry(column.use):
            times = self._moments.of(start) if start else starts if locked and starts else [None] * len(column.cells)
            ticks = ticks_of(locked) if locked else None
            pins = []
            for at, job in enumerate(self._jobs):
                for place, step in enumerate(job.steps if self._table.by_operation else job.steps[:1]):
                    for row in step.rows:
                        if locked and ticks and not ticks[row] and (locked.cells[row] or column is locked):
                            continue
                        pin: dict[str, Any] = {"start": times[row]} if times[row] is not None else {}
                        pin |= {"machine": machine_named(machine, row)} if machine and machine.cells[row] else {}
                        if ticks and ticks[row] and not pin:
                            raise column.fault(row, "the operation is locked, but has no start and no machine to keep")
                        pins += [{"job": at, "operation": place} | pin] * bool(pin)
            return pins


def agreed(column: Column, values: Sequence[Any], rows: Sequence[int], fault: str) -> Any:
    """The one value of these rows, or None."""
    found = None
    for row in rows:
        if found is not None and values[row] not in (None, found):
            raise column.fault(row, f"{fault} on an earlier row")
        found = found if values[row] is None else values[row]
    return found

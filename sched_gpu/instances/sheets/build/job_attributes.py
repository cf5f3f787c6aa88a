"""What a table says of its jobs beside their routes: release times, due dates, weights, families and waits."""

import logging
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sched_gpu.instances.sheets.build.datetimes import Moments
from sched_gpu.instances.sheets.build.steps import Step
from sched_gpu.instances.sheets.build.units import Amounts
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.infer.roles import Reading
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.units import exact

log = logging.getLogger("sched_gpu")

GRADES = {"highest": 4, "high": 3, "medium": 2, "low": 1}  # as weights
LEGEND = re.compile(r"(\d+)\s*(?:=|:|is|ist)\s*([^\W\d][^,;=()]*)")


class JobFacts:
    """`jobs` has each row's job."""

    def __init__(self, reading: Reading, names: list[str], jobs: list[int], amounts: Amounts, moments: Moments) -> None:
        self._reading, self._names, self._jobs, self._amounts, self._moments = reading, names, jobs, amounts, moments

    def arguments(self) -> dict[str, Any]:
        """Of a shop's constructor. A column that rules nothing out is left aside, with a note, if it cannot be read."""
        readers: dict[str, tuple[Callable[[Column], list[Any]], tuple[str, ...]]] = {
            "release": (self._release, ("release",)),
            "due": (self._due, ("due",)),
            "weight": (self._weights, ("weight", "rank") if self._reading.one("weight", "rank") else ("priority",)),
        }
        found: dict[str, Any] = {}
        for name, (reader, roles) in readers.items():
            columns = self._reading.having(*roles)
            columns = [each for each in columns if each.given] or columns
            try:
                if len(columns) > 1:
                    both = f"{columns[1].label!r} and {columns[0].label!r} both give the {name}"
                    raise columns[1].fault(HEADER, f'{both}; give --columns "{columns[0].label}=ignore", or the other')
                if columns:
                    found[name] = reader(columns[0])
            except InputError as error:
                undated = name == "due" and not self._moments.clock.begin and columns[0].form == "date"
                strict = name == "due" and self._reading.layout != "matrix" and not undated
                if name == "release" or strict or any(each.given for each in columns):
                    raise
                for column in columns:
                    self.leave(
                        column, error, "due dates" if name == "due" else "weights" if roles[1:] else "priorities"
                    )
        return found

    def leave(self, column: Column, cause: object, what: str) -> None:
        log.warning("Column %r is not used: %s.", column.label, cause)
        self._reading.roles[column] = "unused"
        self._reading.ignored.append(f"the {what} in {column.label!r}")

    def _by_job(self, column: Column, values: Mapping[str, Any], empty: Any, what: str) -> list[Any]:
        found = agreed(column, values, [self._names[job] for job in self._jobs], f"has another {what}")
        return [found.get(name, empty) for name in self._names]

    def _release(self, column: Column) -> list[Any]:
        return self._by_job(column, self._moments.of(column), 0, "release time")

    def _due(self, column: Column) -> list[Any]:
        due = self._by_job(column, self._moments.of(column), None, "due time")
        if None in due and self._reading.layout != "matrix":
            job = due.index(None)
            place = column.place(self._jobs.index(job))
            self._reading.notes.append(
                f"{place}: job {self._names[job]!r} has no due date. It is never late, nor is any other such job"
            )
        return due

    def _weights(self, column: Column) -> list[Any]:
        role = self._reading.roles[column]
        if column.form == "text":
            values: dict[str, Any] = {cell: _grade(cell) for cell in column.distinct}
            for cell in (cell for cell, grade in values.items() if not grade):
                raise InputError(f"{column.where(cell)}: {cell[:40]!r} is not a number, nor high, medium or low")
            self._reading.notes.append(
                f"{column.label!r} gives weights: 1 for low, 2 for medium, 3 for high, 4 for urgent"
            )
            role = "weight"
        else:
            values = {cell: self._weight(column, cell) for cell in column.distinct}
        role = _direction(column, max(values.values())) if role == "priority" else role
        if role == "rank":
            last = max(values.values())
            values = {cell: last + 1 - value for cell, value in values.items()}
            self._reading.notes.append(f"{column.label!r} gives ranks: a job's weight is {last + 1} less its rank")
        self._reading.roles[column] = role
        return self._by_job(column, values, 1, "weight")

    def _weight(self, column: Column, cell: str) -> Any:
        return self._amounts.rounded(self._amounts.number(column, cell), column, cell)

    def families(self, jobs: Sequence[Sequence[Step]] | None) -> list[Any] | None:
        """For each job, or for each step. A step without one has its job's."""
        if not (columns := self._reading.having("family")):
            return None
        column, *others = sorted(columns, key=lambda each: (not each.given, "setup" not in each.heading.meanings))
        self._reading.roles.update(dict.fromkeys(others, "ignore"))
        names = [name if form_of(name) != "nothing" or name.isalpha() else "" for name in column.names]
        found: list[Any] = []
        for own in jobs or [[Step(rows=[row])] for row in range(len(names))]:
            labels = []
            for step in own:
                if len(given := {names[row] for row in step.rows} - {""}) > 1:
                    job = self._names[self._jobs[step.rows[0]]]
                    raise column.fault(step.rows[-1], f"job {job}, operation {step.label} has another family above")
                labels.append(max(given, default=""))
            if "" in labels and len(set(labels)) != 2:
                self.leave(column, column.fault(own[labels.index("")].rows[0], "this job has no family"), "families")
                return None
            found.append([label or max(labels) for label in labels] if len(set(labels) - {""}) > 1 else max(labels))
        return found

    def waits(self, jobs: list[list[Step]]) -> tuple[list[list[Any]] | None, list[Any]]:
        """Behind each step, and before each job's first."""
        waits: list[list[Any]] = [[0] * (len(own) + 1) for own in jobs]
        for column in (columns := self._reading.having("wait", "queue")):
            behind, beside = self._reading.roles[column] == "wait", self._beside(column)
            if beside is None and not self._reading.by_operation:
                self.leave(column, "it is not clear which step it belongs to", "waits")
                continue
            for own, steps in zip(waits, jobs):
                for at, step in enumerate(steps):
                    if beside in (None, step.offers[0][1].column):
                        own[at + behind] += max(self._span(column, row) for row in step.rows)
        return [own[1:] for own in waits] if columns else None, [own[0] for own in waits]

    def _beside(self, column: Column) -> Column | None:
        """Where a row is a job, the time that a wait stands behind, or a queue before."""
        if self._reading.layout not in ("matrix", "steps"):
            return None
        order, times = self._reading.grid.columns, self._reading.having("times", "time")
        left = [each for each in times if order.index(each) < order.index(column)]
        if named := [each for each in times if each.heading.subject == column.heading.subject != ""]:
            return named[0]
        alone = len(self._reading.having("wait", "queue")) == 1
        if not 0 < len(left) < len(times) and (alone or order[order.index(column) - 1] not in times):
            return None
        return left[-1] if self._reading.roles[column] == "wait" else next(iter(times[len(left) :]), None)

    def _span(self, column: Column, row: int) -> Any:
        if form_of(cell := column.cells[row]) == "nothing":
            return 0
        return exact(self._amounts.rounded(self._amounts.time(column, cell, row), column, cell))


def agreed(column: Column, values: Mapping[str, Any], owners: Sequence[Any], fault: str) -> dict[Any, Any]:
    """The one value of each owner's rows."""
    found: dict[Any, Any] = {}
    for row, (owner, cell) in enumerate(zip(owners, column.cells)):
        if cell in values and found.setdefault(owner, values[cell]) != values[cell]:
            raise column.fault(row, f"{owner!r} {fault} on an earlier row")
    return found


def _grade(text: str) -> int:
    return next((weight for word, weight in GRADES.items() if word in heading(text).meanings), 0)


def _direction(column: Column, most: Any) -> str:
    """Plants number their priorities both ways, so only a header such as "Priority (1 = high)" tells."""
    for number, word in LEGEND.findall(column.title):
        if (grade := _grade(word)) in (1, 3, 4):
            return "rank" if (int(number) <= 1 and most > 1) == (grade > 1) else "weight"
    flags = f'--columns "{column.label}=rank" if 1 is the most urgent, or "{column.label}=weight" if it is the least'
    raise InputError(f"give {flags}")

"""Finds what a planner has changed in a workbook's sheet `Schedule`, and makes the same changes to its result file."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from sched_gpu.files.json_document import Node
from sched_gpu.files.numbers import whole_number
from sched_gpu.files.table import Row, Table, text_of
from sched_gpu.files.writing import printable
from sched_gpu.instances.plans import HOLDS, SEPARATOR
from sched_gpu.instances.sheets.extract.grid import key_of
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.dates import date_in
from sched_gpu.model.values.names import NameIndex, counted, labels
from sched_gpu.model.values.units import exact
from sched_gpu.results.solution import EDITED

SHEET = "Schedule"
CLAIMS = ("makespan", "terms", "optimal", "lower_bound", "start", "history", "jobs_per_factory")
Operation = dict[str, Any]


class Edits:
    """`operations` are those of the result file, job by job, with the edits. `places` says where each one stands."""

    def __init__(self, tables: Sequence[Table], shop: Shop, original: list[Operation]) -> None:
        if not (table := next((each for each in tables if each.sheet == SHEET and each.head), None)):
            raise InputError(f"its sheet {SHEET!r} is missing or renamed")
        self._table, self._shop, self._original, self._clock = table, shop, original, core(shop).clock
        self._machines = NameIndex("machine", shop.machine_names, shop.machines)
        header, *rows = table.rows(with_comments=True)
        self._columns = {title: k for k, title in reversed(list(enumerate(header.cells)))}
        for title in (each for each in ("job", "operation") if each not in self._columns):
            raise table.fault(
                header.line, None, f"the column {title!r} is missing; the header must stay in the first row"
            )
        self.operations, self.places = list(original), [""] * len(original)
        for row in rows:
            if self.places[i := self._operation_in(row)]:
                raise table.fault(row.line, None, f"this operation is in {self.places[i]} already")
            self.operations[i], self.places[i] = self._edited(row, original[i]), table.place(row.line)
        if missing := [each for each, place in zip(original, self.places) if not place]:
            first = f"job {missing[0].get('job_name', missing[0]['job'])}, operation {missing[0]['operation']}"
            cause = f"{counted(len(missing), 'row')} of the sheet {SHEET!r} must be put back, the first for {first}"
            raise InputError(f"{cause}; `reschedule --cancel` drops a job")
        self.changed = [i for i, own in enumerate(self.operations) if own != original[i]]
        self._refuse_edited_lists([each for each in tables if each is not table])

    def _cell(self, row: Row, title: str, read: Callable[[str], Any]) -> Any:
        """What a cell says, or None if its column has been deleted."""
        if (k := self._columns.get(title)) is None:
            return None
        with blamed_on(self._table.place(row.line, k)):
            return read(text_of(row.at(k)))

    def _operation_in(self, row: Row) -> int:
        job = self._cell(row, "job", lambda text: _numbered("job", self._shop.jobs, text))
        first, stop = core(self._shop).first_operation[job - 1 : job + 1].tolist()
        return first + self._cell(row, "operation", lambda text: _numbered("operation", stop - first, text)) - 1

    def _edited(self, row: Row, old: Operation) -> Operation:
        if "job_name" in old and not _is_shown(old["job_name"], self._cell(row, "job_name", str)):
            raise self._table.fault(row.line, None, "the job's name and its number do not belong together")
        new = old | {"machine": self._machine(row, old)} | {key: self._time(row, key, old) for key in ("start", "end")}
        if "factory" in old:
            factories = core(self._shop).factories
            new["factory"] = (
                self._cell(row, "factory", lambda text: _numbered("factory", factories, text)) or old["factory"]
            )
        if "resources" in old and not _is_shown(SEPARATOR.join(old["resource_names"]), self._cell(row, HOLDS, str)):
            roster = core(self._shop).constraint("resources").roster
            new["resources"] = self._cell(
                row, HOLDS, lambda text: [roster.place_of(each.strip()) + 1 for each in text.split("|") if each.strip()]
            )
        return new if new == old else {key: value for key, value in new.items() if key != "option"}

    def _machine(self, row: Row, old: Operation) -> int:
        number = self._cell(row, "machine", lambda text: self._machines.place_of(whole_number(text) or text, 1) + 1)
        named = self._cell(
            row,
            "machine_name",
            lambda text: None if _is_shown(old.get("machine_name", ""), text) else self._machines.place_of(text) + 1,
        )
        return self._one_of(row, "machine", "machine_name", {number, named} - {None, old["machine"]}) or old["machine"]

    def _time(self, row: Row, key: str, old: Operation) -> Any:
        """A time stands as a number and as a date, and either may be changed."""
        number = self._cell(row, key, lambda text: self._clock._replace(begin=None).read(text))
        date = self._cell(row, f"{key}_date", self._date) if self._clock.begin else None
        number = None if number is None or abs(number - old[key]) < Decimal("5e-7") else number
        date = None if date is None or self._is_near(date, old[key]) else date
        if number is not None and date is not None and self._is_near(date, number):
            return number
        edited = {number, date} - {None}
        return self._one_of(row, key, f"{key}_date", edited) if edited else old[key]

    def _date(self, text: str) -> Any:
        """To well under a second, so that a date does not make the shop's ticks needlessly fine."""
        time = self._clock.time_of(date_in(text))
        return time if core(self._shop).scale > 1000 else exact(round(time, len(str(self._clock.seconds))))

    def _is_near(self, time: Any, other: Any) -> bool:
        return abs(time - other) * self._clock.seconds <= 1

    def _one_of(self, row: Row, title: str, twin: str, values: set[Any]) -> Any:
        if len(values) > 1:
            raise self._table.fault(row.line, None, f"{title!r} and {twin!r} were both changed, and disagree")
        return next(iter(values), None)

    def _refuse_edited_lists(self, tables: Sequence[Table]) -> None:
        """The lists only show the plan. A start that was changed there, and not in the schedule, would be lost."""
        jobs, known = labels(self._shop.job_names, self._shop.jobs, ""), dict[str, set[Any]]()
        for each in (*self._original, *self.operations):
            known.setdefault(key_of(printable(jobs[each["job"] - 1])), set()).add(each["start"])
        for table in tables:
            header, *rows = table.rows(with_comments=True)
            if header.cells[0] not in ("no.", "day", "machine", "resource") or not {"job", "start"} <= {*header.cells}:
                continue
            job, start = map(header.cells.index, ("job", "start"))
            for row in (row for row in rows if key_of(row.at(job)) in known):
                with blamed_on(table.place(row.line, start)):
                    time = self._clock.read(row.at(start), from_begin=True)
                    if not any(self._is_near(time, each) for each in known[key_of(row.at(job))]):
                        raise InputError(
                            f"this start was changed, but only the sheet {SHEET!r} is read; change it there"
                        )

    def applied_to(self, document: Node) -> None:
        """Change the result file. What it claims of the old schedule goes, to be worked out again."""
        top, changed = document.value, [self._original[i] for i in self.changed]
        for key in CLAIMS:
            top.pop(key, None)
        top |= {
            "operations": self.operations,
            "stop_reason": EDITED,
            "replay_obstacle": "it was edited in its workbook",
        }
        if "permutation" in top:
            m = self._shop.machines
            routes = [self.operations[first : first + m] for first in range(0, len(self.operations), m)]
            top["permutation"].sort(key=lambda job: [(o.get("factory"), o["start"], o["end"]) for o in routes[job - 1]])
        if (moved := top.get("insertion", {}).get("moved")) is not None:
            listed = {(each["job"], each["operation"]) for each in moved}
            moved += [
                {
                    "job": each["job"],
                    "operation": each["operation"],
                    "from_machine": each["machine"],
                    "from_start": each["start"],
                }
                for each in changed
                if (each["job"], each["operation"]) not in listed and each["job"] <= top["insertion"]["old_jobs"]
            ]

    def refuse_changes_to_the_past(self, now: Any) -> None:
        for i in self.changed:
            if self._original[i].get("booked") or min(self._original[i]["start"], self.operations[i]["start"]) < now:
                cause = (
                    "this changes what happened before the plan's last reschedule; `reschedule --bookings` can do that"
                )
                raise InputError(f"{self.places[i]}: {cause}")


def _numbered(noun: str, count: int, text: str) -> int:
    if (number := whole_number(text)) is None:
        raise InputError(f"expected the number of the {noun}, not {text[:40]!r}")
    return NameIndex(noun, None, count).place_of(number, 1) + 1


def _is_shown(name: str, cell: str | None) -> bool:
    """Whether a cell still has this name, as it was written, or its column has been deleted."""
    return cell is None or key_of(printable(name).strip()) == key_of(cell)

"""A sheet with starts and ends, as a schedule of a shop. Nothing here says that it is feasible."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sched_gpu.files.numbers import Exact, whole_number
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.table import text_of
from sched_gpu.instances.reader import Hints, completed, opened
from sched_gpu.instances.sheet_shops import SheetShop, sheet_shops
from sched_gpu.instances.sheets.build.builder import Builder
from sched_gpu.instances.sheets.build.steps import Step
from sched_gpu.instances.sheets.extract.grid import key_of
from sched_gpu.model.errors import CheckError, InputError, blamed_on
from sched_gpu.model.schedule import Schedule, padded
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.machine_lookup import Machines
from sched_gpu.model.values.names import NameIndex, counted
from sched_gpu.model.values.units import exact, scale_of

HOLDS, SEPARATOR = "holds", " | "  # This column of a plan has the names of each operation's resources.
WANTED = "a plan is a JSON result, or a sheet with a job, a machine, a start and an end or a time in each row"


class PlanFile(NamedTuple):
    path: Location
    hints: Hints = Hints()
    flag: str = "--columns"  # The flag by which the user settles its columns.


class Plan(NamedTuple):
    shop: Shop  # in ticks that are as fine as the plan's
    schedule: Schedule
    place: Callable[[int], str]  # It says where an operation stands in the file.


class Slot(NamedTuple):
    row: int
    machine: int
    start: Exact
    end: Exact


def is_result(path: Location) -> bool:
    """Whether a plan's file is a JSON result rather than a sheet.

    An unreadable file counts as one, whose reader then says so.
    """
    try:
        with open(os.path.expanduser(path), "rb") as file:
            return (
                not os.path.isfile(file.name) or file.read(4096).lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n")[:1] in b"{["
            )
    except (OSError, ValueError):
        return True


def own_shop(file: PlanFile) -> Shop:
    """The one that the sheet itself describes."""
    with blamed_on(file.path):
        shop = _sheet(file).load(os.path.basename(file.path), file.hints.clock)[0]
    return completed(shop, file.hints)


def read_plan(file: PlanFile, shop: Shop) -> Plan:
    """Raises CheckError if its operations are not the shop's."""
    try:
        with blamed_on(file.path):
            built = _sheet(file).builder(core(shop).known_clock)
            if not built.spans:
                raise InputError(f"found no start for each operation; {WANTED}")
            return _plan(built, shop)
    except InputError as error:
        raise InputError(str(error).replace("--columns", file.flag)) from None
    except CheckError as error:
        raise CheckError(f"{file.path}: {error}") from None


def _sheet(file: PlanFile) -> SheetShop:
    tables = opened(read_bytes(file.path, limits.FILE_BYTES), file.hints)
    if not isinstance(tables, list) or not all(table.head for table in tables):
        raise InputError(WANTED)
    found = sheet_shops(tables, None, False, file.hints.columns)
    planned = [each for each in found if each.grid.having("start")]
    if len(planned) != 1:
        raise InputError("it holds several plans; keep one" if planned else f"found no column of starts; {WANTED}")
    return replace(planned[0], planned=True)


def _plan(built: Builder, shop: Shop) -> Plan:
    roster, jobs = NameIndex("job", shop.job_names, shop.jobs), dict[int, list[Step]]()
    column, spelled = (
        built.reading.having("job")[0],
        {key_of(name): job for job, name in enumerate(shop.job_names or ())},
    )
    for name, steps in zip(built.names, built.steps):
        job = roster.find(name)
        if (job := spelled.get(key_of(name)) if job is None else job) is None or job in jobs:
            raise CheckError(f"{column.place(steps[0].rows[0])}: the shop has no job {name[:40]!r}; it has {roster}")
        jobs[job] = steps
    matcher, slots = _Matcher(built, shop), list[Slot]()
    for job, count in enumerate(np.diff(core(shop).first_operation).tolist()):
        if len(steps := jobs.get(job, [])) != count:
            raise CheckError(f"{roster.label(job)} has {counted(count, 'operation')}, and the plan has {len(steps)}")
        slots += matcher.slots(job, steps)
    rows, machine, starts, ends = zip(*slots)
    finest = max(map(scale_of, {*starts, *ends}))
    if finest > core(shop).scale:
        core(shop := shop.replace()).refine(finest)
    start, end = (np.array([_ticks(each, core(shop).scale) for each in times], np.int64) for times in (starts, ends))
    factory = _factories(built, rows, core(shop).factories) if core(shop).factories > 1 else None
    keys = np.c_[start, end] if factory is None else np.c_[factory, start, end]
    order = np.lexsort(keys.reshape(shop.jobs, -1).T[::-1]) if core(shop).sequenced else None
    ties = np.flatnonzero(start == end)
    ties = ties[np.argsort(np.array(rows)[ties], kind="stable")]
    tied = ties if order is None and ties.size else None
    resources = _resources(built, rows, core(shop).resource_names()) if core(shop).resource_names() else None
    schedule = Schedule(np.array(machine, np.int64), start, end, order, tied, factory, resources)
    return Plan(shop, schedule, lambda operation: column.place(rows[operation]).rpartition(", ")[0])


def _factories(built: Builder, rows: Sequence[int], count: int) -> np.ndarray:
    """The factory in each of these rows, counted from 0."""
    columns = [column for column in built.reading.grid.columns if key_of(column.title) == "factory"]
    if not columns:
        raise InputError(f"the shop has {count} factories, so its plan needs a column 'factory'")
    found = [whole_number(columns[0].cells[row]) or 0 for row in rows]
    for row, factory in zip(rows, found):
        if not 1 <= factory <= count:
            raise columns[0].fault(row, f"expected a factory from 1 to {count}, not {columns[0].cells[row][:40]!r}")
    return np.array(found, np.int64) - 1


def _resources(built: Builder, rows: Sequence[int], names: Sequence[str]) -> np.ndarray:
    """The resources in each of these rows, counted from 0."""
    columns = [column for column in built.reading.grid.columns if key_of(column.title) == HOLDS]
    if not columns:
        raise InputError(f"the shop has resources, so its plan needs a column {HOLDS!r}, with those of each operation")
    roster, found = NameIndex("resource", names, len(names)), []
    for row in rows:
        cell = text_of(columns[0].cells[row].strip())
        labels = [cell] if roster.find(cell) is not None else filter(str.strip, cell.split(SEPARATOR.strip()))
        with blamed_on(columns[0].place(row)):
            found.append([roster.place_of(label.strip()) for label in labels])
    return padded(found)


def _ticks(time: Exact, scale: int) -> int:
    if time * scale >= limits.TOTAL_TICKS:
        raise InputError(f"the time {time} is too large")
    return int(time * scale)


class _Matcher:
    """Finds each of a job's operations among the plan's: by its number, or else by its name or its machine."""

    def __init__(self, built: Builder, shop: Shop) -> None:
        self._built, self._routes = built, core(shop).routes
        self._names = core(shop).constraint("operation_names").argument or [None] * shop.jobs
        self._machines, self._found = Machines(shop.machine_names, shop.machines), dict[str, int | None]()
        self._spelled = {key_of(name): k for k, name in enumerate(shop.machine_names or ())}

    def slots(self, job: int, steps: list[Step]) -> list[Slot]:
        left = [(step, self._slot(step)) for step in steps]
        if self._built.reading.one("sequence"):
            return [slot for _, slot in left]
        found = []
        for choices, name in zip(self._routes[job], self._names[job] or [""] * len(steps)):
            fits = [(not (step.name and name.endswith(step.name)), slot.machine not in choices) for step, slot in left]
            found.append(left.pop(fits.index(min(fits)))[1])
        return found

    def _slot(self, step: Step) -> Slot:
        (row, offer), spans = step.offers[-1], self._built.spans
        if len(step.offers) > 1 or not spans:
            raise offer.column.fault(row, "a plan has one machine for each operation, and this has several")
        if offer.machine not in self._found:
            k = self._machines.find(offer.machine)
            self._found[offer.machine] = self._spelled.get(key_of(offer.machine)) if k is None else k
        if (machine := self._found[offer.machine]) is None:
            place = spans.start.place(row).rpartition(", ")[0]
            raise CheckError(f"{place}: {offer.machine[:40]!r} is not one of the shop's machines: {self._machines}")
        end = spans.ends[row] if spans.ends else spans.starts[row] + self._built.timer(offer, row)
        return Slot(row, machine, spans.starts[row], exact(end))

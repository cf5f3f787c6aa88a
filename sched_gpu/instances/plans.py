"""A sheet with starts and ends, as a schedule of a shop. Nothing here says that it is feasible."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sched_gpu.files.numbers import Exact, whole_number
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.table import text_of
from sched_gpu.flexible.constraints.counts import counts_of
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.loading import Loader, sheet_loaders
from sched_gpu.instances.sheets.build.builder import Builder
from sched_gpu.instances.sheets.build.routes.steps import Step
from sched_gpu.instances.sheets.extract.cells import DASHES
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sources import SideFiles, opened, side_files
from sched_gpu.model.errors import CheckError, InputError, blamed_on
from sched_gpu.model.schedule import Schedule, padded
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.machine_lookup import Machines
from sched_gpu.model.values.names import NameIndex, counted, finder, nearest
from sched_gpu.model.values.units import exact, scale_of

HOLDS, SEPARATOR = "holds", " | "  # This column of a plan has the names of each operation's resources.
BOOKED = "booked"  # This one says "fact" of each operation that was booked, and to which no rule applies.
FACT = "fact"
WANTED = "a plan is a JSON result, or a sheet with a job, a machine, a start and an end or a time in each row"


class PlanFile(NamedTuple):
    path: Location
    hints: Hints = Hints()
    flag: str = "--columns"  # The flag by which the user settles its columns.


class Plan(NamedTuple):
    shop: Shop  # in ticks that are as fine as the plan's
    schedule: Schedule
    place: Callable[[int], str]  # It says where an operation stands in the file.
    guesses: tuple[str, ...] = ()  # Those of the file's reading.


class Slot(NamedTuple):
    row: int
    machines: range  # A plan may name a kind of machine, and leave it open which of them.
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
    """The shop that the sheet itself describes."""
    loader = _loader(file.path, file.hints, side_files(file.hints.mapping))
    return loader.load(os.path.basename(file.path), str(file.path))[0]


def read_plan(file: PlanFile, shop: Shop) -> Plan:
    """Raises CheckError if its operations are not the shop's."""
    own = [each for each in file.hints.mapping.tables if not each.file]
    hints = replace(file.hints, mapping=replace(file.hints.mapping, tables=own), joining=shop)
    try:
        built = (loader := _loader(file.path, hints, SideFiles([], {}))).builder(str(file.path))
        with blamed_on(file.path):
            if not built.spans:
                raise InputError(f"found no start for each operation; {WANTED}")
            if hints.strict and loader.mapping.guesses:
                raise InputError(f"--strict allows no guess, and {'; and '.join(loader.mapping.guesses)}")
            return _plan(built, shop)._replace(guesses=tuple(loader.mapping.guesses))
    except InputError as error:
        raise InputError(str(error).replace("--columns", file.flag)) from None
    except CheckError as error:
        raise CheckError(f"{file.path}: {error}") from None


def _loader(path: Location, hints: Hints, sides: SideFiles) -> Loader:
    hints = replace(hints, mapping=replace(hints.mapping, format=None, transpose=False))
    with blamed_on(path):
        tables = opened(read_bytes(path, limits.FILE_BYTES), hints.mapping.encoding, hints.mapping.decimal)
        if not isinstance(tables, list) or not all(table.head for table in tables):
            raise InputError(WANTED)
        found = sheet_loaders(tables, hints, sides)
        planned = [each for each in found if hints.is_settled or each.own and each.own.having("start")]
        if len(planned) != 1:
            raise InputError("it holds several plans; keep one" if planned else f"found no column of starts; {WANTED}")
    return replace(planned[0], planned=True)


def _plan(built: Builder, shop: Shop) -> Plan:
    roster, jobs = NameIndex("job", shop.job_names, shop.jobs), dict[int, list[Step]]()
    column, spelled = (
        built.table.needed("job"),
        {key_of(name): job for job, name in enumerate(shop.job_names or ())},
    )
    for name, steps in ((each.name, each.steps) for each in built.jobs):
        job = roster.find(name)
        if (job := spelled.get(key_of(name)) if job is None else job) is None or job in jobs:
            cause = f"the shop has no job {name[:40]!r}; it has {roster}{nearest(name, shop.job_names)}"
            raise CheckError(f"{column.place(steps[0].rows[0])}: {cause}")
        jobs[job] = steps
    matcher, slots = _Matcher(built, shop), list[Slot]()
    for job, count in enumerate(np.diff(core(shop).first_operation).tolist()):
        if len(steps := jobs.get(job, [])) != count:
            raise CheckError(f"{roster.label(job)} has {counted(count, 'operation')}, and the plan has {len(steps)}")
        slots += matcher.slots(job, steps)
    rows, machine, starts, ends = zip(*_on_single_machines(slots))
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
    for marks in (each for each in built.table.grid.columns if key_of(each.title) == BOOKED and FACT in each.keys):
        schedule = replace(schedule, booked=np.array([marks.keys[row] == FACT for row in rows]))
    return Plan(shop, schedule, lambda operation: column.place(rows[operation]).rpartition(", ")[0])


def _on_single_machines(slots: list[Slot]) -> list[tuple[int, int, Exact, Exact]]:
    """An operation on a kind of machine takes the one of them that is free first, and that no row claims meanwhile."""
    free, taken = dict[int, Exact](), [slot.machines[0] for slot in slots]
    kinds = {k for slot in slots if len(slot.machines) > 1 for k in slot.machines}
    named = [slot for slot in slots if len(slot.machines) == 1 and slot.machines[0] in kinds]
    for at, slot in sorted(enumerate(slots), key=lambda each: each[1][2:]) if kinds else ():
        claimed = {each.machines[0] for each in named if each.start < slot.end and slot.start < each.end}
        taken[at] = k = min(slot.machines, key=lambda k: (k in claimed, free.get(k, 0)))
        free[k] = max(free.get(k, 0), slot.end)
    return [(slot.row, k, slot.start, slot.end) for slot, k in zip(slots, taken)]


def _factories(built: Builder, rows: Sequence[int], count: int) -> np.ndarray:
    """The factory in each of these rows, counted from 0."""
    columns = [column for column in built.table.grid.columns if key_of(column.title) == "factory"]
    if not columns:
        raise InputError(f"the shop has {count} factories, so its plan needs a column 'factory'")
    found = [whole_number(columns[0].cells[row]) or 0 for row in rows]
    for row, factory in zip(rows, found):
        if not 1 <= factory <= count:
            raise columns[0].fault(row, f"expected a factory from 1 to {count}, not {columns[0].cells[row][:40]!r}")
    return np.array(found, np.int64) - 1


def _resources(built: Builder, rows: Sequence[int], names: Sequence[str]) -> np.ndarray:
    """The resources in each of these rows, counted from 0."""
    columns = [column for column in built.table.grid.columns if key_of(column.title) == HOLDS]
    if not (columns := columns or built.table.having("operator") + built.table.having("tool")):
        raise InputError(f"the shop has resources, so its plan needs a column {HOLDS!r}, with those of each operation")
    return padded([resources_in(columns, row, names) for row in rows])


def resources_in(columns: Sequence[Column], row: int, names: Sequence[str]) -> list[int]:
    """The resources that a row names in these columns."""
    roster = _roster(tuple(names))
    cells = [text_of(column.cells[row].strip()) for column in columns if column.cells[row] not in DASHES]
    labels = [
        part.strip()
        for cell in cells
        for part in ([cell] if roster.find(cell) is not None else cell.split("|" if "|" in cell else "+"))
    ]
    with blamed_on(columns[0].place(row) if cells else ""):
        return list(map(roster.place_of, filter(None, labels)))


@lru_cache(1)
def _roster(names: tuple[str, ...]) -> NameIndex:
    return NameIndex("resource", names, len(names))


def _ticks(time: Exact, scale: int) -> int:
    if time * scale >= limits.TOTAL_TICKS:
        raise InputError(f"the time {time} is too large")
    return int(time * scale)


class _Matcher:
    """Finds each of a job's operations among the plan's: by its number, or else by its name or its machine."""

    def __init__(self, built: Builder, shop: Shop) -> None:
        self._built, self._routes = built, core(shop).routes
        self._names = core(shop).constraint("operation_names").argument or [None] * shop.jobs
        self._machines, self._found = Machines(shop.machine_names, shop.machines), dict[str, range | None]()
        self._counts = counts_of(shop)
        self._spelled = {key_of(name): k for k, name in enumerate(shop.machine_names or ())}

    def slots(self, job: int, steps: list[Step]) -> list[Slot]:
        left = [(step, self._slot(step)) for step in steps]
        if self._built.table.one("sequence"):
            return [slot for _, slot in left]
        found = []
        for choices, name in zip(self._routes[job], self._names[job] or [""] * len(steps)):
            fits = [
                (not (step.name and name.endswith(step.name)), slot.machines[0] not in choices) for step, slot in left
            ]
            found.append(left.pop(fits.index(min(fits)))[1])
        return found

    def _called(self, label: str) -> range | None:
        k = self._machines.find(label)
        if (k := self._spelled.get(key_of(label)) if k is None else k) is not None:
            return range(k, k + 1)
        kind = finder(self._counts.kinds.names)(label)
        return None if kind is None else self._counts.machines_of(kind)

    def _slot(self, step: Step) -> Slot:
        (row, offer), spans = step.offers[-1], self._built.spans
        if len(step.offers) > 1 or not spans:
            raise offer.column.fault(row, "a plan has one machine for each operation, and this has several")
        if offer.machine not in self._found:
            self._found[offer.machine] = self._called(offer.machine)
        if (machine := self._found[offer.machine]) is None:
            place = spans.start.place(row).rpartition(", ")[0]
            raise CheckError(f"{place}: {offer.machine[:40]!r} is not one of the shop's machines: {self._machines}")
        end = spans.ends[row] if spans.ends else spans.starts[row] + self._built.timer(offer, row)
        return Slot(row, machine, spans.starts[row], exact(end))

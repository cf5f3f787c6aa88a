"""What each row offers, in any layout: machines, and the texts of their times."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sched_gpu.files.table import text_of
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.build.values.words import ticks_of
from sched_gpu.instances.sheets.extract.cells import DASHES, Pair, form_of, items_in, pairs_in
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.lists import SURE, names_in
from sched_gpu.instances.sheets.extract.series import rank_of
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.machine_lookup import Machines

NAMING_MACHINES = ("times", "machine", "machines", "able", "route", "visit", "place")  # the roles that can


class Offer(NamedTuple):
    machine: str
    time: str
    column: Column  # of the time
    instead: bool = False  # of the one before it, where a row is a whole route


def machine_of(column: Column) -> str:
    """The machine that a column stands for."""
    return column.use.name or text_of(column.title) or column.label


def offers_in(table: MappedTable) -> list[list[Offer]]:
    table.needed(*NAMING_MACHINES)
    if table.one("route", "visit", "place"):
        if table.one("route") and not table.one("time", "times"):
            return [list(_of_packed_cells(table.having("route"), row)) for row in range(table.grid.size)]
        return _of_routes(table)
    return _of_machine_columns(table) if table.one("times") else _of_named_machines(table)


def _of_machine_columns(table: MappedTable) -> list[list[Offer]]:
    """A column of times for each machine. Neighbours of one stage are alternatives."""
    columns, is_matrix = table.having("times"), table.entry.holds == "matrix"
    names, staged = list(map(machine_of, columns)), any(each.use.stage for each in columns)
    found = [
        [
            Offer(name, cell, column)
            for name, column, cell in zip(names, columns, cells)
            if (cell not in DASHES if is_matrix else form_of(cell) != "nothing")
        ]
        for cells in zip(*(column.cells for column in columns))
    ]
    for own in found if staged else ():
        for at in range(1, len(own)):
            stage = own[at].column.use.stage
            own[at] = own[at]._replace(instead=stage is not None and stage == own[at - 1].column.use.stage)
    if table.entry.zero == "cannot":
        return [[offer for offer in own if offer.time.strip("0.,:") and offer.time != "-1"] or own for own in found]
    return found


def _of_named_machines(table: MappedTable) -> list[list[Offer]]:
    """Machines in cells, or as ticks. Several columns of them have as many of times, or share one."""
    machines = table.having("machine", "machines")
    times = table.having("time", "rate")[: len(machines) or 1] or [table.needed("end", "time")]
    found: list[list[Offer]] = [[] for _ in range(table.grid.size)]
    if not machines:
        ticked = [(machine_of(column), ticks_of(column)) for column in table.having("able")]
        for row, own in enumerate(found):
            own += [Offer(name, times[0].cells[row], times[0], True) for name, ticks in ticked if ticks[row]]
    commas, stage = table.grid.table.delimiter == ",", table.one("stage")  # Such commas are no decimal marks.
    for at, column in enumerate(machines):
        lists, time = _machines_by_cell(column), times[at] if len(times) == len(machines) else times[0]
        for row, own in enumerate(found):
            names = lists.get(column.cells[row])
            names = [f"{name} at stage {stage.names[row]}" for name in names] if stage and names else names
            offers = _of_pair(names, column, time, row, len(machines) > 1, at < len(times), commas)
            is_spare = column.use.reads == "alternative" and bool(own)
            own += [offer._replace(instead=True) for offer in offers] if is_spare else offers
    return found


def _machines_by_cell(column: Column) -> dict[str, list[str]]:
    """A column of single machines refuses a cell that plainly lists some, unless the mapping keeps that cell whole."""
    whole, alone, found = set(map(key_of, column.use.unsplit)), set(column.keys), dict[str, list[str]]()
    for cell in column.distinct:
        parts = names_in(cell)[0] if key_of(cell) not in whole else [text_of(cell)]
        if column.role == "machine" and len(parts) > 1 and (SURE.search(cell) or alone >= set(map(key_of, parts))):
            advice = f"give {column.label!r} the role `machines`, or put this name among its `unsplit`"
            raise InputError(f"{column.where(cell)}: {cell[:60]!r} lists several machines; in the mapping, {advice}")
        found[cell] = parts if column.role == "machines" or len(parts) == 1 else [text_of(cell)]
    return found


def _of_pair(
    names: list[str] | None, machine: Column, time: Column, row: int, optional: bool, own: bool, commas: bool
) -> list[Offer]:
    cell = time.cells[row]
    if not names:
        if optional and (not own or form_of(cell) == "nothing" or cell == "0"):
            return []
        raise machine.fault(row, "the machine is missing; fill it in on every row")
    if optional and names == ["0"] and cell == "0":
        return []
    if len(names) == 1:
        return [Offer(names[0], cell.strip("[]{}"), time)]
    listed = (
        form_of(cell) not in ("number", "duration") or "," in machine.cells[row] and cell.count(",") == len(names) - 1
    )
    cells = (
        re.split(r"\s*[;/|]\s*" if re.search("[;/|]", cell) else r"[,\s]+", cell.strip("[](){} ")) if listed else [cell]
    )
    if listed and form_of(cell) == "number" and not commas:
        raise time.fault(row, f"{cell!r} may be one time or one for each machine; part a list with semicolons")
    if len(cells) not in (1, len(names)):
        raise time.fault(row, f"{len(names)} machines need one time or {len(names)}, not {len(cells)}")
    return [Offer(name, cells[at % len(cells)], time, at > 0) for at, name in enumerate(names)]


def _of_packed_cells(columns: list[Column], row: int) -> Iterator[Offer]:
    """Cells such as M2(26) M3(19). Where there are several columns, each holds one step."""
    pairs = [(column, pair) for column in columns for pair in pairs_at(column, row, len(columns) > 1)]
    if columns[0].use.reads == "time-place":
        pairs.sort(key=lambda each: rank_of(each[1].time))
        yield from (Offer(machine_of(column), pair.machine, column) for column, pair in pairs)
        return
    for column, (first, second, instead) in pairs:
        machine, time = (second, first) if column.use.reads == "time-machine" else (first, second)
        yield Offer(machine, time, column, instead)


def pairs_at(column: Column, row: int, one_step: bool) -> list[Pair]:
    if form_of(cell := column.cells[row]) == "nothing":
        return []
    if not (pairs := pairs_in(cell)):
        raise column.fault(row, f"expected machines with their times, such as M1(20) M2(5), not {cell[:60]!r}")
    return [pair._replace(instead=at > 0) for at, pair in enumerate(pairs)] if one_step else pairs


def _of_routes(table: MappedTable) -> list[list[Offer]]:
    """Each job's machines in order, beside a list of times or beside a column of times for each machine."""
    route, time, columns = table.needed("route", "visit", "place"), table.one("time"), table.having("times")
    routes = [_route_in(table, route, row) for row in range(table.grid.size)]
    if time:
        return [list(_with_listed_times(names, time, row)) for row, names in enumerate(routes)]
    table.needed("times")
    first = int(not any(name.startswith("0") for names in routes[:1] for name in names))
    machines = Machines(list(map(machine_of, columns)), len(columns), first)
    return [list(_with_times_by_machine(names, route, machines, columns, row)) for row, names in enumerate(routes)]


def _route_in(table: MappedTable, route: Column, row: int) -> list[str]:
    if route.role == "route":
        return items_in(route.cells[row])
    filled = [each for each in table.having(route.role) if form_of(each.cells[row]) != "nothing"]
    if route.role == "visit":
        return [each.cells[row] for each in filled]
    return [name for _, name in sorted((rank_of(each.cells[row]), machine_of(each)) for each in filled)]


def _with_listed_times(names: list[str], time: Column, row: int) -> Iterator[Offer]:
    if len(times := items_in(time.cells[row])) != len(names):
        raise time.fault(row, f"the route has {len(names)} steps, but there are {len(times)} times")
    for step, own in zip(names, times):
        yield from (Offer(name.strip(), own, time, at > 0) for at, name in enumerate(step.split("/")))


def _with_times_by_machine(
    names: list[str], route: Column, machines: Machines, columns: list[Column], row: int
) -> Iterator[Offer]:
    visited: set[int] = set()
    for name in names:
        if (k := machines.find(name)) is None or k in visited:
            cause = f"is not one of the machines: {machines}" if k is None else "comes twice, but has only one time"
            raise route.fault(row, f"{name[:40]!r} {cause}")
        visited.add(k)
        yield Offer(machine_of(columns[k]), columns[k].cells[row], columns[k])
    for k, column in enumerate(columns):
        if k not in visited and column.cells[row] not in (*DASHES, "0"):
            raise column.fault(row, f"the route leaves out {column.label!r}, which has a time")

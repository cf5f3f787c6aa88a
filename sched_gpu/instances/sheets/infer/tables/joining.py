"""Finds twin tables, which have one shape: the times, and the machines or the setups that they belong to."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, Grid, key_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.series import rank_of
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.draft import reference
from sched_gpu.instances.sheets.infer.layouts.by_route import holds_machines
from sched_gpu.instances.sheets.infer.roles import KEYS
from sched_gpu.model.errors import InputError


def with_twins_joined(grids: list[Grid], layout: str | None) -> list[Grid]:
    for times, other in permutations([grid for grid in grids if grid.size][:12], 2):
        if joined := _twins(times, other, layout):
            return with_twins_joined([joined if grid is times else grid for grid in grids if grid is not other], layout)
    return grids


def _body(grid: Grid, named: bool) -> list[Column]:
    rest = grid.columns[named:]
    return [
        each
        for each in rest
        if not each.given
        and each.heading.plain not in ("release", "due", "weight", "priority", "quantity", "total", "family", "note")
    ]


def _twins(times: Grid, other: Grid, layout: str | None) -> Grid | None:
    key, twin = times.columns[0], other.columns[0]
    named = (
        key.unique and set(key.keys) == set(twin.keys) and (times.headed or key.form == "text" or key.keys == twin.keys)
    )
    own, theirs = _body(times, named), _body(other, named)
    if times.size != other.size or not named and (key.form == "text" or key.heading.plain in KEYS) or len(own) < 2:
        return None
    if not all(each.timed for each in own) or heading(times.caption).role in ("setup", "wait", "route", "sequence"):
        return None
    place = {cell: row for row, cell in enumerate(twin.keys)}
    rows = [place[cell] for cell in key.keys] if named else list(range(times.size))
    said, caption = heading(other.caption), heading(times.caption)
    extra = [each.taken(rows) for each in other.columns[named:] if each not in theirs]
    theirs = [each.taken(rows) for each in theirs]
    if said.role == "setup" and [each.title for each in own] == [each.title for each in theirs] and times.headed:
        setups = [replace(each, title=f"setup {each.title}", given="setup") for each in theirs]
        for setup, time in zip(setups, own):
            setup.use.of = reference(time)
        return _joined(times, other, named, times.columns + setups + extra)
    captioned = (
        said.role in ("machine", "route", "sequence", "operation") and said.sure and other.caption != times.caption
    )
    captioned = captioned and not said.numbered and (caption.role == "time" or not caption.sure)
    if said.role == "time" and not captioned or len(theirs) < 2 or any(each.heading.role == "time" for each in theirs):
        return None
    ordered = holds_machines(theirs, whole=True) and not holds_machines(own, whole=True)
    if not (ordered or captioned and holds_machines(theirs, whole=False)):
        return None
    if not (columns := _routed(times, other, own, theirs, layout)):
        return None
    kept = [each for each in times.columns if each not in own]
    return _joined(times, other, named, kept + columns + extra)


def _joined(times: Grid, other: Grid, named: bool, columns: list[Column]) -> Grid:
    """Twins whose rows have no names are joined row by row."""
    key = times.columns[0]
    other.entry.holds, other.entry.join = "details", {other.columns[0].key: reference(key)} if named else {}
    if named and key.heading.role == "time" and not key.given:  # The corner says what the table holds.
        columns = [replace(key, given="job"), *columns[1:]]
    return replace(times, columns=columns, joined=(*times.joined, other.entry))


def _routed(
    times: Grid, other: Grid, own: list[Column], theirs: list[Column], layout: str | None
) -> list[Column] | None:
    """The times may be listed by step or by machine, and the other table may give machines or their places."""
    titles = {key_of(each.title) for each in own}
    by_name = all(each.form == "text" and set(map(key_of, each.distinct)) <= titles for each in theirs if each.distinct)
    by_machine = by_name or times.headed and column_features.names_machines([each.title for each in own])
    alike = [each.title for each in own] == [each.title for each in theirs]
    if layout not in ("steps", "routes") and by_machine and alike and not by_name:
        raise InputError(
            f"{other.table.place(other.rows[0].line)}: {other.name} can be read in more than one way: (1) a row lists "
            "the job's machines in order, and the times are in that order too: give --format steps; (2) a cell is the "
            "place of its column's machine in the job's route: give --format routes"
        )
    if layout == "steps" or not by_machine and layout != "routes":
        if len(own) != len(theirs):
            return None
        return [replace(each, given=role) for pair in zip(theirs, own) for each, role in zip(pair, ("machine", "time"))]
    rows = list(zip(*(each.cells for each in theirs)))
    cells = [
        _by_places(row, own) if alike and not by_name else [c for c in row if form_of(c) != "nothing"] for row in rows
    ]
    for column in theirs:
        column.use.role = "place" if alike and not by_name else "visit"
    route = Column(other.caption or "route", ["; ".join(each) for each in cells], theirs[0].place, "", given="route")
    return [route, *own]


def _by_places(row: Sequence[str], machines: list[Column]) -> list[str]:
    visited = [(rank_of(cell), each.title) for cell, each in zip(row, machines) if form_of(cell) != "nothing"]
    return [title for _, title in sorted(visited)]

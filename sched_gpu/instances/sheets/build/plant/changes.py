"""Tables of changes: setups from one family to another, and transport times from one machine to another."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.files.table import text_of
from sched_gpu.instances.sheets.build.plant.lookup import Lookup
from sched_gpu.instances.sheets.build.plant.matrices import Matrix, setup_matrix, transport_matrix
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.extract.cells import DASHES, form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, key_of
from sched_gpu.instances.sheets.extract.words import meanings_of, tokens
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.names import NameIndex

NOTHING_YET = (*DASHES, "start", "initial", "none")  # As `from`, these stand before a machine's first operation.


class Change(NamedTuple):
    source: str
    target: str
    time: Any
    machines: Sequence[int] | None  # It holds on all if there is no list.
    column: Column
    row: int


def _changes(table: MappedTable, shop: Shop, lookup: Lookup, matrix: Matrix | None = None) -> Iterator[Change]:
    """The rows of a list of from, to and a time; or the cells of a matrix, whose headers are the targets."""
    sources, times = matrix or (table.needed("from"), table.having("time") or [table.needed("time")])
    targets, machine = None if matrix else table.one("to"), None if matrix else table.one("machine")
    if targets and len(times) > 1:
        raise table.fault(f"{table.grid.name} needs the columns from, to and one time")
    amounts = Amounts(table, {column: column.distinct for column in times}, core(shop).known_clock)
    for row, source in enumerate(map(text_of, sources.cells)):
        machines = lookup.at(machine, row) if machine else None
        for column in times:
            target, cell = text_of(targets.cells[row] if targets else column.title), column.cells[row]
            is_own = form_of(cell) == "nothing" and key_of(source) == key_of(target)
            time = 0 if is_own else amounts.length(amounts.time(column, cell, row), column, cell)
            ends = (target, source) if column.use.reads == "to-from" else (source, target)
            yield Change(*ends, time, machines, targets or column, row)


def setup_arguments(shop: Shop, tables: Sequence[MappedTable], lookup: Lookup) -> dict[str, Any]:
    """What is said of fewer machines goes before what is said of more. The last row is that of the initial setups."""
    roster, notes, changes = core(shop).constraint("families").roster, tables[0].remarks.notes, list[Change]()
    for table in tables:
        matrix = setup_matrix(table, roster) if table.entry.matrix else None
        for labels, what in (
            ((matrix.sources.cells, "row"), ([e.title for e in matrix.times], "column")) if matrix else ()
        ):
            _require_all(roster, {roster.find(text_of(label)) for label in labels}, shop, what)
        changes += _changes(table, shop, lookup, matrix)
    count, strangers = roster.count, dict[str, None]()
    general: list[tuple[Change, int | None, int | None]] = []  # These fill the changes that no other row gives.
    layers = shop.machines if any(each.machines is not None for each in changes) else 1
    limits.at_most(layers * count * count, limits.SETUPS, "setup times")
    times, reach = np.zeros((layers, count + 1, count), object), np.zeros((layers, count + 1, count), np.int16)
    for change in sorted(changes, key=lambda each: -len(lookup.machines if each.machines is None else each.machines)):
        source, target = roster.find(change.source), roster.find(change.target)
        source = count if source is None and change.source.casefold() in NOTHING_YET else source
        if not change.target:
            raise change.column.fault(change.row if change.column.title else HEADER, f"the {roster.noun} is missing")
        if source is None or target is None:
            if all(at is not None or _is_any(name) for at, name in ((source, change.source), (target, change.target))):
                general.append((change, source, target))
                continue
            strangers[change.source if source is None else change.target] = None
            continue
        at, width = (
            (change.machines or slice(None if change.machines is None else 0), source, target),
            len(change.machines or lookup.machines),
        )
        if ((reach[at] == width) & (times[at] != change.time)).any():
            line = change.column.place(change.row).rpartition(", ")[0]
            raise InputError(f"{line}: the setup from {change.source!r} to {change.target!r} has another time above")
        times[at], reach[at] = change.time, width
    for change, *ends in sorted(general, key=lambda each: (each[0].machines is None, each[1:].count(None))):
        fits = np.zeros(reach.shape, bool)
        rows, columns = (slice(count) if at is None else at for at in ends)
        fits[slice(None) if change.machines is None else change.machines, rows, columns] = True
        fits &= (reach == 0) & ~np.eye(count + 1, count, dtype=bool)
        times[fits], reach[fits] = change.time, 1
    given = reach.max(axis=0) > 0
    if not (layers > 1 or strangers) or not given.any() or tables[0].entry.file:
        _require_all(roster, set(np.flatnonzero(given[:count].any(axis=1) | given.any(axis=0)).tolist()), shop, "row")
    if strangers:
        listed = ", ".join(map(repr, list(strangers)[:10]))
        notes.append(f"the setups of {listed} are not used: the shop has no such {roster.noun}")
    if lacking := int((~given[:count] & ~np.eye(count, dtype=bool)).sum()):
        notes.append(f"{lacking:,} of the changes from one {roster.noun} to another are not listed, and take no time")
    times = times[0] if layers == 1 else times
    return {"setups": times[..., :count, :]} | ({"initial_setups": times[..., count, :]} if given[count].any() else {})


def _is_any(name: str) -> bool:
    return name == "*" or "any" in meanings_of("".join(tokens(name)), stems=False)


def _require_all(roster: NameIndex, present: set[int | None], shop: Shop, what: str) -> None:
    for family in np.unique(core(shop).constraint("job_families").of_operation).tolist():
        if family not in present:
            alone = "; without families, each job is its own" * (roster.noun == "job")
            raise InputError(f"{roster.label(family)} has no {what}{alone}")


def transport_arguments(shop: Shop, tables: Sequence[MappedTable], lookup: Lookup) -> dict[str, Any]:
    times = np.zeros((shop.machines, shop.machines), object)
    for table in tables:
        if table.entry.matrix:
            matrix, down, across = transport_matrix(table, shop)
            cells = np.array([each.time for each in _changes(table, shop, lookup, matrix)], object)
            times[np.ix_(down, across)] = cells.reshape(times.shape)
            times = times.T if matrix.times[0].use.reads == "to-from" else times
            continue
        for change in _changes(table, shop, lookup):
            sources, targets = lookup.find(change.source), lookup.find(change.target)
            stranger = change.source if sources is None else change.target
            if sources and targets:
                times[np.ix_(sources, targets)] = change.time
            elif None in (sources, targets) and stranger.casefold() not in NOTHING_YET:
                table.remarks.ignored.append(f"transport to and from {stranger!r}, which is no machine of the shop")
    return {"transport": times}

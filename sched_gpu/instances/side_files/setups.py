"""A file of setups: a matrix from the family of a row to that of a column, or rows of from, to, time and machine."""

import logging
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.common.constraints.setups import InitialSetups, Setups
from sched_gpu.files.json_document import Node
from sched_gpu.files.numbers import is_number
from sched_gpu.files.paths import Location
from sched_gpu.files.table import Row, Table, text_of
from sched_gpu.instances.json_shop import fields_of
from sched_gpu.instances.side_files.common import (
    DASHES,
    MACHINE,
    header_in,
    in_unit_of,
    machines_in,
    opened,
    rows_below,
    times_in,
)
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.names import NameIndex

log = logging.getLogger("sched_gpu")

OF = "(family|job|product|type|order)?"
COLUMNS = {
    "from": f"(from|previous|von){OF}|{OF}from",
    "to": f"(to|next|nach){OF}|{OF}to",
    "time": "(setup|changeover)?(time|duration)s?(min|minutes|h|hours|s)?|setup|changeover|minutes|hours|zeit|dauer",
    "machine": MACHINE,
}
NOTHING_YET = (*DASHES[:4], "start", "initial", "none")  # as `from`: before a machine's first operation


class Entry(NamedTuple):
    """One setup in a file, with the line and column of each of its labels."""

    source: str
    target: str
    time: Any
    machines: range
    places: tuple[tuple[int, int], ...]


def read_setups(path: Location, shop: Shop, encoding: str | None, decimal: str | None) -> dict[str, Any]:
    """The changes to the shop's arguments."""
    roster = core(shop).constraint("families").roster
    if core(shop).constraint("setups"):
        log.warning("The setups of %s take the place of the shop's own.", path)
    with blamed_on(path):
        found = opened(path, "setup", encoding, decimal)
        if isinstance(found, Node):
            fields = fields_of(shop, found, "setups")
            return {each.name: table for each in (Setups, InitialSetups) if (table := each.read(fields)) is not None}
        if headed := header_in(found, COLUMNS, {"from", "to", "time"}, "list of setups"):
            return setup_tables(
                found,
                _listed(found, rows_below(found, headed[0]), headed[1], shop, headed[0].cells[headed[1]["time"]]),
                roster,
                shop,
            )
        rows = list(found.rows())
        while len(rows) > 1 and len(rows[0].cells) == 1 < len(rows[1].cells) and not is_number(rows[0].cells[0]):
            rows.pop(0)  # a title
        return setup_tables(found, _unheaded(found, rows, roster, shop), roster, shop)


def _listed(table: Table, rows: list[Row], column: dict[str, int], shop: Shop, title: str = "") -> list[Entry]:
    times, ends = in_unit_of(shop, times_in(table, rows, [column["time"]]), title), (column["from"], column["to"])
    return [
        Entry(
            text_of(row.at(ends[0])),
            text_of(row.at(ends[1])),
            times[row.at(column["time"])],
            machines,
            tuple((row.line, k) for k in ends),
        )
        for row, machines in zip(rows, machines_in(table, rows, column.get("machine"), shop))
    ]


def _unheaded(table: Table, rows: list[Row], roster: NameIndex, shop: Shop) -> list[Entry]:
    """A matrix, with or without labels; or a list, if its second column has names too."""
    first, count = rows[0], roster.count
    if all(len(row.cells) in (3, 4) and is_number(row.cells[2]) and _is_name(row.cells[1]) for row in rows):
        return _listed(table, rows, {"from": 0, "to": 1, "time": 2, "machine": 3}, shop)
    has_names = all(map(_is_name, first.cells[1:] or first.cells))
    corner = first.cells[0]
    has_corner = len(rows) == len(first.cells) and (_is_name(corner) or not corner and len(rows) != count)
    has_header = has_names or has_corner
    header = rows.pop(0) if has_header else None
    labelled = bool(rows) and (
        _is_name(rows[0].cells[0]) or header is not None and not has_names or len(rows[0].cells) > len(first.cells)
    )
    if header and len(header.cells) == max((len(row.cells) for row in rows), default=0) and labelled:
        across = [(text_of(cell), (header.line, k)) for k, cell in enumerate(header.cells)][1:]
    elif header:
        across = [(text_of(cell), (header.line, k)) for k, cell in enumerate(header.cells) if cell]
    elif labelled:
        across = [(text_of(row.cells[0]), (row.line, 0)) for row in rows]
    else:
        across = [(name, (first.line, k)) for k, name in enumerate(roster.names or map(str, range(1, count + 1)))]
        if roster.names or count in (3, 4):  # a list without a header has so many columns
            log.warning("The setups have no names, and are read as a matrix in the order %s.", roster)
    size = len(across)
    if not labelled and len(rows) != size:
        raise InputError(
            f"the matrix needs {size} rows of {size} times, one for each {roster.noun}, not {len(rows)} rows; "
            "a list needs the header from, to, time"
        )
    down = [(text_of(row.cells[0]), (row.line, 0)) for row in rows] if labelled else across
    for row, (label, _) in zip(rows, down):
        lacks_its_own = len(row.cells) - labelled == size - 1 and across[-1][0].casefold() == label.casefold()
        if len(row.cells) - labelled != size and not lacks_its_own:
            raise table.fault(
                row.line, None, f"expected {size} times, one for each {roster.noun}, not {len(row.cells) - labelled}"
            )
        row.cells.extend([""] * lacks_its_own)
        for k, (other, _) in enumerate(across, labelled):
            row.cells[k] = "0" if other.casefold() == label.casefold() and row.cells[k] in DASHES else row.cells[k]
    times, everywhere = times_in(table, rows, list(range(labelled, labelled + size))), range(shop.machines)
    entries = [
        Entry(source, target, times[row.cells[k]], everywhere, (at, other))
        for row, (source, at) in zip(rows, down)
        for k, (target, other) in enumerate(across, labelled)
    ]
    for labels, what in ((down, "row"), (across, "column")):
        _require_all(roster, {roster.find(label) for label, _ in labels}, shop, what)
    return entries


def _is_name(cell: str) -> bool:
    return cell not in DASHES and not is_number(cell)


def _require_all(roster: NameIndex, present: set[int | None], shop: Shop, what: str) -> None:
    for family in np.unique(core(shop).constraint("job_families").of_operation).tolist():
        if family not in present:
            alone = "; without families, each job is its own" * (roster.noun == "job")
            raise InputError(f"{roster.label(family)} has no {what}{alone}")


def setup_tables(table: Table, entries: list[Entry], roster: NameIndex, shop: Shop) -> dict[str, Any]:
    """What is said of one machine goes before what is said of all. Row `roster.count` is that of the initial setups."""
    count, strangers = roster.count, dict[str, None]()
    tables = shop.machines if any(len(entry.machines) < shop.machines for entry in entries) else 1
    limits.at_most(tables * count * count, limits.SETUPS, "setup times")
    times, reach = np.zeros((tables, count + 1, count), object), np.zeros((tables, count + 1, count), np.int16)
    for entry in sorted(entries, key=lambda each: -len(each.machines)):
        source, target = roster.find(entry.source), roster.find(entry.target)
        source = count if source is None and entry.source.casefold() in NOTHING_YET else source
        if not entry.target:
            raise table.fault(*entry.places[1], f"the {roster.noun} is missing")
        if source is None or target is None:
            strangers[entry.source if source is None else entry.target] = None
            continue
        at = slice(entry.machines.start, entry.machines.stop), source, target
        if ((reach[at] == len(entry.machines)) & (times[at] != entry.time)).any():
            raise table.fault(
                entry.places[0][0], None, f"the setup from {entry.source!r} to {entry.target!r} has another time above"
            )
        times[at], reach[at] = entry.time, len(entry.machines)
    given = reach.max(axis=0) > 0
    _require_all(roster, set(np.flatnonzero(given[:count].any(axis=1) | given.any(axis=0)).tolist()), shop, "row")
    if strangers:
        log.warning(
            "The setups of %s are not used: the shop has no such %s.",
            ", ".join(map(repr, list(strangers)[:10])),
            roster.noun,
        )
    if lacking := int((~given[:count] & ~np.eye(count, dtype=bool)).sum()):
        log.warning(
            "%s of the changes from one %s to another are not listed, and take no time.", f"{lacking:,}", roster.noun
        )
    times = times[0] if tables == 1 else times
    return {"setups": times[..., :count, :]} | ({"initial_setups": times[..., count, :]} if given[count].any() else {})

"""Joins orders and details to the table with the times, by the keys that the mapping names."""

from collections import Counter
from dataclasses import replace

from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping
from sched_gpu.instances.sheets.mapping.roles import UNUSED
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits

Link = list[tuple[Column, Column]]  # Each pair has a column of the main table, and the other table's.
Key = tuple[str, ...]


def link_of(main: MappedTable, other: MappedTable) -> Link:
    return [(main.called(ours), other.called(theirs)) for theirs, ours in other.entry.join.items()]


def joined(main: MappedTable, other: MappedTable) -> MappedTable:
    link = link_of(main, other)
    if not link and (other.entry.holds == "orders" or main.grid.size != other.grid.size):
        raise other.fault(f"{other.grid.name} needs a `join`, or else as many rows as {main.grid.name}")
    if link and (stranger := first_stranger(main.grid, link)):
        if other.entry.unmatched != "skip":
            raise stranger
        main.remarks.notes.append(f"{stranger}, and such rows are left out")
    if other.entry.holds == "details":
        return replace(main, grid=with_details(main.grid, other.grid, link))
    if what := unasked(main.grid, other.grid, link):
        main.remarks.notes.append(f"{what}, is left out")
    names = [] if other.one("job") else [numbered(link[0][1])]
    return replace(main, grid=with_orders(main.grid, replace(other.grid, columns=names + other.grid.columns), link))


def keys_of(link: Link) -> tuple[list[Key], list[Key]]:
    """The key of each row of the main table, and of the other."""
    return list(zip(*(own.keys for own, _ in link))), list(zip(*(own.keys for _, own in link)))


def first_stranger(main: Grid, link: Link) -> InputError | None:
    """The complaint about the first row of the other table whose key the main one does not have."""
    ours, theirs = keys_of(link)
    known = set(ours)
    for row in (row for row, key in enumerate(theirs) if key not in known):
        shown = " / ".join(column.cells[row][:40] for _, column in link)
        return link[0][1].fault(row, f"{shown!r} has no times in {main.name}")
    return None


def unasked(main: Grid, orders: Grid, link: Link) -> str:
    """The routings that no order asks for, in words, or an empty text."""
    ours, theirs = keys_of(link)
    asked = set(theirs)
    first = next((cell for cell, key in zip(link[0][0].cells, ours) if key not in asked), None)
    return "" if first is None else f"what {main.name} has and {orders.name} does not list, such as {first!r}"


def with_orders(main: Grid, orders: Grid, link: Link) -> Grid:
    """Each order gets the rows of its routing."""
    ours, theirs = keys_of(link)
    rows: dict[Key, list[int]] = {}
    for row, key in enumerate(ours):
        rows.setdefault(key, []).append(row)
    limits.at_most(sum(len(rows.get(key, ())) for key in theirs), limits.OPTIONS, "machine options")
    pairs = [(row, each) for row, key in enumerate(theirs) for each in rows.get(key, ())]
    found, of_order = main.taken([row for _, row in pairs]), [row for row, _ in pairs]
    found.columns[:0] = [column.taken(of_order) for column in orders.columns]
    return found


def with_details(main: Grid, details: Grid, link: Link) -> Grid:
    """Each row gets the cells of the row with its key, or without a link those of the row in its place."""
    if not link:
        return replace(main, columns=main.columns + details.columns)
    ours, theirs = keys_of(link)
    place = {key: row for row, key in reversed(list(enumerate(theirs)))}
    columns = details.columns
    if len(place) < len(theirs):
        columns = [_merged(column, [place[key] for key in theirs]) for column in columns]
    rows = [place.get(key) for key in ours]
    return replace(main, columns=main.columns + [column.taken(rows) for column in columns])


def _merged(column: Column, firsts: list[int]) -> Column:
    """Rows with one key must agree, but their predecessors or successors are put together."""
    cells = list(column.cells)
    for row, first in enumerate(firsts):
        if row == first or column.role in UNUSED or column.keys[row] == column.keys[first]:
            continue
        if column.role not in ("after", "before"):
            raise column.fault(row, f"{column.place(first)} has the same key, and another {column.label!r}")
        cells[first] += f"; {cells[row]}"
    return replace(column, cells=cells)


def numbered(products: Column) -> Column:
    """The names of orders that have only a product. One that is asked for again is another job."""
    seen: Counter[str] = Counter()
    cells = []
    for name in products.names:
        seen[name] += 1
        cells.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return replace(products, cells=cells, given="job", key="", use=ColumnMapping("job"))

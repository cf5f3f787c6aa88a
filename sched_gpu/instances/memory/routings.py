"""Keeps the routing of each product, as the rows of one order of it, in the columns of the table with the times."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sched_gpu.files.numbers import MARKS
from sched_gpu.instances.sheets.build.builder import Builder
from sched_gpu.instances.sheets.build.joins import link_of, with_details, with_orders
from sched_gpu.instances.sheets.build.stored_tables import stored
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping
from sched_gpu.instances.sheets.mapping.roles import JOINED, OF_MACHINES, OF_PROGRESS, UNUSED

# The cells of these columns belong to one order. Their entries are kept, for a new order that has the same headers.
OF_THE_ORDER = ("job", "release", "due", "deadline", "weight", "rank")
DROPPED = (*OF_PROGRESS, *OF_MACHINES, "pin", "pin-machine", "locked", "start", "end", "day", "id")


def routings_of(built: Builder, tables: Sequence[MappedTable]) -> list[dict[str, Any]]:
    """The stored table, whose first column has the products; or nothing, if the sheet names none."""
    table = built.table
    orders = next((each for each in tables if each.entry.holds == "orders" and len(each.entry.join) == 1), None)
    key = orders and table.called(next(iter(orders.entry.join.values())))
    named = [each for each in table.grid.columns if each.role in ("job", "family", *UNUSED)]
    product = next((each for each in named if each.heading.role == "product" and any(each.cells)), None)
    product = key if key and (not product or key.heading.role != "job") else product
    if not product or not table.one("time", "times", "rate", "route"):
        return []
    by_product: dict[str, list[list[int]]] = {}
    for job in built.whole_jobs:
        by_product.setdefault(max(product.keys[row] for row in job.rows), []).append(job.rows)
    by_product.pop("", None)
    models = [max(own, key=len) for own in by_product.values()]  # Of other orders, finished steps may be missing.
    rows = [row for own in models for row in own]
    unasked = _unasked(table, tables, orders) if orders and product is key else {}
    more = len(unasked.get((product.owner, product.key), ()))
    names = [max(product.names[row] for row in own) for own in models for _ in own]
    columns = [replace(product, cells=[*names, *unasked.get((product.owner, product.key), ())], use=ColumnMapping())]
    for column in (each for each in table.grid.columns if each.role not in DROPPED):
        cells = [*map(column.cells.__getitem__, rows), *unasked.get((column.owner, column.key), [""] * more)]
        if column.role in OF_THE_ORDER:
            columns.append(replace(column, cells=[""] * len(cells)))
        elif column.role not in UNUSED or _goes_with_the_product(column, list(by_product.values())):
            columns.append(replace(column, cells=cells))
    mark = next(name for name, each in MARKS.items() if each == built.amounts.mark)
    return [stored(replace(table.entry, decimal=mark), columns)] * bool(columns[0].cells)


def _goes_with_the_product(column: Column, orders: list[list[list[int]]]) -> bool:
    """Whether enough orders show that, as they do for a description and not for a customer."""
    repeats = sum(len(own) - 1 for own in orders)
    return repeats >= 3 and all(len({column.keys[rows[0]] for rows in own}) == 1 for own in orders)


def _unasked(table: MappedTable, tables: Sequence[MappedTable], orders: MappedTable) -> dict[tuple[str, str], Any]:
    """The cells of the routings that no order asks for, by the owners and keys of their columns."""
    main = next(each for each in tables if each.entry is table.entry)
    ((ours, theirs),) = link_of(main, orders)
    asked = set(theirs.keys)
    if not (lone := list({key: row for row, key in enumerate(ours.keys) if key and key not in asked}.values())):
        return {}
    wanted = replace(theirs, cells=[ours.cells[row] for row in lone])
    empty = [wanted if each is theirs else replace(each, cells=[""] * len(lone)) for each in orders.grid.columns]
    grid: Grid = with_orders(main.grid, replace(orders.grid, columns=empty), [(ours, wanted)])
    for details in (each for each in tables if each.entry.holds in JOINED and each is not orders and each.entry.join):
        grid = with_details(grid, details.grid, link_of(replace(main, grid=grid), details))
    return {(each.owner, each.key): each.cells for each in grid.columns}

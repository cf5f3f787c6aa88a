"""Gathers what a sheet says beside its shop: the planner's own columns, the priorities and the work centres."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sched_gpu.files.table import text_of
from sched_gpu.flexible.constraints.counts import counts_of
from sched_gpu.instances.memory.routings import routings_of
from sched_gpu.instances.sheets.build.builder import Builder
from sched_gpu.instances.sheets.build.fields.machines import machine_key
from sched_gpu.instances.sheets.build.routes.steps import Job
from sched_gpu.instances.sheets.build.stored_tables import stored
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.mapping.roles import OF_RESOURCES, RESOURCES, UNUSED
from sched_gpu.model.errors import InputError
from sched_gpu.model.remembered.sheet_memory import JobNotes
from sched_gpu.model.shop import Shop
from sched_gpu.model.values import limits

SHOWN = (*UNUSED, "quantity", "multiplier", "rank", "family")  # The roles of the columns that the workbook carries.
MOST_COLUMNS = 20
OF_MACHINES = ("machine", "centre", "efficiency", "setup", *OF_RESOURCES)  # These bear on the routes of a new job.


def remembered(built: Builder, tables: Sequence[MappedTable], shop: Shop) -> dict[str, Any]:
    """The fields of the shop's SheetMemory."""
    table, names = built.table, {machine_key(name): name for name in counts_of(shop).kinds.names or ()}
    parks = [_of_the_shop(each, names) for each in tables if each.entry.holds == "machines"]
    centres: dict[str, list[str]] = {}
    for park, centre in ((each, centre) for each in parks for centre in each.having("centre")):
        for machine, name in zip(park.needed("machine").names, centre.names):
            own = centres.setdefault(name, [])
            own += [names[machine_key(machine)]] * (names[machine_key(machine)] not in own)
    kept = [stored(each.entry, each.having(*OF_MACHINES)) for each in parks if each.one(*OF_MACHINES[1:])]
    kept += [
        stored(each.entry, each.having("count", "able", *OF_RESOURCES))
        for each in tables
        if each.entry.holds in RESOURCES
    ]
    rank = table.one("rank")
    ranks = built.amounts.numbers(rank) if rank and rank.form != "text" else None
    return {
        "jobs": _notes(built, ranks, shop),
        "last_rank": max((_number(each) for each in ranks or () if each is not None), default=None),
        "centres": {name: own for name, own in centres.items() if name},
        "roles": {each.title: each.role for each in table.having("rank", "weight", "family") if each.title},
        "tables": [*routings_of(built, tables), *kept],
    }


def _of_the_shop(park: MappedTable, names: dict[str, str]) -> MappedTable:
    """A table of machines without those that have no work, as the shop does not have them."""
    return park.taken([row for row, name in enumerate(park.needed("machine").names) if machine_key(name) in names])


def own_columns(table: MappedTable) -> list[Column]:
    """A column that only repeats the header of another, as the key of a joined table does, is left out."""
    used = {key_of(each.title) for each in table.grid.columns if each.role not in SHOWN}
    found: dict[str, Column] = {}
    for column in table.having(*SHOWN):
        if column.title and key_of(column.title) not in used and any(column.cells):
            found.setdefault(key_of(column.title), column)
    return list(found.values())[:MOST_COLUMNS]


def _notes(built: Builder, ranks: Sequence[Any] | None, shop: Shop) -> dict[str, JobNotes]:
    columns, quantities, shares = own_columns(built.table), built.timer.quantities, built.timer.shares
    if not quantities and (column := built.table.one("quantity")):
        with suppress(InputError):  # No time depends on it, so it may hold anything.
            quantities = [each or 0 for each in built.amounts.numbers(column)]
    if not (columns or ranks or quantities or built.table.one("after")):
        return {}
    found = {}
    for job in built.built:
        rows = [step.rows[0] for step in job.steps] or job.rows * shop.machines
        offers = [step.offers[0] for step in job.steps] if quantities and built.table.one("setup") else []
        found[job.name] = JobNotes(
            cells={each.title: own for each in columns if (own := _cells(each, job))},
            rank=next((_number(ranks[row]) for row in job.rows if ranks[row] is not None), None) if ranks else None,
            pieces=[_number(quantities[row] * (shares[row] if shares else 1)) for row in rows] if quantities else (),
            setups=[_number(built.timer.setup_in(offer, row)) for row, offer in offers],
            waits_for=job.waits_for,
        )
    return found


def _cells(column: Column, job: Job) -> str | list[str]:
    """The job's one cell, or else one for each of its steps."""
    cells = {column.cells[row] for row in job.rows}
    if len(cells) == 1 or len(cells - {""}) == 1 and column.cells[job.rows[0]]:
        return text_of(max(cells))
    return [text_of(column.cells[step.rows[0]]) for step in job.steps]


def _number(value: Any) -> float:
    return round(float(value), limits.DECIMALS)

"""Finds the table of bookings in a file, and the role of each of its columns."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from sched_gpu.files.table import Table
from sched_gpu.instances.follow_ups.date_cells import with_dates_settled
from sched_gpu.instances.sheets.build.description import log_notes
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, Grid, mapping_keys
from sched_gpu.instances.sheets.extract.pages import whole_tables
from sched_gpu.instances.sheets.extract.words import qualifiers_in
from sched_gpu.instances.sheets.infer.roles import apply_columns
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping, TableMapping
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.names import some_of

log = logging.getLogger("sched_gpu")

WANTED = "bookings are a sheet with a job, an operation, and its real start or end in each row"
FLAG = "--booking-columns"
BY_HEADING = {"step": "sequence", "quantity": "done"} | {
    role: role for role in ("job", "sequence", "operation", "machine", "start", "end", "status", "operator", "tool")
}
PLANNED = re.compile(r"\b(plan|sched|target|soll|geplant|pr[eé]v)", re.IGNORECASE)
SINGLE = ("job", "machine", "start", "end", "done", "status")  # Only one column may have each of these roles.


def bookings_table(tables: Sequence[Table], columns: Any, begin: datetime | None) -> MappedTable | None:
    """It is None if the table has a header and no rows, as nothing has been done."""
    try:
        apply_columns(columns, grids := whole_tables(tables))
    except InputError as error:
        raise InputError(str(error).replace("--columns", FLAG)) from None
    if len(tables) == 1 and len(tables[0].head) == 1 and not any(map(str.isdigit, "".join(tables[0].head[0].cells))):
        return None
    roles = [(grid, {column: _role(column) for column in grid.columns}) for grid in grids]
    for _, own in (pair for pair in roles if "job" not in pair[1].values()):
        own |= {column: "job" for column in own if column.heading.role == "product" and not column.told}
    fitting = [pair for pair in roles if "job" in pair[1].values() and {"start", "end"} & {*pair[1].values()}]
    if len(fitting) != 1:
        found = f"it has {len(fitting)} tables of bookings; keep one" if fitting else f"found no such table; {WANTED}"
        raise InputError(f'{found}. {FLAG} "HEADER=job,HEADER=start" says what a column holds')
    grid, own = fitting[0]
    uses = _uses(grid, own)
    if unused := [repr(column.label) for column, use in uses.items() if use.role == "ignore" and column.distinct]:
        log.warning("Of the bookings, these columns are not used: %s.", some_of(unused))
    entry = TableMapping("details", columns=dict(zip(mapping_keys(grid.columns), uses.values())))
    table, guesses = with_dates_settled(grid, entry, begin)
    log_notes(guesses)
    return table


def _role(column: Column) -> str:
    if column.told:
        return "done" if column.told.role == "quantity" else column.told.role
    said, role = qualifiers_in(column.title), BY_HEADING.get(column.heading.role, "ignore")
    if role in ("start", "end", "done") and PLANNED.search(column.title):
        return "ignore"
    is_booked = bool(said & {"done", "actual", "confirmed"}) or "good" in column.heading.unread
    return "ignore" if role == "done" and not is_booked and column.heading.meanings != {"quantity"} else role


def _uses(grid: Grid, roles: dict[Column, str]) -> dict[Column, ColumnMapping]:
    """A start or an end that is a time of day takes its day from another column."""
    keys, days = dict(zip(grid.columns, mapping_keys(grid.columns))), dict[Column, Column]()
    for clock in (each for each in grid.columns if roles[each] in ("start", "end") and each.form == "duration"):
        dated = [each for each in grid.columns if each.form == "date" and each.heading.role != "due"]
        for day in sorted(dated, key=lambda each: each.heading.role != roles[clock])[:1]:
            days[clock] = day
    roles |= dict.fromkeys(days.values(), "day")
    for role in SINGLE:
        rivals = [each for each in grid.columns if roles[each] == role]
        rank = {each: (bool(each.told), bool(qualifiers_in(each.title) & {"actual", "done"})) for each in rivals}
        best = [each for each in rivals if rank[each] == max(rank.values())]
        if role == "machine":  # Beside a work centre, the machine says more.
            best = sorted(best, key=lambda each: -len(each.distinct))[:1]
        if len(best) > 1:
            both = f"{best[1].label!r} and {best[0].label!r} may both give the {role.replace('done', 'pieces')}"
            raise best[1].fault(HEADER, f'{both}; give {FLAG} "{best[0].label}=ignore", or the other')
        roles |= {each: "ignore" for each in rivals if each not in best}
    return {
        each: replace(
            each.told or ColumnMapping(unit=each.heading.unit),
            role=roles[each],
            of=keys[days[each]] if each in days else None,
        )
        for each in grid.columns
    }

"""Proposes a mapping: it joins the tables of one shop, takes a reading, and lets the rules fill in the entries."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from sched_gpu.instances.sheets.extract.grid import Grid, mapping_keys
from sched_gpu.instances.sheets.infer.draft import Draft, leave
from sched_gpu.instances.sheets.infer.layouts import matrices
from sched_gpu.instances.sheets.infer.layouts.choice import chosen, readings_of
from sched_gpu.instances.sheets.infer.roles import Reading, aside
from sched_gpu.instances.sheets.infer.rules import changes, guesses, jobs, plant, routes, times
from sched_gpu.instances.sheets.infer.rules.calendars import settle_calendar
from sched_gpu.instances.sheets.infer.rules.own_table import OwnTable
from sched_gpu.instances.sheets.infer.rules.values import settle_values
from sched_gpu.instances.sheets.infer.survey import Survey, has_values, layout_in
from sched_gpu.instances.sheets.infer.tables.linking import link_between, linked
from sched_gpu.instances.sheets.infer.tables.table_types import settings_in
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping
from sched_gpu.instances.sheets.mapping.roles import CALENDARS, OTHERS, ROLES, SIDE_FILES, UNUSED
from sched_gpu.model.errors import InputError

RULES = (*jobs.RULES, *routes.RULES, *changes.OF_FAMILIES, *times.RULES, *plant.RULES, *changes.RULES, *guesses.RULES)


def propose(found: Survey, draft: Draft, planned: bool = False) -> OwnTable | None:
    """Fill in the draft for the survey's shop, or only for its side files if it has none.

    With `planned`, the shop's table must have a start for each operation.
    """

    def asking(step: Callable[[], object], grid: Grid | None = None) -> None:
        try:
            step()
        except InputError as error:
            draft.ask(error, grid.flag if grid else "")

    for grid in found.sides.get("settings", ()):
        grid.entry.holds, grid.entry.rows, grid.entry.columns = "settings", settings_in(grid), {OTHERS: ColumnMapping()}
        draft.has_begin |= "begin" in grid.entry.rows.values()
    for grid in found.sides.get("changes", ()):
        grid.entry.holds = SIDE_FILES.get(grid.flag, "changeovers")
        asking(partial(changes.settle_columns, grid), grid)
    own = next((_own_table(grid, readings, found, draft, planned) for grid, readings in found.shops.items()), None)
    for step in [partial(rule, own) for rule in RULES] if own else ():
        asking(step)
    for kind in CALENDARS:
        for grid in found.sides.get(kind, ()):
            asking(partial(settle_calendar, grid, kind, draft), grid)
    beside = [grid for kind, grids in found.sides.items() for grid in grids if kind and grid.entry.holds not in UNUSED]
    for grid in [own.grid, *beside] if own else beside:
        settle_values(grid, draft)
    for step in [partial(rule, own) for rule in guesses.LAST] if own else ():
        step()
    first = [own.grid.entry, *own.grid.joined] if own else []
    draft.finish(first, [grid.entry for grid in beside])
    return own


def sketch(grids: Sequence[Grid], draft: Draft, question: InputError) -> None:
    """Fill in a draft from the headers alone, with the largest table as the shop's own."""
    own = [draft.entry_for(replace(grid, tidied=grid)) for grid in grids if not grid.flag]
    for grid in own:
        _write_roles(_by_headers_alone(grid), draft)
        grid.entry.holds = "unknown"
    for grid in sorted(own, key=lambda each: -each.size * len(each.columns))[:1]:
        grid.entry.holds = "operations"
    draft.mapping.tables = draft.entries
    draft.ask(question)


def _own_table(grid: Grid, readings: list[Reading], found: Survey, draft: Draft, planned: bool) -> OwnTable:
    unlinked = list(found.sides.get("", ()))
    is_turned = bool(readings) and all(each.turned is not None for each in readings)
    whole = grid if is_turned else _with_all_linked(grid, unlinked, draft)
    _name_the_rest(whole, unlinked, found.sides.get("notes", []), draft)
    readings = readings if whole is grid else readings_of(whole, layout_in(draft), draft.mapping.transpose)
    readings = [each for each in readings if each.turned is None or whole is grid]
    try:
        reading = chosen(whole, readings)
        _refuse_other_tables(reading, layout_in(draft))
    except InputError as error:
        draft.ask(error)
        reading = readings[0] if readings else _by_headers_alone(whole)
    _write_roles(reading, draft)
    return OwnTable(reading, draft, found.sides, planned)


def _with_all_linked(grid: Grid, unlinked: list[Grid], draft: Draft) -> Grid:
    """A table may find its key only once another has been joined, as the state of an order's steps does."""
    for other in list(unlinked):
        if (link := link_between(grid, other)) and (joined := linked(grid, other, link, draft)):
            unlinked.remove(other)
            return _with_all_linked(joined, unlinked, draft)
    return grid


def _name_the_rest(grid: Grid, unlinked: list[Grid], notes: list[Grid], draft: Draft) -> None:
    """A plan says that it ignores a table with values. Orders that fit no routing are too much to ignore."""
    for other in unlinked:
        if other.size and other.having("job") and other.having("quantity"):
            cause = f"{other.name} has orders, but no key in common with {grid.name}; give them one, or --columns"
            flag = f'"{other.caption or other.columns[0].label}=ignore"'
            draft.ask(other.table.fault(other.rows[0].line, None, f"{cause} {flag}"))
        if other.headed and has_values(other) and (other.size > 1 or other.having("job", "machine", "product")):
            leave(other.entry, other.name)
    if sheets := dict.fromkeys(repr(each.table.sheet) for each in unlinked + notes if each.table is not grid.table):
        draft.notes.append(f"sheets not read: {', '.join(sheets)}")
    for each in (each for each in unlinked + notes if each.table is grid.table):
        draft.notes.append(
            f"{each.table.place(each.rows[0].line)}: {each.rows[0].cells[0][:60]!r} was skipped as a note"
        )


def _refuse_other_tables(reading: Reading, layout: str | None) -> None:
    if reading.grid.row_roles and reading.turned is None:
        raise InputError(f"--columns: there is no column {next(iter(reading.grid.row_roles))!r}, but a row")
    matrices.refuse_unheaded(reading)
    if not layout and not any(each.told for each in reading.grid.columns):
        matrices.refuse_plans(reading)
    if layout != "matrix":
        matrices.refuse_calendars(reading.having("times"), reading.layout == "matrix")


def _by_headers_alone(grid: Grid) -> Reading:
    """The best draft of a table that no layout fits."""
    plain = {
        "job": "job",
        "priority": "rank",
        "machine": "machine",
        "time": "time",
        "operation": "sequence",
        "step": "sequence",
    }
    return Reading("operations", grid, {e: e.given or plain.get(e.heading.role) or aside(e) for e in grid.columns})


def _write_roles(reading: Reading, draft: Draft) -> None:
    """Give the entries the reading's roles. A table that is turned gets new entries, for its rows."""
    grid, entry = reading.grid, reading.grid.entry
    entry.holds = reading.layout
    if reading.turned is not None:
        entry.transposed, entry.skip = reading.turned, {each.key: role for each, role in reading.left_out.items()}
        entry.columns = {}
        for column, key in zip(grid.columns, mapping_keys(grid.columns)):
            column.owner, column.key, entry.columns[key] = entry.title, key, column.use
    for column, role in ((column, reading.roles[column].replace("_", "-")) for column in grid.columns):
        for part in (column, *column.parts):
            part.use.role = role if role in (*ROLES, "priority") else "unknown"
            part.use.fill_down |= part.filled
            if part.key and (not part.use.is_in_the_file or column.parts):  # The parts of a name keep their order.
                entries = draft.entry_of(part).columns
                entries[part.key] = entries.pop(part.key, part.use)
        if column.filled:
            draft.notes.append(f"an empty cell in column {column.label!r} was taken to repeat the one above it")
    for guess in reading.guesses:
        draft.guess(guess)

"""Sorts a file's tables into shops and the tables that go with them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from sched_gpu.files.table import HEAD, Table
from sched_gpu.instances.sheets.extract.grid import Grid
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.table_detection import grids_in
from sched_gpu.instances.sheets.extract.words import qualifiers_in
from sched_gpu.instances.sheets.infer.draft import Draft
from sched_gpu.instances.sheets.infer.headers.qualified import settle_headers
from sched_gpu.instances.sheets.infer.layouts.choice import readings_of
from sched_gpu.instances.sheets.infer.roles import STEPS, Reading
from sched_gpu.instances.sheets.infer.tables import table_types
from sched_gpu.instances.sheets.infer.tables.joining import with_twins_joined
from sched_gpu.instances.sheets.infer.tables.reshaping import reshaped
from sched_gpu.instances.sheets.mapping.entries import TableMapping
from sched_gpu.instances.sheets.mapping.roles import LAYOUTS
from sched_gpu.model.values import limits


@dataclass
class Survey:
    """`shops` has the tables with times, and the readings of each. `sides` has the others, by their kinds."""

    shops: dict[Grid, list[Reading]] = field(default_factory=dict)
    sides: dict[str, list[Grid]] = field(default_factory=dict)


def layout_in(draft: Draft) -> str | None:
    """The layout of a sheet, if the user has named one."""
    return draft.mapping.format if draft.mapping.format in LAYOUTS else None


def survey(grids: Sequence[Grid], ignored: Collection[Grid], draft: Draft, alone: bool = True) -> Survey:
    """If no table is a shop and they are `alone` in their file, the likeliest is, so that its refusal says why."""
    layout, found, shaped = layout_in(draft), Survey(), list[Grid]()
    for grid in grids:
        if grid in ignored:
            draft.entries.append(TableMapping(sheet=grid.table.sheet or None))
            continue
        settle_headers(own := draft.entry_for(grid), draft)
        if grid.flag:
            found.sides.setdefault("downtime" if grid.flag == "breaks" else "changes", []).append(own)
        else:
            shaped += reshaped(own, draft)
    shaped = with_twins_joined(shaped, layout)
    for grid in shaped:
        kind = "" if layout and len(shaped) == 1 else table_types.kind_of(grid, alone=len(shaped) == 1)
        found.sides.setdefault(kind, []).append(grid)
    if not (plain := found.sides.pop("", [])) and alone and shaped:
        _refuse_as_no_shop(shaped, found)
    readings = {grid: readings_of(grid, layout, draft.mapping.transpose) for grid in plain}
    strengths = {grid: _strength(grid, own) for grid, own in readings.items()}
    best = max(strengths.values(), default=0)
    shops = [grid for grid in plain if strengths[grid] == best]
    if not best:
        shops = [max(shops, key=lambda grid: grid.size * has_values(grid))] if alone and shops else []
    found.shops = {grid: readings[grid] for grid in shops}
    found.sides[""] = [grid for grid in plain if grid not in found.shops]
    return found


def _refuse_as_no_shop(grids: list[Grid], found: Survey) -> None:
    kinds = {grid: kind for kind, own in found.sides.items() for grid in own}
    first = min(grids, key=lambda grid: kinds[grid] not in table_types.TITLES)
    title = table_types.TITLES.get(kinds[first])
    cause = f"this table holds {title}, and no jobs" if title else "found no processing times, here or below"
    advice = "; it goes with a shop, as --setups, --transport or --breaks" * (kinds[first] in ("changes", "downtime"))
    raise first.table.fault(first.rows[0].line, None, cause + advice)


def has_values(grid: Grid) -> bool:
    return any(each.form not in ("text", "nothing") for each in grid.columns)


def _strength(grid: Grid, readings: list[Reading]) -> int:
    """How sure it is that the table has the times."""
    said = heading(grid.caption)
    if not readings:
        return 2 * (grid.size > 0 and any(each.timed for each in grid.having("time")) and bool(grid.having("machine")))
    reading = readings[0]
    times = reading.having("times")
    vague = (
        len(times) == 1 and (not times[0].heading.role or times[0].heading.plain in STEPS),
        len(times) == 1 and "tail" in qualifiers_in(times[0].title),
        not grid.headed and reading.one("unknown"),
        times and all("id" in each.heading.meanings or each.heading.plain == "sequence" for each in times),
        times and all(set(each.distinct) <= {"0", "1"} for each in times),
    )
    guessed = reading.one("time") and not grid.having("time") and not reading.one("route") and reading.cost > 1
    return (
        1
        if any(vague) or guessed or said.plain in ("setup", "wait", "due", "quantity", "measure", "operator", "tool")
        else 2
    )


def refuse_oversize(table: Table, layout: str | None) -> None:
    """Refuse a matrix that is too large, before its rows are read."""
    rows, width = table.least_rows - HEAD, max(len(row.cells) for row in table.head) - 8
    if rows > limits.FLOW_JOBS or rows * width > limits.FLOW_OPERATIONS:
        grid = grids_in(table, table.head)[-1]
        layouts = {each.layout for each in readings_of(grid, layout)}
        if layouts == {"matrix"} and not grid.having("operation", "sequence", "step"):
            limits.at_most(rows, limits.FLOW_JOBS, "or more jobs")
            limits.at_most(rows * width, limits.FLOW_OPERATIONS, "or more operations")

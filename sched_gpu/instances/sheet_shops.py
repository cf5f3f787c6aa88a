"""Finds the shops in a file's tables. The folder sheets/ has the steps: extracting, inferring and building."""

import logging
from dataclasses import dataclass, field, replace
from typing import Any

from sched_gpu.files.table import HEAD, Table
from sched_gpu.instances import side_tables
from sched_gpu.instances.sheets.build.builder import Builder
from sched_gpu.instances.sheets.build.datetimes import dates_in
from sched_gpu.instances.sheets.build.description import described
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.table_detection import grids_in
from sched_gpu.instances.sheets.infer.choice import chosen, readings_of
from sched_gpu.instances.sheets.infer.roles import Reading, apply_columns
from sched_gpu.instances.sheets.infer.tables import table_types
from sched_gpu.instances.sheets.infer.tables.joining import with_twins_joined, without_page_breaks
from sched_gpu.instances.sheets.infer.tables.linking import link_between, linked
from sched_gpu.instances.sheets.infer.tables.reshaping import reshaped
from sched_gpu.instances.sheets.infer.tables.summary_rows import without_totals
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import Clock

log = logging.getLogger("sched_gpu")

CALENDARS = {"downtime": "breaks", "shifts": "shifts"}  # the kinds of table, and the fields that they give
MOST_TABLES = 200  # At most so many tables are compared with each other.


@dataclass
class SheetShop:
    """A table with times, and the others of its file that are no shops."""

    grid: Grid
    layout: str | None
    transpose: bool
    readings: list[Reading] | None = None
    sides: dict[str, list[Grid]] = field(default_factory=dict)  # by their kinds
    planned: bool = False  # whether its starts are asked for

    def builder(self, clock: Clock) -> Builder:
        grid, unlinked = self.grid, list(self.sides.get("", ()))
        while found := next(filter(None, (_linked(grid, other) for other in unlinked)), None):
            grid = found[0]
            unlinked.remove(found[1])
        for other in (each for each in unlinked if each.size and each.having("job") and each.having("quantity")):
            cause = f"{other.name} has orders, but no key in common with {grid.name}; give them one, or --columns"
            raise other.table.fault(
                other.rows[0].line, None, f'{cause} "{other.caption or other.columns[0].label}=ignore"'
            )
        known = self.readings if grid is self.grid else None
        reading = chosen(grid, known or readings_of(grid, self.layout, self.transpose))
        reading = replace(reading, roles=dict(reading.roles), notes=list(reading.notes), ignored=list(reading.ignored))
        reading.ignored += [
            each.name
            for each in unlinked
            if each.headed and _has_values(each) and (each.size > 1 or each.having("job", "machine", "product"))
        ]
        if unread := [each for each in unlinked + self.sides.get("notes", []) if each.table is not grid.table]:
            log.warning("Sheets not read: %s.", ", ".join(dict.fromkeys(repr(each.table.sheet) for each in unread)))
        for each in unlinked + self.sides.get("notes", []):
            if each.table is grid.table:
                reading.notes.append(
                    f"{each.table.place(each.rows[0].line)}: {each.rows[0].cells[0][:60]!r} was skipped as a note"
                )
        side_tables.settle_families(self.sides.get("changes", []), reading)
        park = side_tables.park_of(self.sides.get("machines", []), reading)
        return Builder(reading, self._clock(clock), park, self.layout == "matrix", self.planned)

    def _clock(self, given: Clock) -> Clock:
        """The user's goes before the file's."""
        for grid in self.sides.get("settings", ()):
            found = table_types.settings_in(grid)
            cell = Column("begin", [found.get("begin", "")], lambda _, grid=grid: grid.name, "")  # type: ignore[misc]
            given = Clock(given.begin or min(dates_in(cell).values(), default=None), given.unit or found.get("unit"))
        return given

    def load(self, name: str, given: Clock) -> tuple[Shop, str]:
        built = self.builder(given)
        shop, clock = built.shop(name), built.moments.clock
        if clock.begin and not given.begin and not core(shop).clock.begin:
            shop = shop.replace(begin=clock.begin)
        core(shop).provenance = described(built, shop.problem)
        shop = side_tables.with_changes(shop, self.sides.get("changes", []))
        for grid in self.sides.get("downtime", ()):
            shop = side_tables.with_downtime(shop, grid, clock)
        for grid in self.sides.get("shifts", ()):
            shop = side_tables.with_shifts(shop, grid, clock)
        kept = ["changes", "machines"] + [kind for kind, field in CALENDARS.items() if getattr(shop, field, None)]
        used = [f"{table_types.TITLES[kind]} from {grid.name}" for kind in kept for grid in self.sides.get(kind, ())]
        core(shop).provenance = core(shop).provenance._replace(
            reading="; ".join([core(shop).provenance.reading, *used])
        )
        return shop, built.reading.layout


def _linked(main: Grid, other: Grid) -> tuple[Grid, Grid] | None:
    joined = linked(main, other, link) if (link := link_between(main, other)) else None
    return (joined, other) if joined else None


def _has_values(grid: Grid) -> bool:
    return any(each.form not in ("text", "nothing") for each in grid.columns)


def sheet_shops(
    tables: list[Table], layout: str | None, transpose: bool, columns: Any, alone: bool = True
) -> list[SheetShop]:
    """If no table is a shop and they are `alone` in their file, the likeliest is, so that its refusal says why."""
    if [table.sheet for table in tables[:2]] == ["Schedule", "Summary"] and tables[1].head[0].cells[:2] == [
        "field",
        "value",
    ]:  # ours, whose other sheets repeat the first
        tables = tables[:1]
    for table in tables:
        _refuse_oversize(table, layout)
    grids = without_page_breaks([grid for table in tables for grid in grids_in(table, table.rows()) if grid.columns])
    limits.at_most(len(grids), MOST_TABLES, "tables")
    grids = with_twins_joined(
        [each for grid in apply_columns(columns, grids) for each in reshaped(without_totals(grid))], layout
    )
    sides: dict[str, list[Grid]] = {}
    for grid in grids:
        kind = table_types.kind_of(grid, alone=len(grids) == 1) if not (layout and len(grids) == 1) else ""
        sides.setdefault(kind, []).append(grid)
    if not (plain := sides.pop("", [])) and alone:
        kind, (first, *_) = min(sides.items(), key=lambda item: item[0] not in table_types.TITLES)
        cause = (
            f"this table holds {table_types.TITLES[kind]}, and no jobs"
            if kind in table_types.TITLES
            else "found no processing times, here or below"
        )
        advice = "; it goes with a shop, as --setups, --transport or --breaks" * (kind in ("changes", "downtime"))
        raise first.table.fault(first.rows[0].line, None, cause + advice)
    found = [SheetShop(grid, layout, transpose, readings_of(grid, layout, transpose), sides) for grid in plain]
    best = max(map(_strength, found), default=0)
    shops = [each for each in found if _strength(each) == best]
    shops = shops if best else [max(shops, key=lambda each: each.grid.size * _has_values(each.grid))] if alone else []
    sides[""] = [each.grid for each in found if all(each is not shop for shop in shops)]
    return shops


def _strength(shop: SheetShop) -> int:
    """How sure it is that the table has the times."""
    grid, said = shop.grid, heading(shop.grid.caption)
    if not shop.readings:
        return 2 * (grid.size > 0 and any(each.timed for each in grid.having("time")) and bool(grid.having("machine")))
    reading = shop.readings[0]
    times = reading.having("times")
    vague = (
        len(times) == 1 and not times[0].heading.role,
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


def _refuse_oversize(table: Table, layout: str | None) -> None:
    """Refuse a matrix that is too large, before its rows are read."""
    rows, width = table.least_rows - HEAD, max(len(row.cells) for row in table.head) - 8
    if rows > limits.FLOW_JOBS or rows * width > limits.FLOW_OPERATIONS:
        grid = grids_in(table, table.head)[-1]
        layouts = {each.layout for each in readings_of(grid, layout)}
        if layouts == {"matrix"} and not grid.having("operation", "sequence", "step"):
            limits.at_most(rows, limits.FLOW_JOBS, "or more jobs")
            limits.at_most(rows * width, limits.FLOW_OPERATIONS, "or more operations")

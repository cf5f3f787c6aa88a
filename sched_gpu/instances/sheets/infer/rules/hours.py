"""Rules that find the columns of days and hours, in a calendar or in a table of machines or of operators."""

import re
from contextlib import suppress

from sched_gpu.instances.sheets.build.values.words import days_in, tick_in
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.series import rough
from sched_gpu.instances.sheets.extract.words import qualifiers_in
from sched_gpu.instances.sheets.infer.draft import Draft, leave
from sched_gpu.instances.sheets.infer.tables.table_types import (
    ends_of,
    has_clocks,
    has_hours,
)
from sched_gpu.instances.sheets.mapping.roles import OF_CALENDARS
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.dates import SECONDS

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
HHMM = re.compile(r"0|([01]?\d|2[0-4])[0-5][05]")


def settle_hours(grid: Grid, draft: Draft) -> None:
    """Find the columns of a table of machines or of operators that say when each works."""
    for rule in OF_HOURS:
        rule(grid, draft)
    if not draft.has_begin and not any(each.use.reads == "daily" for each in grid.columns):
        for column in (each for each in grid.columns if each.role in OF_CALENDARS):
            leave(column.use, f"the shifts in {grid.name} (give --begin)")


def free_in(grid: Grid) -> list[Column]:
    """The columns that have no role yet."""
    return [each for each in grid.columns if each.role == "ignore" and each.given in ("", "day")]


def column_in(grid: Grid, *roles: str) -> Column | None:
    return next((each for each in grid.columns if each.role in roles), None)


def _days(text: str, beside: list[str]) -> tuple[int, ...]:
    with suppress(InputError):
        return days_in(text, beside)
    return ()


def the_users_roles_hold(grid: Grid, draft: Draft) -> None:
    for column in (each for each in grid.columns if each.told or each.given == "day"):
        column.use.role = {"start": "from", "end": "to"}.get(column.given, column.given)


def a_bare_list_has_a_machine_from_and_to(grid: Grid, draft: Draft) -> None:
    if grid.flag and not grid.headed:
        for row in grid.rows:
            if (
                len(row.cells) != len(grid.columns)
                or len(row.cells) > 3
                or form_of(row.cells[-1]) in ("text", "nothing")
            ):
                raise grid.table.fault(row.line, None, "expected a machine, from and to, or a header with those words")
        roles = ("to", "from", "machine") if len(grid.columns) > 1 else ("day",)
        for column, role in zip(reversed(grid.columns), roles):
            column.use.role = role


def a_span_has_two_ends_or_a_start_and_a_length(grid: Grid, draft: Draft) -> None:
    if column_in(grid, "from"):
        return
    ends = ends_of(grid)
    start = next(iter(grid.having("from", "start")), None)
    length = next((each for each in grid.having("time", "downtime") if each.timed and each is not start), None)
    if ends and ends[0].form != "text":
        ends[0].use.role, ends[1].use.role = "from", "to"
    elif start and length:
        start.use.role, length.use.role = "from", "time"


def columns_may_be_the_days_of_the_week(grid: Grid, draft: Draft) -> None:
    """Each holds a day's hours, or ticks beside the hours of the row."""
    titles = [each.title for each in free_in(grid)[:20]]
    days = {
        each: own for each in free_in(grid)[:20] if len(own := _days(each.title, titles)) == 1 and len(each.title) > 1
    }
    for column, (day,) in days.items() if len(days) > 2 else ():
        is_ticked = None not in map(tick_in, column.distinct)
        if any(map(has_hours, days)) or is_ticked and column_in(grid, "from"):
            column.use.role, column.use.name = "hours" if any(map(has_hours, days)) else "days", WEEKDAYS[day]


def a_column_may_hold_hours_or_days(grid: Grid, draft: Draft) -> None:
    for column in (each for each in free_in(grid) if each.distinct and each.form != "date"):
        said, cells = qualifiers_in(column.title), column.distinct[:20]
        is_named = column.heading.role in ("shift", "time", "") or "available" in said
        if is_named and has_hours(column) and not column_in(grid, "from") and (":" in cells[0] or column.heading.role):
            column.use.role = "hours"
        elif all(_days(cell, cells) for cell in cells) and ("days" in said or not column.heading.role):
            column.use.role = "days"
        elif (
            "days" in said
            and not column_in(grid, "day")
            and column_in(grid, "from", "hours")
            and column.form != "duration"
        ):
            column.use.role = "days"
            _days_may_be_numbered(column, draft)


def _days_may_be_numbered(column: Column, draft: Draft) -> None:
    if all(set(cell) <= set("01234567-,; ") for cell in column.distinct):
        first = int(not any("0" in cell for cell in column.distinct))
        names = {ord(str(day + first)): name for day, name in enumerate(WEEKDAYS)}
        column.use.values = {str(cell): cell.translate(names) for cell in column.distinct}
        draft.guess(f"{column.label!r} was read as days of the week, of which {first} is Monday")


def a_column_may_name_shift_patterns(grid: Grid, draft: Draft) -> None:
    named = [
        each for each in free_in(grid) if "shift" in each.heading.meanings and each.distinct and not each.heading.unit
    ]
    named = [
        each
        for each in named
        if not each.heading.meanings & {"quantity", "per", "count"} and not each.title.endswith("s") or not each.timed
    ]
    if grid.entry.holds == "shifts" and not grid.having("machine", "operator"):
        named = named or [
            each for each in free_in(grid) if each.heading.role in ("name", "id", "") and each.form == "text"
        ]
    for column in named[:1]:
        column.use.role = "pattern"


def numbers_under_shifts_are_times_of_day(grid: Grid, draft: Draft) -> None:
    start, end = column_in(grid, "from"), column_in(grid, "to")
    is_weekly = grid.entry.holds in ("shifts", "machines", "operators") or column_in(grid, "days")
    if not (start and end and is_weekly and start.timed and not start.use.of) or has_clocks(start):
        return
    if start.form == "duration":  # as in 08h00
        start.use.reads = "daily"
        return
    most = max(map(rough, cells := start.distinct + end.distinct))
    if most > 24 and all(HHMM.fullmatch(cell) for cell in cells) and not start.heading.unit:
        if any(cell[0] == "0" != cell or int(cell) % 15 for cell in cells) or most > 1440:
            start.use.reads, start.use.dates, end.use.dates = "daily", "digits", "digits"
            draft.guess(f"{start.label!r} and {end.label!r} were read as clock times, with 1400 for 14:00")
            return
    unit = start.heading.unit or ("d" if most <= 1 else "h" if most <= 24 else "min")
    if most * SECONDS[unit] <= SECONDS["d"]:
        start.use.reads, start.use.unit, end.use.unit = "daily", unit, end.heading.unit or unit
        draft.guess(f"{start.label!r} and {end.label!r} were read as times of day in {unit}, which come back every day")


OF_HOURS = (
    the_users_roles_hold,
    a_bare_list_has_a_machine_from_and_to,
    a_span_has_two_ends_or_a_start_and_a_length,
    columns_may_be_the_days_of_the_week,
    a_column_may_hold_hours_or_days,
    a_column_may_name_shift_patterns,
    numbers_under_shifts_are_times_of_day,
)

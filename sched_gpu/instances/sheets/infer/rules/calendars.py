"""Rules for the tables of shifts, pauses, downtime, availability, holidays and overtime."""

import re
from contextlib import suppress
from dataclasses import replace

from sched_gpu.instances.sheets.build.values.words import days_in, is_over, tick_in
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.series import rough
from sched_gpu.instances.sheets.extract.words import qualifiers_in
from sched_gpu.instances.sheets.infer.draft import Draft, leave
from sched_gpu.instances.sheets.infer.roles import aside
from sched_gpu.instances.sheets.infer.tables.table_types import (
    TITLES,
    Signs,
    ends_of,
    has_clocks,
    has_hours,
    working_days_in,
)
from sched_gpu.instances.sheets.mapping.roles import OF_CALENDARS
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.dates import SECONDS

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
HHMM = re.compile(r"0|([01]?\d|2[0-4])[0-5][05]")
LONGEST_PAUSE = 3 * 3600  # seconds


def settle_calendar(grid: Grid, kind: str, draft: Draft) -> None:
    grid.entry.holds = kind
    for rule in (*OF_HOURS, *OF_WHOLE_TABLES):
        rule(grid, draft)


def settle_hours(grid: Grid, draft: Draft) -> None:
    """Find the columns of a table of machines or of operators that say when each works."""
    for rule in OF_HOURS:
        rule(grid, draft)
    if not draft.has_begin and not any(each.use.reads == "daily" for each in grid.columns):
        for column in (each for each in grid.columns if each.role in OF_CALENDARS):
            leave(column.use, f"the shifts in {grid.name} (give --begin)")


def _free(grid: Grid) -> list[Column]:
    return [each for each in grid.columns if each.role == "ignore" and each.given in ("", "day")]


def _one(grid: Grid, *roles: str) -> Column | None:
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
    if _one(grid, "from"):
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
    titles = [each.title for each in _free(grid)[:20]]
    days = {
        each: own for each in _free(grid)[:20] if len(own := _days(each.title, titles)) == 1 and len(each.title) > 1
    }
    for column, (day,) in days.items() if len(days) > 2 else ():
        is_ticked = None not in map(tick_in, column.distinct)
        if any(map(has_hours, days)) or is_ticked and _one(grid, "from"):
            column.use.role, column.use.name = "hours" if any(map(has_hours, days)) else "days", WEEKDAYS[day]


def a_column_may_hold_hours_or_days(grid: Grid, draft: Draft) -> None:
    for column in (each for each in _free(grid) if each.distinct and each.form != "date"):
        said, cells = qualifiers_in(column.title), column.distinct[:20]
        is_named = column.heading.role in ("shift", "time", "") or "available" in said
        if is_named and has_hours(column) and not _one(grid, "from") and (":" in cells[0] or column.heading.role):
            column.use.role = "hours"
        elif all(_days(cell, cells) for cell in cells) and ("days" in said or not column.heading.role):
            column.use.role = "days"
        elif "days" in said and not _one(grid, "day") and _one(grid, "from", "hours") and column.form != "duration":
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
        each for each in _free(grid) if "shift" in each.heading.meanings and each.distinct and not each.heading.unit
    ]
    named = [
        each
        for each in named
        if not each.heading.meanings & {"quantity", "per", "count"} and not each.title.endswith("s") or not each.timed
    ]
    if grid.entry.holds == "shifts" and not grid.having("machine", "operator"):
        named = named or [
            each for each in _free(grid) if each.heading.role in ("name", "id", "") and each.form == "text"
        ]
    for column in named[:1]:
        column.use.role = "pattern"


def numbers_under_shifts_are_times_of_day(grid: Grid, draft: Draft) -> None:
    start, end = _one(grid, "from"), _one(grid, "to")
    is_weekly = grid.entry.holds in ("shifts", "machines", "operators") or _one(grid, "days")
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


def a_lone_date_is_a_whole_day(grid: Grid, draft: Draft) -> None:
    dates = [each for each in _free(grid) if each.form == "date" or each.heading.role == "date"]
    if dates and not _one(grid, "from", "day") and grid.entry.holds in ("holidays", "downtime"):
        if not any(
            each.timed and each.heading.role in ("time", "downtime") for each in grid.columns if each is not dates[0]
        ):
            dates[0].use.role = "day"


def the_days_that_are_not_worked_are_holidays(grid: Grid, draft: Draft) -> None:
    if grid.entry.holds == "holidays" and (flag := working_days_in(grid)) and not flag.given:
        flag.given, grid.entry.drop[flag.key] = "ignore", [str(cell) for cell in set(flag.cells) if tick_in(cell)]
        draft.guess(f"the days that say no under {flag.label!r} were read as holidays, and the others as usual days")


def a_shift_may_have_its_pause_beside_it(grid: Grid, draft: Draft) -> None:
    """The same rows are then read a second time, as downtime."""
    pause = [each for each in _free(grid) if "downtime" in each.heading.meanings and has_clocks(each)]
    if grid.entry.holds == "shifts" and [each.heading.role for each in pause] == ["start", "end"]:
        entry = draft.entry_for(draft.sources[id(grid.entry)], holds="downtime").entry
        for column in (each for each in grid.columns if each.role in ("days", "pattern", "machine", "operator")):
            entry.columns[column.key] = replace(column.use)
        for column, role in zip(pause, ("from", "to")):
            column.given, entry.columns[column.key].role = "ignore", role
        entry.drop[pause[0].key] = ["", "-"]
        draft.further.append(entry)


def a_flag_says_whether_the_span_is_worked(grid: Grid, draft: Draft) -> None:
    """It may be ticks under a header such as "Available", or a word in each row."""
    for column in (each for each in _free(grid) if each.distinct and not _one(grid, "available")):
        said, words = qualifiers_in(column.title), {str(cell): _says_worked(cell) for cell in column.distinct[:50]}
        is_stopped = "downtime" in column.heading.meanings or "available" in said and "not" in said
        if None not in map(tick_in, column.distinct) and ("available" in said or is_stopped):
            column.use.role, column.use.reads = "available", "stopped" if is_stopped else None
        elif True in words.values() and None not in words.values():
            column.use.role, column.use.values = (
                "available",
                {cell: "yes" if own else "no" for cell, own in words.items()},
            )


def _says_worked(cell: str) -> bool | None:
    said, meanings = qualifiers_in(cell), heading(cell).meanings
    if "downtime" in meanings or "holiday" in said or {"available", "not"} <= said:
        return False
    return True if "available" in said or heading(cell).plain == "shift" else None


def a_column_names_the_owner(grid: Grid, draft: Draft) -> None:
    """Without one, a row holds for all machines."""
    if _one(grid, "machine", "operator", "tool"):
        return
    named = [
        each
        for each in _free(grid)
        if each.heading.role in ("machine", "operator", "tool") and "crew" not in qualifiers_in(each.title)
    ]
    is_first = not grid.columns[0].heading.role and grid.columns[0].role == "ignore" and not grid.flag
    for column in named[:1] or grid.columns[:1] * (
        is_first and grid.entry.holds != "holidays" and not _is_weekly(grid)
    ):
        column.use.role = column.heading.role or "machine"
        if column.role != "machine":
            draft.may_leave(grid.entry, f"the {TITLES[grid.entry.holds]} in {grid.name}")


def _is_weekly(grid: Grid) -> bool:
    start = _one(grid, "from")
    return (
        not start.use.of and (has_clocks(start) or start.use.reads == "daily") if start else bool(_one(grid, "hours"))
    )


def spans_without_a_word_for_them_are_a_guess(grid: Grid, draft: Draft) -> None:
    """Long daily ones are taken for shifts, and all others for downtime."""
    start, end = _one(grid, "from"), _one(grid, "to")
    if grid.entry.holds != "downtime" or grid.flag or Signs(grid, False).says_downtime or _one(grid, "available"):
        return
    if start and end and _is_weekly(grid) and has_clocks(end):
        hours = [
            (int(b.partition(":")[0] or 0) - int(a.partition(":")[0] or 0)) % 24 for a, b in zip(start.cells, end.cells)
        ]
        grid.entry.holds = "shifts" if 3600 * max(hours) > LONGEST_PAUSE else "downtime"
    does = "work" if grid.entry.holds == "shifts" else "do not work"
    draft.guess(f"{grid.name} was read as the times at which machines {does}")


def after_the_last_available_time_machines_work(grid: Grid, draft: Draft) -> None:
    if (grid.entry.holds == "availability" or _one(grid, "available")) and not _is_weekly(grid) and _one(grid, "from"):
        name = f"the file of {grid.flag}" if grid.flag else grid.name
        draft.guess(
            f"{name} lists available times, and after the last of them its machines were taken to work without a break"
        )


def a_calendar_needs_its_spans_and_a_begin(grid: Grid, draft: Draft) -> None:
    kind, start = grid.entry.holds, _one(grid, "from")
    if (
        not _one(grid, "from", "day", "hours")
        and not (_one(grid, "pattern") and _one(grid, "machine", "operator"))
        or (not start and kind in ("shifts", "availability", "overtime") and _one(grid, "day"))
    ):
        if grid.flag:
            raise grid.table.fault(
                grid.rows[0].line, None, "expected a machine, from and to, or a header with those words"
            )
        leave(grid.entry, f"{grid.name} ({TITLES[kind]} need the columns from and to)")
    elif not draft.has_begin and not grid.flag and kind != "downtime":
        if kind == "shifts" and not (start and start.use.reads == "daily"):
            leave(grid.entry, f"the shifts in {grid.name} (give --begin)")
        draft.may_leave(grid.entry, f"the {TITLES[kind]} in {grid.name} (give --begin)")
    elif not draft.has_begin and not grid.flag and not start:
        draft.may_leave(grid.entry, f"the {TITLES[kind]} in {grid.name} (give --begin)")


def what_is_cancelled_is_left_out(grid: Grid, draft: Draft) -> None:
    for column in (each for each in _free(grid) if each.heading.role == "status" and each.form == "text"):
        cancelled = [str(cell) for cell in column.distinct if "cancelled" in qualifiers_in(cell)]
        if cancelled and None not in map(is_over, column.distinct):
            column.given, grid.entry.drop[column.key] = "ignore", cancelled


def other_columns_of_a_calendar_are_named(grid: Grid, draft: Draft) -> None:
    """A column of words may say that a row comes back each week."""
    lengths = ("time", "downtime") if grid.entry.holds == "downtime" else ("time",)
    for column in (each for each in _free(grid) if each.distinct and each.given != "day"):
        is_a_length = column.heading.role in lengths and _one(grid, "to")
        is_a_label = column.form == "text" and (
            column.heading.role not in ("", "status") or column is grid.columns[0] or not column.title
        )
        if aside(column) != "ignore" and not is_a_length and not is_a_label:
            column.use.role = "unknown"
    if unused := [repr(each.label) for each in _free(grid) if grid.flag and each.title]:
        draft.notes.append(f"column{'s' * (len(unused) > 1)} {', '.join(unused)}: not used by a list of breaks")


OF_HOURS = (
    the_users_roles_hold,
    a_bare_list_has_a_machine_from_and_to,
    a_span_has_two_ends_or_a_start_and_a_length,
    columns_may_be_the_days_of_the_week,
    a_column_may_hold_hours_or_days,
    a_column_may_name_shift_patterns,
    numbers_under_shifts_are_times_of_day,
)
OF_WHOLE_TABLES = (
    a_lone_date_is_a_whole_day,
    the_days_that_are_not_worked_are_holidays,
    a_flag_says_whether_the_span_is_worked,
    a_column_names_the_owner,
    a_shift_may_have_its_pause_beside_it,
    spans_without_a_word_for_them_are_a_guess,
    after_the_last_available_time_machines_work,
    what_is_cancelled_is_left_out,
    other_columns_of_a_calendar_are_named,
    a_calendar_needs_its_spans_and_a_begin,
)

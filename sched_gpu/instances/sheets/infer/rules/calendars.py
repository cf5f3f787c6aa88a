"""Rules for the tables of shifts, pauses, downtime, availability, holidays and overtime."""

from dataclasses import replace

from sched_gpu.instances.sheets.build.values.words import is_over, tick_in
from sched_gpu.instances.sheets.extract.grid import Grid
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.words import qualifiers_in
from sched_gpu.instances.sheets.infer.draft import Draft, leave
from sched_gpu.instances.sheets.infer.roles import aside
from sched_gpu.instances.sheets.infer.rules.hours import OF_HOURS, column_in, free_in
from sched_gpu.instances.sheets.infer.tables.table_types import (
    TITLES,
    Signs,
    has_clocks,
    working_days_in,
)

LONGEST_PAUSE = 3 * 3600  # seconds


def settle_calendar(grid: Grid, kind: str, draft: Draft) -> None:
    grid.entry.holds = kind
    for rule in (*OF_HOURS, *OF_WHOLE_TABLES):
        rule(grid, draft)


def a_lone_date_is_a_whole_day(grid: Grid, draft: Draft) -> None:
    dates = [each for each in free_in(grid) if each.form == "date" or each.heading.role == "date"]
    if dates and not column_in(grid, "from", "day") and grid.entry.holds in ("holidays", "downtime"):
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
    pause = [each for each in free_in(grid) if "downtime" in each.heading.meanings and has_clocks(each)]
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
    for column in (each for each in free_in(grid) if each.distinct and not column_in(grid, "available")):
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
    if column_in(grid, "machine", "operator", "tool"):
        return
    named = [
        each
        for each in free_in(grid)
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
    start = column_in(grid, "from")
    return (
        not start.use.of and (has_clocks(start) or start.use.reads == "daily")
        if start
        else bool(column_in(grid, "hours"))
    )


def spans_without_a_word_for_them_are_a_guess(grid: Grid, draft: Draft) -> None:
    """Long daily ones are taken for shifts, and all others for downtime."""
    start, end = column_in(grid, "from"), column_in(grid, "to")
    if grid.entry.holds != "downtime" or grid.flag or Signs(grid, False).says_downtime or column_in(grid, "available"):
        return
    if start and end and _is_weekly(grid) and has_clocks(end):
        hours = [
            (int(b.partition(":")[0] or 0) - int(a.partition(":")[0] or 0)) % 24 for a, b in zip(start.cells, end.cells)
        ]
        grid.entry.holds = "shifts" if 3600 * max(hours) > LONGEST_PAUSE else "downtime"
    does = "work" if grid.entry.holds == "shifts" else "do not work"
    draft.guess(f"{grid.name} was read as the times at which machines {does}")


def after_the_last_available_time_machines_work(grid: Grid, draft: Draft) -> None:
    if (
        (grid.entry.holds == "availability" or column_in(grid, "available"))
        and not _is_weekly(grid)
        and column_in(grid, "from")
    ):
        name = f"the file of {grid.flag}" if grid.flag else grid.name
        draft.guess(
            f"{name} lists available times, and after the last of them its machines were taken to work without a break"
        )


def a_calendar_needs_its_spans_and_a_begin(grid: Grid, draft: Draft) -> None:
    kind, start = grid.entry.holds, column_in(grid, "from")
    if (
        not column_in(grid, "from", "day", "hours")
        and not (column_in(grid, "pattern") and column_in(grid, "machine", "operator"))
        or (not start and kind in ("shifts", "availability", "overtime") and column_in(grid, "day"))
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
    for column in (each for each in free_in(grid) if each.heading.role == "status" and each.form == "text"):
        cancelled = [str(cell) for cell in column.distinct if "cancelled" in qualifiers_in(cell)]
        if cancelled and None not in map(is_over, column.distinct):
            column.given, grid.entry.drop[column.key] = "ignore", cancelled


def other_columns_of_a_calendar_are_named(grid: Grid, draft: Draft) -> None:
    """A column of words may say that a row comes back each week."""
    lengths = ("time", "downtime") if grid.entry.holds == "downtime" else ("time",)
    for column in (each for each in free_in(grid) if each.distinct and each.given != "day"):
        is_a_length = column.heading.role in lengths and column_in(grid, "to")
        is_a_label = column.form == "text" and (
            column.heading.role not in ("", "status") or column is grid.columns[0] or not column.title
        )
        if aside(column) != "ignore" and not is_a_length and not is_a_label:
            column.use.role = "unknown"
    if unused := [repr(each.label) for each in free_in(grid) if grid.flag and each.title]:
        draft.notes.append(f"column{'s' * (len(unused) > 1)} {', '.join(unused)}: not used by a list of breaks")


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

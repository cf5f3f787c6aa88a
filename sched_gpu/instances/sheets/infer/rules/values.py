"""Rules for how the cells of any table are read: their units, their dates and their decimal mark."""

from sched_gpu.files.numbers import MARKS, READINGS, Typed, is_number
from sched_gpu.instances.sheets.build.values.amounts import COUNTS, marked_numbers
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.dates import HOUR, order_shown
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.series import rough
from sched_gpu.instances.sheets.infer.draft import Draft
from sched_gpu.instances.sheets.mapping.roles import MOMENTS, SPANS
from sched_gpu.model.values.dates import SERIAL_ZERO

LENGTHS = ("time", "times", "rate", *SPANS)
SERIALS = range(36_526, 73_051)  # A spreadsheet has these numbers for the years 2000 to 2099,
NO_SERIAL = (0, 2_958_465)  # and these for no date and for 9999-12-31.
NEAR = 400  # So many days from the begin, a number may be a date whatever its header.


def settle_values(grid: Grid, draft: Draft) -> None:
    for rule in RULES:
        rule(grid, draft)


def _moments(grid: Grid) -> list[Column]:
    return [each for each in grid.columns if each.role in MOMENTS]


def a_header_gives_its_unit(grid: Grid, draft: Draft) -> None:
    """The "min" that opens a header such as "Min start" is none."""
    for column in (each for each in grid.columns if each.role in (*LENGTHS, *MOMENTS, "route")):
        is_dated = column.role in MOMENTS and (column.form == "date" or column.role == "day")
        column.use.unit = (
            column.told and column.told.unit or column.use.unit or (None if is_dated else column.heading.unit)
        )


def typed_clocks_under_minutes_are_hours(grid: Grid, draft: Draft) -> None:
    """A spreadsheet turns 1:30 into an hour and a half, even under a header of minutes."""
    for column in (each for each in grid.columns if each.role in LENGTHS and each.use.unit in ("min", "s")):
        cells = column.distinct if column.form == "duration" and not grid.table.delimiter else []
        if cells and all(cell.count(":") == 2 and cell.endswith(":00") for cell in cells):
            draft.guess(
                f"{column.label!r} holds times such as {cells[0]!r}, which were read as hours, minutes and seconds"
            )


def the_dates_show_their_order(grid: Grid, draft: Draft) -> None:
    """One date such as 13/01/2027 settles it for all, and the mapping keeps it for days on which none does."""
    dated = [each for each in _moments(grid) if each.form == "date"]
    shared = order_shown(cell for each in dated for cell in each.distinct)
    for column in (each for each in _moments(grid) if each.use.dates != "digits"):
        is_open = column in dated and not any(cell[:4].isdigit() or "." in cell[:5] for cell in column.distinct[:1])
        column.use.dates = column.told and column.told.dates or (shared if is_open else None)


def numbers_may_be_a_spreadsheets_dates(grid: Grid, draft: Draft) -> None:
    begin = draft.begin
    for column in (each for each in _moments(grid) if each.form in ("number", "date") and not each.use.dates):
        cells = [cell for cell in column.distinct if form_of(cell) == "number"]
        numbers = [
            own for cell in cells if (own := int(rough(cell.replace(",", ".").partition(".")[0]))) not in NO_SERIAL
        ]
        is_said = "date" in column.heading.meanings or column.form == "date" or column.role == "day"
        if numbers and all(20_000_101 <= number <= 20_991_231 or number == 99_991_231 for number in numbers):
            column.use.dates = "digits" if is_said or draft.has_begin else None
        elif not numbers or not all(number in SERIALS for number in numbers):
            continue
        elif not draft.has_begin:
            column.use.ignores = (
                f"that {column.label!r} may hold a spreadsheet's dates (give --begin)" if is_said else None
            )
        elif is_said:
            column.use.dates, column.use.unit = "serial", None
            draft.notes.append(f"the numbers in column {column.label!r} were read as a spreadsheet's dates")
        elif (
            not column.use.unit and begin and all(abs(number - (begin - SERIAL_ZERO).days) < NEAR for number in numbers)
        ):
            column.use.dates = "serial"
            draft.guess(f"{column.label!r} holds numbers near the begin, which were read as a spreadsheet's dates")


def nothing_but_midnights_are_days(grid: Grid, draft: Draft) -> None:
    """A database writes a day as its midnight, with seconds. A midnight that someone has typed has none."""
    for roles in (("due",), ("deadline",), ("from", "to")):
        columns = [each for each in _moments(grid) if each.role in roles and each.form == "date" and not each.use.of]
        cells = [cell for each in columns for cell in each.distinct if form_of(cell) == "date"]
        hours = [found.groups()[:3] for cell in cells if (found := HOUR.search(cell))]
        if (
            hours
            and set(hours) <= {("00", "00", "00"), ("0", "00", "00")}
            and (len(cells) > 1 or type(cells[0]) is Typed)
        ):
            for column in columns:
                column.use.reads = "whole-days"
            draft.guess(
                f"{columns[-1].label!r} holds nothing but midnights, which were read as days that last to their ends"
            )


def clock_times_without_a_begin_count_from_midnight(grid: Grid, draft: Draft) -> None:
    for column in _moments(grid) if not draft.has_begin else ():
        if column.form == "duration" and ":" in column.distinct[0] and not column.use.of:
            draft.guess(f"{column.label!r} holds clock times, which count from 00:00 as time 0; --begin moves it")


def the_numbers_show_their_decimal_mark(grid: Grid, draft: Draft) -> None:
    """The mapping keeps it for days on which they do not. For 1.250 alone, the delimiter has a usual one."""
    used = {each: each.distinct for each in grid.columns if each.role in (*LENGTHS, *COUNTS, *MOMENTS)}
    cells = [cell for cell in marked_numbers(used) if type(cell) is str and is_number(cell)]
    if grid.table.decimal or not cells:
        return
    fitting = ([name for name, mark in MARKS.items() if READINGS[mark].fullmatch(cell)] for cell in cells)
    grid.entry.decimal = next((names[0] for names in fitting if len(names) == 1), None)
    usual = "comma" if grid.table.delimiter == ";" else "point"
    if (
        not grid.entry.decimal
        and grid.table.delimiter not in (",", " ")
        and all(MARKS[usual] in cell for cell in cells)
    ):
        grid.entry.decimal = usual
        draft.guess(f"{cells[0]!r} was read as a decimal number. If it is in the thousands, give --decimal")


RULES = (
    a_header_gives_its_unit,
    typed_clocks_under_minutes_are_hours,
    the_dates_show_their_order,
    numbers_may_be_a_spreadsheets_dates,
    nothing_but_midnights_are_days,
    clock_times_without_a_begin_count_from_midnight,
    the_numbers_show_their_decimal_mark,
)

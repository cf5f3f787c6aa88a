"""Points in time in a sheet: numbers, times of day, and dates in the world's spellings."""

import logging
import re
from datetime import datetime, timedelta
from decimal import Decimal

from sched_gpu.files.numbers import Exact
from sched_gpu.instances.sheets.build.units import Amounts, stated_unit
from sched_gpu.instances.sheets.extract.cells import CLOCK, form_of
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.extract.words import lexicon, tokens
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.dates import SECONDS, SERIAL_ZERO, Clock, text_of_date

log = logging.getLogger("sched_gpu")

HOUR = re.compile(r"[T,\s]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*(?:([ap])\.?m\.?|h|uhr)?$", re.IGNORECASE)
SERIALS = range(43_000, 55_000)  # the years 2017 to 2050


def dates_in(column: Column, beside: tuple[Column, ...] = ()) -> dict[str, datetime]:
    """By cell. Whether the day or the month comes first is settled once, by all the cells of these columns."""
    cells = [cell for cell in column.distinct if form_of(cell) == "date"]
    pairs = [
        (int(parts[1]), int(parts[2]))
        for each in (column, *beside)
        for cell in each.distinct
        if (parts := re.search(r"(?<![\d/-])(\d\d?)[/-](\d\d?)[/-]\d", cell))
    ]
    orders = {"dmy" if a > 12 else "mdy" for a, b in pairs if max(a, b) > 12}
    order = next((each for each in column.options if each in ("dmy", "mdy")), orders.pop() if len(orders) == 1 else "")
    found = {}
    for cell in cells:
        try:
            found[cell] = date_in_cell(cell, order, column)
        except ValueError as error:
            cause = error if isinstance(error, InputError) else f"{cell!r} is no date: {error}"
            raise InputError(f"{column.where(cell)}: {cause}") from None
    return found


def date_in_cell(cell: str, order: str, column: Column) -> datetime:
    """The date and time that a cell spells. `order` is "dmy", "mdy", or empty if nothing has settled it.

    python-dateutil misread or wrongly accepted 8 of the 53 cells in bench/plumbing.py, all of which this gets right. It
    swaps day and month silently where the stated order does not fit.
    """
    hour = HOUR.search(cell)
    day = cell[: hour.start()] if hour else cell
    numbers = re.findall(r"\d+", day)
    months = lexicon().months
    named = [months[word[:end]] for word in tokens(day) for end in (4, 3) if word[:end] in months]
    if len(numbers) == 2 and named:
        y, m, d = int(numbers[1]), named[-1], int(numbers[0])
    elif len(numbers) != 3:
        raise ValueError("write it as 2027-01-11 06:00, in local time and with no zone")
    elif len(numbers[0]) == 4:
        y, m, d = map(int, numbers)
    else:
        d, m, y = map(int, numbers)
        if not order and d != m and not re.search(r"\d\.\d", day):
            flag = f'--columns "{column.label}={column.given or column.heading.role}:dmy" or :mdy'
            raise InputError(f"{cell!r} may have the day or the month first; give {flag}")
        d, m = (m, d) if order == "mdy" and (column.options or "." not in day) else (d, m)
    hours, minutes, seconds = (int(part or 0) for part in hour.groups()[:3]) if hour else (0, 0, 0)
    hours = hours % 12 + 12 * (hour[4].lower() == "p") if hour and hour[4] else hours
    return datetime(y + 2000 * (y < 100), m, d, hours % 24, minutes, seconds) + timedelta(hours // 24)


class Moments:
    """Reads columns as times from the begin. `dated` tells whether any needed the calendar."""

    def __init__(self, amounts: Amounts, clock: Clock, columns: list[Column]) -> None:
        self._amounts, self.clock, self._columns, self.dated = amounts, clock, tuple(columns), False

    def of(self, column: Column) -> dict[str, Exact]:
        """By cell. What lies before the begin is time 0."""
        amounts, dates, found = self._amounts, dates_in(column, self._columns), dict[str, Exact]()
        numbers = column.wholes.values()
        if "date" in column.heading.meanings and numbers and all(each in SERIALS for each in numbers):
            if self.clock.begin:
                log.warning("The numbers in column %r were read as a spreadsheet's dates.", column.label)
                dates = {cell: SERIAL_ZERO + timedelta(number) for cell, number in column.wholes.items()}
            else:
                log.warning(
                    "The numbers in column %r were read as times. If they are dates, give --begin.", column.label
                )
                amounts.reading.ignored.append(f"that {column.label!r} may hold a spreadsheet's dates")
        for cell in column.distinct:
            if cell in dates:
                value = self._since_begin(dates[cell], column, cell)
            elif form_of(cell) == "duration":
                value = self._of_the_day(column, cell)
            else:
                value = amounts.number(column, cell)
                value = amounts.in_unit(value, stated_unit(column)) if amounts.unit else value
            found[cell] = amounts.rounded(value, column, cell)
        if not amounts.unit and stated_unit(column) not in (None, "min") and column.form == "number":
            log.warning(
                "The numbers in column %r are taken to be in the unit of the times. If they are not, give --unit.",
                column.label,
            )
            amounts.reading.ignored.append(f"the unit of {column.label!r} (give --unit for that of the times)")
        return found

    def _of_the_day(self, column: Column, cell: str) -> Exact:
        seconds, begin = self._amounts.seconds(column, cell), self.clock.begin
        if CLOCK.fullmatch(cell) and begin:
            midnight = datetime.combine(begin, datetime.min.time())
            return self._since_begin(midnight + timedelta(seconds=float(seconds)), column, cell)
        if CLOCK.fullmatch(cell):
            log.warning("The clock times in column %r count from 00:00 as time 0. --begin moves it.", column.label)
        return Decimal(seconds) / SECONDS[self._amounts.unit or "min"]

    def _since_begin(self, moment: datetime, column: Column, cell: str) -> Exact:
        if not (begin := self.clock.begin):
            cause = f"the date {text_of_date(moment)} needs a `begin`, which says what time 0 is; give --begin"
            raise InputError(f"{column.where(cell)}: {cause}")
        if moment < begin and (column.given or column.heading.role) == "due":
            log.warning("Some dates in column %r lie before the begin. Those jobs are due at time 0.", column.label)
        self.dated = True
        return Decimal(max(0, int((moment - begin).total_seconds()))) / SECONDS[self._amounts.unit or "min"]

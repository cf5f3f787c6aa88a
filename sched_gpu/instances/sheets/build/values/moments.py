"""Points in time in a sheet: numbers, times of day, dates, and a day in one column beside a clock time in another."""

from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from sched_gpu.files.numbers import Exact
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.extract.cells import CLOCK, form_of
from sched_gpu.instances.sheets.extract.dates import date_in_cell, has_hour, order_shown, zone_of
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.mapping.roles import MOMENTS
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.dates import SECONDS, SERIAL_ZERO, Clock, text_of_date

ONE_DAY = timedelta(1)
YEARS = range(1902, 2999)  # Databases write "none" as a date beyond these, such as 9999-12-31 or 1900-01-01.


class Date(NamedTuple):
    moment: datetime
    is_a_day: bool  # It is one if no hour was given. Its moment is then its first.


class Moments:
    """Reads a table's columns as times from the begin."""

    def __init__(self, amounts: Amounts, clock: Clock) -> None:
        self._amounts, self._table, self.clock = amounts, amounts.table, clock
        self._zone, self._dates = "", dict[Column, dict[str, Date | None]]()

    def of(self, column: Column, ends: bool = False, signed: bool = False) -> list[Exact | None]:
        """The time in each row, or None. What lies before the begin is time 0, unless the times are `signed`.

        Where the column `ends` something, a day alone lasts to its end.
        """
        known: dict[tuple[str, Date | None], Exact | None] = {}
        keys = list(zip(column.cells, self.dates(column)))
        for row, (cell, date) in enumerate(keys):
            if (cell, date) in known:
                continue
            if date:
                value = self.since_begin(date.moment + ONE_DAY * (ends and date.is_a_day), column, row)
                known[cell, date] = value if signed else max(value, 0)
            elif form_of(cell) != "nothing" and cell not in self._spelled(column) and not column.use.of:
                known[cell, date] = self._without_date(column, cell, row, signed)
            else:
                known[cell, date] = None
        return [known[key] for key in keys]

    def pairs(self, start: Column, end: Column, ends: bool = False) -> list[tuple[Exact | None, Exact | None]]:
        """The start and the end in each row. Beside one day, an end before its start is on the next."""
        pairs = list(zip(self.of(start, signed=True), self.of(end, ends, signed=True)))
        if start.use.of and start.use.of == end.use.of:
            day = Decimal(SECONDS["d"]) / SECONDS[self._amounts.unit or "min"]
            pairs = [(a, b + day if a is not None and b is not None and b < a else b) for a, b in pairs]
        return [(a and max(a, 0), b and self._amounts.rounded(max(b, 0), end, "")) for a, b in pairs]

    def dates(self, column: Column) -> list[Date | None]:
        """The date in each row, or None. A clock time takes its day from the column that it is `of`."""
        own = list(map(self._spelled(column).get, column.cells))
        if not column.use.of:
            return own
        days = self._table.called(column.use.of, column)
        spelled = self._spelled(days)
        for row, (cell, day) in enumerate(zip(column.cells, days.cells)):
            if own[row] is None and day not in spelled and (form_of(cell), form_of(day)) != ("nothing", "nothing"):
                raise days.fault(row, f"expected the day of {column.label!r}, not {day[:40]!r}")
            if own[row] is None and (date := spelled.get(day)) and form_of(cell) != "nothing":
                midnight = datetime.combine(date.moment, time())
                own[row] = Date(midnight + timedelta(seconds=self.of_the_day(column, row)), False)
            elif own[row] is None:
                own[row] = spelled.get(day)
        return own

    def of_the_day(self, column: Column, row: int) -> int:
        """The seconds from midnight, which a cell gives as a clock time or as a number in its column's unit."""
        cell, unit = column.cells[row], column.use.unit
        if form_of(cell) == "duration":
            seconds = self._amounts.seconds(column, cell)
        elif cell.isdecimal() and column.use.dates == "digits" and int(cell) % 100 < 60:
            seconds = 3600 * (int(cell) // 100) + 60 * (int(cell) % 100)
        elif form_of(cell) == "number" and unit:
            seconds = self._amounts.number(column, cell) * SECONDS[unit]
        else:
            raise column.fault(row, f"expected a time of day, such as 06:00, not {cell[:40]!r}")
        if seconds > 2 * SECONDS["d"]:
            raise column.fault(row, f"{cell[:40]!r} is no time of day")
        return round(seconds)

    def since_begin(self, moment: datetime, column: Column, row: int) -> Exact:
        if not (begin := self.clock.begin):
            cause = f"the date {text_of_date(moment)} needs a `begin`, which says what time 0 is; give --begin"
            raise column.fault(row, cause)
        seconds = int((moment - begin).total_seconds())
        size = self._amounts.rounded(Decimal(abs(seconds)) / SECONDS[self._amounts.unit or "min"], column, "")
        return -size if seconds < 0 else size

    def _spelled(self, column: Column) -> dict[str, Date | None]:
        """The cells that spell a date. One that stands for no date at all has None."""
        if column not in self._dates:
            kinds = ("date", "number") if column.use.dates in ("serial", "digits") else ("date",)
            cells = [cell for cell in column.distinct if form_of(cell) in kinds]
            beside = (cell for each in self._table.having(*MOMENTS) if each.form == "date" for cell in each.distinct)
            order = column.use.dates or cells and order_shown([*cells, *beside]) or None
            self._dates[column] = {cell: self._date(column, cell, order) for cell in cells}
        return self._dates[column]

    def _date(self, column: Column, cell: str, order: str | None) -> Date | None:
        number = self._amounts.number(column, cell) if form_of(cell) == "number" else None
        try:
            if number == 0 or cell.startswith("0000"):
                return None
            if number is None:
                moment = date_in_cell(cell, order if column.use.dates or "." not in cell[:5] else None)
            elif order == "serial":
                moment = SERIAL_ZERO + timedelta(seconds=round(number * SECONDS["d"]))
            else:
                moment = datetime.strptime(str(number), "%Y%m%d")
        except InputError as error:
            flag = f'--columns "{column.label}={column.role}:dmy" or :mdy'
            raise InputError(f"{column.where(cell)}: {error}; give {flag}") from None
        except (ValueError, OverflowError) as error:
            raise InputError(f"{column.where(cell)}: {cell!r} is no date: {error}") from None
        if (zone := zone_of(cell)) and (self._zone or zone) != zone:
            cause = f"is in the zone {zone}, and other dates are in {self._zone}; write all of them in local time"
            raise InputError(f"{column.where(cell)}: {cell!r} {cause}")
        self._zone = self._zone or zone
        is_a_day = moment.time() == time() and (not has_hour(cell) or column.use.reads == "whole-days")
        return Date(moment, is_a_day) if moment.year in YEARS else None

    def _without_date(self, column: Column, cell: str, row: int, signed: bool) -> Exact:
        amounts, remarks, begin = self._amounts, self._table.remarks, self.clock.begin
        if form_of(cell) != "duration":
            if signed and begin and cell.startswith(("-", "−")) and form_of(cell) == "number" and column.role == "due":
                return -self._without_date(column, cell[1:], row, False)
            if not amounts.unit and column.use.unit not in (None, "min"):
                remarks.notes.append(f"the numbers in column {column.label!r} are taken to be in the unit of the times")
                remarks.ignored.append(f"the unit of {column.label!r} (give --unit for that of the times)")
            value = amounts.number(column, cell)
            return amounts.rounded(amounts.in_unit(value, column.use.unit) if amounts.unit else value, column, cell)
        seconds = amounts.seconds(column, cell)
        if CLOCK.fullmatch(cell) and begin:
            moment = datetime.combine(begin, time()) + timedelta(seconds=float(seconds))
            return self.since_begin(moment, column, row) if signed else max(self.since_begin(moment, column, row), 0)
        return amounts.rounded(Decimal(seconds) / SECONDS[amounts.unit or "min"], column, cell)

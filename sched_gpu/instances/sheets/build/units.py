"""A table's numbers: one decimal mark for all of them, and one unit for all its times."""

import logging
from collections.abc import Iterable, Mapping
from decimal import Decimal

from sched_gpu.files.numbers import Exact, decimal_mark, number_in
from sched_gpu.instances.sheets.extract.cells import CLOCK, amounts_in, form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.extract.headings import unit_named
from sched_gpu.instances.sheets.infer.roles import Reading
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import SECONDS
from sched_gpu.model.values.units import exact

log = logging.getLogger("sched_gpu")

SPANS = ("setup", "wait", "queue")  # the roles of other lengths of time


def stated_unit(column: Column) -> str | None:
    return next((option for option in column.options if option in SECONDS), column.heading.unit)


class Amounts:
    """`unit` is the user's; or the only one in the sheet; or minutes, for clocks and mixed units; or unknown."""

    def __init__(self, reading: Reading, times: Mapping[Column, Iterable[str]], unit: str | None) -> None:
        self.reading, self._units, self._known = reading, reading.one("unit"), dict[tuple[Column, str], Exact]()
        self._texts = {column: list(texts) for column, texts in times.items()}
        self._texts |= {column: column.distinct for column in reading.having(*SPANS)}
        self._mark, self._rounded = self._decimal_mark(), False
        written = {unit for texts in self._texts.values() for text in texts for unit in _units_in(text)}
        stated = set(filter(None, map(stated_unit, self._texts))) | written
        stated |= set(map(unit_named, self._units.distinct)) - {None} if self._units else set()  # type: ignore[arg-type]
        rated = any(reading.is_rate(column) for column in times)
        self.unit = unit or ("min" if len(stated) > 1 or "clock" in stated or rated else min(stated, default=None))
        main = {stated_unit(column) for column in times if not reading.is_rate(column)}
        self._default = main.copy().pop() if len(main) == 1 and None not in main else unit
        self._sure = bool(self._default) or stated <= {"min"}

    def _decimal_mark(self) -> str:
        numeric = ("quantity", "multiplier", "release", "due", "ready", "weight", "start", "end")
        sources = self._texts | {column: column.distinct for column in self.reading.having(*numeric)}
        places = {
            number: (column, text)
            for column, texts in reversed(sources.items())
            for text in reversed(texts)
            if "." in text or "," in text
            for number in ([text] if form_of(text) == "number" else [number for number, _ in amounts_in(text)])
        }
        table = self.reading.grid.table
        return decimal_mark(reversed(places), lambda text: _where(*places[text]), table.delimiter, table.decimal)

    def number(self, column: Column, text: str) -> Exact:
        try:
            return number_in(text, self._mark)
        except InputError as error:
            raise InputError(f"{_where(column, text)}: {error}") from None

    def time(self, column: Column, text: str, row: int) -> Exact:
        """In the unit, and not yet rounded. A rate gives the time for one piece."""
        if self._units and not stated_unit(column) and column.heading.role not in SPANS:
            if not (unit := unit_named(self._units.cells[row])):
                raise self._units.fault(row, "expected a unit: s, min, h or d")
            return self._time(column, text, unit)
        if (found := self._known.get((column, text))) is None:
            found = self._known[column, text] = self._time(column, text, stated_unit(column))
        return found

    def _time(self, column: Column, text: str, unit: str | None) -> Exact:
        if form_of(text) == "duration":
            return Decimal(self.seconds(column, text)) / SECONDS[self.unit or "min"]
        value = self.number(column, text)
        if self.reading.is_rate(column):
            if not unit or not value:
                cause = (
                    "a rate of 0 never ends" if unit else f'a rate needs its unit: --columns "{column.label}=rate:h"'
                )
                raise InputError(f"{_where(column, text)}: {cause}")
            return Decimal(SECONDS[unit]) / SECONDS[self.unit or "min"] / value
        if value and not unit and not self._sure:
            cause = "has no unit, though other times have one; give --unit, or write it into the header, as in (min)"
            raise InputError(f"{_where(column, text)}: {text!r} {cause}")
        return self.in_unit(value, unit or self._default)

    def in_unit(self, value: Exact, unit: str | None) -> Exact:
        return (
            value if unit in (None, self.unit) else Decimal(value) * SECONDS[unit or ""] / SECONDS[self.unit or "min"]
        )

    def seconds(self, column: Column, text: str) -> Exact:
        """Of a duration. Two parts of a clock are hours and minutes, unless the header says mm:ss."""
        if not (clock := CLOCK.fullmatch(text)):
            return sum(self.number(column, number) * SECONDS[unit] for number, unit in amounts_in(text))
        first, second, third, half = clock.groups()
        if third is None and stated_unit(column) == "s":
            return 60 * int(first) + int(second)
        hours = int(first) % 12 + 12 * (half.lower() == "p") if half else int(first)
        return 3600 * hours + 60 * int(second) + Decimal(third or 0)

    def rounded(self, value: Exact, column: Column, text: str) -> Exact:
        if type(value) is int and value < limits.TOTAL_TICKS:
            return value
        near = round(Decimal(value), limits.DECIMALS) if value < limits.TOTAL_TICKS else Decimal(value)
        if abs(near - value) > 1e-12 and not self._rounded:
            self._rounded = True
            log.warning("Times were rounded to %d decimal places, first at %s.", limits.DECIMALS, _where(column, text))
        try:
            return exact(near)
        except InputError as error:
            raise InputError(f"{_where(column, text)}: {error}") from None


def _units_in(text: str) -> list[str]:
    if form_of(text) != "duration":
        return []
    return [unit for _, unit in amounts_in(text) if not CLOCK.fullmatch(text)] or ["clock"]


def _where(column: Column, text: str) -> str:
    """A time may be only a part of its cell."""
    if text in column.cells:
        return column.where(text)
    return column.place(next((row for row, cell in enumerate(column.cells) if text in cell), HEADER))

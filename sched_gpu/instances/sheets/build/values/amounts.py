"""A table's numbers: one decimal mark for all of them, and one unit for all its times."""

import re
from collections.abc import Iterable, Mapping
from decimal import ROUND_FLOOR, Decimal

from sched_gpu.files.numbers import Exact, decimal_mark, number_in
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.extract.cells import CLOCK, amounts_in, form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.extract.headings import unit_named
from sched_gpu.instances.sheets.mapping.roles import MOMENTS, SPANS
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import SECONDS, Clock
from sched_gpu.model.values.units import exact

COUNTS = (
    "quantity", "multiplier", "base-quantity", "batch-size", "done", "remaining", "percent-done", "weight", "size",
    "capacity", "efficiency",
)  # fmt: skip
PIECES = ("quantity", "multiplier", "done", "remaining")  # Their `per` says how many pieces a 1 stands for.
FINEST = Decimal(10) ** -limits.DECIMALS


def is_rate(column: Column) -> bool:
    return "rate" in (column.role, column.use.reads)


def marked_numbers(sources: Mapping[Column, Iterable[str]]) -> dict[str, tuple[Column, str]]:
    """The numbers with a point or a comma in these texts, each with the column and the text that it first stands in."""
    found: dict[str, tuple[Column, str]] = {}
    for column, texts in sources.items():
        for text in (text for text in texts if "." in text or "," in text):
            for number in [text] if form_of(text) == "number" else [number for number, _ in amounts_in(text)]:
                found.setdefault(number, (column, text))
    return found


class Amounts:
    """`unit` is the clock's; or the only one in the table; or minutes, for clocks and mixed units; or unknown.

    `times` has the texts of the table's main times, by their columns.
    """

    def __init__(self, table: MappedTable, times: Mapping[Column, Iterable[str]], clock: Clock) -> None:
        self.table, self._units, self._known = table, table.one("unit"), dict[tuple[Column, str], Exact]()
        self._has_calendar, self._rounded = bool(clock.begin), False
        texts = {column: list(own) for column, own in times.items()}
        texts |= {column: column.distinct for column in table.having(*SPANS)}
        self.mark = self._decimal_mark(texts | {each: each.distinct for each in table.having(*COUNTS, *MOMENTS)})
        stated = {column.use.unit for column in texts} | set(
            map(unit_named, self._units.distinct if self._units else ())
        )
        stated = stated - {None} | {unit for own in texts.values() for text in own for unit in _units_in(text)}
        mixed = len(stated) > 1 or "clock" in stated or any(map(is_rate, times))
        self.unit = clock.unit or ("min" if mixed else next(iter(stated), None))
        main = {column.use.unit for column in times if not is_rate(column)}
        self._default = main.pop() if len(main) == 1 and None not in main else clock.unit
        self._sure = bool(self._default) or stated <= {"min"}

    def _decimal_mark(self, sources: Mapping[Column, Iterable[str]]) -> str:
        places, file = marked_numbers(sources), self.table.grid.table
        named = file.decimal or self.table.entry.decimal
        return decimal_mark(places, lambda text: where(*places[text]), file.delimiter, named)

    def number(self, column: Column, text: str) -> Exact:
        try:
            return number_in(text, self.mark)
        except InputError as error:
            raise InputError(f"{where(column, text)}: {error}") from None

    def numbers(self, column: Column) -> list[Exact | None]:
        """The number in each row, or None. A word or a sign may follow it, as in "20 pcs" or "50%"."""
        each = column.role in PIECES and column.use.per or 1
        known = {cell: self.number(column, _bare(cell)) * each for cell in column.distinct}
        return list(map(known.get, column.cells))

    def spans(self, column: Column) -> list[Exact | None]:
        """The rounded length of time in each row, or None."""
        return [
            None if form_of(cell) == "nothing" else self.length(self.time(column, cell, row), column, cell)
            for row, cell in enumerate(column.cells)
        ]

    def time(self, column: Column, text: str, row: int) -> Exact:
        """A time in the unit, not yet rounded. A rate gives the time for one piece."""
        if self._units and not column.use.unit and column.role not in SPANS:
            if not (unit := unit_named(self._units.cells[row])):
                raise self._units.fault(row, "expected a unit: s, min, h or d")
            return self._time(column, text, unit)
        if (found := self._known.get((column, text))) is None:
            found = self._known[column, text] = self._time(column, text, column.use.unit)
        return found

    def _time(self, column: Column, text: str, unit: str | None) -> Exact:
        if form_of(text) == "duration":
            return Decimal(self.seconds(column, text, unit)) / SECONDS[self.unit or "min"]
        value = self.number(column, text)
        if is_rate(column):
            if not unit or not value:
                flag = f'--columns "{column.label}=rate:h"'
                raise InputError(
                    f"{where(column, text)}: {'a rate of 0 never ends' if unit else f'a rate needs its unit: {flag}'}"
                )
            return Decimal(SECONDS[unit]) / SECONDS[self.unit or "min"] / value
        if value and not unit and not self._sure:
            cause = "has no unit, though other times have one; give --unit, or write it into the header, as in (min)"
            raise InputError(f"{where(column, text)}: {text!r} {cause}")
        return self.in_unit(value, unit or self._default)

    def in_unit(self, value: Exact, unit: str | None) -> Exact:
        if unit is None or unit == self.unit:
            return value
        return Decimal(value) * SECONDS[unit] / SECONDS[self.unit or "min"]

    def seconds(self, column: Column, text: str, unit: str | None = None) -> Exact:
        """The seconds of a duration. A clock's two parts are hours and minutes, unless the `unit` is a finer one."""
        if not (clock := CLOCK.fullmatch(text)):
            return sum(self.number(column, number) * SECONDS[own] for number, own in amounts_in(text))
        first, second, third, half = clock.groups()
        if third is None and unit in ("s", "min") and column.use.reads != "hh:mm" and text[-1].isdigit():
            return 60 * int(first) + int(second)
        hours = int(first) % 12 + 12 * (half.lower() == "p") if half else int(first)
        return 3600 * hours + 60 * int(second) + Decimal(third or 0)

    def length(self, value: Exact, column: Column, text: str) -> Exact:
        """The length, rounded. Under a calendar whole seconds round down, so that work which fills a shift fits it."""
        if type(value) is not int and self._has_calendar and value < limits.TOTAL_TICKS:
            seconds = Decimal(value) * SECONDS[self.unit or "min"]
            if abs(seconds - round(seconds)) < Decimal("1e-12"):
                return self.rounded((value + Decimal("1e-15")).quantize(FINEST, ROUND_FLOOR), column, text)  # type: ignore[operator]
        return self.rounded(value, column, text)

    def rounded(self, value: Exact, column: Column, text: str) -> Exact:
        if type(value) is int and value < limits.TOTAL_TICKS:
            return value
        near = round(Decimal(value), limits.DECIMALS) if value < limits.TOTAL_TICKS else Decimal(value)
        if abs(near - value) > 1e-12 and not self._rounded:
            self._rounded = True
            note = f"times were rounded to {limits.DECIMALS} decimal places, first at {where(column, text)}"
            self.table.remarks.notes.append(note)
        try:
            return exact(near)
        except InputError as error:
            raise InputError(f"{where(column, text)}: {error}") from None


def _bare(cell: str) -> str:
    return cell if form_of(cell) == "number" else re.sub(r"(?<=\d)\s*([^\W\d_]+\.?|%)$", "", cell)


def _units_in(text: str) -> list[str]:
    if form_of(text) != "duration":
        return []
    return [unit for _, unit in amounts_in(text) if not CLOCK.fullmatch(text)] or ["clock"]


def where(column: Column, text: str) -> str:
    """The place of a text, which may be only a part of its cell."""
    if text in column.cells:
        return column.where(text)
    return column.place(next((row for row, cell in enumerate(column.cells) if text in cell), HEADER))

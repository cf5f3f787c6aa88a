"""Reads the template's sheets as records, whose values are those of the JSON and know their cells."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from sched_gpu.files.table import Row, Table, letters, text_of
from sched_gpu.flexible.constraints.breaks.weekly_hours import by_nights
from sched_gpu.instances.sheets.build.tables import MappedTable, Remarks
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.build.values.moments import Moments
from sched_gpu.instances.sheets.build.values.words import ticks_of
from sched_gpu.instances.sheets.extract.cells import BROKEN
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, Grid, key_of
from sched_gpu.instances.sheets.extract.headings import BRACKETS, HARMLESS, heading
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping, TableMapping
from sched_gpu.instances.template.layout import MARK, SHEETS, Field, names_in, needs_in
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.dates import Clock, text_of_date

ROLES = {"number": "weight", "length": "time", "moment": "from", "end": "to", "day": "day"}  # as a mapping has them
CAPTION = re.compile(r"\[(\w+)\]")
KNOWN = {key_of(name): name for name in SHEETS}


class Record(NamedTuple):
    """One row. `values` has those of its cells that are not empty, by the keys of their fields."""

    values: dict[str, Any]
    columns: dict[str, Column]
    row: int

    def place(self, key: str) -> str:
        column = self.columns.get(key)
        return (
            column.place(self.row) if column else next(iter(self.columns.values())).place(self.row).rpartition(", ")[0]
        )

    def fault(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.place(key)}: {cause}")

    def needed(self, key: str) -> Any:
        if key not in self.values:
            raise self.fault(key, f"the {key} is missing")
        return self.values[key]


def is_template(tables: Sequence[Table]) -> bool:
    return any(MARK in table.head[0].cells for table in tables if table.delimiter or key_of(table.sheet) == "settings")


class Sheets:
    """`unit` is the one in which the operations' times were read, once they have been."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self.remarks, self.unit, self._rows = Remarks(), None, dict[str, tuple[Table, list[Row]]]()
        for table in tables:
            rows = self._open(table, table.sheet) if not table.delimiter else []
            for line, cells in ((line, cells) for line, cells in table.source() if any(cells)):
                if table.delimiter and not any(cells[1:]) and (caption := CAPTION.fullmatch(cells[0])):
                    rows = self._open(table, caption[1])
                else:
                    rows.append(Row(line, cells))

    def _open(self, table: Table, name: str) -> list[Row]:
        if key_of(name) not in KNOWN or KNOWN[key_of(name)] in self._rows:
            self.remarks.ignored += [f"the sheet {name!r}"] * (heading(name).role != "note")
            return []
        return self._rows.setdefault(KNOWN[key_of(name)], (table, []))[1]

    def records(self, name: str, clock: Clock) -> list[Record]:
        if len(self._rows.get(name, ((), ()))[1]) < 2:
            return []
        fields = {key_of(field.header): field for field in SHEETS[name]}
        grid, found = self._grid(name), dict[str, tuple[Field, Column]]()
        for column in (each for each in grid.columns if any(each.cells) or key_of(each.title) in fields):
            if (field := fields.get(key_of(BRACKETS.sub("", column.title)))) and field.key not in found:
                unit = heading(" ".join(BRACKETS.findall(column.title))).unit
                column.use = ColumnMapping("due" if field.key == "due" else ROLES.get(field.kind, "ignore"), unit)
                found[field.key] = field, column
            elif field or not column.title:
                raise column.fault(HEADER, "this column has the header of another, or none")
            elif column.heading.role not in HARMLESS:
                self.remarks.ignored.append(f"column {column.title!r} of the sheet {name!r}")
        lengths = {column: column.distinct for field, column in found.values() if field.kind == "length"}
        times = {column: cells for column, cells in lengths.items() if column.use.unit} or lengths
        amounts = Amounts(MappedTable(grid, TableMapping(), self.remarks), times, clock)
        self.unit = self.unit or amounts.unit  # type: ignore[assignment]
        values = {
            key: _values(field, column, amounts, Moments(amounts, clock)) for key, (field, column) in found.items()
        }
        columns = {key: column for key, (_, column) in found.items()} or {"": grid.columns[0]}
        return [
            Record({key: own[row] for key, own in values.items() if own[row] is not None}, columns, row)
            for row in range(grid.size)
        ]

    def _grid(self, name: str) -> Grid:
        table, (header, *rows) = self._rows[name]

        def column(k: int, title: str, cells: Sequence[str]) -> Column:
            return Column(
                title, cells, lambda row: table.place(header.line if row == HEADER else rows[row].line, k), letters(k)
            )

        by_column = zip_longest(header.cells, *(row.cells for row in rows), fillvalue="")
        return Grid(table, name, [column(k, own[0], own[1:]) for k, own in enumerate(by_column)], True, [header, *rows])


def _values(field: Field, column: Column, amounts: Amounts, moments: Moments) -> Sequence[Any]:
    if field.kind in ("moment", "end"):
        times = moments.of(column, ends=field.kind == "end", signed=field.key == "due")
        clock = moments.clock._replace(unit=amounts.unit)  # The JSON has a moment before the begin as a date.
        return [clock.texts_of([time])[0] if time and time < 0 else time for time in times]
    if field.kind == "day":
        for row in (row for row, date in enumerate(moments.dates(column)) if column.cells[row] and not date):
            raise column.fault(row, f"{column.cells[row][:40]!r} is no date; write it as 2027-01-11 06:00")
        return [date and text_of_date(date.moment) for date in moments.dates(column)]
    if field.kind == "flag":
        return [tick if cell else None for cell, tick in zip(column.cells, ticks_of(column))]
    if field.kind in ("length", "number"):
        return amounts.spans(column) if field.kind == "length" else amounts.numbers(column)
    known = {}
    for cell in dict.fromkeys(filter(None, column.cells)):
        text = text_of(cell) if amounts.table.grid.table.delimiter else cell
        try:
            if BROKEN.fullmatch(cell):
                raise InputError(f"{cell!r} is a formula that failed, and no name")
            reader = {"needs": needs_in, "shifts": by_nights, "after": names_in}.get(field.key)
            known[cell] = reader(text) if reader else text
        except InputError as error:
            raise InputError(f"{column.where(cell)}: {error}") from None
    return list(map(known.get, column.cells))

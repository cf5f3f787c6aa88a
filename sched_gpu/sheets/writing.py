"""Writes rows as CSV, TSV or a workbook, such that a spreadsheet shows text as text."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from sched_gpu.model.terminal import OBEYED
from sched_gpu.model.units import show
from sched_gpu.sheets.files import replacing
from sched_gpu.sheets.table import FORMULA

Rows = Iterable[Sequence[Any]]
SHEET_ROWS = 2**20
UNPRINTABLE = re.compile(rf"[{OBEYED}\ufffe\uffff]")


def printable(text: str) -> str:
    """Without the control characters that XML forbids and terminals obey."""
    return UNPRINTABLE.sub(" ", text)


def write_rows(file: TextIO, rows: Rows, delimiter: str = ",") -> None:
    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return "'" + value if FORMULA.match(value) else value
        return show(value) if isinstance(value, float) else value

    # With \r\n as the line end, the csv module quotes a cell that holds either character.
    csv.writer(file, delimiter=delimiter).writerows(map(cell, row) for row in rows)


def write_csv(path: Path, rows: Rows, delimiter: str = ",") -> None:
    """With a byte-order mark where Excel needs one to see UTF-8."""
    with replacing(path) as temporary:
        with temporary.open("w", encoding="utf-8", newline="") as file:
            write_rows(file, rows, delimiter)
        if not (data := temporary.read_bytes()).isascii():
            temporary.write_bytes(b"\xef\xbb\xbf" + data)


def write_workbook(path: Path, sheets: Mapping[str, Rows]) -> None:
    """The first row of each sheet is its header, which is repeated where the rows run over into another sheet."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        typed = WriteOnlyCell(sheet, printable(value))
        typed.data_type = "s"
        return typed

    with replacing(path) as temporary:
        book = Workbook(write_only=True)
        for title, rows in sheets.items():
            rows = iter(rows)
            header = next(rows)
            for index, row in enumerate(rows):
                if index % (SHEET_ROWS - 1) == 0:
                    sheet = book.create_sheet(title)
                    sheet.freeze_panes = "A2"
                    sheet.append([cell(value) for value in header])
                sheet.append([cell(value) for value in row])
        book.save(temporary)

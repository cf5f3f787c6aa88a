"""Writes rows as CSV or TSV, such that a spreadsheet shows text as text."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

from sched_gpu.files.paths import replacing
from sched_gpu.files.table import FORMULA
from sched_gpu.model.terminal import OBEYED
from sched_gpu.model.values.units import show

Rows = Iterable[Sequence[Any]]
UNPRINTABLE = re.compile(rf"[{OBEYED}\ufffe\uffff]")


def printable(text: str) -> str:
    """The text without the control characters that XML forbids and terminals obey."""
    return UNPRINTABLE.sub(" ", text)


def write_rows(file: TextIO, rows: Rows, delimiter: str = ",") -> None:
    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return "'" + value if FORMULA.match(value) else value
        return show(value) if isinstance(value, float) else value

    # With \r\n as the line end, the csv module quotes a cell that holds either character.
    csv.writer(file, delimiter=delimiter).writerows(map(cell, row) for row in rows)


def write_csv(path: Path, rows: Rows, delimiter: str = ",") -> None:
    with replacing(path) as temporary:
        with temporary.open("w", encoding="utf-8", newline="") as file:
            write_rows(file, rows, delimiter)
        if not (data := temporary.read_bytes()).isascii():
            temporary.write_bytes(with_mark_for_excel(data))


def with_mark_for_excel(data: bytes) -> bytes:
    """The text with a byte-order mark, if Excel needs one to recognise UTF-8."""
    return data if data.isascii() else b"\xef\xbb\xbf" + data

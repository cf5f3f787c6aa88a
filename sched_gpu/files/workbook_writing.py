"""Writes tables as a workbook that is fit to print, and in which text stays text."""

import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.files.collector import uncollected
from sched_gpu.files.paths import write_bytes
from sched_gpu.files.table import letters
from sched_gpu.files.writing import printable
from sched_gpu.model.values.dates import SERIAL_ZERO
from sched_gpu.model.values.units import show

ROWS = 2**20 - 1  # A worksheet holds so many below its header.
SPARE_ROWS = 2000  # So many empty rows have the drop-down lists too.
NAME, TEXT, WIDEST = 31, 32_767, 70  # the most characters of a sheet's name, in a cell, and of a column's width
PAGE_BREAKS, LINES = 1023, 2000  # the most in one sheet
FORMATS = {
    "line": {"top": 1, "bg_color": "#EDEDED"},  # Gridlines would hide a border alone.
    "day": {"num_format": "ddd yyyy-mm-dd", "indent": 1, "align": "left"},
    "header": {"bold": True, "bg_color": "#E3E9F2", "bottom": 1, "align": "center"},
    "date": {"num_format": "yyyy-mm-dd hh:mm", "indent": 1},
    "second": {"num_format": "yyyy-mm-dd hh:mm:ss", "indent": 1},
    "text": {"indent": 1},
    "long": {"indent": 1, "text_wrap": True},
    "alarm": {"font_color": "#BB1111"},
}


class Sheet(NamedTuple):
    """A worksheet to write. A column holds numbers, or dates, or a mix of texts, numbers, dates and None."""

    name: str
    columns: Sequence[tuple[str, np.ndarray]]
    title: str = ""  # It stands above each printed page.
    alarm: str = ""  # The header of a column whose positive numbers make their rows red.
    notes: Mapping[str, str] = {}  # These are shown beside the headers.
    choices: Mapping[str, str | list[str]] = {}  # By header, the drop-down list, or the range of cells that has it.
    pages: np.ndarray | None = None  # A key for each row. Where it changes, a new page begins in print.
    groups: np.ndarray | None = None  # Where this key changes, the row is shaded, under a line.
    is_hidden: bool = False
    yields_its_name: bool = False  # Whether it is this sheet that is numbered, if a later one has the same name.

    @property
    def size(self) -> int:
        return len(self.columns[0][1])


def sheet_of(name: str, rows: Iterable[Sequence[Any]]) -> Sheet:
    """A worksheet from rows, of which the first is the header."""
    return Sheet(name, [(title, np.fromiter(cells, object)) for title, *cells in zip(*rows)])


def write_workbook(path: Path, sheets: Iterable[Sheet]) -> None:
    write_bytes(path, workbook_bytes(sheets))


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    """The sheets as an .xlsx file. One that has more rows than Excel allows goes on in a further sheet."""
    parts = [
        sheet._replace(columns=[(title, cells[first : first + ROWS]) for title, cells in sheet.columns])
        for sheet in sheets
        for first in range(0, max(1, sheet.size), ROWS)
    ]
    from xlsxwriter import Workbook

    with uncollected(), Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        formats = {name: book.add_format(properties) for name, properties in FORMATS.items()}
        turns = sorted(range(len(parts)), key=lambda at: parts[at].yields_its_name - parts[at].is_hidden)
        names = dict(zip(turns, _distinct(parts[at].name for at in turns)))
        for at, sheet in enumerate(parts):
            page = book.add_worksheet(names[at])
            _lay_out(page, sheet, formats)
            _divide(page, sheet, formats)
            for column, (_, cells) in enumerate(sheet.columns):
                _write_column(page, column, cells, formats)
    return data.getvalue()


def _lay_out(page: Any, sheet: Sheet, formats: dict[str, Any]) -> None:
    """Write the header, and set the widths, the filter and the printed page."""
    last = len(sheet.columns) - 1
    widths = [max(_width(title) + 4, _widest(cells) + 3) for title, cells in sheet.columns]
    for k, (title, _) in enumerate(sheet.columns):
        page.write_string(0, k, printable(title), formats["header"])
        page.set_column(k, k, min(widths[k], WIDEST))
        if title in sheet.notes:
            page.write_comment(0, k, sheet.notes[title], {"x_scale": 2.2, "y_scale": 1.5})
        if title in sheet.choices:
            listed = {"validate": "list", "source": sheet.choices[title], "error_type": "warning"}
            page.data_validation(1, k, min(sheet.size + SPARE_ROWS, ROWS), k, listed)
        if title == sheet.alarm:
            rule = {"type": "formula", "criteria": f"=${letters(k)}2>0", "format": formats["alarm"]}
            page.conditional_format(1, 0, sheet.size, last, rule)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, sheet.size, last)
    page.repeat_rows(0)
    page.fit_to_pages(1, 0)
    page.hide_gridlines(0)
    name, title = (printable(text).replace("&", "&&") for text in (sheet.name[:100], sheet.title[:110]))
    page.set_header(f"&L{'&A' if page.name == sheet.name else f' {name}'}&R {title}"[:253].rstrip("&"))
    page.set_footer("&C&P / &N")
    if sum(widths) > 95:
        page.set_landscape()
    if sheet.is_hidden:
        page.hide()


def _divide(page: Any, sheet: Sheet, formats: dict[str, Any]) -> None:
    """Break the pages, and draw the lines between groups of rows."""
    breaks, lines = (
        [] if keys is None else (np.flatnonzero(keys[1 : sheet.size] != keys[: sheet.size][:-1]) + 2).tolist()
        for keys in (sheet.pages, sheet.groups)
    )
    page.set_h_pagebreaks(breaks[:PAGE_BREAKS])
    if rows := sorted({*breaks, *lines})[:LINES]:
        ranges = " ".join(f"A{row + 1}:{letters(len(sheet.columns) - 1)}{row + 1}" for row in rows)
        rule = {"type": "formula", "criteria": "=TRUE", "format": formats["line"], "multi_range": ranges}
        page.conditional_format(ranges.partition(" ")[0], rule)


def _write_column(page: Any, column: int, cells: np.ndarray, formats: dict[str, Any], first_row: int = 1) -> None:
    """Each cell is written by the call for its type, as `write` would take text such as "=1+1" for a formula."""
    if cells.dtype.kind in "iuf":
        for row, number in enumerate(cells.tolist(), first_row):
            page.write_number(row, column, number)
    elif cells.dtype.kind == "M":
        known = np.flatnonzero(~np.isnat(cells))
        style = formats["date" if (cells == cells.astype("datetime64[m]"))[known].all() else "second"]
        style = formats["day"] if cells.dtype == "datetime64[D]" else style
        days = (cells[known] - np.datetime64(SERIAL_ZERO.date())) / np.timedelta64(1, "D")
        for row, day in zip((first_row + known).tolist(), days.tolist()):
            page.write_number(row, column, day, style)
    else:
        for row, value in enumerate(cells.tolist(), first_row):
            if isinstance(value, str):
                page.write_string(
                    row, column, printable(value[:TEXT]), formats["long" if len(value) > WIDEST - 3 else "text"]
                )
            elif isinstance(value, np.datetime64):
                _write_column(page, column, np.array([value]), formats, row)
            elif value is not None:
                page.write_number(row, column, value, formats["text"])


def _distinct(names: Iterable[str]) -> Iterator[str]:
    """The names, changed so that a spreadsheet allows them and no two are the same."""
    taken = {"history"}
    for name in names:
        stem = re.sub(r"[\[\]:*?/\\]|[^\x00-\uffff]", "_", printable(name)).strip("' ") or "_"
        own = _shortened(stem, NAME)
        copy = 1
        while own.casefold() in taken:
            own = f"{_shortened(stem, NAME - 6)} ({(copy := copy + 1)})"
        taken.add(own.casefold())
        yield own


def _shortened(name: str, most: int) -> str:
    """Long names tend to differ at their ends, so it is the middle that goes."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[most // 2 + 1 - most :]}"


def _width(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(each) in "WF" for each in text if not each.isascii())


def _widest(cells: np.ndarray) -> int:
    if cells.dtype.kind == "M":
        return 18
    sample = {*cells[:: max(1, len(cells) // 2000)].tolist(), *cells[-1:].tolist()} - {None}
    return max((_width(show(each) if isinstance(each, float) else str(each)) for each in sample), default=0)

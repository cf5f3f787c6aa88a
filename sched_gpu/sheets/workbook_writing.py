"""Writes tables as a workbook that is fit to print, and in which text stays text.

XlsxWriter lays it out: headers, formats, filters and pages. The rows below the headers are then put into its XML by
whole columns, which is several times faster than any library's cell by cell.
"""

import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np

from sched_gpu.model.dates import SERIAL_ZERO
from sched_gpu.model.units import show
from sched_gpu.sheets.files import replacing
from sched_gpu.sheets.table import letters
from sched_gpu.sheets.writing import printable

ROWS, CHUNK = 2**20 - 1, 20_000  # below one header, and as text at one time
NAME, TEXT, WIDEST = 31, 32_767, 70  # the most characters of a sheet's name, in a cell, and of a column's width


class Sheet(NamedTuple):
    """A column holds numbers, or dates, or objects: texts, numbers, dates and None."""

    name: str
    columns: Sequence[tuple[str, np.ndarray]]
    title: str = ""  # above each printed page
    alarm: str = ""  # the header of a column whose positive numbers make their rows red

    @property
    def size(self) -> int:
        return len(self.columns[0][1])


def sheet_of(name: str, rows: Iterable[Sequence[Any]]) -> Sheet:
    """The first row is the header."""
    return Sheet(name, [(title, np.fromiter(cells, object)) for title, *cells in zip(*rows)])


def write_workbook(path: Path, sheets: Iterable[Sheet]) -> None:
    """A sheet that is too long runs over into another."""
    parts = [
        sheet._replace(columns=[(title, cells[first : first + ROWS]) for title, cells in sheet.columns])
        for sheet in sheets
        for first in range(0, max(1, sheet.size), ROWS)
    ]
    frame, styles = _frame(parts)
    bodies = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(parts, 1)}
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name in frame.namelist():
            with book.open(name, "w") as part:
                for piece in _filled(frame.read(name).decode(), bodies[name], styles) if name in bodies else ():
                    part.write(piece.encode())
                if name not in bodies:
                    part.write(frame.read(name))


def _frame(sheets: list[Sheet]) -> tuple[zipfile.ZipFile, dict[str, int]]:
    """The workbook without its rows, and the numbers of their styles."""
    from xlsxwriter import Workbook

    book = Workbook(data := io.BytesIO(), {"in_memory": True})
    head = book.add_format({"bold": True, "bg_color": "#E3E9F2", "bottom": 1, "align": "center"})
    formats = {
        "date": book.add_format({"num_format": "yyyy-mm-dd hh:mm", "indent": 1}),
        "second": book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss", "indent": 1}),
        "text": book.add_format({"indent": 1}),
        "long": book.add_format({"indent": 1, "text_wrap": True}),
    }
    red = book.add_format({"font_color": "#BB1111"})
    for sheet, name in zip(sheets, _distinct(sheet.name for sheet in sheets)):
        page, last = book.add_worksheet(name), len(sheet.columns) - 1
        widths = [max(_width(title) + 4, _widest(cells) + 3) for title, cells in sheet.columns]
        for k, (title, _) in enumerate(sheet.columns):
            page.write_string(0, k, printable(title), head)
            page.set_column(k, k, min(widths[k], WIDEST))
            if title == sheet.alarm:
                rule = {"type": "formula", "criteria": f"=${letters(k)}2>0", "format": red}
                page.conditional_format(1, 0, sheet.size, last, rule)
        for k, own in enumerate(formats.values()):  # a format that no cell has is not written
            page.write_blank(1, k, None, own)
        page.freeze_panes(1, 0)
        page.autofilter(0, 0, sheet.size, last)
        page.repeat_rows(0)
        page.fit_to_pages(1, 0)
        page.hide_gridlines(0)
        page.set_header("&L&A&R " + printable(sheet.title)[:110].replace("&", "&&"))
        page.set_footer("&C&P / &N")
        if sum(widths) > 95:
            page.set_landscape()
    book.close()
    return zipfile.ZipFile(data), {name: own.xf_index for name, own in formats.items()}


def _distinct(names: Iterable[str]) -> Iterator[str]:
    """As a spreadsheet allows them."""
    taken = {"history"}
    for name in names:
        own = stem = re.sub(r"[\[\]:*?/\\]|[^\x00-\uffff]", "_", printable(name))[:NAME].strip("' ") or "_"
        copy = 1
        while own.casefold() in taken:
            own = f"{stem[: NAME - 6]} ({(copy := copy + 1)})"
        taken.add(own.casefold())
        yield own


def _width(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(each) in "WF" for each in text if not each.isascii())


def _widest(cells: np.ndarray) -> int:
    if cells.dtype.kind == "M":
        return 18
    sample = {*cells[:: max(1, len(cells) // 2000)].tolist(), *cells[-1:].tolist()} - {None}
    return max((_width(show(each) if isinstance(each, float) else str(each)) for each in sample), default=0)


def _filled(xml: str, sheet: Sheet, styles: dict[str, int]) -> Iterator[str]:
    corner = f"{letters(len(sheet.columns) - 1)}{sheet.size + 1}"
    yield re.sub('<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', xml[: xml.index('<row r="2"')], count=1)
    plain = [cells.dtype.kind in "iuf" for _, cells in sheet.columns]
    forms = (
        f'<c r="{letters(k)}{{0}}"' + ("><v>{%d}</v></c>" if own else "{%d}") % (k + 1) for k, own in enumerate(plain)
    )
    row = ('<row r="{0}">' + "".join(forms) + "</row>").format
    for first in range(0, sheet.size, CHUNK):
        parts = [cells[first : first + CHUNK] for _, cells in sheet.columns]
        texts = [part.tolist() if own else _cells(part, styles) for part, own in zip(parts, plain)]
        yield "".join(map(row, map(str, range(first + 2, sheet.size + 2)), *texts))
    yield xml[xml.index("</sheetData>") :]


def _cells(values: np.ndarray, styles: dict[str, int]) -> list[str]:
    """What follows each cell's place in its element."""
    if values.dtype.kind == "M":
        style = styles["date" if (values == values.astype("datetime64[m]")).all() else "second"]
        days = (values - np.datetime64(SERIAL_ZERO.date())) / np.timedelta64(1, "D")
        return ["/>" if day != day else f' s="{style}"><v>{day!r}</v></c>' for day in days.tolist()]
    listed = values.tolist()
    known = {value: _cell(value, styles) for value in set(listed)}
    return list(map(known.__getitem__, listed))


def _cell(value: Any, styles: dict[str, int]) -> str:
    if isinstance(value, np.datetime64):
        return _cells(np.array([value]), styles)[0]
    if not isinstance(value, str):
        return "/>" if value is None else f' s="{styles["text"]}"><v>{value}</v></c>'
    style, text = styles["long" if len(value) > WIDEST - 3 else "text"], escape(printable(value[:TEXT]))
    return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'

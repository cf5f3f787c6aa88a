"""The worksheets of a workbook, as tables.

openpyxl reads .xlsx, because it shows which formulas have no saved value and which dates are only days. calamine reads
.xls, .xlsb and .ods.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from itertools import islice
from typing import Any

from sched_gpu.files.decoding import normalised
from sched_gpu.files.numbers import UNSAVED, Typed
from sched_gpu.files.table import Table
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits

Rows = dict[int, list[str]]  # by their numbers
ROWS = 2**20
ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # An .xls is a compound file, as is any encrypted workbook.
DAY_ZERO, LAST_DAY = datetime(1899, 12, 31), datetime(9999, 12, 31)
STALE = re.compile(rb'fullCalcOnLoad="(1|true)"')
FORMULA = re.compile(rb"<(\w+:)?f[ />]")
WITHOUT_VALUE = re.compile(rb"(</(\w+:)?f>|<(\w+:)?f( [^<>]{0,200})?/>)(?!<(\w+:)?v>[^<])")


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND))


def worksheets(data: bytes, decimal: str | None = None) -> list[Table]:
    """The visible sheets that hold anything."""
    with _damage_reported(data):
        found = _sheets(data) if data.startswith(ZIP) and _is_xlsx(data) else _sheets_of_other_kinds(data)
    found = {_cell(title): rows for title, rows in found.items() if any(map(any, rows.values()))}
    if not found:
        raise InputError("the workbook is empty")
    return [
        Table(partial(_copied, rows), "", decimal, title, among_others=len(found) > 1) for title, rows in found.items()
    ]


def hidden_cells(data: bytes, name: str) -> list[str]:
    """The first column of a sheet that may be hidden, or nothing if there is no such sheet."""
    from python_calamine import CalamineWorkbook

    with _damage_reported(data):
        if data.startswith(ZIP):
            _is_xlsx(data)
        if name not in (book := CalamineWorkbook.from_filelike(io.BytesIO(data))).sheet_names:
            return []
        last_row, last_column = (sheet := book.get_sheet_by_name(name)).end or (0, 0)
        limits.at_most((last_row + 1) * (last_column + 1), limits.CELLS, "cells")
        return [str(row[0]) for row in sheet.to_python()]


def _is_xlsx(data: bytes) -> bool:
    """Whether a zip archive is an .xlsx rather than another workbook. One that is too large is refused."""
    parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    sizes = {part.filename: part.file_size for part in parts}  # zipfile unpacks no more, whatever the data hold.
    total = sum(part.file_size for part in parts)
    eager = sum(
        size for name, size in sizes.items() if name.startswith("xl/") and "worksheets/" not in name and ".xml" in name
    )
    if total > limits.UNPACKED_BYTES or eager > limits.UNPACKED_BYTES // 8:
        raise InputError(
            f"the workbook unpacks to {total >> 20:,} MB, past the limit of {limits.UNPACKED_BYTES >> 20} MB "
            f"in all or {limits.UNPACKED_BYTES >> 23} MB of text and styles"
        )
    if "content.xml" not in sizes and not any(name.startswith("xl/") for name in sizes):
        raise InputError("this is a zip archive but no .xlsx workbook; unpack it, or save it as .xlsx or CSV")
    return not sizes.keys() & {"content.xml", "xl/workbook.bin"}


def _sheets_of_other_kinds(data: bytes) -> dict[str, Rows]:
    """These files do not say whether a midnight is only a day. It is one, unless its column has other hours."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book, found, scanned = CalamineWorkbook.from_filelike(io.BytesIO(data)), dict[str, Rows](), 0
    for name in (each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible):
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        limits.at_most(scanned := scanned + (last_row + 1) * (last_column + 1), 2 * limits.CELLS, "cells")
        rows = sheet.to_python(skip_empty_area=False)
        timed = {k for row in rows for k, value in enumerate(row) if isinstance(value, datetime)}
        found[name] = {
            line: [
                _cell(datetime.combine(value, time()) if type(value) is date and k in timed else value)
                for k, value in enumerate(row)
            ]
            for line, row in enumerate(rows, 1)
        }
    return found


def _copied(rows: Rows) -> Iterator[tuple[int, list[str]]]:
    return ((line, list(cells)) for line, cells in rows.items())


def _sheets(data: bytes) -> dict[str, Rows]:
    found, scanned = dict[str, Rows](), 0
    for sheet in _shown(data, data_only=True):
        for line, row in enumerate(islice(sheet.iter_rows(), ROWS), 1):
            if values := [_shown_day(cell) if type(cell.value) is datetime else cell.value for cell in row]:
                limits.at_most(scanned := scanned + len(values), 2 * limits.CELLS, "cells")
                if values.count(None) < len(values):
                    found.setdefault(sheet.title, {})[line] = list(map(_cell, values))
    for title, line, column in _unsaved_formulas(data):
        cells = found.setdefault(title, {}).setdefault(line, [])
        cells += [""] * (column - len(cells))
        cells[column - 1] = UNSAVED
    return {title: dict(sorted(rows.items())) for title, rows in found.items()}


def _shown_day(cell: Any) -> date:
    """A midnight is only a day if its cell's format shows no hour."""
    return cell.value.date() if cell.value.time() == time() and not _shows_hours(cell.number_format) else cell.value


@cache
def _shows_hours(number_format: str) -> bool:
    return "h" in re.sub(r'"[^"]*"|\[[^\]]*\]', "", number_format).lower()


def _shown(data: bytes, data_only: bool) -> Iterator[Any]:
    from openpyxl import load_workbook

    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some programs record them wrongly
            yield sheet


def _unsaved_formulas(data: bytes) -> list[tuple[str, int, int]]:
    """The sheet, row and column of each formula without a true value.

    Libraries that write formulas save no value, or a 0 for each, and ask for them to be computed on loading.
    """
    archive = zipfile.ZipFile(io.BytesIO(data))
    stale = "xl/workbook.xml" in archive.namelist() and STALE.search(archive.read("xl/workbook.xml"))
    sign = FORMULA if stale else WITHOUT_VALUE
    if not any(sign.search(archive.read(name)) for name in archive.namelist() if "worksheets/" in name):
        return []
    formulas = [
        (sheet.title, cell.row, cell.column, saved)
        for sheet, computed in zip(_shown(data, data_only=False), _shown(data, data_only=True))
        for rows in islice(zip(sheet.iter_rows(), computed.iter_rows()), ROWS)
        for cell, saved in zip(*rows)
        if cell.data_type == "f"
    ]
    if stale and not any(saved.value for *_, saved in formulas):
        return [each[:3] for each in formulas]
    return [each[:3] for each in formulas if each[3].value is None and each[3].data_type != "str"]


def _cell(value: Any) -> str:
    if type(value) in (int, float):
        return Typed(value if type(value) is int else f"{value:.15g}")
    if type(value) is date and value < date(1900, 3, 1):
        value = datetime.combine(value, time())
    if isinstance(value, time):
        value = datetime.combine(DAY_ZERO, value)
    if isinstance(value, datetime):
        if value >= datetime(1900, 3, 1):
            return Typed((min(value, LAST_DAY) + timedelta(seconds=0.5)).replace(microsecond=0))
        value -= DAY_ZERO  # a duration, shown as a time of day
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else normalised(str(value)).strip()


@contextmanager
def _damage_reported(data: bytes) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and the two readers each have their own
        what = "a damaged .xls, or an encrypted workbook" if data.startswith(COMPOUND) else "damaged or cut off"
        raise InputError(f"the workbook is {what} ({str(error)[:100] or type(error).__name__})") from None

"""The worksheets of an .xlsx file, as tables."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import partial
from itertools import islice
from typing import Any

from sched_gpu.files.decoding import normalised
from sched_gpu.files.numbers import UNSAVED, Typed
from sched_gpu.files.table import Table
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits

Rows = dict[int, list[str]]  # by their numbers
ROWS = 2**20
DAY_ZERO = datetime(1899, 12, 31)
STALE = re.compile(rb'fullCalcOnLoad="(1|true)"')
FORMULA = re.compile(rb"<(\w+:)?f[ />]")
WITHOUT_VALUE = re.compile(rb"(</(\w+:)?f>|<(\w+:)?f( [^<>]{0,200})?/>)(?!<(\w+:)?v>[^<])")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def worksheets(data: bytes, decimal: str | None = None) -> list[Table]:
    """The visible sheets that hold anything."""
    with _damage_reported():
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
        # zipfile unpacks no more than these sizes, whatever the data hold.
        sizes = [part.file_size for part in parts]
        eager = sum(part.file_size for part in parts if "worksheets/" not in part.filename and ".xml" in part.filename)
        if sum(sizes) > limits.UNPACKED_BYTES or eager > limits.UNPACKED_BYTES // 8:
            raise InputError(
                f"the workbook unpacks to {sum(sizes) >> 20:,} MB, past the limit of {limits.UNPACKED_BYTES >> 20} MB "
                f"in all or {limits.UNPACKED_BYTES >> 23} MB of text and styles"
            )
        if not any(part.filename.startswith("xl/") for part in parts):
            raise InputError("this is a zip archive but no .xlsx workbook; unpack it, or save it as .xlsx or CSV")
        found = _sheets(data)
    if not found:
        raise InputError("the workbook is empty")
    return [
        Table(partial(_copied, rows), "", decimal, title, among_others=len(found) > 1) for title, rows in found.items()
    ]


def _copied(rows: Rows) -> Iterator[tuple[int, list[str]]]:
    return ((line, list(cells)) for line, cells in rows.items())


def _sheets(data: bytes) -> dict[str, Rows]:
    found, scanned = dict[str, Rows](), 0
    for sheet in _shown(data, data_only=True):
        for line, values in enumerate(islice(sheet.iter_rows(values_only=True), ROWS), 1):
            if values:
                limits.at_most(scanned := scanned + len(values), 2 * limits.CELLS, "cells")
                if values.count(None) < len(values):
                    found.setdefault(sheet.title, {})[line] = list(map(_cell, values))
    for title, line, column in _unsaved_formulas(data):
        cells = found.setdefault(title, {}).setdefault(line, [])
        cells += [""] * (column - len(cells))
        cells[column - 1] = UNSAVED
    return {_cell(title): dict(sorted(rows.items())) for title, rows in found.items() if any(map(any, rows.values()))}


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
    if isinstance(value, time):
        value = datetime.combine(DAY_ZERO, value)
    if isinstance(value, datetime):
        if value >= datetime(1900, 3, 1):
            return str((value + timedelta(seconds=0.5)).replace(microsecond=0))
        value -= DAY_ZERO  # a duration, shown as a time of day
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else normalised(str(value)).strip()


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        raise InputError(f"the workbook is damaged or cut off ({str(error)[:100] or type(error).__name__})") from None

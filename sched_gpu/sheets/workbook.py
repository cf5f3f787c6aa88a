"""The worksheets of an .xlsx file, as tables."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from sched_gpu.model import limits
from sched_gpu.model.errors import InputError
from sched_gpu.sheets.numbers import Typed
from sched_gpu.sheets.table import Table

ROWS, COLUMNS = 2**20, 2 * limits.FLOW_JOBS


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
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    tables = [Table(partial(_rows, sheet), decimal=decimal, sheet=sheet.title) for sheet in shown]
    if not (tables := [table for table in tables if table.head]):
        raise InputError("the workbook is empty")
    return tables


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some programs record them wrongly
    rows, scanned = sheet.iter_rows(values_only=True), 0
    for line in range(1, ROWS + 1):
        with _damage_reported():
            values = next(rows, None)
        if values is None:
            return
        scanned += len(values)
        limits.at_most(scanned, 2 * limits.CELLS, "cells")
        yield line, [_cell(value) for value in values]


def _cell(value: Any) -> str:
    if type(value) in (int, float):
        return Typed(value if type(value) is int else f"{value:.15g}")
    return "" if value is None else str(value).strip()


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

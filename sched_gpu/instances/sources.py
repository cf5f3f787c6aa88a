"""Opens the files of a shop: one, several, or those in a folder; and the side files of setups, breaks and transport."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from sched_gpu.files.decoding import decode
from sched_gpu.files.json_document import Node
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.source import open_bytes, open_text
from sched_gpu.files.table import Table
from sched_gpu.files.workbook import is_workbook
from sched_gpu.instances.benchmarks.lekin import is_lekin
from sched_gpu.instances.benchmarks.minizinc_parser import has_literals
from sched_gpu.instances.sheets.extract.code_pages import code_page_of
from sched_gpu.instances.sheets.extract.grid import Grid
from sched_gpu.instances.sheets.extract.table_detection import plain_grid
from sched_gpu.instances.sheets.mapping.mapping import Mapping
from sched_gpu.instances.sheets.mapping.roles import SIDE_FILES
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import limits

log = logging.getLogger("sched_gpu")

Source = Location | Sequence[Location]
Content = Node | list[Table] | str  # It is text only in the layouts that are neither JSON nor tables.
SHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")  # Only such files of a folder are read.
MOST_FILES = 200


class SideFiles(NamedTuple):
    grids: list[Grid]
    documents: dict[str, Node]  # those that are JSON, by their flags


def opened(data: bytes, encoding: str | None, decimal: str | None) -> Content:
    if is_workbook(data):
        return open_bytes(data, decimal=decimal)
    text = decode(data, encoding or code_page_of(data))
    return text if is_lekin(text) or has_literals(text) else open_text(text, decimal)


def files_in(sources: Sequence[Location]) -> list[Path]:
    """The files, with the sheets of each folder in its place. A folder's only file may be of any kind."""
    found = []
    for path in (Path(os.path.expanduser(each)) for each in sources):
        if not os.path.isdir(path):
            found.append(path)
            continue
        with blamed_on(path):
            try:
                files = [
                    each for each in sorted(path.iterdir()) if each.is_file() and not each.name.startswith((".", "~$"))
                ]
            except OSError as error:
                raise InputError(f"cannot be read: {error.strerror}") from None
            if not (sheets := [each for each in files if each.suffix.lower() in SHEETS] or files * (len(files) == 1)):
                raise InputError("the folder holds no sheets; `bench` takes each of its files as an instance")
            found += sheets
    return list(dict.fromkeys(found))


def tables_in(paths: Sequence[Path], encoding: str | None, decimal: str | None) -> list[Table]:
    """Several files as the sheets of one workbook. A file with one sheet gives it its own name."""
    limits.at_most(len(paths), MOST_FILES, "files")
    found = []
    for path in paths:
        with blamed_on(path.name):
            tables = opened(read_bytes(path, limits.FILE_BYTES), encoding, decimal)
            if not isinstance(tables, list):
                raise InputError("only sheets can be read together as one shop, and this is none")
        if is_our_plan(tables):
            log.warning("%s is a plan of ours, and is not read.", path.name)
            continue
        is_unnamed = len(tables) == 1 and (bool(tables[0].delimiter) or tables[0].sheet[-1:].isdigit())
        found += [replace(each, sheet=path.stem if is_unnamed else each.sheet, file=path.name) for each in tables]
    return [table for table in found if table.head]


def is_our_plan(tables: Sequence[Table]) -> bool:
    """Whether this is a workbook that `solve` wrote. Its other sheets repeat the first."""
    return [each.sheet for each in tables[:2]] == ["Schedule", "Summary"] and tables[1].head[0].cells[:2] == [
        "field",
        "value",
    ]


def side_files(mapping: Mapping) -> SideFiles:
    found = SideFiles([], {})
    for flag in (flag for flag in SIDE_FILES if getattr(mapping, flag) is not None):
        with blamed_on(path := getattr(mapping, flag)):
            content = one_table(path, flag.removesuffix("s"), mapping.encoding, mapping.decimal)
            if isinstance(content, Node):
                found.documents[flag] = content
            else:
                found.grids.append(replace(plain_grid(content), flag=flag))
    return found


def one_table(path: Location, title: str, encoding: str | None, decimal: str | None) -> Node | Table:
    """JSON, or the only table, or the sheet with this in its title."""
    data = read_bytes(path, limits.FILE_BYTES)
    found = open_bytes(data, encoding or (None if is_workbook(data) else code_page_of(data)), decimal)
    if isinstance(found, Node):
        return found
    titled = [table for table in found if title in table.sheet.lower()] or found
    if len(titled) > 1:
        raise InputError(f"the workbook has several sheets; name the right one '{title}{'s' * (title != 'transport')}'")
    if not titled[0].head:
        raise InputError("the file holds no rows")
    return titled[0]

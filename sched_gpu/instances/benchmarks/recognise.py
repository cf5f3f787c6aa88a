"""Tells a benchmark file, which begins with the numbers of jobs and machines, from a sheet."""

import re
from collections import Counter
from itertools import islice

from sched_gpu.files.numbers import is_number, whole_number
from sched_gpu.files.table import HEAD, SPACES, Table
from sched_gpu.instances.benchmarks.split import OPENING, values_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.pages import NAMING
from sched_gpu.instances.sheets.extract.table_detection import counts_up

OPEN_SHOP = re.compile(r"open[ _-]?shop|\bOSS?P\b", re.IGNORECASE)


def may_be_counted(table: Table) -> bool:
    """Whether a workbook's sheet may hold a benchmark layout."""
    beside = heading(table.sheet).role in ("wait", "setup", "downtime", "note")
    return not beside and sum(is_number(c) for row in table.head for c in row.cells[:9]) > 1


def is_counted(table: Table) -> bool:
    """Whether the numbers of jobs and machines come first, rather than a header or a row of times."""
    rows = [values_of(row) for row in table.head if not row.cells[0].startswith(("#", "//"))]
    if any(OPENING.fullmatch(" ".join(row.cells)) and row.cells[0].lower() != "instance" for row in rows):
        return True
    numeric = [row for row in rows if all(map(is_number, row.cells))]
    if not numeric:
        return table.delimiter == SPACES and not any(is_number(row.cells[-1]) for row in rows[-3:])
    first, width = numeric[0], len(numeric[0].cells)
    below = [row.cells for row in table.head if row.line >= first.line][:2]
    if len(below) == 2 and not below[0][0] and below[1][0] and len(below[1]) == width + 1 and counts_up(below[0][1:]):
        return False  # a header of numbers, with an empty corner
    titles = rows if table.delimiter == SPACES else table.head  # in a spreadsheet, "#" may head the jobs
    above = [row for row in titles if row.line < first.line]
    if (
        width > 6
        or above
        and (heading(above[-1].cells[0]).plain in NAMING and "machines" not in above[-1].cells[-1].lower())
    ):
        return False
    usual = Counter(len(row.cells) for row in numeric[1:]).most_common(1)
    if table.delimiter != SPACES and any(len(row.cells) >= max(2, width) and is_number(row.cells[-1]) for row in above):
        return False
    if above and len(above[-1].cells) >= max(2, width) and table.delimiter != SPACES:
        return False
    if not usual or usual[0][0] != width:
        return True
    headed = bool(above) and len(above[-1].cells) == width and whole_number(first.cells[0]) != len(numeric) - 1
    return not headed and (table.delimiter == SPACES or width == 1 or "2" in first.cells and width == 2)


def refuse_open_shops(table: Table, suffix: str) -> None:
    """An open shop's file has the same shape as a flow shop's, so only its name or its caption can tell."""
    said = [line for line, cells in islice(table.source(), HEAD) if OPEN_SHOP.search(" ".join(cells[:40]))]
    if said or suffix in (".osp", ".oss", ".ossp"):
        cause = "this is an open shop, whose jobs visit the machines in any order, and that is not supported"
        raise table.fault(said[0] if said else 1, None, f"{cause}; --format job-rows reads its times as a flow shop's")

"""A flow shop as a spreadsheet: a row for each job and a column for each machine."""

import logging
import re
from collections import Counter

import numpy as np

from sched_gpu.flow.shop import FlowShop
from sched_gpu.instances import job_columns
from sched_gpu.instances.columns import meaning, refuse_totals, report_unused, times_in
from sched_gpu.model import limits
from sched_gpu.model.dates import Clock
from sched_gpu.model.errors import InputError
from sched_gpu.sheets.numbers import is_number, whole_number
from sched_gpu.sheets.table import HEAD, Row, Table, text_of

log = logging.getLogger("sched_gpu")


def read_matrix(table: Table, name: str, transpose: bool, clock: Clock, literal: bool) -> FlowShop:
    """With `literal`, a row or column that happens to be the sum of the others is taken as it is."""
    header, first = _header(table)
    headers = header.cells if header else []
    limits.at_most(table.least_rows - HEAD, limits.FLOW_JOBS, "or more jobs")
    limits.at_most((table.least_rows - HEAD) * (len(headers) - 8), limits.FLOW_OPERATIONS, "or more operations")
    rows = []
    for row in table.rows():
        if row.line >= first and (not header or row.cells != headers):
            rows.append(row)
            limits.at_most(len(rows), limits.FLOW_JOBS + HEAD, "or more jobs")
    rows = _without_footnotes(table, rows, len(headers))
    width = max(len(headers), *(len(row.cells) for row in rows))
    headers = headers + [""] * (width - len(headers))
    named = _name_column(table, headers, rows, bool(header))
    columns, others = _time_columns(table, header, headers, rows, named)
    if named is not None:
        for row in rows:
            refuse_totals(table, row, named)
    values = times_in(table, rows, columns)
    kind = np.int64 if all(type(value) is int for value in values.values()) else object
    times = np.array([[values[row.cells[k]] for k in columns] for row in rows], kind)
    if not literal:
        _refuse_sums(table, times, rows, columns)

    down = None if named is None else _names(table, [(row, named) for row in rows])
    across = _names(table, [(header, k) for k in columns]) if header else None
    if named is not None and not transpose and _has_machine_rows(headers[named], down, across):
        log.warning("The rows were read as machines and the columns as jobs, as their names suggest.")
        transpose = True
    if transpose:
        times, down, across = times.T, across, down
    described = [] if transpose else [k for k in others if meaning(headers[k]) in job_columns.MEANINGS]
    report_unused([headers[k] for k in others if k not in described], "flow shop")
    fields = job_columns.job_fields(table, header, rows, described, columns, clock) if header else {}
    return FlowShop(times, name=name, job_names=down, machine_names=across, **fields)


def _header(table: Table) -> tuple[Row | None, int]:
    """The header, if there is one, and the line of the first job. Titles above it are narrower than the table."""
    head = table.head
    widths = Counter(len(row.cells) for row in head if any(map(is_number, row.cells[-50:] + row.cells[1:3])))
    if not widths:
        raise table.fault(head[min(1, len(head) - 1)].line, None, "found no processing times, here or below")
    width = max(widths, key=lambda each: (widths[each], each))
    wide = next(index for index, row in enumerate(head) if len(row.cells) >= width)
    below = head[wide + 1 : wide + 4]
    wide += next((i + 1 for i, row in enumerate(below) if meaning(row.cells[0]) == "job" and _is_text(row)), 0) * (
        meaning(head[wide].cells[0]) != "job"
    )
    row, above = head[wide], head[wide - 1] if wide else None
    for title in head[:wide]:
        if 2 * sum(map(is_number, title.cells)) > max(2, len(title.cells)):
            raise table.fault(title.line, len(title.cells), f"the row ends after {len(title.cells)} of {width} cells")
    if _is_header(row):
        if wide + 1 == len(head):
            raise table.fault(row.line, None, "there are no jobs below this header")
        return row, head[wide + 1].line
    if above and len(above.cells) > 1 and _is_text(above):
        lacks_corner = len(above.cells) == width - 1 and meaning(above.cells[0]) != "job"  # as R writes it
        return Row(above.line, [""] * lacks_corner + above.cells), row.line
    log.warning("The table has no header: each row was read as a job.")
    return None, row.line


def _is_text(row: Row) -> bool:
    return not any(map(is_number, row.cells))


def _is_header(row: Row) -> bool:
    corner, rest = row.cells[0], [cell for cell in row.cells[1:] if cell]
    if meaning(corner) in ("job", "machine") or 2 * sum(map(is_number, rest or [corner])) <= len(rest):
        return True
    return _count_up(rest) and not corner or len(rest) > 1 and _count_up(row.cells) and whole_number(corner) in (0, 1)


def _count_up(cells: list[str]) -> bool:
    first = whole_number(cells[0])
    return first is not None and all(whole_number(cell) == first + i for i, cell in enumerate(cells))


def _without_footnotes(table: Table, rows: list[Row], width: int) -> list[Row]:
    """A lone sentence at the foot is no job. A lone word may be one that lacks its times, and is reported as such."""
    while len(rows) > 1 and width > 1 and len(rows[-1].cells) == 1:
        text, apart = rows[-1].cells[0], rows[-1].line > rows[-2].line + 1
        if not (
            text.startswith("#") or len(text.split()) > max(len(row.cells[0].split()) for row in rows[:-1]) + 1 - apart
        ):
            break
        log.warning("%s: %r was skipped as a note.", table.place(rows.pop().line).capitalize(), text[:60])
    return rows


def _name_column(table: Table, headers: list[str], rows: list[Row], has_header: bool) -> int | None:
    labelled = [k for k, header in enumerate(headers) if meaning(header) == "job"]
    if labelled:
        return min(labelled, key=lambda k: (not re.search("job|name", headers[k], re.I), is_number(rows[0].at(k))))
    first = next(k for k in range(len(headers)) if any(row.at(k) for row in rows))
    cells = [row.at(first) for row in rows]
    stems = {re.sub(r"\d+", "0", header.casefold()) for header in headers[first : first + 2]}
    if has_header and (not headers[first] or meaning(headers[first]) in ("machine", "operation")):
        return first
    if first + 1 == len(headers) or has_header and len(stems) == 1 or meaning(headers[first]):
        return None
    if 2 * sum(map(is_number, cells)) <= len(cells):
        return first
    numbers = [whole_number(cell) for cell in cells]
    ids = [number for number in numbers if number is not None]
    others = max((whole_number(cell) or 0 for row in rows for cell in row.cells[first + 1 :]), default=0)
    ascending = len(ids) > 5 and ids == sorted(ids) or _count_up(cells) and len(ids) > (1 if has_header else 2)
    named = len(set(ids)) == len(cells) and (ascending or has_header and min(ids) > max(99, 10 * others))
    if named or has_header:
        taken = "job names" if named else "a machine's times. If it names the jobs, head it 'job'"
        log.warning("The first column holds numbers, and was read as %s.", taken)
    return first if named else None


def _time_columns(
    table: Table, header: Row | None, headers: list[str], rows: list[Row], named: int | None
) -> tuple[list[int], list[int]]:
    """And the other columns that hold anything but the jobs' names."""
    columns: list[int] = []
    others = []
    for k, title in enumerate(headers):
        filled = next((row for row in rows if row.at(k)), None)
        if k == named or not (filled or title):
            continue
        words = not columns and len(rows) > 1 and all(row.at(k)[:1].isalpha() for row in rows)
        if meaning(title) in ("job", "release", "due", "ready", "weight", "family", "total", "other") or words:
            others.append(k)
        elif header and filled and not title:
            if named is None or k > named:
                raise table.fault(filled.line, k, f"{filled.at(k)[:40]!r} stands in a column that has no header")
        else:
            columns.append(k)
    if not columns:
        raise table.fault(rows[0].line, None, "there is no column of processing times")
    return columns, others


def _refuse_sums(table: Table, times: np.ndarray, rows: list[Row], columns: list[int]) -> None:
    for matrix, what, line, column in (
        (times, "row", rows[-1].line, 0),
        (times.T, "column", rows[0].line, columns[-1]),
    ):
        if len(matrix) > 2 and matrix.size > 8 and matrix[-1].all() and (matrix[:-1].sum(axis=0) == matrix[-1]).all():
            cause = f"this {what} is the sum of the others; delete it if it holds totals, or else give --format matrix"
            raise table.fault(line, column, cause)


def _names(table: Table, places: list[tuple[Row, int]]) -> list[str] | None:
    """None where they only count from 1."""
    seen: dict[str, str] = {}
    for row, column in places:
        name = text_of(row.at(column))
        if not name:
            raise table.fault(row.line, column, "the name is missing")
        if name in seen:
            raise InputError(f"{table.place(row.line, column)}: the duplicate name {name!r} is also at {seen[name]}")
        seen[name] = table.place(row.line, column)
    return None if all(name == str(i) for i, name in enumerate(seen, 1)) else list(seen)


def _has_machine_rows(corner: str, down: list[str] | None, across: list[str] | None) -> bool:
    def all_like(names: list[str] | None, pattern: str) -> bool:
        return bool(names) and all(re.fullmatch(pattern + r"[ _-]?\d+", name, re.I) for name in names or ())

    if all_like(down, "(j|job)") or all_like(across, "(m|machine)"):
        return False
    return meaning(corner) == "machine" or all_like(down, "(m|machine)") and all_like(across, "(j|job)")

"""Finds the tables in a sheet: below and beside each other, under titles, and above totals and footnotes."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise, takewhile, zip_longest

from sched_gpu.files.numbers import whole_number
from sched_gpu.files.table import HEAD, SPACES, Row, Table, letters
from sched_gpu.instances.sheets.extract.cells import DASHES, form_of, is_value
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, Grid
from sched_gpu.instances.sheets.extract.headings import heading, unit_named
from sched_gpu.model.values import limits

KEYS = ("job", "task", "product", "machine", "id", "name", "operation", "step")  # what may head a first column
RULE = re.compile(r":?[-=_+]{3,}[-=_+: ]*")  # a line that is drawn


@dataclass
class Run:
    """The rows of one table, behind the lines of text that open it."""

    top: list[Row] = field(default_factory=list)
    body: list[Row] = field(default_factory=list)


def grids_in(table: Table, rows: Iterable[Row]) -> list[Grid]:
    limits.at_most(max(len(row.cells) for row in table.head), limits.FLOW_JOBS + HEAD, "columns")
    runs = _runs(row for row in rows if not _is_drawn(row))
    return [_with_key_first(each) for run in runs for each in _side_by_side(_grid(table, run))]


def plain_grid(table: Table) -> Grid:
    """A sheet that holds one list. Its header is the last row of words above the first value, if there is one."""
    rows = [row for row in table.rows() if not _is_drawn(row)]
    top = list(takewhile(lambda row: _is_text(row) or _is_lone(row) and form_of(row.cells[-1]) == "pairs", rows))
    header = max((row for row in top[:12] if not _is_lone(row)), key=_roles, default=None)
    if header is None and len(top) == 1 < len(rows) and _is_lone(rows[1]):
        header = top[0]
    body = [row for row in rows if row.line > header.line and row.cells != header.cells] if header else rows[len(top) :]
    return grid_of_rows(table, table.sheet, header, [], body or rows * (not header))


def _is_drawn(row: Row) -> bool:
    return row.cells[-1][0] in "-–—=_+:" and all(cell in DASHES or RULE.fullmatch(cell) for cell in row.cells)


def _with_key_first(grid: Grid) -> Grid:
    """As in a sheet that is written from right to left."""
    if len(grid.columns) > 1 and grid.size:
        first, last = grid.columns[0], grid.columns[-1]
        if last.heading.plain in KEYS[:4] and last.form == "text" and last.unique and first.form != "text":
            if first.heading.plain not in KEYS or first.form == "pairs":
                grid.columns.insert(0, grid.columns.pop())
    return grid


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _is_text(row: Row) -> bool:
    return not any(map(is_value, reversed(row.cells)))


def _is_lone(row: Row) -> bool:
    return not any(row.cells[:-1])


def _roles(row: Row) -> int:
    return sum(bool(heading(cell).plain) for cell in row.cells[:30] if cell)


def counts_up(cells: Iterable[str]) -> bool:
    numbers = list(map(whole_number, cells))
    return all(a is not None and b == a + 1 for a, b in pairwise(numbers)) and numbers[:1] not in ([], [None])


def _heads_with_values(row: Row, below: list[Row]) -> bool:
    """As in job,1,2,3."""
    indent = min(next(k for k, cell in enumerate(each.cells) if cell) for each in (row, *below))
    corner, *rest = row.cells[indent:]
    if not (rest := [cell for cell in rest if cell]):
        return False
    if (
        form_of(corner) == "text"
        and heading(corner).plain in KEYS
        and not any(each.at(indent) == corner for each in below if each.cells != row.cells)
    ):
        return True
    if counts_up(rest) and not corner or len(rest) > 1 and corner in "01" and counts_up([corner, *rest]):
        return not corner or not any(each.cells[:2] == [corner, str(int(corner) + 2)] for each in below[:1])
    over_values = [
        form_of(cell) in ("text", "pairs") and form_of(below[0].at(k)) in ("number", "duration")
        for k, cell in enumerate(row.cells if below else ())
    ]
    return 2 * sum(over_values) >= len(rest)


def _runs(rows: Iterable[Row]) -> list[Run]:
    runs, listed = [Run()], list(rows)
    for at, row in enumerate(listed):
        run = runs[-1]
        if run.body and row.cells[-1].isdigit() and row.line == run.body[-1].line + 1 and len(run.body) > HEAD:
            run.body.append(row)
            continue
        if (run.body or len(run.top) > 2) and _opens_another(run, row, listed[at - 1], listed[at + 1 : at + 4]):
            own, captions = run.body or run.top, list[Row]()
            while len(own) > 1 and _is_lone(own[-1]) and _is_text(own[-1]):
                captions.insert(0, own.pop())
            runs.append(run := Run(captions))
        if run.body:
            run.body.append(row)
        elif run.top and row.cells == run.top[-1].cells:
            continue
        elif _is_text(row) or _is_lone(row) and form_of(row.cells[-1]) != "number":
            run.top.append(row)
        elif not _has_header(run, row) and _heads_with_values(row, listed[at + 1 : at + 4]):
            run.top.append(row)
        else:
            run.body.append(row)
    return [run for run in runs if run.top or run.body]


def _has_header(run: Run, row: Row) -> bool:
    """One that is wide enough for this row, and is not the upper half of it."""
    if run.top and heading(row.cells[0]).plain in KEYS and not run.top[-1].cells[0] and counts_up(row.cells[1:]):
        return False
    if run.top and not row.cells[0] and counts_up(_filled(row)) and len(_filled(run.top[-1])) < len(row.cells) - 1:
        return False
    return any(
        len(_filled(each)) > 1 and len(each.cells) >= len(row.cells) - 1 or not _is_text(each) for each in run.top
    )


def _opens_another(run: Run, row: Row, last: Row, below: list[Row]) -> bool:
    apart = row.line > last.line + 1 or _is_lone(last) and _is_text(last)
    if _is_lone(row):
        captioned = heading(row.cells[-1]).role in ("time", "machine", "route", "sequence", "setup")
        return captioned and bool(below) and all(map(_is_lone, run.top)) and not heading(row.cells[-1]).numbered
    if any(row.cells == each.cells for each in run.top[-3:]):
        return True
    if not _is_text(row):
        numbered = apart and len(row.cells) > 2 and counts_up(row.cells[1:]) and whole_number(row.cells[1]) in (0, 1)
        return numbered and heading(row.cells[0]).plain in KEYS
    if not below or any(form_of(cell) == "nothing" for cell in row.cells[1:] if cell):
        return False
    if not run.body:
        return apart and _roles(row) > 0 and heading(_filled(row)[0]).plain in KEYS
    wider = len(run.body) < HEAD and all(len(_filled(row)) > len(_filled(each)) for each in run.body + run.top)
    return apart or wider or _roles(row) > 1 or heading(_filled(row)[0]).plain in KEYS


def _grid(table: Table, run: Run) -> Grid:
    top, body = run.top, run.body
    wide = [at for at, row in enumerate(top[:12]) if not _is_lone(row)]
    if (
        len(wide) > 1
        and body
        and _is_units(top[wide[-1]])
        and len(_filled(top[wide[-1]])) <= len(_filled(top[wide[-2]]))
    ):
        wide.pop()
    width = Counter(len(row.cells) for row in body[:HEAD]).most_common(1)[0][0] if body else 0
    if (
        not wide
        and top
        and 0 < width <= len(top[-1].cells) + bool(top[-1].cells[0] and not heading(top[-1].cells[0]).role)
    ):
        wide = [len(top) - 1] if width == 1 or not top[-1].cells[0] else []
    if not wide and not body and len(top) > 1:  # One column of names or of dates.
        dated = [at for at, row in enumerate(top[:12]) if form_of(row.cells[-1]) == "date"]
        listed = heading(top[0].cells[-1]).plain in ("name", "operator", "tool", "machine")
        wide = [dated[0] - 1] if dated and dated[0] and heading(top[dated[0] - 1].cells[-1]).role else [0] * listed
    spaced = table.delimiter == SPACES  # where a title falls into as many cells as it has words
    at = max(wide, key=lambda at: (len(_filled(top[at])) + (not top[at].cells[0]), _roles(top[at])), default=len(top))
    at = wide[-1] if spaced and wide and len(top[wide[-1]].cells) == width else at
    caption = next((row.cells[-1] for row in reversed(top[:at]) if _is_lone(row)), table.sheet)
    if not wide:
        return grid_of_rows(table, caption, None, [caption] * width, body or top)
    header, below = top[at], top[at + 1 :]
    titles, contexts = list(header.cells), [caption] * len(header.cells)
    if len(titles) == width - 1 and titles[0] and not heading(titles[0]).plain and not is_value(body[0].cells[0]):
        titles, contexts = ["", *titles], [caption, *contexts]  # as R writes it
    if at and top[at - 1].line >= header.line - 2 and ("" in top[at - 1].cells or not titles[0]):
        _merge_upper(top[at - 1], titles, contexts)
    if below and body and _is_units(below[0]):
        for k, cell in enumerate(below.pop(0).cells[: len(titles)]):
            contexts[k] = f"({cell.strip('()[]')})" if cell else contexts[k]
    grid = grid_of_rows(table, caption, Row(header.line, titles), contexts, below + body)
    grid.rows[0] = header
    return grid


def _is_units(row: Row) -> bool:
    cells = _filled(row)
    return any(heading(f"({cell.strip('()[]')})").unit for cell in cells) and all(
        unit_named(cell)
        or heading(cell).meanings & {"piece", "measure", "name", "id", "time"}
        or form_of(cell) == "nothing"
        for cell in cells[bool(row.cells[0]) :]
    )


def _merge_upper(upper: Row, titles: list[str], contexts: list[str]) -> None:
    """A header above the header spans the columns up to the next one."""
    repeats, over = Counter(titles), ""
    titles += [""] * (len(upper.cells) - len(titles))
    contexts += [""] * (len(titles) - len(contexts))
    for k, title in enumerate(titles):
        over = upper.at(k) or over
        if not title:
            titles[k] = upper.at(k)
        elif over and (repeats[title] > 1 or heading(over).plain in ("setup", "route", "start", "end")):
            titles[k] = f"{over} {title}"
        elif over:
            contexts[k] = over


def grid_of_rows(table: Table, caption: str, header: Row | None, contexts: list[str], rows: list[Row]) -> Grid:
    grid = Grid(table, caption, [], header is not None)
    rows = _without_footnotes(grid, rows)
    grid.rows = [header] * grid.headed + rows  # type: ignore[assignment]
    lines, first = [row.line for row in rows], grid.rows[0].line

    def column(k: int, cells: tuple[str, ...], title: str) -> Column:
        def place(row: int) -> str:
            return table.place(first if row == HEADER else lines[row], k)

        return Column(title, cells, place, letters(k), contexts[k] if k < len(contexts) else "")

    by_column = zip_longest(*(row.cells for row in rows), fillvalue="")
    for k, (cells, title) in enumerate(zip_longest(by_column, header.cells if header else ())):
        grid.columns.append(column(k, cells or ("",) * len(rows), title or ""))
    return grid


def _without_footnotes(grid: Grid, rows: list[Row]) -> list[Row]:
    """A lone sentence at the foot is no job. A lone word may be one that lacks its times, and is reported as such."""
    end = len(rows)
    while end > 1 and _is_lone(rows[end - 1]) and _is_text(rows[end - 1]):
        end -= 1
    if end == len(rows) or _is_lone(rows[end - 1]):
        return rows
    usual = max(len(row.cells[0].split()) for row in rows[:end])
    apart = rows[end].line - rows[end - 1].line > (rows[end - 1].line - rows[end - 2].line if end > 1 else 1)
    if not (rows[end].cells[-1].startswith(("#", "*")) or len(rows[end].cells[-1].split()) > usual + 1 - apart):
        return rows
    for row in rows[end:]:
        grid.notes.append(f"{grid.table.place(row.line)}: {row.cells[-1][:60]!r} was skipped as a note")
    return rows[:end]


def _side_by_side(grid: Grid) -> list[Grid]:
    """An empty column parts two tables if the second has a key again. Any other is dropped."""
    parts: list[list[int]] = [[]]
    gap = False
    for k, column in enumerate(grid.columns):
        if not column.title and not any(column.cells):
            gap = True
            continue
        before = [grid.columns[each] for each in parts[-1]] if gap else []
        if gap and len(before) > 1 and column.title:
            role = column.heading.plain
            again = role in KEYS and any(each.heading.plain == role for each in before)
            if again or column.title == before[0].title or role == "machine" and not any(column.cells[-1:]):
                parts.append([])
        parts[-1].append(k)
        gap = False
    if len(parts) == 1:
        grid.columns = [grid.columns[k] for k in parts[0]]
        return [grid]
    return [_part(grid, own) for own in parts]


def _part(grid: Grid, own: list[int]) -> Grid:
    columns = [grid.columns[k] for k in own]
    kept = [row for row in range(grid.size) if any(column.cells[row] for column in columns)]
    rows = [Row(row.line, [""] * own[0] + row.cells[own[0] : own[-1] + 1]) for row in grid.rows]
    rows = [rows[0], *(rows[row + 1] for row in kept)]
    return Grid(grid.table, columns[0].context, [column.taken(kept) for column in columns], True, rows, grid.notes)

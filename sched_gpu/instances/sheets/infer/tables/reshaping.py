"""Brings a few shapes of table into those that the readings know."""

import re
from dataclasses import replace
from itertools import accumulate, pairwise

from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.table_detection import counts_up
from sched_gpu.instances.sheets.extract.words import meanings_of, tokens
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.by_route import holds_machines

SYMBOLS = {"r": "release", "d": "due", "w": "weight"}  # as in textbooks, beside p for the times
TICKS, CROSSES = ("x", "×", "1", "✓", "✔", "●", "•", "*", "+"), ("", "0", "-", "–", "—")


def reshaped(grid: Grid) -> list[Grid]:
    if not grid.size or not grid.headed:
        return _halves(grid)
    if any(re.fullmatch(r"p_?(j|i?j?\d*)", each.title) for each in grid.columns):
        for each in grid.columns:
            each.given = each.given or SYMBOLS.get(re.sub(r"_?[ij]$", "", each.title), "")
    first = grid.columns[0]
    if not first.title and not first.given and grid.having("job") and counts_up(first.cells):  # a program's row numbers
        first.given = "ignore"
    titles = {each.title: each for each in grid.columns}
    if {"job", "operation", "machine", "machine_name", "start", "end"} <= titles.keys():  # ours, whose names are whole
        titles["machine_name"].given = titles["machine_name"].given or "machine" * (not titles["machine"].given)
    ends = [each for each in grid.columns if each.heading.plain in ("from", "to") and not each.given]
    if (
        len(ends) == 2
        and grid.having("job", "task")
        and grid.having("machine")
        and "text" not in (each.form for each in ends)
    ):
        for each in ends:
            each.given = "start" if each.heading.plain == "from" else "end"
    if len(grid.columns) == 2 and {each.given or each.heading.plain for each in grid.columns} == {"after", "before"}:
        return [_by_successor(grid)]
    return _by_kind_of_row(_with_ticks_listed(_outlined(grid)))


def _halves(grid: Grid) -> list[Grid]:
    """Bare rows of times, and then as many that are orders of the machines, or the reverse."""
    half = grid.size // 2
    if half < 2 or grid.size % 2 or half * len(grid.columns) < 9:
        return [grid]
    parts = [grid.taken(range(half)), grid.taken(range(half, grid.size))]
    return parts if sum(holds_machines(part.columns, whole=True) for part in parts) == 1 else [grid]


def _outlined(grid: Grid) -> Grid:
    """Under a header such as "Job / step", a row without a machine and a time opens a job, and its steps follow."""
    first, work = grid.columns[0], grid.having("machine", "time")
    if (
        "job" not in first.heading.meanings
        or first.heading.role not in ("step", "operation")
        or first.given
        or len(work) < 2
    ):
        return grid
    opens = [not any(each.cells[row] for each in work) for row in range(grid.size)]
    if not opens[0] or opens[-1] or any(a and b for a, b in pairwise(opens)):
        return grid
    heads = list(accumulate((row * own for row, own in enumerate(opens)), max))
    rows = [row for row, own in enumerate(opens) if not own]
    columns = [
        replace(each, cells=[cell or each.cells[head] for cell, head in zip(each.cells, heads)])
        for each in grid.columns
    ]
    job = replace(first, cells=[first.cells[head] for head in heads], given="job")
    return replace(grid, columns=[job, replace(first, given="operation"), *columns[1:]]).taken(rows)


def _by_successor(grid: Grid) -> Grid:
    """From pairs of a predecessor and a successor, a row for each successor, which can be linked by its name."""
    first, second = (grid.having(role)[0] for role in ("after", "before"))
    groups = column_features.groups_of(second)
    one_each = grid.taken([rows[0] for rows in groups])
    names, lists = (one_each.having(role)[0] for role in ("before", "after"))
    cells = ["; ".join(first.cells[row] for row in rows) for rows in groups]
    return replace(one_each, columns=[replace(names, title="name", letter="A"), replace(lists, cells=cells)])


def _with_ticks_listed(grid: Grid) -> Grid:
    """One time in each row, and a column for each machine that says whether it can do it."""
    times = [each for each in grid.having("time") if each.timed]
    marked = [
        each for each in grid.columns if not each.heading.plain and each.title and not each.given and _is_marks(each)
    ]
    marked = [each for each in marked if each.heading.role in ("", "machine") or "stage" in each.heading.meanings]
    if len(times) != 1 or len(marked) < 2 or any(each.heading.plain == "machine" for each in grid.columns):
        return grid
    cells = ["; ".join(each.title for each in marked if _tick(each.cells[row])) for row in range(grid.size)]
    listed = replace(marked[0], title=f"{marked[0].title} to {marked[-1].title}", cells=cells, given="machines")
    note = "a tick or a 1 under a machine was read as one that can do the operation"
    columns = [listed if each is marked[0] else each for each in grid.columns if each not in marked[1:]]
    return replace(grid, columns=columns, notes=[*grid.notes, note])


def _is_marks(column: Column) -> bool:
    return all(_tick(cell) is not None for cell in set(column.cells))


def _tick(cell: str) -> bool | None:
    if cell.casefold() in TICKS + CROSSES:
        return cell.casefold() in TICKS
    meanings = meanings_of("".join(tokens(cell)), stems=False) if len(cell) < 8 else frozenset()
    return "yes" in meanings if meanings & {"yes", "no"} else None


def _by_kind_of_row(grid: Grid) -> list[Grid]:
    """A job may have one row of machines and one of times. They make two tables."""
    if len(grid.columns) < 4 or len((kind := grid.columns[1]).distinct) != 2 or not all(kind.cells):
        return [grid]
    if {heading(cell).plain for cell in kind.distinct} not in ({"machine", "time"}, {"route", "time"}):
        return [grid]
    rest = replace(grid, columns=[column_features.filled_down(grid.columns[0]), *grid.columns[2:]])
    parts = [(cell, rest.taken([row for row, own in enumerate(kind.cells) if own == cell])) for cell in kind.distinct]
    return [
        replace(part, caption=cell, columns=[replace(each, context=cell) for each in part.columns])
        for cell, part in parts
    ]

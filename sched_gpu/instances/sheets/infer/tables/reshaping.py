"""Rules for the shape of one table. Each notes in the table's entry what building must do to get the same shape."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from sched_gpu.instances.sheets.build.tables import Remarks, mapped, outlined
from sched_gpu.instances.sheets.build.values.words import tick_in
from sched_gpu.instances.sheets.extract.grid import Grid
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.table_detection import counts_up
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.draft import Draft
from sched_gpu.instances.sheets.infer.layouts.by_route import holds_machines
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping

SYMBOLS = {"r": "release", "d": "due", "w": "weight"}  # as in textbooks, beside p for the times

Shaped = list[Grid] | None  # the tables that take the place of one, if a rule changes its shape


def reshaped(grid: Grid, draft: Draft) -> list[Grid]:
    if not grid.size or not grid.headed:
        return bare_rows_may_be_two_tables(grid, draft) or [grid]
    for rule in RULES:
        grid, *more = rule(grid, draft) or [grid]
        if more:
            return [grid, *more]
    return [grid]


def bare_rows_may_be_two_tables(grid: Grid, draft: Draft) -> Shaped:
    """Rows of times, and then as many that are orders of the machines, or the reverse."""
    half = grid.size // 2
    if half < 2 or grid.size % 2 or half * len(grid.columns) < 9:
        return None
    if sum(holds_machines(grid.taken(range(first, first + half)).columns, whole=True) for first in (0, half)) != 1:
        return None
    source = draft.withdraw(grid.entry)
    return [draft.entry_for(source, half=number) for number in (1, 2)]


def textbook_symbols_have_their_roles(grid: Grid, draft: Draft) -> None:
    if any(re.fullmatch(r"p_?(j|i?j?\d*)", each.title) for each in grid.columns):
        for each in grid.columns:
            each.given = each.given or SYMBOLS.get(re.sub(r"_?[ij]$", "", each.title), "")


def a_programs_row_numbers_mean_nothing(grid: Grid, draft: Draft) -> None:
    first = grid.columns[0]
    if not first.title and not first.given and grid.having("job") and counts_up(first.cells):
        first.given = "ignore"


def our_own_plan_has_whole_names(grid: Grid, draft: Draft) -> None:
    titles = {each.title: each for each in grid.columns}
    if {"job", "operation", "machine", "machine_name", "start", "end"} <= titles.keys():
        if not titles["machine"].given and not titles["machine_name"].given:
            titles["machine_name"].given, titles["machine_name"].told = "machine", ColumnMapping("machine")


def from_and_to_beside_a_job_are_a_plan(grid: Grid, draft: Draft) -> None:
    ends = [each for each in grid.columns if each.heading.plain in ("from", "to") and not each.given]
    if (
        len(ends) == 2
        and grid.having("job", "task")
        and grid.having("machine")
        and "text" not in (e.form for e in ends)
    ):
        for each in ends:
            each.given = "start" if each.heading.plain == "from" else "end"


def pairs_of_predecessor_and_successor_go_by_successor(grid: Grid, draft: Draft) -> Shaped:
    """With a row for each successor, they can be linked by its name."""
    if len(grid.columns) != 2 or {each.given or each.heading.plain for each in grid.columns} != {"after", "before"}:
        return None
    first, second = (grid.having(role)[0] for role in ("after", "before"))
    groups = column_features.groups_of(second)
    one_each = grid.taken([rows[0] for rows in groups])
    names, lists = (one_each.having(role)[0] for role in ("before", "after"))
    cells = ["; ".join(first.cells[row] for row in rows) for rows in groups]
    return [
        replace(one_each, columns=[replace(names, title="name", letter="A", given=""), replace(lists, cells=cells)])
    ]


def an_outline_has_jobs_above_their_steps(grid: Grid, draft: Draft) -> Shaped:
    """Under a header such as "Job / step", a row without a machine and a time opens a job."""
    first, work = grid.columns[0], grid.having("machine", "time")
    if "job" not in first.heading.meanings or first.heading.role not in ("step", "operation") or len(work) < 2:
        return None
    opens = [not any(each.cells[row] for each in work) for row in range(grid.size)]
    if first.given not in ("", "outline") or not opens[0] or opens[-1] or any(a and b for a, b in pairwise(opens)):
        return None
    first.use.role = "outline"
    for each in work:
        each.use.role = each.given or each.heading.role
    return [outlined(grid)]


def ticks_say_which_machines_are_able(grid: Grid, draft: Draft) -> Shaped:
    """There is one time in each row, and a column for each machine."""
    if len([each for each in grid.having("time") if each.timed]) != 1 or any(
        e.heading.plain == "machine" for e in grid.columns
    ):
        return None
    marked = [
        each
        for each in grid.columns
        if each.title and not each.heading.plain and each.given in ("", "able")
        if each.heading.role in ("", "machine") or "stage" in each.heading.meanings
        if None not in map(tick_in, set(each.cells))
    ]
    if len(marked) < 2:
        return None
    for each in marked:
        each.use.role = "able"
    cells = ["; ".join(each.title for each in marked if tick_in(each.cells[row])) for row in range(grid.size)]
    title = f"{marked[0].title} to {marked[-1].title}"
    listed = replace(marked[0], title=title, cells=cells, given="machines", key="", use=ColumnMapping())
    draft.notes.append("a tick or a 1 under a machine was read as one that can do the operation")
    return [
        replace(
            grid,
            columns=[
                listed if each is marked[0] else each
                for each in grid.columns
                if each.role != "able" or each is marked[0]
            ],
        )
    ]


def rows_of_machines_and_of_times_are_two_tables(grid: Grid, draft: Draft) -> Shaped:
    if len(grid.columns) < 4 or len((kind := grid.columns[1]).distinct) != 2 or not all(kind.cells):
        return None
    if {heading(cell).plain for cell in kind.distinct} not in ({"machine", "time"}, {"route", "time"}):
        return None
    source, parts = draft.withdraw(grid.entry), []
    for cell in kind.distinct:
        entry = draft.entry_for(source, keep={kind.key: [cell]}).entry
        entry.columns[grid.columns[0].key].fill_down = not all(grid.columns[0].cells)
        for each in grid.columns[2:]:
            entry.columns[each.key].role = "time"  # so that no row counts as a heading
        part = mapped(source, entry, Remarks()).grid
        columns = [replace(each, context=cell) for each in part.columns if each.key != kind.key]
        parts.append(replace(part, caption=cell, columns=columns))
    return parts


RULES: tuple[Callable[[Grid, Draft], Shaped], ...] = (
    textbook_symbols_have_their_roles,
    a_programs_row_numbers_mean_nothing,
    our_own_plan_has_whole_names,
    from_and_to_beside_a_job_are_a_plan,
    pairs_of_predecessor_and_successor_go_by_successor,
    an_outline_has_jobs_above_their_steps,
    ticks_say_which_machines_are_able,
    rows_of_machines_and_of_times_are_two_tables,
)

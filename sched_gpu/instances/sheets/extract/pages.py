"""Gives a file's tables, each in one piece even if it was printed over several pages or as a block for each job."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from sched_gpu.files.table import Table
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, Grid
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.table_detection import grids_in
from sched_gpu.model.values import limits

NAMING = ("job", "task", "product", "id", "name")  # The roles of headers, by their claim to name the jobs.
MOST_TABLES = 200  # At most so many tables are compared with each other.


def whole_tables(tables: Sequence[Table]) -> list[Grid]:
    grids = _without_page_breaks([grid for table in tables for grid in grids_in(table, table.rows()) if grid.columns])
    limits.at_most(len(grids), MOST_TABLES, "tables")
    return grids


def _without_page_breaks(grids: list[Grid]) -> list[Grid]:
    """Tables under one header are one, unless they list the same jobs. Their captions may be the jobs' names."""
    found = []
    for _, alike in groupby(
        grids, key=lambda grid: (id(grid.table), [each.title for each in grid.columns]) if grid.headed else id(grid)
    ):
        parts = list(alike)
        first = parts[0]
        captions = [grid.caption for grid in parts]
        by_operation = first.having("machine", "operation", "step", "sequence") and not first.having("job", "product")
        if len(parts) > 1 and by_operation and len(set(captions) - {"", first.table.sheet}) == len(parts):
            if not first.having(*NAMING) or all(heading(each).role in NAMING for each in captions):
                found.append(_stacked([_with_job(grid) for grid in parts]))
                continue
        filled = [grid for grid in parts if grid.size] or parts[:1]
        keys = [key for grid in filled for key in set(grid.columns[0].keys)]
        repeated = all(grid.columns[0].unique for grid in filled) and len(set(keys)) == filled[0].size < len(keys)
        found += filled if len(filled) == 1 or repeated else [_stacked(filled)]
    return found


def _with_job(grid: Grid) -> Grid:
    label, colon, name = grid.caption.partition(":")
    name = name.strip() if colon and heading(label).plain in NAMING else grid.caption
    job = Column("caption", [name] * grid.size, grid.columns[0].place, "", given="job")
    return replace(grid, columns=[job, *grid.columns])


def _stacked(parts: list[Grid]) -> Grid:
    sources = [(at, row) for at, grid in enumerate(parts) for row in range(grid.size)]

    def stacked(k: int) -> Column:
        def place(row: int) -> str:
            at, own = (0, HEADER) if row == HEADER else sources[row]
            return parts[at].columns[k].place(own)

        return replace(
            parts[0].columns[k], cells=[cell for grid in parts for cell in grid.columns[k].cells], place=place
        )

    rows, notes = [row for grid in parts for row in grid.rows[1:]], [note for grid in parts for note in grid.notes]
    return replace(
        parts[0], columns=list(map(stacked, range(len(parts[0].columns)))), rows=parts[0].rows[:1] + rows, notes=notes
    )

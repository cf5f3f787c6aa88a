"""Finds the rows of totals, which are no jobs."""

import numpy as np

from sched_gpu.instances.sheets.extract.cells import BROKEN, form_of
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.series import rough
from sched_gpu.instances.sheets.extract.words import meanings_of, tokens


def without_totals(grid: Grid) -> Grid:
    """A row goes if its label says so and its numbers agree. If only the label does, it is refused."""
    grid.tidied = grid.tidied or _tidied(grid)
    return grid.tidied


def _tidied(grid: Grid) -> Grid:
    found: dict[int, Column] = {}
    for column in (each for each in grid.columns[:3] if each is grid.columns[0] or each.form == "text"):
        if said := {cell for cell in set(column.cells) if _says_total(cell)}:
            left = grid.columns[: grid.columns.index(column)]
            rows = (row for row, cell in enumerate(column.cells) if cell in said)
            found |= {row: column for row in rows if not any(each.cells[row] for each in left)}
    if not found:
        return grid
    numbers = np.array([list(map(rough, each.cells)) for each in grid.columns]).T
    kept, since, sums = list[int](), 0, np.zeros((2, len(grid.columns)))  # of all rows, and of those since a total
    for row in range(grid.size):
        totals = [*sums, sums[0] / max(1, len(kept)), sums[1] / max(1, since)] if row in found else []
        if totals and kept and _is_total(grid, found[row], row, np.abs(np.array(totals) - numbers[row]) < 0.051):
            grid.notes.append(f"{found[row].place(row)}: {found[row].cells[row]!r} was skipped as a totals row")
            sums[1] = since = 0
        else:
            kept.append(row)
            sums, since = sums + numbers[row], since + 1
    return grid.taken(kept)


def _says_total(cell: str) -> bool:
    words = cell.split(maxsplit=4) if not cell.isdigit() else []
    return any("total" in meanings_of("".join(tokens(word)), stems=False) for word in {*words[:1], *words[-1:]})


def _is_total(grid: Grid, label: Column, row: int, equal: np.ndarray) -> bool:
    """`equal` says, for each kind of total, which of the row's cells are that."""
    cells = {k: each.cells[row] for k, each in enumerate(grid.columns) if each is not label}
    own = {k: cell for k, cell in cells.items() if form_of(cell) != "nothing"}
    plain = heading(label.cells[row]).plain == "total"
    if any(form_of(cell) == "text" for cell in own.values()):
        return False
    known = [k for k, cell in own.items() if form_of(cell) == "number" and not BROKEN.fullmatch(cell)]
    if 2 * (equal[:, known].sum(axis=1).max() + plain * (len(own) - len(known))) > len(own):
        return True
    if plain and own:
        raise label.fault(row, f"{label.cells[row]!r} looks like a totals row; delete it, or rename the job")
    return plain

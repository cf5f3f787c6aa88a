"""The rows of a table that are no jobs: totals, and what a matrix says of its machines."""

import re

import numpy as np

from sched_gpu.instances.sheets.extract.cells import BROKEN, form_of
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.words import meanings_of, tokens, words_in
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.roles import UNMODELLED, Reading

FEW = 12  # machines or operators at one stage
COUNT = re.compile(r"\s*(?:[(\[]\s*(?:[x×]\s*(\d{1,4})|(\d{1,4})\s*([^\W\d][^()\[\]]*|×))\s*[)\]]|\s[x×]\s?(\d{1,4}))$")


def without_totals(grid: Grid) -> Grid:
    """A row goes if its label says so and its numbers agree. If only the label does, it is refused."""
    found: dict[int, Column] = {}
    for column in (each for each in grid.columns[:3] if each is grid.columns[0] or each.form == "text"):
        if said := {cell for cell in set(column.cells) if _says_total(cell)}:
            left = grid.columns[: grid.columns.index(column)]
            rows = (row for row, cell in enumerate(column.cells) if cell in said)
            found |= {row: column for row in rows if not any(each.cells[row] for each in left)}
    if not found:
        return grid
    numbers = np.array([list(map(column_features.rough, each.cells)) for each in grid.columns]).T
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


def machine_rows(reading: Reading) -> tuple[Reading, dict[str, dict[Column, Column]]]:
    """A matrix without its rows of counts and of ready times, and those rows' cells by column."""
    job, found, kept = reading.one("job"), dict[str, int](), list[int]()
    if reading.layout != "matrix" or not job:
        return reading, {}
    outer = {*range(3), *range(len(job.cells) - 3, len(job.cells))}
    for row, cell in enumerate(job.cells):
        role = _of_machines(reading, cell, row) if row in outer else ""
        if role in ("count", "ready") and role not in found:
            found[role] = row
            what = "numbers of machines" if role == "count" else "machines' ready times"
            reading.notes.append(f"{cell!r} was read as the {what}, and not as a job")
        elif role in ("capacity", "efficiency", "operator", "setup"):
            reading.ignored.append(f"{UNMODELLED.get(role, 'the setups')} in {cell!r}")
        else:
            kept.append(row)
    if len(kept) == reading.grid.size:
        return reading, {}
    rest = reading.taken(kept)
    pairs = list(zip(rest.having("times"), reading.having("times")))
    return rest, {role: {new: old.taken([row]) for new, old in pairs} for role, row in found.items()}


def _of_machines(reading: Reading, label: str, row: int) -> str:
    """A single word may as well be a job's name, so its numbers must be as small as counts are."""
    said = heading(label)
    role = "count" if said.plain == "machine" else said.plain
    if not role or "stage" in said.meanings:
        return ""
    if (
        len(words_in(label)) > 1
        or len(tokens(label)) > 1
        or role in ("ready", "capacity")
        or tokens(label) == ["setup"]
    ):
        return role
    columns = reading.having("times")
    few = max(column_features.rough(each.cells[row]) for each in columns) <= min(
        FEW, max(map(column_features.scale_of, columns))
    )
    return role if few and said.meanings & {"several", "count", "efficiency"} else ""


def counted_name(title: str) -> tuple[str, int]:
    """Of a header such as "Oven (2 machines)" or "Oven x2"."""
    found = COUNT.search(title)
    if not found or not found.start():
        return title, 1
    if found[3] and found[3] not in "x×" and heading(found[3]).role not in ("machine", "count"):
        if "stage" not in heading(found[3]).meanings:
            return title, 1
    return title[: found.start()], max(1, int(found[1] or found[2] or found[4]))

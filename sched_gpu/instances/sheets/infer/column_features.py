"""What the cells of a column suggest, whatever its header says."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby, pairwise
from statistics import median

from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.series import is_series, rank_of, rough

SAMPLE = 200  # the cells by which a column's scale and wording are judged


def scale_of(column: Column) -> float:
    return median([rough(cell) for cell in column.cells[:SAMPLE] if form_of(cell) == "number"] or [0.0])


def is_label(column: Column) -> bool:
    return all(column.cells) and (column.form in ("text", "pairs", "numbers") or bool(column.wholes))


def is_grouped(column: Column) -> bool:
    """Whether equal cells follow each other."""
    return sum(1 for _ in groupby(column.keys)) == len(set(column.keys))


def determines(one: Column, other: Column) -> bool:
    """Whether rows that are equal in one are equal in the other."""
    return len(set(zip(one.keys, other.keys))) == len(set(one.keys))


def groups_of(column: Column) -> list[list[int]]:
    """The rows of each key."""
    rows: dict[str, list[int]] = defaultdict(list)
    for row, key in enumerate(column.keys):
        rows[key].append(row)
    return list(rows.values())


def counts_steps(column: Column, job: Column) -> bool:
    """Whether it runs 1, 2, 3 or 10, 20, 30 within each job. A number may repeat."""
    if not (column.wholes or column.form == "text" and is_series(column.distinct)) or not all(column.cells):
        return False
    runs = [[rank_of(column.cells[row])[-1:] for row in rows] for rows in groups_of(job)]
    if not all(map(all, runs)):
        return False
    gaps = Counter(b[0] - a[0] for run in runs for a, b in pairwise(run) if a != b)
    firsts = Counter(run[0][0] for run in runs)
    (first, usual), step = firsts.most_common(1)[0], min(gaps, default=Decimal(0))
    regular = step in (1, 5, 10, 100) and first in (0, 1, 10, step) and all(int(gap) % int(step) == 0 for gap in gaps)
    return regular and 4 * usual >= 3 * len(runs) and (step > 1 or 4 * gaps[step] >= 3 * gaps.total())


def orders_steps(column: Column, job: Column) -> bool:
    """Whether it has 1, 2, 3 within each job, in any order."""
    runs = [sorted({column.wholes.get(column.cells[row], 0) for row in rows}) for rows in groups_of(job)]
    return max(map(len, runs)) > 1 and all(run == list(range(1, len(run) + 1)) for run in runs)


def is_dense(numbers: Iterable[int]) -> bool:
    """As the numbers of machines are, and times seldom."""
    distinct = set(numbers)
    low, high = min(distinct, default=-1), max(distinct, default=0)
    return low >= 0 and (high <= 1.5 * len(distinct) + 1 or low >= 100 and high - low < 1.5 * len(distinct))


def names_machines(names: Sequence[str]) -> bool:
    """Whether most are such as M3, Machine B or Lathe."""
    said = [heading(name) for name in names[:SAMPLE]]
    known = sum(each.role == "machine" or bool(each.meanings & {"stage", "rest"}) for each in said)
    return 2 * known > len(said)


def filled_down(column: Column) -> Column:
    """Where a name stands only on the first of its rows, as in merged cells."""
    cells = column.cells
    if all(cells) or not cells[0] or any(a and a == b for a, b in pairwise(cells)):
        return column
    filled = [cells[0]]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return replace(column, cells=filled, filled=True)


def combined(one: Column, other: Column) -> Column:
    cells = [f"{a} / {b}" if a and b else a for a, b in zip(one.names, other.names)]
    return replace(
        one, cells=cells, title=f"{one.title} / {other.title}", parts=(*(one.parts or [one]), *(other.parts or [other]))
    )

"""Signs that a matrix holds something else than processing times."""

import numpy as np

from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.series import rough
from sched_gpu.instances.sheets.infer.roles import Reading


def refuse_other_tables(times: np.ndarray, columns: list[Column], names: Column | None) -> None:
    for matrix, what, row, column in (
        (times, "row", len(times) - 1, names or columns[0]),
        (times.T, "column", 0, columns[-1]),
    ):
        if len(matrix) > 2 and matrix.size > 8 and matrix[-1].all() and (matrix[:-1].sum(axis=0) == matrix[-1]).all():
            cause = f"this {what} is the sum of the others; delete it if it holds totals, or else give --format matrix"
            raise column.fault(row, cause)
    n, m = times.shape
    if n == m > 2 and not times.diagonal().any() and np.count_nonzero(times) == n * (n - 1):
        cause = "only the diagonal is 0, as in changeovers or distances; if these are jobs' times, give --format matrix"
        raise columns[0].fault(HEADER, cause)
    if n > 2 and m > 2 and any((np.sort(times) == np.arange(first, first + m)).all() for first in (0, 1)):
        cause = "each row is an order of the machines, without times; if these are times, give --format matrix"
        raise columns[0].fault(0, cause)


def refuse_plans(reading: Reading) -> None:
    """Without a header, two columns of numbers beside two of names may well be starts and ends."""
    *names, start, end = reading.grid.columns if len(reading.grid.columns) > 3 else [reading.grid.columns[0]] * 2
    if (
        not reading.grid.headed
        and len(names) > 1
        and start.timed
        and end.timed
        and not any(each.timed for each in names)
    ):
        if all(rough(a) <= rough(b) for a, b in zip(start.cells, end.cells)):
            flag = f'--columns "A=ROLE,B=ROLE,{start.letter}=start,{end.letter}=end"'
            cause = f"the table has no header, and looks like a plan; give {flag}, or else --format {reading.layout}"
            raise start.fault(0, cause)


def refuse_unheaded(reading: Reading) -> None:
    for column in reading.having("times"):
        if reading.grid.headed and not column.title:
            if reading.turned is not None:
                raise column.fault(HEADER, "the name is missing")
            row = next(row for row, cell in enumerate(column.cells) if cell)
            raise column.fault(row, f"{column.cells[row][:40]!r} stands in a column that has no header")


def refuse_calendars(columns: list[Column], is_a_matrix: bool) -> None:
    if len(columns) > 1 and all(_is_a_period(each.title) for each in columns):
        cause = "the columns are days or weeks, as in a roster; if they are machines, give --format matrix"
        raise columns[0].fault(HEADER, cause)
    if (
        is_a_matrix
        and sum(len(each.cells) for each in columns) > 8
        and {cell for each in columns for cell in each.distinct} == {"0", "1"}
    ):
        cause = "each cell is 0 or 1, as in a roster or a table of skills; if these are times, give --format matrix"
        raise columns[0].fault(0, cause)


def _is_a_period(title: str) -> bool:
    said = heading(title)
    return form_of(title) == "date" or "weekday" in said.meanings or "period" in said.meanings and said.numbered

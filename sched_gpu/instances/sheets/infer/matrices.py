"""Signs that a matrix holds something else than processing times."""

import numpy as np

from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.extract.headings import heading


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


def refuse_calendars(columns: list[Column]) -> None:
    if len(columns) > 1 and all(_is_a_period(each.title) for each in columns):
        cause = "the columns are days or weeks, as in a roster; if they are machines, give --format matrix"
        raise columns[0].fault(HEADER, cause)


def _is_a_period(title: str) -> bool:
    said = heading(title)
    return form_of(title) == "date" or "weekday" in said.meanings or "period" in said.meanings and said.numbered

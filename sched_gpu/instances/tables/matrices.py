"""Signs that a matrix holds something else than processing times."""

import numpy as np

from sched_gpu.instances.tables.cells import form_of
from sched_gpu.instances.tables.grid import HEADER, Column
from sched_gpu.instances.tables.headings import heading


def refuse_other_tables(times: np.ndarray, columns: list[Column], names: Column | None) -> None:
    for matrix, what, row, column in (
        (times, "row", len(times) - 1, names or columns[0]),
        (times.T, "column", 0, columns[-1]),
    ):
        if len(matrix) > 2 and matrix.size > 8 and matrix[-1].all() and (matrix[:-1].sum(axis=0) == matrix[-1]).all():
            cause = f"this {what} is the sum of the others; delete it if it holds totals, or else give --format matrix"
            raise column.fault(row, cause)
    n, m = times.shape
    if n > 2 and m > 2 and any((np.sort(times) == np.arange(first, first + m)).all() for first in (0, 1)):
        cause = "each row is an order of the machines, without times; if these are times, give --format matrix"
        raise columns[0].fault(0, cause)


def refuse_calendars(columns: list[Column]) -> None:
    days = [form_of(each.title) == "date" or "weekday" in heading(each.title).meanings for each in columns]
    if len(days) > 1 and all(days):
        raise columns[0].fault(
            HEADER, "the columns are days, as in a roster; if they are machines, give --format matrix"
        )

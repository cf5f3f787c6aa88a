"""Lays out a flow shop's setup times as the table that constraints/setups/recurrence.py reads."""

from typing import Any

import numpy as np

from sched_gpu.flow.model.data import FlowData
from sched_gpu.model.values import limits

ROWS_AT_ONCE = 64
PADDING = 16  # The table ends in so many spare rows, so that 128 bits can be read from any of its items.


class SetupTable:
    """`row` and `column` give each job's place in the forward table.

    Row 0 stands for the empty shop, and so holds the initial setups. Column 0 stands for the end of a sequence.
    """

    def __init__(self, shop: FlowData) -> None:
        self._between, self._first = shop.constraint("setups"), shop.constraint("initial_setups")
        self._machines, self.longest = shop.machines, max(self._between.longest_delay, self._first.longest_delay)
        _, self._samples, family = np.unique(self._first.family * bool(self), return_index=True, return_inverse=True)
        self.row, self.column = 1 + family * bool(self._between), 1 + family
        self.shape = int(self.row.max()) + 1, int(self.column.max()) + 1

    def __bool__(self) -> bool:
        return self.longest > 0

    def table(self, kind: Any, stride: int) -> np.ndarray:
        """The forward table, followed by that of the mirrored shop, with items of this `kind`."""
        (rows, columns), m, jobs = self.shape, self._machines, self._samples
        limits.at_most((rows - 1) * (columns - 1) * m, limits.FLOW_SETUPS, "setup times, counted on every machine,")
        table = np.zeros((2 * rows * columns + PADDING, stride), kind)
        forwards, backwards = self.sides_of(table)
        if self._first:
            forwards[0, 1:] = self._first.of_jobs_first(jobs)
        for first in range(0, jobs.size * bool(self._between), ROWS_AT_ONCE):
            earlier = jobs[first : first + ROWS_AT_ONCE, None]
            forwards[1 + first :][:ROWS_AT_ONCE, 1:] = self._between.gaps(earlier, jobs)
        backwards[:] = forwards.swapaxes(0, 1)[..., ::-1]
        return table

    def sides_of(self, table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Views of the forward and the mirrored table, each indexed [from][to][machine]."""
        (rows, columns), m = self.shape, self._machines
        forwards, backwards = np.split(table[:-PADDING], 2)
        return forwards.reshape(rows, columns, -1)[..., :m], backwards.reshape(columns, rows, -1)[..., :m]

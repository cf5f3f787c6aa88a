"""Lays out the setups of the open operations as one flat table, with the state in which each machine starts."""

import numpy as np

from sched_gpu.flexible.constraints.breaks.calendars import Calendars
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.model.schedule import Schedule


class SetupTable:
    """The setup between two operations is `times[the row of the first + the family of the second]`.

    Before a machine's first operation the row is its `first_row`, and that setup can begin when the machine `opens`.
    `whole_times` differs from `times` only in counting what is done of a setup that is under way.
    """

    def __init__(self, shop: FlexibleData, operations: np.ndarray, opens: np.ndarray) -> None:
        """The table is for these `operations` of the shop."""
        self._shop, self.opens = shop, opens
        self._setups, initial = shop.constraint("setups"), shop.constraint("initial_setups")
        self._families = shop.constraint("job_families").of_operation * bool(self)
        self.family = self._families[operations]
        self._width = width = shop.constraint("families").roster.count if self else 1
        tables = self._setups.ticks.ravel() if self._setups else np.zeros(width, np.int64)
        first = initial.ticks[initial.table_of] if initial else np.zeros((shop.machines, width), np.int64)
        self.times = self.whole_times = np.r_[tables, first.ravel()]
        self.first_row = tables.size + width * np.arange(shop.machines)

    def __bool__(self) -> bool:
        return bool(self._setups or self._shop.constraint("initial_setups"))

    def rows(self, machine: np.ndarray, family: np.ndarray) -> np.ndarray:
        return (self._setups.table_of[machine] * self._width + family) * self._width * bool(self._setups)

    def carry_over(self, past: Schedule, now: int, calendars: Calendars) -> None:
        """Leave each machine set up for the last operation that it has started.

        The setup for the operation that was planned next may be under way, as far as its planned start needs that. Any
        other setup begins at `now` or later.
        """
        ready, order = self._shop.constraint("ready").ticks, np.argsort(past.ranks)
        self.whole_times, begun = self.times.copy(), past.begun_by(now)
        for k in range(self._shop.machines if self else 0):
            own, row = order[past.machine[order] == k], self.times[self.first_row[k] :][: self._width]
            own, started = own[np.argsort(~begun[own], kind="stable")], int(begun[own].sum())
            if started:
                row[:] = self.times[self.rows(np.array(k), self._families[own[started - 1]]) :][: self._width]
            self.whole_times[self.first_row[k] :][: self._width] = row
            if started < own.size:
                free = past.end[own[:started]].max() if started else ready[k]
                done = calendars.worked(k, int(free), int(self.opens[k]))
                left = calendars.worked(k, int(self.opens[k]), int(past.start[own[started]]))
                setup = row[family := self._families[own[started]]]
                row[family] = min(setup, max(0, left, setup - done))

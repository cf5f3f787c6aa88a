"""Tabu search on a large schedule, by windows of time that are searched side by side."""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.operations import Operations
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.constraints.base import EARLIEST
from sched_gpu.flexible.kernels import cuts, frame, splice, tabu
from sched_gpu.flexible.tables import FlexibleTables

RESTS = "sched_gpu.flexible.kernels.rests"
AT_ONCE = 32  # the windows of one round, unless there are teams for more


class Windows:
    def __init__(self, ops: Operations, backlog: Backlog, tables: FlexibleTables, size: int) -> None:
        """A window has up to `size` operations."""
        backend, b, n = ops.backend, backlog, backlog.operations
        self._ops, self._operations = ops, n
        self._size = size = min(size, n)
        options = int(np.sort(np.diff(b.first_option))[-size:].sum())

        def rows(length: int, dtype: type = np.int32) -> Array:
            return backend.empty((-(-n // size) + 1, length), dtype)

        self.genes = backend.empty((1, 2 * n), np.int32)
        whole = frame.Frame(
            genes=self.genes[0],
            rank=backend.empty((n,), np.int32),
            **{name: backend.empty((n,), tables.tick) for name in ("end", "tail")},
            **{name: rows(b.machines, tables.tick) for name in ("opens", "closes")},
        )
        parts = cuts.Cuts(
            sizes=rows(2),
            genes=rows(2 * size),
            **{
                name: rows(size + 1)
                for name in ("first_operation", "job_of", "job_before", "job_after", "first_option")
            },
            **{name: rows(options) for name in ("original", "operation_of", "machine")},
            **{name: rows(options, tables.tick) for name in ("time", "earliest", "rest")},
            first_slot=rows(b.machines + 1),
        )
        framed, cut, constants = backend.fixed(whole), backend.fixed(parts), tables.constants
        inside = (("RECURRENCES", (*sorted({*b.recurrences, EARLIEST}), RESTS)),)
        graph = tables.graph_for(size, options, b.machines, limited=True)
        self.searching = ops.launch(cuts.search, graph, tables.shop, cut, constants=inside)
        self.surveying = ops.launch(frame.survey, tables.work, tables.shop, framed, constants=constants)
        self.cutting = ops.launch(cuts.cut, None, tables.shop, framed, cut, constants=constants)
        self.splicing = ops.launch(splice.splice, tables.work, tables.shop, framed, cut, constants=constants)
        self.kernels = [self.searching, self.surveying, self.splicing, self.cutting]
        self._random, self._next = np.random.default_rng(ops.seed), n

    def improve(self, teams: int, settings: tabu.Settings) -> None:
        """One round on `genes`, which it never makes longer."""
        ops, stretch = self._ops, self._next_stretch(max(AT_ONCE, teams))
        searches = max(stretch.windows, teams)
        genes, values = (
            ops.backend.empty((searches, 2 * self._size), np.int32),
            ops.backend.empty((searches,), np.int64),
        )
        ops.run(self.surveying, 1, stretch)
        ops.run(self.cutting, stretch.windows, stretch)
        ops.run(self.searching, searches, stretch.windows, genes, values, settings)
        ops.run(self.splicing, 1, stretch, genes, values, searches)

    def _next_stretch(self, most: int) -> frame.Stretch:
        """The rounds sweep the schedule, and each sweep has its borders elsewhere."""
        n = self._operations
        first = self._next if self._next < n else -int(self._random.integers(self._size))
        windows = min(most, -(-(n - first) // self._size))
        self._next = first + windows * self._size
        return frame.Stretch(first=first, size=self._size, windows=windows)

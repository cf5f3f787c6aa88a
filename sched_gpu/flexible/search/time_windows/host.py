"""Launches one round of tabu search in time windows: find the paths, then cut out, search and merge the windows."""

from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.constraints.base import EARLIEST
from sched_gpu.flexible.constraints.names import EARLIEST_STARTS
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.tabu import kernel
from sched_gpu.flexible.search.tabu.host import graph_scratch
from sched_gpu.flexible.search.time_windows import extract, heads_tails, merge
from sched_gpu.model.support import Support

DELIVERY_TIMES = "sched_gpu.flexible.search.time_windows.delivery_times"
AT_ONCE = 32  # A round has so many windows, unless there are teams for more.
SUPPORT = Support(("makespan",), (*EARLIEST_STARTS, "transport", "counts"))


class TimeWindows:
    def __init__(self, ops: FlexibleOperators, size: int) -> None:
        """A window has up to `size` operations."""
        ops.require(SUPPORT, "tabu search in time windows")
        backend, b, n, tables = ops.backend, ops.residual, ops.operations, ops.tables
        self._ops, self._operations = ops, n
        self._size = size = min(size, n)
        options = int(np.sort(np.diff(b.first_option))[-size:].sum())

        def rows(length: int, dtype: type = np.int32) -> Array:
            return backend.empty((-(-n // size) + 1, length), dtype)

        self.genes = backend.empty((1, 2 * n), np.int32)
        whole = heads_tails.HeadsAndTails(
            genes=self.genes[0],
            rank=backend.empty((n,), np.int32),
            **{name: backend.empty((n,), tables.tick) for name in ("end", "tail")},
            **{name: rows(b.machines, tables.tick) for name in ("opens", "closes")},
        )
        parts = extract.WindowShops(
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
        self._cut = cut
        self.searching = self.launch(extract.search, graph_scratch(ops, size, options, has_delays=True))
        self.finding_paths = ops.launch(
            heads_tails.find_heads_and_tails, tables.scratch, tables.shop, framed, constants=constants
        )
        self.extracting = ops.launch(extract.extract_window, None, tables.shop, framed, cut, constants=constants)
        self.merging = ops.launch(merge.merge_windows, tables.scratch, tables.shop, framed, cut, constants=constants)
        self.kernels = [self.searching, self.finding_paths, self.merging, self.extracting]
        self._random, self._next = np.random.default_rng(ops.seed), n

    def launch(self, search: Any, scratch: Any) -> Launch:
        """The launch of a kernel that searches windows. It takes the arguments of `extract.search`."""
        ops = self._ops
        inside = (("RECURRENCES", (*sorted({*ops.residual.recurrences, EARLIEST}), DELIVERY_TIMES)),)
        return ops.launch(search, scratch, ops.tables.shop, self._cut, constants=inside)

    def improve(self, teams: int, settings: kernel.Settings) -> None:
        """Make one round of tabu search on `genes`. It never makes the schedule longer."""
        self._round(self.searching, teams, settings, self._next_range(max(AT_ONCE, teams)), cautious=True)

    def perturb(self, search: Launch, teams: int, settings: Any) -> None:
        """Search all windows of `genes`, and take each one's best result even if it makes the schedule longer."""
        self._next = self._operations
        self._round(search, teams, settings, self._next_range(self._operations), cautious=False)

    def _round(
        self, search: Launch, teams: int, settings: Any, window_range: heads_tails.WindowRange, cautious: bool
    ) -> None:
        ops = self._ops
        searches = max(window_range.windows, teams)
        genes, values = (
            ops.backend.empty((searches, 2 * self._size), np.int32),
            ops.backend.empty((searches,), np.int64),
        )
        ops.run(self.finding_paths, 1, window_range)
        ops.run(self.extracting, window_range.windows, window_range)
        ops.run(search, searches, window_range.windows, genes, values, settings)
        ops.run(self.merging, 1, window_range, genes, values, searches, int(cautious))

    def _next_range(self, most: int) -> heads_tails.WindowRange:
        """The windows of the next round.

        The rounds sweep across the schedule, and each sweep has its borders elsewhere.
        """
        n = self._operations
        first = self._next if self._next < n else -int(self._random.integers(self._size)) * (self._size < n)
        windows = min(most, -(-(n - first) // self._size))
        self._next = first + windows * self._size
        return heads_tails.WindowRange(first=first, size=self._size, windows=windows)

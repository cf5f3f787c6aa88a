"""Launches wide_neh_kernel.py, which spreads the NEH insertions of one long sequence over a whole GPU."""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.operators import Operators
from sched_gpu.flow.operators import wide_neh_kernel
from sched_gpu.flow.operators.tables import FlowTables

LEAST_JOBS = 150  # Below this, one team rates a job's positions in less time than two launches take.


class WideNeh:
    @staticmethod
    def suits(ops: Operators, tables: FlowTables, jobs: int) -> bool:
        return not ops.backend.threads and not dict(tables.constants)["TAILS"] and jobs >= LEAST_JOBS

    def __init__(self, ops: Operators, tables: FlowTables) -> None:
        self._ops, self._tables = ops, tables
        scratch = wide_neh_kernel.WideNehScratch(
            *(getattr(tables.scratch, name) for name in wide_neh_kernel.WideNehScratch._fields)
        )
        self.kernels = [
            ops.launch(kernel, scratch, tables.shop, constants=tables.constants)
            for kernel in (wide_neh_kernel.rate_places, wide_neh_kernel.take_place)
        ]

    def rebuild(self, order: Array, kept: int, reach: int) -> Array:
        """Insert the jobs after the first `kept`, each at most `reach` from the end. Returns the value, in an array."""
        ops, (rating, taking), jobs = self._ops, self.kernels, len(order)
        value, found, targets = (ops.xp.zeros(size, dtype=np.int64) for size in (1, jobs, jobs))
        fronts = ops.backend.empty(self._tables.scratch.fronts.shape, self._tables.word)
        sequence = ops.backend.fixed(wide_neh_kernel.Sequence(order, fronts, value, found, targets))
        ops.run(taking, 1, sequence, kept, 0)
        for length in range(kept + 1, jobs + 1):
            first = max(0, length - 1 - reach)
            teams = -(-(length - first) // LANES)
            ops.run(rating, teams, sequence, length, first)
            ops.run(taking, 1, sequence, length, teams)
        return value

"""Launches the greedy construction that very large flow shops start from in place of NEH."""

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Space, rounded_up
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.flow.search.construction import least_idle_kernel

SLICE_WORK = 2_500_000_000  # The most operations x jobs of a slice: about half a second of one core.


class LeastIdle:
    """It cuts the jobs into slices and orders each by itself, so that the time grows only linearly with the jobs."""

    def __init__(self, ops: FlowOperators) -> None:
        self._ops, tables = ops, ops.wide_tables
        slices = -(-ops.jobs * ops.shop.operations // SLICE_WORK)
        self._slice_size = -(-ops.jobs // slices)
        columns = Space(rounded_up(self._slice_size, LANES) * tables.width, tables.lane)
        scratch = least_idle_kernel.LeastIdleScratch(
            front=tables.per_machine, placed=Space(tables.stride, tables.lane), columns=columns
        )
        self.kernel = ops.launch(least_idle_kernel.arrange, scratch, tables.shop, constants=tables.constants)

    def arrange(self, order: Array) -> None:
        """Reorder the jobs in place."""
        self._ops.run(self.kernel, -(-self._ops.jobs // self._slice_size), order, self._slice_size)

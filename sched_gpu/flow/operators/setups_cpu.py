"""Launches setups_cpu_kernel.py, which rates all insertions under setups on a CPU."""

import math

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.builds import Constants
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Space, rounded_up
from sched_gpu.engine.operators import Operators
from sched_gpu.flow.model.data import FlowData
from sched_gpu.flow.operators import setups_cpu_kernel
from sched_gpu.flow.operators.tables import FlowTables

MOST_BYTES = 1 << 27  # The kernel needs a second copy of the setups, which may take this much.
MOST_OPERATIONS = 100_000  # A thread keeps a row of lanes for each operation.
GROUP, GROUP_OPERATIONS = 64, 1_000_000  # The most permutations in a group, and the most operations in all of them.


class SetupInsertions:
    def __init__(self, ops: Operators, shop: FlowData, tables: FlowTables) -> None:
        self._ops, self._tables, self._group = ops, tables, min(GROUP, GROUP_OPERATIONS // shop.operations)
        n, m, setup_table = shop.jobs, shop.machines, tables.setup_table
        blocks = ops.backend.empty(_shape(shop, tables), tables.setups.dtype)
        for number, block in enumerate(blocks):
            jobs = np.minimum(number * LANES + np.arange(LANES), n - 1)
            for side, to in enumerate((setup_table.column, setup_table.row)):
                setups = setup_table.sides_of(tables.setups)[side]
                block[side, : len(setups)] = setups[:, to[jobs]].swapaxes(1, 2)
        self._blocks = ops.backend.fixed(
            setups_cpu_kernel.Blocks(setups=blocks.reshape(-1, m * LANES), rows=blocks.shape[2])
        )
        self._count = len(blocks)
        self._scratch = setups_cpu_kernel.SetupScanScratch(
            gaps=Space(m, tables.word, rows=self._group * 2 * (n + 1)),
            links=Space(2 * (n + 1), rows=self._group),
            where=Space(n, rows=self._group),
            tails=Space((n + 1) * m * LANES, tables.lane),
            **dict.fromkeys(("front", "own", "trial"), tables.per_machine),
            origins=Space(LANES),
            found=Space(2 * LANES, tables.lane),
        )

    @staticmethod
    def suits(ops: Operators, shop: FlowData, tables: FlowTables) -> bool:
        constants = dict(tables.constants)
        if not (tables.setup_table and ops.backend.narrow_lanes and constants["FUSED"] and constants["TAILS"]):
            return False
        size = math.prod(_shape(shop, tables)) * tables.setups.itemsize
        return shop.operations <= MOST_OPERATIONS and size <= MOST_BYTES

    def rate(self, orders: Array, constants: Constants, values: Array, targets: Array) -> None:
        ops, groups = self._ops, -(-len(orders) // self._group)
        kernel = ops.launch(
            setups_cpu_kernel.rate_insertions, self._scratch, self._tables.shop, self._blocks, constants=constants
        )
        threads = ops.backend.at_once(kernel)
        parts = min(self._count, threads // math.gcd(groups, threads))
        if parts < threads // math.gcd(groups, threads):  # There are too few blocks to share.
            groups = min(len(orders), max(groups, threads // parts))
        size = -(-len(orders) // groups)
        batch = setups_cpu_kernel.Batch(orders, len(orders), group=size, parts=parts, values=values, targets=targets)
        ops.run(kernel, -(-len(orders) // size) * parts, batch)


def _shape(shop: FlowData, tables: FlowTables) -> tuple[int, ...]:
    return rounded_up(shop.jobs, LANES) // LANES, 2, max(tables.setup_table.shape), shop.machines, LANES

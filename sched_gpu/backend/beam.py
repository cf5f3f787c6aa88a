"""Beam search on a flow shop, a level to a launch."""

import numpy as np

from sched_gpu.backend.base import Array, Space
from sched_gpu.backend.flow import FlowOperations
from sched_gpu.backend.flow_tables import FlowTables, rounded_up
from sched_gpu.model.flow_bounds import lower_bound
from sched_gpu.steps.flow import beam
from sched_gpu.steps.team import LANES

CHILDREN = 6  # the least number that a node may offer to the next level
BYTES = 300 << 20  # the same on every back end, so that a width means the same


class Beam:
    def __init__(self, ops: FlowOperations) -> None:
        self._ops, shop = ops, ops.shop
        n, m, self._blocks = shop.jobs, shop.machines, rounded_up(shop.jobs, LANES) // LANES
        self._tables = tables = FlowTables(ops.backend, shop, ops.objective, headroom=2)
        times = np.zeros((2, self._blocks * LANES, m), np.int64)
        times[0, :n], times[1, :n] = shop._ticks, shop._ticks[:, ::-1]
        columns = times.reshape(-1, LANES, m).transpose(0, 2, 1).reshape(-1, m * LANES)
        self._columns = ops.backend.to_device(columns, tables.lane)
        self._loads = ops.backend.to_device(shop._ticks.sum(axis=0), np.int64)
        self._root_bound = lower_bound(shop, "makespan")
        per_job = Space(2 * self._blocks * LANES, tables.lane)
        self._work = beam.Work(tables.per_machine, per_job, per_job, Space(tables.stride, tables.lane, 4))
        self._root = np.zeros(rounded_up(4 * tables.stride + 1 + self._blocks, 4), np.int64)
        self._root[4 * tables.stride + 1 :][: self._blocks] = [
            2 ** min(LANES, left) - 1 for left in range(n, 0, -LANES)
        ]
        self.widest = BYTES // (8 * n + 16 * self._root.size + 40 * CHILDREN)

    def search(self, width: int, cutoff: int, idle_weight: float, finalists: int) -> tuple[Array, bool]:
        """The best permutations of one round, and whether it was exhaustive: then none other is below the cutoff."""
        ops, backend, xp, tables, n = self._ops, self._ops.backend, self._ops.xp, self._tables, self._ops.jobs
        scale, weight = max(1, cutoff), idle_weight * beam.SHARE
        if ops.objective == "makespan":  # the further the bound is from the truth, the more idle time must tell
            distance = max(1 - self._root_bound / scale, 0.002)
            ticks = 2.5 * idle_weight * ops.shop.machines * ops.mean_time * distance
            weight = min(ticks * 2**24 / scale, 2**26 / ops.shop.machines)
        problem = beam.Problem(self._columns, self._loads, scale, cutoff, int(weight))
        nodes, parents = (backend.empty((width, self._root.size), tables.word) for _ in range(2))
        nodes[0] = backend.to_device(self._root, tables.word)
        keys = backend.empty((width * CHILDREN,), np.int64)
        moves, parent_moves = (backend.empty(keys.shape, np.int32) for _ in range(2))
        trail, dropped = backend.empty((n + 1, width), np.int64), xp.zeros(width, dtype=np.int32)
        chosen, count, parent_children, exhaustive = keys.copy(), 1, 1, True
        for depth in range(n + 1):
            children = max(1, min(n - depth, max(CHILDREN, 4 * width // count)))
            level = beam.Level(
                depth, tables.stride, parents, parent_children, chosen, parent_moves,
                nodes, children, keys, moves, trail[depth], dropped,
            )  # fmt: skip
            ops.run(beam.expand, self._work, count, tables.shop, problem, level, constants=tables.constants)
            if depth == n:
                break
            chosen = xp.sort(keys[: count * children])
            if exhaustive:
                hopeful = int(xp.count_nonzero(chosen[: width + 1] < beam.HOPELESS << beam.INDEX_BITS))
                exhaustive = hopeful <= width and not dropped[:count].any()
            count, parent_children = hopeful if exhaustive else min(count * children, width), children
            nodes, parents, moves, parent_moves = parents, nodes, parent_moves, moves
            if not count:
                break
        orders = backend.empty((count if exhaustive else min(count, finalists), n), np.int32)
        ops.run(beam.trace, None, len(orders), trail, n, orders)
        return orders, exhaustive

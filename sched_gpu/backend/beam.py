"""Beam search on a flow shop, a level to a launch."""

import numpy as np

from sched_gpu.backend.base import Array, Space
from sched_gpu.backend.flow import FlowOperations
from sched_gpu.backend.flow_tables import FlowTables, rounded_up
from sched_gpu.steps.flow import beam
from sched_gpu.steps.team import LANES

LOOKS = (4, 16, 64, 256, 1024, 4096)  # the levels at which the host waits to see whether any node is left
BYTES = 300 << 20  # the same on every back end, so that a width means the same


class Beam:
    def __init__(self, ops: FlowOperations, lower_bound: int) -> None:
        self._ops, shop = ops, ops.shop
        n, m, self._blocks = shop.jobs, shop.machines, rounded_up(shop.jobs, LANES) // LANES
        self._tables = tables = FlowTables(ops.backend, shop, ops.objective, headroom=2)
        times = np.zeros((2, self._blocks * LANES, m), np.int64)
        times[0, :n], times[1, :n] = shop._ticks, shop._ticks[:, ::-1]
        columns = times.reshape(-1, LANES, m).transpose(0, 2, 1).reshape(-1, m * LANES)
        self._columns = ops.backend.to_device(columns, tables.lane)
        self._loads = ops.backend.to_device(shop._ticks.sum(axis=0), np.int64)
        self._root_bound = lower_bound
        per_job = Space(2 * self._blocks * LANES, tables.lane)
        self._work = beam.Work(tables.per_machine, per_job, per_job, Space(tables.stride, tables.lane, 4))
        self._root = np.zeros(rounded_up(4 * tables.stride + 1 + self._blocks, 4), np.int64)
        self._root[4 * tables.stride + 1 :][: self._blocks] = [
            2 ** min(LANES, left) - 1 for left in range(n, 0, -LANES)
        ]
        node_bytes = 8 * n + 16 * self._root.size + 40 * beam.OFFERS
        self.widest = BYTES // node_bytes
        self.fitting = max(1, min(BYTES, 2 * ops.backend.memory) // node_bytes)  # in the memory that is free now

    def search(self, width: int, cutoff: int, idle_weight: float, finalists: int) -> tuple[Array, bool]:
        """The best permutations of one round, and whether it was exhaustive: then none other is below the cutoff."""
        ops, backend, tables, n = self._ops, self._ops.backend, self._tables, self._ops.jobs
        scale, weight = max(1, cutoff), idle_weight * beam.SHARE
        if ops.objective == "makespan":  # the further the bound is from the truth, the more idle time must tell
            distance = max(1 - self._root_bound / scale, 0.002)
            ticks = 2.5 * idle_weight * ops.shop.machines * ops.mean_time * distance
            weight = min(ticks * 2**24 / scale, 2**26 / ops.shop.machines)
        problem = backend.fixed(beam.Problem(self._columns, self._loads, scale, cutoff, int(weight)))
        nodes = [backend.empty((width, self._root.size), tables.word) for _ in range(2)]
        keys, moves = ([backend.empty((width * beam.OFFERS,), kind) for _ in range(2)] for kind in (np.int64, np.int32))
        trail, census = backend.empty((n + 1, width), np.int64), ops.xp.zeros((n + 1, 4), dtype=np.int64)
        nodes[0][0] = backend.to_device(self._root, tables.word)
        sides = [(nodes[side], keys[side], moves[side]) for side in range(2)]
        levels = [
            backend.fixed(beam.Level(width, tables.stride, census, *sides[1 - side], *sides[side], trail))
            for side in range(2)
        ]
        most, exhaustive = 1, True  # the device alone knows how many nodes a level has: no more than `most`
        for depth in range(n + 1):
            offered = min(most * (n - depth), width * beam.OFFERS)
            arguments = (tables.shop, problem, levels[depth % 2], depth, most, offered)
            ops.run(beam.expand, self._work, most, *arguments, constants=tables.constants)
            if depth == n or (exhaustive and depth in LOOKS):
                count, _, exhaustive, _ = backend.to_host(census[depth]).tolist()
                if depth == n or not count:
                    break
            backend.sort(keys[depth % 2][:offered])
            most = min(offered, width)
        orders = backend.empty((count if exhaustive else min(count, finalists), n), np.int32)
        ops.run(beam.trace, None, len(orders), trail, n, orders)
        return orders, bool(exhaustive)

"""Beam search on a flow shop, a level to a launch."""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Space, rounded_up
from sched_gpu.engine.operations import Operations
from sched_gpu.flow.data import FlowData
from sched_gpu.flow.kernels.beam import OFFERS, expand
from sched_gpu.flow.kernels.guides import SHARE, TYPICAL, Jobs, Round, Work
from sched_gpu.flow.kernels.nodes import EXHAUSTIVE, NODES, Level, trace
from sched_gpu.flow.tables import FlowTables

LOOKS = (4, 16, 64, 256, 1024, 4096)  # the levels at which the host waits to see whether any node is left
BYTES = 300 << 20  # the same on every back end, so that a width means the same


class Beam:
    def __init__(self, ops: Operations, shop: FlowData) -> None:
        self.backend, self._shop, self._objective = ops.backend, shop, ops.objective
        n, m, padded = shop.jobs, shop.machines, rounded_up(shop.jobs, LANES)
        self._tables = tables = FlowTables(ops.backend, shop, ops.objective, headroom=2)
        times = np.zeros((2, padded, m), np.int64)
        times[0, :n], times[1, :n] = shop.ticks, shop.ticks[:, ::-1]
        columns = times.reshape(-1, LANES, m).transpose(0, 2, 1).reshape(-1, m * LANES)
        jobs = Jobs(
            columns=ops.backend.to_device(columns, tables.lane),
            loads=ops.backend.to_device(shop.ticks.sum(axis=0), np.int64),
        )
        per_job = Space(2 * padded, tables.lane)
        work = Work(front=tables.per_machine, bounds=per_job, guides=per_job, ends=Space(tables.stride, tables.lane, 4))
        self.expanding = ops.launch(expand, work, tables.shop, ops.backend.fixed(jobs), constants=tables.constants)
        self.tracing = ops.launch(trace)

        waiting, first = [2 ** min(LANES, left) - 1 for left in range(n, 0, -LANES)], 4 * tables.stride + 1
        self._root = np.zeros(rounded_up(first + len(waiting), 4), np.int64)
        self._root[first : first + len(waiting)] = waiting
        node_bytes = 8 * n + 16 * self._root.size + 40 * OFFERS
        self.widest = BYTES // node_bytes
        self.fitting = max(1, min(BYTES, 2 * ops.backend.memory) // node_bytes)  # in the memory that is free now

    def settings(self, lower_bound: int, cutoff: int, idle_weight: float) -> Round:
        scale, m = max(1, cutoff), self._shop.machines
        weight = idle_weight * SHARE
        if self._objective == "makespan":  # the further the bound is from the truth, the more idle time must tell
            distance = max(1 - lower_bound / scale, 0.002)
            ticks = 2.5 * idle_weight * m * float(self._shop.ticks.mean()) * distance
            weight = min(ticks * TYPICAL / scale, 4 * TYPICAL / m)
        return Round(scale=scale, cutoff=cutoff, idle_weight=int(weight))

    def search(self, width: int, settings: Round, finalists: int) -> tuple[Array, bool]:
        """The best permutations of one round, and whether it was exhaustive: then none other is below the cutoff."""
        backend, n = self.backend, self._shop.jobs
        levels = self._levels(width)
        census, trail = levels[0].census, levels[0].trail
        fixed_settings, fixed_levels = backend.fixed(settings), [backend.fixed(level) for level in levels]
        most, exhaustive = 1, True  # the device alone knows how many nodes a level has: no more than `most`
        for depth in range(n + 1):
            offered = min(most * (n - depth), width * OFFERS)
            backend.run(self.expanding, most, fixed_settings, fixed_levels[depth % 2], depth, most, offered)
            if depth == n or (exhaustive and depth in LOOKS):
                count, exhaustive = backend.to_host(census[depth])[[NODES, EXHAUSTIVE]].tolist()
                if depth == n or not count:
                    break
            backend.sort(levels[depth % 2].keys[:offered])
            most = min(offered, width)
        orders = backend.empty((count if exhaustive else min(count, finalists), n), np.int32)
        backend.run(self.tracing, len(orders), trail, n, orders)
        return orders, bool(exhaustive)

    def _levels(self, width: int) -> list[Level]:
        """The memory of the even levels, with the root in it, and of the odd ones."""
        backend, tables, depths = self.backend, self._tables, self._shop.jobs + 1
        nodes = [backend.empty((width, self._root.size), tables.word) for _ in range(2)]
        keys = [backend.empty((width * OFFERS,), np.int64) for _ in range(2)]
        moves = [backend.empty((width * OFFERS,), np.int32) for _ in range(2)]
        trail, census = backend.empty((depths, width), np.int64), backend.xp.zeros((depths, 4), dtype=np.int64)
        nodes[0][0] = backend.to_device(self._root, tables.word)
        return [
            Level(
                width=width,
                stride=tables.stride,
                census=census,
                parents=nodes[1 - side],
                chosen=keys[1 - side],
                parent_moves=moves[1 - side],
                nodes=nodes[side],
                keys=keys[side],
                moves=moves[side],
                trail=trail,
            )
            for side in range(2)
        ]

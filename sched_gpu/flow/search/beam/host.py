"""Runs one round of beam search on a flow shop, with a launch for each level of the tree."""

import numpy as np

from sched_gpu.engine.arguments import Packed
from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Space, rounded_up
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.flow.search.beam import assignment_duals
from sched_gpu.flow.search.beam.child_bounds import ROWS, BeamScratch
from sched_gpu.flow.search.beam.dual_guide import try_everywhere
from sched_gpu.flow.search.beam.guide_weights import Guide, weights_of
from sched_gpu.flow.search.beam.guides import SHARE, Round
from sched_gpu.flow.search.beam.kernel import OFFERS, expand
from sched_gpu.flow.search.beam.nodes import EXHAUSTIVE, NODES, Jobs, Level, trace
from sched_gpu.flow.search.beam.window import open_window

LOOKS = (4, 16, 64, 256, 1024, 4096)  # At these levels the host waits to see whether any node is left.
PRICED_JOBS = 512  # The longest window in a shop that is not basic. Its prices take the square of this.
BYTES = 300 << 20  # The nodes' memory is the same on every back end, so that a width means the same.


class Beam:
    def __init__(self, ops: FlowOperators) -> None:
        shop = ops.shop
        self.backend, self._shop, self._objective = ops.backend, shop, ops.objective
        self._mean_time, self._basic = float(shop.ticks.mean()), shop.is_basic(ops.objective)
        n, padded = shop.jobs, rounded_up(shop.jobs, LANES)
        self.tables = tables = ops.wide_tables
        times = np.zeros((2, padded, tables.width), np.int64)
        times[:, :n] = tables.times()[..., : tables.width]
        columns = times.reshape(-1, LANES, tables.width).transpose(0, 2, 1).reshape(-1, tables.width * LANES)
        self._all = Jobs(
            size=n,
            numbers=ops.backend.to_device(np.arange(n), np.int32),
            columns=ops.backend.to_device(columns, tables.lane),
            loads=ops.backend.to_device(shop.ticks.sum(axis=0), np.int64),
        )
        self.jobs = ops.backend.fixed(self._all)
        per_job = Space(2 * padded, tables.lane)
        scratch = BeamScratch(
            front=tables.per_machine, bounds=per_job, guides=per_job, ends=Space(tables.stride, tables.lane, ROWS)
        )
        self.expanding = ops.launch(expand, scratch, tables.shop, constants=tables.constants)
        self.pricing = ops.launch(try_everywhere, scratch, tables.shop, constants=tables.constants)
        self.opening = ops.launch(open_window, None, tables.shop, constants=tables.constants)
        self.tracing = ops.launch(trace)

        waiting, first = [2 ** min(LANES, left) - 1 for left in range(n, 0, -LANES)], 4 * tables.stride + 1
        self._root = np.zeros(rounded_up(first + len(waiting), 4), np.int64)
        self._root[first : first + len(waiting)] = waiting
        node_bytes = 8 * (n if self._basic else min(n, PRICED_JOBS)) + 16 * self._root.size + 40 * OFFERS
        self.widest = BYTES // node_bytes
        # This width fits the memory that is free now.
        self.fitting = max(1, min(BYTES, 2 * ops.backend.memory) // node_bytes)

    def search(self, width: int, guide: Guide, finalists: int) -> tuple[Array, bool]:
        """The best permutations of one round, and whether the round was exhaustive.

        If it was, no other permutation is below the cutoff.
        """
        n = self._shop.jobs
        return self._search(self.jobs, self._levels(width, n), self._settings(guide, n), finalists)

    def search_window(
        self, order: Array, window: range, width: int, guide: Guide, finalists: int
    ) -> tuple[Array, bool]:
        """The same as `search`, with only the jobs at these positions of the order free. It may find no permutation.

        A basic shop has windows only under the makespan. Any other shop is searched by windows alone.
        """
        backend, levels = self.backend, self._levels(width, len(window))
        columns = backend.empty((2 * -(-len(window) // LANES), self._all.columns.shape[1]), self.tables.lane)
        jobs = self._all._replace(size=len(window), numbers=order[window.start : window.stop], columns=columns)
        backend.run(self.opening, 2, jobs, levels[0].nodes, order, window.start)
        fixed = backend.fixed(jobs)
        if self._basic:
            settings = self._settings(guide, len(window))
        else:
            settings = self._priced(guide, backend.to_host(order), window, jobs, levels[0].nodes[0])
        places, exhaustive = self._search(fixed, levels, settings, finalists)
        orders = backend.xp.tile(order, (len(places), 1))
        orders[:, window.start : window.stop] = jobs.numbers[places]
        return orders, exhaustive

    def _search(self, jobs: Packed, levels: list[Level], settings: Round, finalists: int) -> tuple[Array, bool]:
        backend, n, width = self.backend, jobs.value.size, levels[0].width
        node_counts, trail = levels[0].node_counts, levels[0].trail
        fixed_settings, fixed_levels = backend.fixed(settings), [backend.fixed(level) for level in levels]
        most, exhaustive = 1, True  # Only the device knows how many nodes a level has. They are at most `most`.
        for depth in range(n + 1):
            offered = min(most * (n - depth), width * OFFERS)
            backend.run(self.expanding, most, jobs, fixed_settings, fixed_levels[depth % 2], depth, most, offered)
            if depth == n or (exhaustive and depth in LOOKS):
                count, exhaustive = backend.to_host(node_counts[depth])[[NODES, EXHAUSTIVE]].tolist()
                if depth == n or not count:
                    break
            backend.sort(levels[depth % 2].keys[:offered])
            most = min(offered, width)
        orders = backend.empty((count if exhaustive else min(count, finalists), n), np.int32)
        backend.run(self.tracing, len(orders), trail, n, orders)
        return orders, bool(exhaustive)

    def _settings(self, guide: Guide, jobs: int) -> Round:
        """The settings for a basic shop, in a search that places its last so many jobs."""
        shop, weights = self._shop, np.zeros((1, 1))
        if self._objective == "makespan":
            placed = np.arange(shop.jobs - jobs + 1, shop.jobs + 2) / shop.jobs
            weights = weights_of(guide, placed, shop.jobs, shop.machines, self._mean_time)
        return Round(
            scale=max(1, guide.cutoff),
            cutoff=guide.cutoff,
            idle_weight=int(guide.idle_weight * SHARE),
            weights=self.backend.to_device(weights, np.int32),
        )

    def _priced(self, guide: Guide, order: np.ndarray, window: range, jobs: Jobs, root: Array) -> Round:
        """The settings for a shop that is not basic, with the prices of assignment_duals.py."""
        backend, shop, size, side = self.backend, self._shop, len(window), guide.side
        seen = range(shop.jobs - window.stop, shop.jobs - window.start) if side else window
        delays = assignment_duals.delay_costs_of(shop, self._objective, order, seen)
        fronts = backend.xp.zeros((size + 2, root.size), dtype=root.dtype)
        fronts[0], added = root, backend.empty((size, rounded_up(size, LANES)), root.dtype)
        shares = backend.to_device(delays.shares.astype(np.float32).view(np.int32), np.int32)
        backend.run(self.pricing, 1, jobs, side, shares, fronts, added)
        times, scoring = shop.ticks[order[window.start : window.stop], :: 1 - 2 * side], shop.scoring(self._objective)
        cost, tie = (0, guide.cutoff) if self._objective == "makespan" else divmod(guide.cutoff, scoring.radix)
        found = backend.to_host(added)[:, :size], backend.to_host(fronts)[2:, : shop.machines]
        weights = backend.to_device(assignment_duals.weights_of(delays, times, *found, cost), np.int32)
        cutoff = min(tie * (1 if self._objective == "makespan" else scoring.grain), shop.horizon + 1)
        cost = shop.cost_limit(self._objective) if tie > shop.horizon else cost  # The best order so far is infeasible.
        return Round(scale=1, cutoff=cutoff, idle_weight=0, weights=weights, side=side, cost_cutoff=cost)

    def _levels(self, width: int, jobs: int) -> list[Level]:
        """The memory of the even levels, with the root in it, and that of the odd levels."""
        backend, tables, depths = self.backend, self.tables, jobs + 1
        nodes = [backend.empty((width, self._root.size), tables.word) for _ in range(2)]
        keys = [backend.empty((width * OFFERS,), np.int64) for _ in range(2)]
        moves = [backend.empty((width * OFFERS,), np.int32) for _ in range(2)]
        trail, node_counts = backend.empty((depths, width), np.int64), backend.xp.zeros((depths, 4), dtype=np.int64)
        nodes[0][0] = backend.to_device(self._root, tables.word)
        return [
            Level(
                width=width,
                stride=tables.stride,
                node_counts=node_counts,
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

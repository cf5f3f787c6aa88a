"""Launches the construction and the iterated greedy of a distributed flow shop."""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Launch, Space
from sched_gpu.flow.model.distributed import row_of
from sched_gpu.flow.operators.distributed import DistributedOperators
from sched_gpu.flow.search.construction.neh import ranking
from sched_gpu.flow.search.distributed import construction, kernel
from sched_gpu.flow.search.distributed.pair import WITHIN, PairScratch
from sched_gpu.search.run import Run

WORK_BUDGET = 1_000_000  # The most cells of one factory in one launch of the construction, or in one step.
HOT, COLD = 0.25, 0.04  # These are the first and the last temperature of a cooling.
SAMPLE = 16  # An exchange is the best among so many jobs of each factory.


def constructing(ops: DistributedOperators) -> Launch:
    return ops.line.scan_launch(construction.insert_dealt)


def construct(ops: DistributedOperators, run: Run) -> tuple[Array, Array]:
    """A population of one, and its value. It is the warm start, if there is one.

    Otherwise the jobs are dealt to the factories in NEH's order, to and fro, and each factory's are ordered by NEH.
    """
    backend, n, count = ops.backend, ops.shop.jobs, ops.shop.factories
    if (row := run.start) is None:
        jobs, turn = np.argsort(ranking(ops.line), kind="stable"), np.arange(n) % (2 * count)
        orders = [jobs[np.minimum(turn, 2 * count - 1 - turn) == factory] for factory in range(count)]
        sizes = np.array([order.size for order in orders])
        row = run.draft = backend.to_device(row_of(orders, n), np.int32)
        firsts, inserted = (backend.to_device(each, np.int64) for each in (np.r_[0, (sizes + 1).cumsum()], 0 * sizes))
        while (backend.to_host(inserted) < sizes).any():
            ops.run(constructing(ops), count, row, firsts, inserted, ops.line.reach, WORK_BUDGET)
    rows = row[None].copy()
    run.offer(rows, values := ops.evaluate(rows))
    return rows, values


class PairwiseGreedy:
    def __init__(self, ops: DistributedOperators) -> None:
        self._ops, tables, n, count = ops, ops.line.tables, ops.shop.jobs, ops.shop.factories
        scratch = PairScratch(
            **tables.scratch._replace(
                fronts=tables.scratch.fronts._replace(rows=4 * (n + 1)), order=Space(2 * n), spare=Space(ops.length)
            )._asdict(),
            first=Space(count + 1),
            score=Space(count, np.int64),
            replaced=Space(2 * LANES * LANES, tables.lane),
        )
        self.kernel = ops.scan_launch(kernel.iterate, scratch)
        each = -(-n // count)
        self._reach = max(4, WORK_BUDGET // (4 * each * ops.shop.machines))
        self._sample = max(2, min(SAMPLE, WORK_BUDGET // (each * ops.shop.machines)))
        # A step computes about so many cells.
        self.cells = min(
            2 * WORK_BUDGET, 20 * each * ops.shop.machines * (each if ops.line.counts_costs else 1 + each // LANES)
        )

    def advance(self, chains: Chains, steps: int, removals: int, units: tuple[float, float], phase: float) -> None:
        """Make so many steps in every chain. The phase goes from 0, which is hot, to 1, which is cold.

        The `units` are those of the two temperatures, for the cost and for the makespan.
        """
        ops, (seed, step), heat = self._ops, self._ops.fresh_stream(), 256 * WITHIN * HOT * (COLD / HOT) ** phase
        settings = kernel.Settings(
            steps=steps,
            removals=removals,
            sample=self._sample,
            margin=int(ops.line.mean_time),
            cost_temperature=int(heat * units[0]),
            makespan_temperature=int(heat * units[1]),
            reach=self._reach,
            work_budget=WORK_BUDGET,
            seed=seed,
            step=step,
        )
        ops.run(self.kernel, len(chains.values), ops.factories, chains, settings)

"""Launches the search among orders of jobs for a hybrid flow shop's makespan, and turns its orders into genes."""

from heapq import heapreplace

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Space
from sched_gpu.engine.operators import Operators
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.model.stages import Stages, stages_of
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.hybrid_flow import kernel
from sched_gpu.model.support import Support

HOT, COLD = 0.08, 0.006  # The temperatures are in mean operation times.
CELLS = 400_000  # A launch decodes so many operations in each lane.
SUPPORT = Support(("makespan",), ("counts",))


class HybridFlowSearch:
    """An order is *mirrored* if it is that of the last stage, read from the end of the schedule."""

    def __init__(self, ops: Operators, residual: ResidualShop, stages: Stages) -> None:
        self._ops, self._residual, self._times = ops, residual, stages.times
        (self.jobs, count), self._counts = stages.times.shape, np.minimum(stages.counts, len(stages.times))
        bits = self.jobs.bit_length()
        longest = int((stages.times.sum(axis=0) // self._counts + 2 * stages.times.max(axis=0) + 1).sum())
        lane = np.int32 if longest << bits < 2**31 else np.int64
        shop = kernel.HybridShop(
            jobs=self.jobs,
            stages=count,
            job_bits=bits,
            counts=ops.backend.to_device(np.r_[self._counts, self._counts[::-1]], np.int32),
            times=ops.backend.to_device(np.c_[stages.times, stages.times[:, ::-1]].T << bits, lane),
        )
        keys = Space(LANES * self.jobs, lane)
        scratch = kernel.HybridScratch(
            keys=keys, times=keys, ends=Space(LANES * int(self._counts.max()), lane), moves=Space(3 * LANES)
        )
        constants = (("BITS", np.iinfo(lane).bits),)
        self.kernel = ops.launch(kernel.anneal, scratch, ops.backend.fixed(shop), constants=constants)
        self._launches = 0

    def advance(self, chains: Chains, mirrored: Array, phase: float, share: float = 1) -> None:
        """Make one launch of annealing in every chain. The phase goes from 0, which is hot, to 1, which is cold."""
        self._launches += 1
        settings = kernel.Settings(
            steps=max(1, int(share * CELLS) // self._times.size),
            temperature=int(256 * 16 * self._times.mean() * HOT * (COLD / HOT) ** phase),
            seed=self._ops.seed,
            step=self._launches,
        )
        self._ops.run(self.kernel, len(mirrored), chains, mirrored, settings)

    def genes_of(self, order: np.ndarray, mirrored: bool) -> np.ndarray:
        """The genes of a schedule that is at least as short as the one that the kernel makes of this order."""
        count, first_option = self._times.shape[1], self._residual.first_option
        arrivals, operations, options = [(0, job) for job in order.tolist()], [], first_option[:-1].copy()
        for stage in range(count)[:: -1 if mirrored else 1]:
            free, times, ends = [(0, k) for k in range(self._counts[stage])], self._times[:, stage].tolist(), []
            for arrival, job in arrivals:
                end, k = max(arrival, free[0][0]) + times[job], free[0][1]
                heapreplace(free, (end, k))
                ends.append((end, job))
                operations.append(job * count + stage)
                options[operations[-1]] += k
            arrivals = sorted(ends)
        return np.r_[operations[:: -1 if mirrored else 1], options]


def hybrid_search(ops: FlexibleOperators) -> HybridFlowSearch | None:
    """The search for a shop that has nothing but stages of identical machines, if its keys fit 62 bits."""
    b = ops.residual
    if not ops.can_use(SUPPORT) or b.jobs < 2 or b.time.size == b.operations or b.horizon * b.jobs >= 2**50:
        return None
    stages = stages_of(b.shop)
    return stages and HybridFlowSearch(ops, b, stages)

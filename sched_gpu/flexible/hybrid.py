"""A hybrid flow shop's makespan, as a search among orders of its jobs. kernels/streams.py decodes them."""

from heapq import heapreplace

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.population import Chains
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Space
from sched_gpu.engine.operations import Operations
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.kernels import streams
from sched_gpu.flexible.stages import Stages, stages_of

HOT, COLD = 0.08, 0.006  # in mean operation times
CELLS = 400_000  # operations that a launch decodes in each lane


def plain_stages(backlog: Backlog) -> Stages | None:
    """Those of a hybrid flow shop that has nothing but its times, and whose keys fit 62 bits."""
    b = backlog
    if b.past is not None or b.recurrences or b.intricate or b.wait.any() or b.jobs < 2 or b.time.size == b.operations:
        return None
    return stages_of(b.shop) if b.horizon * b.jobs < 2**50 else None


class Hybrid:
    """An order is *mirrored* if it is that of the last stage, read from the end of the schedule."""

    def __init__(self, ops: Operations, backlog: Backlog, stages: Stages) -> None:
        self._ops, self._backlog, self._times = ops, backlog, stages.times
        (self.jobs, count), self._counts = stages.times.shape, np.minimum(stages.counts, len(stages.times))
        bits = self.jobs.bit_length()
        longest = int((stages.times.sum(axis=0) // self._counts + 2 * stages.times.max(axis=0) + 1).sum())
        lane = np.int32 if longest << bits < 2**31 else np.int64
        line = streams.Line(
            jobs=self.jobs,
            stages=count,
            job_bits=bits,
            counts=ops.backend.to_device(np.r_[self._counts, self._counts[::-1]], np.int32),
            times=ops.backend.to_device(np.c_[stages.times, stages.times[:, ::-1]].T << bits, lane),
        )
        keys = Space(LANES * self.jobs, lane)
        work = streams.Work(
            keys=keys, times=keys, ends=Space(LANES * int(self._counts.max()), lane), moves=Space(3 * LANES)
        )
        constants = (("BITS", np.iinfo(lane).bits),)
        self.kernel = ops.launch(streams.anneal, work, ops.backend.fixed(line), constants=constants)
        self._launches = 0

    def advance(self, chains: Chains, mirrored: Array, phase: float, share: float = 1) -> None:
        """A phase goes from 0, hot, to 1, cold."""
        self._launches += 1
        settings = streams.Settings(
            steps=max(1, int(share * CELLS) // self._times.size),
            temperature=int(256 * 16 * self._times.mean() * HOT * (COLD / HOT) ** phase),
            seed=self._ops.seed,
            step=self._launches,
        )
        self._ops.run(self.kernel, len(mirrored), chains, mirrored, settings)

    def genes_of(self, order: np.ndarray, mirrored: bool) -> np.ndarray:
        """As the kernel decodes it, or sooner."""
        count, first_option = self._times.shape[1], self._backlog.first_option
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

"""Improves first schedules by dispatching them backwards and forwards in turn. That finds the jobs' broad order."""

import math

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.constraints.names import EARLIEST_STARTS
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.dispatching import forward_backward_kernel
from sched_gpu.model.support import Support
from sched_gpu.search.algorithm import BY_TIME
from sched_gpu.search.run import Run

SUPPORT = Support(("makespan",), (*EARLIEST_STARTS, "transport", "counts", "waits"))


class ForwardBackward:
    def __init__(self, ops: FlexibleOperators) -> None:
        ops.require(SUPPORT, "forward and backward dispatching")
        self._ops, n, m = ops, ops.operations, ops.residual.machines
        scratch = forward_backward_kernel.PassScratch(
            order=Space(n + 1),
            **dict.fromkeys(("ready", "key"), Space(n + 1, np.int64)),
            **dict.fromkeys(("here", "coming"), Space(ops.residual.time.size + 2 * m)),
            **dict.fromkeys(("here_count", "coming_count"), Space(m)),
            **dict.fromkeys(("free", "soonest"), Space(m, np.int64)),
            winner=Space(2 * m),
        )
        self.kernel = ops.decoding_launch(forward_backward_kernel.dispatch, scratch)

    def first_ends(self, genes: Array) -> Array:
        """For each individual and operation, its job's work up to its end. The first pass ranks by these."""
        backend, b, xp = self._ops.backend, self._ops.residual, self._ops.xp
        done = backend.to_device(b.time, np.int64)[genes[:, b.operations :]]
        done = xp.concatenate([xp.zeros_like(done[:, :1]), done.cumsum(axis=1)], axis=1)
        return xp.ascontiguousarray(done[:, 1:] - done[:, backend.to_device(b.first_operation[b.job_of], np.int64)])

    def advance(self, genes: Array, values: Array, found_at: Array, ends: Array, pairs: range) -> None:
        """Make these pairs of passes, in place.

        `found_at` has the pass of each individual's latest gain, and `ends` its operations' ends in the latest pass.
        """
        ops = self._ops
        settings = forward_backward_kernel.Settings(
            noise=int(ops.mean_time / 3) + 1, seed=ops.seed, first=2 * pairs.start, stop=2 * pairs.stop
        )
        ops.run(self.kernel, len(genes), genes, values, found_at, ends, settings)


def make_passes(ops: FlexibleOperators, run: Run, genes: Array, values: Array, passes: int, share: float) -> None:
    """Make so many pairs of passes. BY_TIME makes one for each operation, as far as this `share` of the time goes."""
    dispatcher = ops.shared(ForwardBackward)
    ends, found_at = dispatcher.first_ends(genes), ops.xp.zeros_like(values)
    until = run.seconds + share * run.plannable_seconds if passes == BY_TIME else math.inf
    for pairs in run.paced(ops.operations if passes == BY_TIME else passes, until=until):
        run.parameters["passes"] = max(passes, pairs.stop)
        try:
            dispatcher.advance(genes, values, found_at, ends, pairs)
        finally:
            run.offer(genes, values, found_at)

"""Drives shaving and then branch and bound on small flexible shops, one round at a time."""

from collections.abc import Iterator

import numpy as np

from sched_gpu.engine.language.subtrees import Subtrees
from sched_gpu.engine.launch import Launch, Space
from sched_gpu.flexible.constraints.names import CALENDARS, EARLIEST_STARTS, SETUPS
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.exact import kernel, propagation
from sched_gpu.model.support import Support
from sched_gpu.search.proof import Tree
from sched_gpu.search.run import Run

LOADS = "sched_gpu.flexible.search.exact.workload"
MOST_OPTIONS = 1_000  # With more options, one node might outlast a launch.
INSTRUCTIONS = 3_000_000  # One subtree gets so many GPU instructions in a round.
WORTH_SHAVING = 0.01  # A round of shaving must take off this share of the slack for another to follow.
# The propagation rules know earliest starts and time lags. The machines' loads depend on none of the constraints.
SUPPORT = Support(("makespan",), (*EARLIEST_STARTS, "transport", "counts", "waits")) | Support(
    ("max-workload",),
    (*EARLIEST_STARTS, *CALENDARS, *SETUPS, "transport", "counts", "waits", "tail", "after"),
)


def is_possible(ops: FlexibleOperators) -> bool:
    return ops.can_use(SUPPORT) and ops.residual.time.size <= MOST_OPTIONS


def is_promising(ops: FlexibleOperators) -> bool:
    """Whether a proof may end within seconds, as far as the shop's size tells."""
    return is_possible(ops) and ops.operations + ops.residual.time.size <= 460


class BranchAndBound:
    def __init__(self, ops: FlexibleOperators) -> None:
        self._ops, b = ops, ops.residual
        self._timed = ops.objective == "makespan"
        slots = np.zeros(b.time.size + 2 * b.machines, np.int32)
        options = np.argsort(b.machine, kind="stable")
        slots[np.arange(options.size) + 2 * b.machine[options]] = options
        scratch = propagation.PropagationScratch(
            bounds=Space(2 * b.time.size * (kernel.DEEPER + 1), np.int64),
            living=Space(b.operations),
            stale_jobs=Space(b.jobs),
            stale_machines=Space(b.machines),
            option=Space(b.operations),
            **dict.fromkeys(("near", "far", "certain_time"), Space(b.operations, np.int64)),
        )
        given = scratch, ops.tables.shop, ops.backend.fixed(ops.backend.to_device(slots, np.int32))
        constants = ops.tables.constants if self._timed else (("RECURRENCES", (LOADS,)),)
        self._searching = ops.launch(kernel.search, *given, constants=constants)
        self._shaving = ops.launch(kernel.shave, *given, constants=constants)
        self.kernels: list[Launch] = [self._searching, *[self._shaving] * self._timed]

    def rounds(self, run: Run, teams: int) -> Iterator[float]:
        """Make one round for each item that is asked for, as the steps of a Proof. It yields the share of the tree that
        is closed.

        What holds under one limit on the value also holds under a lower one, so a better schedule undoes nothing.
        """
        ops, backend, b = self._ops, self._ops.backend, self._ops.residual
        bounds = np.array([b.earliest * self._timed, np.zeros_like(b.earliest)], np.int64)
        while self._timed:
            before, shaved = self._slack(bounds, run), backend.empty((bounds.size,), np.int64)
            ops.run(self._shaving, bounds.size, backend.to_device(bounds.ravel(), np.int64), shaved, int(run.value) - 1)
            bounds = backend.to_host(shaved).reshape(2, -1)
            if not 0 < self._slack(bounds, run) < (1 - WORTH_SHAVING) * before:
                break
            yield 0
        root, tree = backend.to_device(bounds.ravel(), np.int64), Tree(backend, teams, 2 * b.operations, kernel.DEEPER)

        def search(subtrees: Subtrees) -> None:
            ops.run(self._searching, len(subtrees.depths), root, subtrees, int(run.value) - 1, INSTRUCTIONS)

        while True:
            run.listen()
            found = tree.advance(search)
            schedules = np.flatnonzero(backend.to_host(found.values) < run.value)
            if schedules.size:
                genes = found.best[backend.to_device(schedules, np.int64)]
                run.offer(genes, ops.evaluate(genes, fill_gaps=True))
            if not tree.open:
                return
            yield tree.closed_share

    def _slack(self, bounds: np.ndarray, run: Run) -> float:
        return np.maximum(run.value - bounds.sum(axis=0) - self._ops.residual.time, 0).sum(dtype=float)

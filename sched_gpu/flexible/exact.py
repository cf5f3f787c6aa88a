"""Shaving and branching for small flexible shops."""

from collections.abc import Iterator

import numpy as np

from sched_gpu.engine.language.subtrees import Subtrees
from sched_gpu.engine.launch import Launch, Space
from sched_gpu.flexible.kernels import branch, propagate
from sched_gpu.flexible.operations import FlexibleOperations
from sched_gpu.search.proof import Tree
from sched_gpu.search.run import Run

LOADS = "sched_gpu.flexible.kernels.loads"
MOST_OPTIONS = 1_000  # beyond which one node might outlast a launch
EFFORT = 3_000_000  # a GPU's instructions for one subtree in one round
WORTH_SHAVING = 0.01  # the share of the slack that a round must take off for another to follow


def is_possible(ops: FlexibleOperations) -> bool:
    """The rules know earliest starts and lags. Loads depend on nothing else that a plant has."""
    return ops.objective in ("makespan", "max-workload") and not ops.anneals and ops.backlog.time.size <= MOST_OPTIONS


def has_a_chance(ops: FlexibleOperations) -> bool:
    """Within seconds, as far as the size tells."""
    return is_possible(ops) and ops.operations + ops.backlog.time.size <= 460


class Exact:
    def __init__(self, ops: FlexibleOperations) -> None:
        self._ops, b = ops, ops.backlog
        self._timed = ops.objective == "makespan"
        slots = np.zeros(b.time.size + 2 * b.machines, np.int32)
        options = np.argsort(b.machine, kind="stable")
        slots[np.arange(options.size) + 2 * b.machine[options]] = options
        work = propagate.Work(
            bounds=Space(2 * b.time.size * (branch.DEEPER + 1), np.int64),
            living=Space(b.operations),
            stale_jobs=Space(b.jobs),
            stale_machines=Space(b.machines),
            option=Space(b.operations),
            **dict.fromkeys(("near", "far", "certain_time"), Space(b.operations, np.int64)),
        )
        given = work, ops.tables.shop, ops.backend.fixed(ops.backend.to_device(slots, np.int32))
        constants = ops.tables.constants if self._timed else (("RECURRENCES", (LOADS,)),)
        self._searching = ops.launch(branch.search, *given, constants=constants)
        self._shaving = ops.launch(branch.shave, *given, constants=constants)
        self.kernels: list[Launch] = [self._searching, *[self._shaving] * self._timed]

    def rounds(self, run: Run, teams: int) -> Iterator[float]:
        """For a Proof. What holds under a limit holds under a lower one, so a gain undoes nothing."""
        ops, backend, b = self._ops, self._ops.backend, self._ops.backlog
        bounds = np.array([b.earliest * self._timed, np.zeros_like(b.earliest)], np.int64)
        while self._timed:
            before, shaved = self._slack(bounds, run), backend.empty((bounds.size,), np.int64)
            ops.run(self._shaving, bounds.size, backend.to_device(bounds.ravel(), np.int64), shaved, int(run.value) - 1)
            bounds = backend.to_host(shaved).reshape(2, -1)
            if not 0 < self._slack(bounds, run) < (1 - WORTH_SHAVING) * before:
                break
            yield 0
        root, tree = backend.to_device(bounds.ravel(), np.int64), Tree(backend, teams, 2 * b.operations, branch.DEEPER)

        def search(subtrees: Subtrees) -> None:
            ops.run(self._searching, len(subtrees.depths), root, subtrees, int(run.value) - 1, EFFORT)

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
        return np.maximum(run.value - bounds.sum(axis=0) - self._ops.backlog.time, 0).sum(dtype=float)

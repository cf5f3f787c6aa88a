"""After the search of a reschedule, moves operations back to their old places wherever that makes the plan no worse."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from sched_gpu.flexible.decoder.timetable import Timetable
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.search.run import Run, Stop
from sched_gpu.search.tape import FINISHING

SHARE, MOST_SECONDS = 0.15, 5  # This takes that share of the time limit, up to so many seconds.
SHARE_OF_TIES = 0.04  # Where changes count, the search has done most of that itself.
WORK_BUDGET = 30_000_000  # The most trials x operations in all.
BATCH = 40_000  # The most trials x operations in one launch.


@contextmanager
def keeping_to_the_plan(ops: FlexibleOperators, run: Run, old: np.ndarray) -> Iterator[None]:
    """End the search inside a little early, and then restore what can be restored.

    `old` holds the genes of the old plan, with any new jobs after it.
    """
    budget, share = run.budget, SHARE_OF_TIES if ops.residual.staying else SHARE
    if budget.seconds is not None:
        run.budget = replace(budget, seconds=budget.seconds - min(share * budget.seconds, MOST_SECONDS))
    ending = None
    try:
        yield
    except Stop as stop:
        ending = stop
    run.budget = budget
    if run.best is not None and not np.array_equal(run.best, old):
        restorer = _Restorer(ops, run, old, run.tape.noted(0, FINISHING) if run.tape.replays else math.inf)
        with suppress(Stop):
            restorer.settle()
        run.tape.noted(restorer.batches, FINISHING)
    if ending:
        raise ending


class _Restorer:
    """A plan has a rank, an option and any crew for each operation. A trial gives a group those of the old plan."""

    def __init__(self, ops: FlexibleOperators, run: Run, old: np.ndarray, most_batches: float) -> None:
        self.batches, self._most_batches = 0, most_batches  # A replay makes as many as the clock had allowed.
        assert run.best is not None and ops.residual.past is not None
        self._ops, self._run, self._work_budget, n = ops, run, WORK_BUDGET, ops.operations
        starts, places = np.concatenate([_times(ops.residual, genes) for genes in (run.best, old)], axis=1)
        ranks = np.argsort(np.lexsort((places, starts)))
        self._plan, self._old = np.r_[ranks[:n], run.best[n:]].reshape(-1, n), np.r_[ranks[n:], old[n:]].reshape(-1, n)
        self._away = ops.residual.open < ops.residual.past.start.size

    def settle(self) -> None:
        """Try ever smaller stretches of the old plan, and between them whole machines and whole jobs."""
        b, by_time = self._ops.residual, np.argsort(self._old[0])
        size = int(self._away.sum())
        while size and self._work_budget > 0:
            away = by_time[self._away[by_time]]
            self._take_back(np.split(away, range(size, away.size, size)))
            for owner in [b.machine[self._old[1]], b.job_of] * (2 <= size < 6):
                away = np.flatnonzero(self._away)
                away = away[np.argsort(owner[away], kind="stable")]
                self._take_back(np.split(away, np.flatnonzero(np.diff(owner[away])) + 1))
            size = size // 3 or int(size > 1 or self._away.sum() < away.size)

    def _take_back(self, groups: list[np.ndarray]) -> None:
        """Try each group alone. Those that do no harm are then tried together, with one more in each trial."""
        step = max(1, min(32, BATCH // self._ops.operations))
        for first in range(0, len(groups), step):
            if self.batches == self._most_batches:
                raise Stop("time limit")
            batch = [group for group in groups[first : first + step] if group.size and self._work_budget > 0]
            harmless = [group for group, value in zip(batch, self._tried(batch)[1]) if value <= self._run.value]
            growing = [np.concatenate(harmless[: count + 1]) for count in range(len(harmless))]
            (genes, values), self.batches = self._tried(growing), self.batches + 1
            for last in np.flatnonzero(values <= self._run.value)[-1:]:
                group = growing[last]
                self._plan[:, group], self._away[group], self._run.best = self._old[:, group], False, genes[last]
                if values[last] < self._run.value:
                    with suppress(Stop):
                        self._run.adopt(genes[last], int(values[last]))

    def _tried(self, groups: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        if not groups:
            return np.zeros((0, 0), np.int32), np.zeros(0, np.int64)
        plans, backend = np.repeat(self._plan[None], len(groups), axis=0), self._ops.backend
        for plan, group in zip(plans, groups):
            plan[:, group] = self._old[:, group]
        genes = np.c_[self._ops.residual.in_order(plans[:, 0]), plans[:, 1:].reshape(len(plans), -1)].astype(np.int32)
        self._work_budget -= len(genes) * self._ops.operations
        return genes, backend.to_host(self._ops.evaluate(backend.to_device(genes, np.int32)))


def _times(residual: ResidualShop, genes: np.ndarray) -> np.ndarray:
    """Each operation's start, and its place in the order, which breaks ties."""
    table = Timetable(residual, genes)
    table.forwards()
    return np.array([table.start, np.argsort(table.order)])

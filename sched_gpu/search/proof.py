"""Manages branch and bound for both kinds of shop: the open subtrees, and the share of a run that a proof may take."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.engine.language.subtrees import BRANCH_MASK, CLOSED, Subtrees
from sched_gpu.search.algorithm import BY_TIME
from sched_gpu.search.run import Run
from sched_gpu.search.tape import PROOF

AT_ONCE = 64  # A round has so many subtrees, unless the population is larger.
# A proof always gets the first share of the time, and up to the second while it promises to end.
SHARE, MOST = 0.1, 0.8
SPACING = 1.3  # A proof takes its turns ever more seldom, by this factor, so that a tape has room for all of them.
OPTIMISM = 4  # The closed share of the tree understates the progress, as the largest branches come first.


class Subtree(NamedTuple):
    path: list[int]  # Its last decision says what the node branches on.
    branches: int
    share: float  # Its share of the whole tree, if all branches of a node were alike.


class Tree:
    def __init__(self, backend: Backend, teams: int, genes: int, deeper: int) -> None:
        """An individual has so many `genes`. A kernel goes at most `deeper` levels below the node that it is given."""
        self._backend, self._at_once, self._genes, self._deeper = backend, max(AT_ONCE, teams), genes, deeper
        self.open = [Subtree(path=[0], branches=0, share=1.0)]

    @property
    def closed_share(self) -> float:
        return 1 - sum(each.share for each in self.open)

    def advance(self, search: Callable[[Subtrees], None]) -> Subtrees:
        """Make one round, in which `search` launches the kernel on the deepest open subtrees.

        What it leaves of them stays open.
        """
        backend, taken = self._backend, self.open[-self._at_once :]
        paths, pending = np.zeros((2, len(taken), max(len(each.path) for each in taken) + self._deeper), np.int32)
        for path, branches, each in zip(paths, pending, taken):
            path[: len(each.path)], branches[len(each.path) - 1] = each.path, each.branches
        given = Subtrees(
            paths=backend.to_device(paths, np.int32),
            pending=backend.to_device(pending, np.int32),
            fanouts=backend.xp.zeros(paths.shape, dtype=np.int32),
            depths=backend.to_device([len(each.path) - 1 for each in taken], np.int64),
            best=backend.empty((len(taken), self._genes), np.int32),
            values=backend.empty((len(taken),), np.int64),
        )
        search(given)
        depths = backend.to_host(given.depths)
        stopped = np.flatnonzero(depths != CLOSED)
        rows = [backend.to_host(table)[stopped].tolist() for table in (given.paths, given.pending, given.fanouts)]
        left = [part for item, *row in zip(stopped, *rows) for part in _left_of(taken[item], depths[item], *row)]
        self.open[-self._at_once :] = sorted(left, key=lambda each: len(each.path))
        return given


def _left_of(
    given: Subtree, reached: int, path: list[int], pending: list[int], fanouts: list[int]
) -> Iterator[Subtree]:
    share = given.share
    for depth in range(len(given.path) - 1, reached + 1):
        share /= max(1, fanouts[depth])
        if branches := pending[depth]:
            yield Subtree([*path[:depth], path[depth] & ~BRANCH_MASK], branches, share * branches.bit_count())


def default_rounds(run: Run, iterations: int, rounds: int) -> int:
    """BY_TIME, or under a budget of iterations so many `rounds` for every full so many `iterations`."""
    return BY_TIME if run.budget.iterations is None else run.budget.iterations // iterations * rounds


class Proof:
    def __init__(self, run: Run, rounds: int, progress: Iterator[float]) -> None:
        """`progress` makes a round for each closed share that it yields. If it ends, the run's value is optimal.

        A negative share gives up. If the rounds are BY_TIME, the number that were made is recorded in the parameter
        `proof`.
        """
        self._run, self._rounds, self._progress = run, rounds, progress
        self._made, self._closed, self._spent, self._allowed = 0, 0.0, 0.0, run.plannable_seconds
        self._calls, self._next_turn, self._owed = 0, 1, 0.0

    def pursue(self, seconds: float = math.inf) -> None:
        """Make the rounds that are due.

        Under BY_TIME they stop after about so many seconds, unless the end is in sight.
        """
        self._calls, self._owed = self._calls + 1, self._owed + seconds
        if self._calls < self._next_turn:
            return
        run, until = self._run, self._spent + self._owed
        self._next_turn, self._owed = max(self._calls + 1, int(self._calls * SPACING)), 0
        for _ in run.tape.turns(PROOF, lambda: self._is_due(until)):
            began, self._made = run.seconds, self._made + 1
            run.parameters["proof"] = max(self._rounds, self._made)
            if (closed := next(self._progress, None)) is None:
                return run.prove(int(run.value))
            self._closed, self._spent = closed, self._spent + run.seconds - began

    def _is_due(self, until: float) -> bool:
        if self._closed < 0:
            return False
        if self._rounds != BY_TIME:
            return self._made < self._rounds
        return self._spent <= max(min(until, SHARE * self._allowed), min(OPTIMISM * self._closed, MOST) * self._allowed)

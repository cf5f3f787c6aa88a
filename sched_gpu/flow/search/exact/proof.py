"""Drives branch and bound on small flow shops, one round of subtrees at a time."""

from collections.abc import Generator, Iterator

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.subtrees import Subtrees
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Launch, Space
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.flow.search.beam.child_bounds import ROWS
from sched_gpu.flow.search.beam.host import Beam
from sched_gpu.flow.search.exact import completion_table, kernel
from sched_gpu.model.support import STARTED_WORK, Support
from sched_gpu.search.proof import Tree
from sched_gpu.search.run import Run

MOST_JOBS = LANES - 1
TABLE_ITEMS = 1 << 25  # The table of completions has at most so many items.
MANY_SETS, TABLE_SHARE = 5_000, 1 / 8  # A table with so many sets of one size counts as this share of the tree.
INSTRUCTIONS = 4_000_000  # One subtree gets so many GPU instructions in a round.
# The table of completions needs a recurrence that is monotone, and fronts that carry no cost.
SUPPORT = Support(("makespan",), ("no_wait", "no_idle", "blocking", STARTED_WORK)) | Support(
    ("flowtime",), ("no_wait", "no_idle")
)


def _is_tabled(ops: FlowOperators) -> bool:
    """Whether the bounds come from the table of completions, as they do for all but the plain makespan."""
    return ops.objective != "makespan" or not ops.basic or bool(ops.shop.rules)


def _row_length(ops: FlowOperators) -> int:
    """The items in a row of the table, with room to load 32 lanes from the last machine's."""
    return ops.shop.operations + LANES


def is_possible(ops: FlowOperators) -> bool:
    if not ops.can_use(SUPPORT):
        return False
    return ops.jobs <= MOST_JOBS and (not _is_tabled(ops) or _row_length(ops) << ops.jobs <= TABLE_ITEMS)


def is_promising(ops: FlowOperators) -> bool:
    """Whether a proof may end within seconds, as far as the shop's size tells."""
    return is_possible(ops) and (ops.jobs <= 18 or ops.shop.machines <= 12)


class BranchAndBound:
    def __init__(self, ops: FlowOperators) -> None:
        self._ops, self._tables = ops, ops.wide_tables
        tables, n = self._tables, ops.jobs
        scratch = completion_table.BranchingScratch(
            **dict.fromkeys(("front", "times", "alone"), tables.per_machine),
            bounds=Space(2 * LANES, tables.lane),
            ends=Space(tables.stride, tables.lane, ROWS),
            nodes=Space(4 * tables.stride + 4, tables.lane, n),
            children=Space(LANES, tables.lane, n),
        )
        given, constants = (scratch, tables.shop, ops.shared(Beam).jobs), tables.constants
        self._searching = ops.launch(kernel.search, *given, constants=constants)
        self._tabulating = ops.launch(completion_table.tabulate, *given, constants=constants)
        self._begun = 0.0
        self.kernels: list[Launch] = [self._searching, *[self._tabulating] * _is_tabled(ops)]

    def rounds(self, run: Run, teams: int) -> Iterator[float]:
        """Make one round for each item that is asked for, as the steps of a Proof.

        It yields the share of the tree that is closed.
        """
        ops, table = self._ops, (yield from self._table())
        tree, nodes = (
            Tree(ops.backend, teams, ops.jobs, ops.jobs),
            max(2, INSTRUCTIONS // (300 + 30 * ops.shop.machines)),
        )

        def search(subtrees: Subtrees) -> None:
            ops.run(self._searching, len(subtrees.depths), table, subtrees, int(run.value), nodes)

        while True:
            run.listen()
            found = tree.advance(search)
            best = int(found.values.argmin())
            if found.values[best] < run.value:
                run.offer(found.best[best : best + 1], found.values[best : best + 1])
            if not tree.open:
                return
            yield max(self._begun, tree.closed_share)

    def _table(self) -> Generator[float, None, Array]:
        """Fill the table of completions. Each size of set that has many sets takes a round."""
        ops = self._ops
        if not _is_tabled(ops):
            return ops.xp.zeros((1, 1), dtype=self._tables.lane)
        table, sizes = ops.xp.zeros((1 << ops.jobs, _row_length(ops)), dtype=self._tables.lane), np.zeros(1, np.int8)
        for _ in range(ops.jobs):
            sizes = np.r_[sizes, sizes + 1]
        for size in range(1, ops.jobs + 1):
            sets = ops.backend.to_device(np.flatnonzero(sizes == size), np.int32)
            ops.run(self._tabulating, len(sets), table, sets)
            if len(sets) > MANY_SETS:
                self._begun = TABLE_SHARE * float(np.mean(sizes <= size))
                yield self._begun
        return table

"""Launches the tour search.

If no job waits between any two machines, the makespan is the length of a tour of the jobs.
"""

from collections.abc import Callable

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Launch, Space
from sched_gpu.flow.model.setup_table import SetupTable
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.flow.search.atsp import kernel
from sched_gpu.model.support import STARTED_WORK, Support

MOST_JOBS = 2_500  # The costs take n^2 memory, and their assignment problem takes n^3 time.
SORTED_ROWS = 256  # So many rows are sorted between two looks at the clock.
SUPPORT = Support(("makespan",), ("no_wait", "blocking", "setups", "initial_setups", STARTED_WORK))


def is_tour(ops: FlowOperators) -> bool:
    """Whether the shop is one no-wait group, or one machine with setups, and is of a size that suits tour search."""
    shop = ops.shop
    if not ops.can_use(SUPPORT):
        return False
    return (
        len(shop.stages) == 1 and (shop.machines > 1 or bool(shop.constraint("setups"))) and 3 < shop.jobs <= MOST_JOBS
    )


def assigning(ops: FlowOperators) -> Launch:
    return ops.launch(kernel.assign)


def touring(ops: FlowOperators) -> Launch:
    return ops.launch(kernel.iterate, kernel.TourScratch._make([Space(ops.jobs + 1)] * len(kernel.TourScratch._fields)))


def _setups_between_cities(ops: FlowOperators) -> Callable[[int], Array]:
    """A function that gives a machine's matrix of setups. The last city is the empty shop."""
    if not (setup_table := SetupTable(ops.shop)):
        return lambda k: 0
    table = setup_table.table(np.min_scalar_type(setup_table.longest), ops.shop.machines)
    rows = np.r_[setup_table.row, 0][:, None] * setup_table.shape[1] + np.r_[setup_table.column, 0]
    return lambda k: ops.backend.to_device(table[:, k][rows], np.int64)


class TourSearch:
    """It solves the assignment problem, which gives `lower_bound` and orders each city's list of neighbours."""

    def __init__(self, ops: FlowOperators, neighbours: int) -> None:
        self._ops, backend, xp = ops, ops.backend, ops.xp
        cities = ops.jobs + 1
        forbidden = int(ops.shop.ticks.sum()) + ops.shop.horizon * (not ops.basic) + 1
        elapsed = np.zeros((ops.shop.machines + 1, cities), np.int64)
        elapsed[1:, :-1] = ops.shop.ticks.cumsum(axis=1).T
        ends, each = backend.to_device(elapsed, np.int64), xp.arange(cities)
        costs = xp.zeros((cities, cities), dtype=np.int64)  # [a, b] is how long after job a job b may start.
        setups_on = _setups_between_cities(ops)
        for k in range(ops.shop.machines):
            backend.checkpoint()
            costs = xp.maximum(costs, ends[k + 1][:, None] - ends[k][None, :] + setups_on(k))
        costs[each, each] = forbidden

        state = kernel.Assignment(*(xp.zeros(cities + 1, dtype=np.int64) for _ in kernel.Assignment._fields))
        state.row_of.fill(-1)
        rows = max(1, min(16, backend.slice_instructions // (cities * (100 + cities // 4))))
        for first in range(0, cities, rows):
            ops.run(assigning(ops), 1, costs, cities, state, first, min(first + rows, cities))
        self.lower_bound = int(state.row_price.sum() + state.column_price[:cities].sum())
        costs -= state.row_price[:cities, None] + state.column_price[None, :cities]
        costs[each, each] = int(costs.max()) + 1
        width = min(neighbours, cities - 1)
        nearest = backend.empty((cities, width), np.int32)
        for first in range(0, cities, SORTED_ROWS):
            backend.checkpoint()
            part = slice(first, first + SORTED_ROWS)
            nearest[part] = xp.argsort(costs[part], axis=1, kind="stable")[:, :width]
        self.typical_cost = int(costs[each, nearest[:, min(2, width - 1)]].sum()) / cities
        narrow = costs.astype(np.int32 if costs.max() < 2**31 else np.int64)
        self._graph = backend.fixed(kernel.Graph(cities=cities, costs=narrow, width=width, neighbours=nearest))

    def iterate(self, chains: Chains, iterations: range, strength: int, temperature: float) -> None:
        settings = kernel.Settings(strength=strength, temperature=int(256 * temperature), seed=self._ops.seed)
        arguments = (self._graph, chains, settings, iterations.start, iterations.stop)
        self._ops.run(touring(self._ops), len(chains.values), *arguments)

"""Operations on populations of permutations."""

from typing import Any

import numpy as np

from sched_gpu.backend.base import Array, Backend, Space
from sched_gpu.backend.flow_tables import FlowTables, rounded_up
from sched_gpu.backend.operations import Operations
from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.steps.flow import evaluate, greedy, neighbourhoods, permutations
from sched_gpu.steps.population import Chains
from sched_gpu.steps.random import ONE
from sched_gpu.steps.team import LANES

FUEL = 30_000_000  # the cells of 32 lanes that one item may scan at a time: about a tenth of a second on a CPU
WINDOW_FUEL = 1_200_000  # for one window of `iterate`, inside which a GPU cannot pause


class FlowOperations(Operations):
    def __init__(self, backend: Backend, shop: FlowShop, objective: str, seed: int = 0) -> None:
        super().__init__(backend, objective, seed)
        self.shop, self.jobs = shop, shop.jobs
        self.mean_time = float(shop._ticks.mean())
        self.individual_bytes = 4 * shop.jobs
        self._tables = FlowTables(backend, shop, objective)
        self._marks = permutations.Marks(Space(shop.jobs))
        # Where rating a move takes O(nm), how far a job may move so that a window stays within the fuel.
        self.reach = max(4, FUEL // (4 * shop.operations))
        self._window_reach = max(4, WINDOW_FUEL // (2 * shop.operations))
        self._fuel = min(FUEL, backend.stint // self._tables.cell_effort)  # of a launch that can go on in the next

    def _scan(self, kernel: Any, items: int, *arguments: Any, cells: int = 0) -> None:
        tables = self._tables
        self.run(kernel, tables.work, items, tables.shop, *arguments, constants=tables.constants_for(cells))

    def checked(self, given: Array) -> tuple[Array, Array]:
        """The user's rows as the kernels take them, and which of them are no permutations."""
        orders, faulty = self.backend.empty(given.shape, np.int32), self.backend.empty((len(given),), np.int32)
        self.run(permutations.copy_checked, self._marks, len(given), given, self.jobs, orders, faulty)
        return orders, faulty

    def evaluate(self, orders: Array) -> Array:
        return self.evaluate_checked(orders)[0]

    def evaluate_checked(self, given: Array) -> tuple[Array, Array]:
        """The values of the user's rows, and which of them are no permutations."""
        tables, count, m = self._tables, len(given), self.shop.machines
        values, faulty = (self.backend.empty((rounded_up(count, LANES),), kind) for kind in (np.int64, np.int32))
        constants = tables.constants_for(given.size * m)
        arguments = (tables.shop, tables.chunks, evaluate.Batch(given, count, values, faulty))
        self.run(evaluate.evaluate, tables.batch_work, len(values) // LANES, *arguments, constants=constants)
        return values[:count], faulty[:count]

    def best_insertions(self, orders: Array) -> tuple[Array, Array]:
        count, width = len(orders), rounded_up(self.jobs, LANES)
        values, targets = self.backend.empty((count, width), np.int64), self.backend.empty((count, width), np.int64)
        cells = count * self.jobs * self.shop.operations // LANES
        tables, kernel = self._tables, neighbourhoods.rate_insertions
        teams = self.at_once(kernel, tables.work, tables.shop, orders, 1, values, targets, constants=tables.constants)
        parts = min(width // LANES, -(-teams // count))
        self._scan(kernel, count * parts, orders, parts, values, targets, cells=cells)
        return values[:, : self.jobs], targets[:, : self.jobs]

    def random(self, count: int) -> Array:
        orders = self.backend.empty((count, self.jobs), np.int32)
        self.run(permutations.randomise, None, count, orders, self.jobs, *self.fresh_stream())
        return orders

    def rebuild(self, orders: Array, lengths: Array, radius: int = 0) -> Array:
        """Insert the jobs behind each length one by one, each at its best place, and return the values."""
        values, lengths = self.xp.zeros(len(orders), dtype=np.int64), lengths.astype(np.int64)
        while (self.backend.to_host(lengths) < self.jobs).any():
            self._scan(neighbourhoods.rebuild, len(orders), orders, values, lengths, radius, self.reach, self._fuel)
        return values

    def destroy_and_rebuild(self, orders: Array, removals: Array, radius: int = 0) -> tuple[Array, Array]:
        """New permutations, each with its number of random jobs inserted again, and their values."""
        orders, lengths = orders.copy(), self.jobs - self.xp.clip(removals, 1, self.jobs).astype(np.int64)
        self.run(permutations.destroy, None, len(orders), orders, self.jobs, lengths, *self.fresh_stream())
        return orders, self.rebuild(orders, lengths, radius)

    def insert_in_turn(
        self, orders: Array, values: Array, active: Array, turns: Array, size: int, repeat: bool
    ) -> None:
        """In the active permutations, move each job of `turns` to its best place; `size` 2 takes its follower along.

        With `repeat`, go round until n tries in a row fail.
        """
        progress = self.xp.zeros((len(orders), 2), dtype=np.int64)
        progress[:, 1] = active * self.jobs
        settings = (size, int(repeat), self.reach, self._fuel)
        while size < self.jobs and (progress[:, 1] > 0).any():
            self._scan(neighbourhoods.insert_in_turn, len(orders), orders, values, progress, turns, *settings)

    def make_best_move(self, orders: Array, values: Array, active: Array, size: int, swap: bool) -> None:
        """In the active permutations, make the best insertion or swap of `size` jobs, if that is an improvement."""
        settings = (size, int(swap), self.reach, FUEL, self._tables.cell_effort, self.fresh_stream()[1])
        if size < self.jobs:
            self._scan(neighbourhoods.make_best_move, len(orders), orders, values, active.astype(np.int32), *settings)

    def iterate(self, chains: Chains, iterations: range, removals: int, temperature: float) -> None:
        """Iterated greedy, at a temperature in ticks."""
        settings = self._greedy_settings(removals, temperature)
        self._scan(greedy.iterate, len(chains.values), chains, settings, iterations.start, iterations.stop)

    def _greedy_settings(self, removals: int, temperature: float) -> greedy.Settings:
        reaches = self.reach, self._window_reach
        return greedy.Settings(removals, int(256 * temperature), *reaches, FUEL, self._tables.cell_effort, self.seed)

    def chains_at_once(self) -> int:
        """Of `iterate`."""
        arguments = (self._tables.shop, self.no_chains(), self._greedy_settings(0, 0), 0, 0)
        return self.at_once(greedy.iterate, self._tables.work, *arguments, constants=self._tables.constants)

    def rows_at_once(self) -> int:
        """Of `evaluate`."""
        tables, empty = self._tables, self.backend.empty
        batch = evaluate.Batch(empty((0, 0), np.int32), 0, empty((0,), np.int64), empty((0,), np.int32))
        arguments = (tables.shop, tables.chunks, batch)
        return LANES * self.at_once(evaluate.evaluate, tables.batch_work, *arguments, constants=tables.constants)

    def breed(self, orders: Array, parents: Array, crossover: float, mutation: float) -> tuple[Array, Array]:
        """A child for each pair of parents, and its value."""
        children = self.backend.empty((len(parents), self.jobs), np.int32)
        settings = (self.jobs, int(crossover * ONE), int(mutation * ONE), *self.fresh_stream())
        self.run(permutations.breed, self._marks, len(parents), orders, parents, children, *settings)
        return children, self.evaluate(children)

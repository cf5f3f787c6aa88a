"""Operations on populations of permutations."""

from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.language.population import Chains
from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Launch, Space, rounded_up
from sched_gpu.engine.operations import Operations
from sched_gpu.flow.beam import Beam
from sched_gpu.flow.blockwise import Blockwise
from sched_gpu.flow.data import FlowData
from sched_gpu.flow.kernels import abreast, evaluate, greedy, nearest, neighbourhoods, permutations
from sched_gpu.flow.kernels.neighbourhoods import TURNS_LEFT
from sched_gpu.flow.tables import TOPS, FlowTables
from sched_gpu.flow.wide_insertion import WideInsertion

FUEL = 30_000_000  # the cells of 32 lanes that one item may scan at a time: about a tenth of a second on a CPU
ARRANGING = 2_500_000_000  # operations x the jobs of a slice, in `arrange`: about half a second of one core
ABREAST_BYTES, ABREAST_WARPS = 1 << 21, 2048  # of one team of kernels/abreast.py; and the teams that fill a GPU
WINDOW_FUEL = 1_200_000  # for one window of `iterate`, inside which a GPU cannot pause


class FlowOperations(Operations):
    def __init__(self, backend: Backend, shop: FlowData, objective: str, seed: int = 0) -> None:
        super().__init__(backend, objective, seed)
        self.shop, self.jobs = shop, shop.jobs
        self._radix = shop.scoring(objective).radix
        self.mean_time = float(shop.ticks.mean())
        self.individual_bytes = 4 * shop.jobs
        self._tables = FlowTables(backend, shop, objective, ties=True)
        self._blockwise: dict[FlowTables, Blockwise] = {}
        self.basic, self.counts_costs = shop.is_basic(objective), shop.counts_costs(objective)
        in_registers = dict(self._tables.constants)["HELD"]
        self.scan_bytes = 0 if in_registers else 2 * self._tables.per_machine.bytes  # that a scan passes at each step
        self.moves_runs = any(rule.moves_runs for rule in shop.rules)
        # Where rating a move takes O(nm), how far a job may move so that a window stays within the fuel.
        self.reach = max(4, FUEL // (4 * shop.operations))
        self._window_reach = max(4, WINDOW_FUEL // (2 * shop.operations))
        self._fuel = min(FUEL, backend.stint // self._tables.cell_effort)  # of a launch that can go on in the next
        slices = -(-shop.jobs * shop.operations // ARRANGING)
        self._slice = -(-shop.jobs // slices)

        self.evaluating = self.evaluating_many(0)
        self.rebuilding = self._scanning(neighbourhoods.rebuild)
        self.inserting_in_turn = self._scanning(neighbourhoods.insert_in_turn, runs=True)
        self.making_best_move = self._scanning(neighbourhoods.make_best_move, runs=True)
        self.iterating = self._scanning(greedy.iterate, runs=self.moves_runs)
        self.randomising = self.launch(permutations.randomise)
        self.destroying = self.launch(permutations.destroy)
        self.breeding = self.launch(permutations.breed, permutations.Marks(seen=Space(shop.jobs)))

    def _scanning(self, kernel: Any, runs: bool = False) -> Launch:
        tables = self._tables
        return self.launch(kernel, tables.work, tables.shop, constants=tables.constants + (("RUNS", True),) * runs)

    @cached_property
    def unscored(self) -> FlowTables:
        """For values without a tie-break, which may fit narrower lanes."""
        return self._tables if self._radix == 1 else FlowTables(self.backend, self.shop, self.objective)

    @cached_property
    def _narrow(self) -> FlowTables:
        return FlowTables(self.backend, self.shop, self.objective, horizon=TOPS[16] - 1)

    def evaluating_many(self, count: int, tables: FlowTables | None = None) -> Launch:
        """The kernel that is quickest on so many rows."""
        tables = tables or self._tables
        constants = (*tables.constants_for(count * self.shop.operations), ("CHUNK_BITS", tables.chunk_bits))
        return self.launch(evaluate.evaluate, tables.batch_work, tables.shop, tables.chunks, constants=constants)

    @cached_property
    def beam(self) -> Beam:
        return Beam(self, self.shop)

    @cached_property
    def arranging(self) -> Launch:
        tables = self.beam.tables  # whose lanes are wide enough for a sum over the machines
        columns = Space(rounded_up(self._slice, LANES) * tables.width, tables.lane)
        work = nearest.Work(front=tables.per_machine, placed=Space(tables.stride, tables.lane), columns=columns)
        return self.launch(nearest.arrange, work, tables.shop, constants=tables.constants)

    def arrange(self, order: Array) -> None:
        """A quick order of a very large shop, in place."""
        self.run(self.arranging, -(-self.jobs // self._slice), order, self._slice)

    def evaluate(self, orders: Array, launch: Launch | None = None) -> Array:
        """Their scores."""
        return self.evaluate_checked(orders, launch or self.evaluating_many(len(orders)))[0]

    def evaluate_checked(self, given: Array, launch: Launch | None = None) -> tuple[Array, Array]:
        """The values of the user's rows, and which of them are no permutations."""
        count, padded = len(given), rounded_up(len(given), LANES)
        values, faulty = self.backend.empty((padded,), np.int64), self.backend.empty((padded,), np.int32)
        batch = evaluate.Batch(orders=given, size=count, values=values, faulty=faulty)
        self.run(launch or self.evaluating_many(count, self.unscored), padded // LANES, batch)
        return values[:count], faulty[:count]

    def best_insertions_checked(self, given: Array) -> tuple[Array, Array, Array]:
        """`best_insertions` of the user's rows, and which of them are no permutations."""
        orders = given.astype(np.int32, copy=False)
        values, faulty = self.evaluate_checked(given, self.evaluating_many(0, self.unscored))
        if self.jobs == 1 or faulty.any():
            return values[:, None], given.astype(np.int64), faulty
        return *self.best_insertions(orders, self._for_neighbours_of(values)), faulty

    def _for_neighbours_of(self, makespans: Array) -> FlowTables:
        """The longest setups seldom meet in one order. So its neighbours often fit lanes that the horizon does not."""
        setups = self.shop.constraint("setups")
        if not setups or self.counts_costs or not self.backend.narrow_lanes or self.unscored.bits == 16:
            return self.unscored
        return self._narrow if int(makespans.max()) + self._dearest_move < TOPS[16] else self.unscored

    @cached_property
    def _dearest_move(self) -> int:
        """The most that moving one job adds to a makespan."""
        waits = sum(rule.latest_date + 3 * rule.longest_delay for rule in self.shop.rules)
        return int(self.shop.ticks.sum(axis=1).max()) + waits

    def best_insertions(self, orders: Array, tables: FlowTables | None = None) -> tuple[Array, Array]:
        count, width, tables = len(orders), rounded_up(self.jobs, LANES), tables or self.unscored
        values, targets = self.backend.empty((count, width), np.int64), self.backend.empty((count, width), np.int64)
        cells = count * self.jobs * self.shop.operations // LANES
        constants = tables.constants_for(cells)
        if self._suits_abreast(count):
            rating = self.launch(abreast.rate_insertions, tables.abreast, tables.shop, constants=constants)
            self.run(rating, -(-count // LANES), self.xp.ascontiguousarray(orders), count, values, targets)
        elif Blockwise.suits(self, self.shop, tables):
            if tables not in self._blockwise:
                self._blockwise[tables] = Blockwise(self, self.shop, tables)
            self._blockwise[tables].rate(orders, constants, values, targets)
        else:
            rating = self.launch(neighbourhoods.rate_insertions, tables.work, tables.shop, constants=constants)
            parts = min(width // LANES, -(-self.backend.at_once(rating) // count))
            self.run(rating, count * parts, orders, parts, values, targets)
        return values[:, : self.jobs], targets[:, : self.jobs]

    def _suits_abreast(self, count: int) -> bool:
        """Whether a permutation to a lane keeps more lanes at work than a job to a lane does."""
        tables, n, teams = self._tables, self.jobs, self.backend.threads or ABREAST_WARPS
        if self.objective != "makespan" or dict(tables.constants)["PAIRED"] or tables.abreast_bytes > ABREAST_BYTES:
            return False
        return count / rounded_up(count, LANES * teams) > n / rounded_up(n, LANES) * n / (n + LANES)

    def random(self, count: int) -> Array:
        orders = self.backend.empty((count, self.jobs), np.int32)
        self.run(self.randomising, count, orders, self.jobs, *self.fresh_stream())
        return orders

    def rebuild(self, orders: Array, lengths: Array, radius: int = 0) -> Array:
        """Insert the jobs behind each length one by one, each at its best place, and return the values."""
        if wide := self._wide_insertion(len(orders), radius):
            return wide.rebuild(orders[0], int(lengths[0]), self.reach)
        values, lengths = self.xp.zeros(len(orders), dtype=np.int64), lengths.astype(np.int64)
        while (self.backend.to_host(lengths) < self.jobs).any():
            self.run(self.rebuilding, len(orders), orders, values, lengths, radius, self.reach, self._fuel)
        return values

    def kernels_to_rebuild(self, count: float, radius: float = 0) -> list[Launch]:
        wide = self._wide_insertion(count, radius)
        return wide.kernels if wide else [self.rebuilding]

    def _wide_insertion(self, count: float, radius: float) -> WideInsertion | None:
        suits = count == 1 and not radius and WideInsertion.suits(self, self._tables, self.jobs)
        return WideInsertion(self, self._tables) if suits else None

    def destroy_and_rebuild(self, orders: Array, removals: Array, radius: int = 0) -> tuple[Array, Array]:
        """New permutations, each with its number of random jobs inserted again, and their values."""
        orders, lengths = orders.copy(), self.jobs - self.xp.clip(removals, 1, self.jobs).astype(np.int64)
        self.run(self.destroying, len(orders), orders, self.jobs, lengths, *self.fresh_stream())
        return orders, self.rebuild(orders, lengths, radius)

    def insert_in_turn(
        self, orders: Array, values: Array, active: Array, turns: Array, size: int, repeat: bool
    ) -> None:
        """In the active permutations, move each job of `turns` to its best place; `size` 2 takes its follower along.

        With `repeat`, go round until n tries in a row fail.
        """
        progress = self.xp.zeros((len(orders), 2), dtype=np.int64)
        progress[:, TURNS_LEFT] = active * self.jobs
        settings = (size, int(repeat), self.reach, self._fuel)
        while size < self.jobs and (progress[:, TURNS_LEFT] > 0).any():
            self.run(self.inserting_in_turn, len(orders), orders, values, progress, turns, *settings)

    def make_best_move(self, orders: Array, values: Array, active: Array, size: int, swap: bool) -> None:
        """In the active permutations, make the best insertion or swap of `size` jobs, if that is an improvement."""
        settings = (size, int(swap), self.reach, FUEL, self._tables.cell_effort, self.fresh_stream()[1])
        if size < self.jobs:
            self.run(self.making_best_move, len(orders), orders, values, active.astype(np.int32), *settings)

    def iterate(self, chains: Chains, iterations: range, removals: int, temperature: float) -> None:
        """Iterated greedy, at a temperature in ticks."""
        settings = greedy.Settings(
            removals=removals,
            temperature=int(256 * temperature),
            reach=self.reach,
            window_reach=self._window_reach,
            fuel=FUEL,
            cell_effort=self._tables.cell_effort,
            seed=self.seed,
        )
        self.run(self.iterating, len(chains.values), chains, settings, iterations.start, iterations.stop)

    def breed(self, orders: Array, parents: Array, crossover: float, mutation: float) -> tuple[Array, Array]:
        """A child for each pair of parents, and its value."""
        children = self.backend.empty((len(parents), self.jobs), np.int32)
        settings = (self.jobs, int(crossover * ONE), int(mutation * ONE), *self.fresh_stream())
        self.run(self.breeding, len(parents), orders, parents, children, *settings)
        return children, self.evaluate(children)

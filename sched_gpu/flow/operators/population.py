"""Operators on populations of permutations: evaluate, insert, destroy, rebuild and breed."""

from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Launch, Space, rounded_up
from sched_gpu.engine.operators import Operators
from sched_gpu.flow.insertion import batched, neighbourhoods
from sched_gpu.flow.insertion.neighbourhoods import TURNS_LEFT
from sched_gpu.flow.model.data import RUNNING_MACHINES, FlowData
from sched_gpu.flow.operators import evaluate, permutations
from sched_gpu.flow.operators.setups_cpu import SetupInsertions
from sched_gpu.flow.operators.tables import TOPS, FlowTables
from sched_gpu.flow.operators.wide_neh import WideNeh
from sched_gpu.model.support import STARTED_WORK, Support

WORK_BUDGET = 30_000_000  # The most cells that one item scans at a time: about a tenth of a second on a CPU.
# The most scratch memory of a team of insertion/batched.py, and the teams that fill a GPU.
BATCHED_BYTES, BATCHED_WARPS = 1 << 21, 2048

# What the recurrences implement. An algorithm that uses nothing but these operators supports the same.
SUPPORT = Support(
    ("makespan", "flowtime", "tardiness", "late-jobs", "max-tardiness"),
    (
        "no_wait",
        "no_idle",
        "mixed_no_idle",
        "blocking",
        "setups",
        "initial_setups",
        "release",
        STARTED_WORK,
        RUNNING_MACHINES,
    ),
)


class FlowOperators(Operators):
    def __init__(self, backend: Backend, shop: FlowData, objective: str, seed: int = 0) -> None:
        super().__init__(backend, objective, shop.constraint_names, seed)
        self.require(SUPPORT, "the evaluation of a flow shop")
        self.shop, self.jobs = shop, shop.jobs
        self._radix = shop.scoring(objective).radix
        self.mean_time = float(shop.ticks.mean())
        self.individual_bytes = 4 * shop.jobs
        self.tables = FlowTables(backend, shop, objective, ties=True)
        self._setup_insertions: dict[FlowTables, SetupInsertions] = {}
        self.basic, self.counts_costs = shop.is_basic(objective), shop.counts_costs(objective)
        in_registers = dict(self.tables.constants)["HELD"]
        # A scan reads and writes so many at each step.
        self.scan_bytes = 0 if in_registers else 2 * self.tables.per_machine.bytes
        self.moves_runs = any(rule.moves_runs for rule in shop.rules)
        # Where rating a move takes O(nm), a job moves at most this far, so that a scan stays within the work budget.
        self.reach = max(4, WORK_BUDGET // (4 * shop.operations))
        # This budget is for kernels that can go on in the next launch.
        self._work_budget = min(WORK_BUDGET, backend.slice_instructions // self.tables.cell_instructions)

        self.evaluating = self.evaluating_many(0)
        self.rebuilding = self.scan_launch(neighbourhoods.rebuild)
        self.inserting_in_turn = self.scan_launch(neighbourhoods.insert_in_turn, runs=True)
        self.making_best_move = self.scan_launch(neighbourhoods.make_best_move, runs=True)
        self.randomising = self.launch(permutations.randomise)
        self.destroying = self.launch(permutations.destroy)
        self.breeding = self.launch(permutations.breed, permutations.Marks(seen=Space(shop.jobs)))

    def scan_launch(self, kernel: Any, runs: bool = False) -> Launch:
        """The launch of a kernel that scans insertions. With `runs`, it can move several neighbouring jobs at once."""
        tables = self.tables
        return self.launch(kernel, tables.scratch, tables.shop, constants=tables.constants + (("RUNS", True),) * runs)

    @cached_property
    def unscored(self) -> FlowTables:
        """Tables for plain values, without the makespan that breaks ties. They may fit narrower lanes."""
        return self.tables if self._radix == 1 else FlowTables(self.backend, self.shop, self.objective)

    @cached_property
    def _narrow(self) -> FlowTables:
        return FlowTables(self.backend, self.shop, self.objective, horizon=TOPS[16] - 1)

    def evaluating_many(self, count: int, tables: FlowTables | None = None) -> Launch:
        """The launch that evaluates so many rows fastest."""
        tables = tables or self.tables
        constants = (*tables.constants_for(count * self.shop.operations), ("CHUNK_BITS", tables.chunk_bits))
        return self.launch(
            evaluate.evaluate, tables.evaluation_scratch, tables.shop, tables.chunks, constants=constants
        )

    @cached_property
    def wide_tables(self) -> FlowTables:
        """Tables whose lanes have room for twice the highest value, as bounds and sums over the machines need."""
        return FlowTables(self.backend, self.shop, self.objective, headroom=2)

    def evaluate(self, orders: Array, launch: Launch | None = None) -> Array:
        """The score of each permutation."""
        return self.evaluate_checked(orders, launch or self.evaluating_many(len(orders)))[0]

    def evaluate_checked(self, given: Array, launch: Launch | None = None) -> tuple[Array, Array]:
        """The values of a user's rows, and a flag for each row that is not a permutation."""
        count, padded = len(given), rounded_up(len(given), LANES)
        values, faulty = self.backend.empty((padded,), np.int64), self.backend.empty((padded,), np.int32)
        batch = evaluate.Batch(orders=given, size=count, values=values, faulty=faulty)
        self.run(launch or self.evaluating_many(count, self.unscored), padded // LANES, batch)
        return values[:count], faulty[:count]

    def best_insertions_checked(self, given: Array) -> tuple[Array, Array, Array]:
        """The `best_insertions` of a user's rows, and a flag for each row that is not a permutation."""
        orders = given.astype(np.int32, copy=False)
        values, faulty = self.evaluate_checked(given, self.evaluating_many(0, self.unscored))
        if self.jobs == 1 or faulty.any():
            return values[:, None], given.astype(np.int64), faulty
        return *self.best_insertions(orders, self._for_neighbours_of(values)), faulty

    def _for_neighbours_of(self, makespans: Array) -> FlowTables:
        """The tables with the narrowest lanes that hold all neighbours of orders with these makespans.

        The longest setups seldom meet in one order, so the neighbours often fit lanes that the horizon does not.
        """
        setups = self.shop.constraint("setups")
        if not setups or self.counts_costs or not self.backend.narrow_lanes or self.unscored.bits == 16:
            return self.unscored
        return self._narrow if int(makespans.max()) + self._largest_move < TOPS[16] else self.unscored

    @cached_property
    def _largest_move(self) -> int:
        """The most that moving one job adds to a makespan."""
        waits = sum(rule.latest_date + 3 * rule.longest_delay for rule in self.shop.rules)
        return int(self.shop.ticks.sum(axis=1).max()) + waits

    def best_insertions(self, orders: Array, tables: FlowTables | None = None) -> tuple[Array, Array]:
        """For each job of each permutation, the value at its best other position, and that position."""
        count, width, tables = len(orders), rounded_up(self.jobs, LANES), tables or self.unscored
        values, targets = self.backend.empty((count, width), np.int64), self.backend.empty((count, width), np.int64)
        cells = count * self.jobs * self.shop.operations // LANES
        constants = tables.constants_for(cells)
        if self._suits_batched(count):
            rating = self.launch(batched.rate_insertions, tables.batched_scratch, tables.shop, constants=constants)
            self.run(rating, -(-count // LANES), self.xp.ascontiguousarray(orders), count, values, targets)
        elif SetupInsertions.suits(self, self.shop, tables):
            if tables not in self._setup_insertions:
                self._setup_insertions[tables] = SetupInsertions(self, self.shop, tables)
            self._setup_insertions[tables].rate(orders, constants, values, targets)
        else:
            rating = self.launch(neighbourhoods.rate_insertions, tables.scratch, tables.shop, constants=constants)
            parts = min(width // LANES, -(-self.backend.at_once(rating) // count))
            self.run(rating, count * parts, orders, parts, values, targets)
        return values[:, : self.jobs], targets[:, : self.jobs]

    def _suits_batched(self, count: int) -> bool:
        """Whether a permutation in each lane keeps more lanes busy than a job in each lane does."""
        tables, n, teams = self.tables, self.jobs, self.backend.threads or BATCHED_WARPS
        if self.objective != "makespan" or dict(tables.constants)["PAIRED"] or tables.batched_bytes > BATCHED_BYTES:
            return False
        return count / rounded_up(count, LANES * teams) > n / rounded_up(n, LANES) * n / (n + LANES)

    def random(self, count: int) -> Array:
        orders = self.backend.empty((count, self.jobs), np.int32)
        self.run(self.randomising, count, orders, self.jobs, *self.fresh_stream())
        return orders

    def rebuild(self, orders: Array, lengths: Array, radius: int = 0) -> Array:
        """Insert the jobs after each length one by one, each at its best position, and return the values."""
        if wide := self._wide_insertion(len(orders), radius):
            return wide.rebuild(orders[0], int(lengths[0]), self.reach)
        values, lengths = self.xp.zeros(len(orders), dtype=np.int64), lengths.astype(np.int64)
        while (self.backend.to_host(lengths) < self.jobs).any():
            self.run(self.rebuilding, len(orders), orders, values, lengths, radius, self.reach, self._work_budget)
        return values

    def kernels_to_rebuild(self, count: float, radius: float = 0) -> list[Launch]:
        """The kernels that `rebuild` will launch on so many permutations."""
        wide = self._wide_insertion(count, radius)
        return wide.kernels if wide else [self.rebuilding]

    def _wide_insertion(self, count: float, radius: float) -> WideNeh | None:
        suits = count == 1 and not radius and WideNeh.suits(self, self.tables, self.jobs)
        return WideNeh(self, self.tables) if suits else None

    def destroy_and_rebuild(self, orders: Array, removals: Array, radius: int = 0) -> tuple[Array, Array]:
        """Copy the permutations, remove so many random jobs from each, and insert them again.

        Returns them and their values.
        """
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
        settings = (size, int(repeat), self.reach, self._work_budget)
        while size < self.jobs and (progress[:, TURNS_LEFT] > 0).any():
            self.run(self.inserting_in_turn, len(orders), orders, values, progress, turns, *settings)

    def make_best_move(self, orders: Array, values: Array, active: Array, size: int, swap: bool) -> None:
        """In the active permutations, make the best insertion or swap of `size` jobs, if that is an improvement."""
        settings = (size, int(swap), self.reach, WORK_BUDGET, self.tables.cell_instructions, self.fresh_stream()[1])
        if size < self.jobs:
            self.run(self.making_best_move, len(orders), orders, values, active.astype(np.int32), *settings)

    def breed(self, orders: Array, parents: Array, crossover: float, mutation: float) -> tuple[Array, Array]:
        """A child of each pair of parents, and its value."""
        children = self.backend.empty((len(parents), self.jobs), np.int32)
        settings = (self.jobs, int(crossover * ONE), int(mutation * ONE), *self.fresh_stream())
        self.run(self.breeding, len(parents), orders, parents, children, *settings)
        return children, self.evaluate(children)

"""The building blocks' operators for a flexible shop, whose individuals are genes."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.launch import Launch, Space
from sched_gpu.flexible.constraints.names import CALENDARS, EARLIEST_STARTS, HARD_RULES, SETUPS
from sched_gpu.flexible.decoder.tables import FlexibleTables
from sched_gpu.flexible.operators import genetic_operators
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.recurrence.kernel_data import LOOKBACK
from sched_gpu.flexible.rows import converting, measuring, moves
from sched_gpu.flexible.rows.scenarios import Scenarios, constants_for, measured_tables
from sched_gpu.flexible.search.local_search import LocalSearch, anneals, local_search
from sched_gpu.flexible.search.simple_annealing import host as simple_annealing
from sched_gpu.flexible.search.tabu import host as tabu
from sched_gpu.model.support import SUM, Support
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.objectives.catalogue import OBJECTIVES
from sched_gpu.search.rows import enumeration
from sched_gpu.search.rows.operators import ANNEALING_STEPS, TABU_STEPS, Batch, RowOperators

# What the decoder implements, and `ResidualShop.rescaled` carries over into other ticks.
SUPPORT = Support(
    (*OBJECTIVES, SUM),
    (*EARLIEST_STARTS, *CALENDARS, *SETUPS, "transport", "counts", "waits", "tail", "after", "resources", *HARD_RULES),
)


class FlexibleRows(RowOperators):
    def __init__(self, ops: FlexibleOperators) -> None:
        ops.require(SUPPORT, "the timing of a flexible shop's rows")
        super().__init__(ops, ops.objective_number, holds_back=ops.objective == "earliness-tardiness")
        self._residual = residual = ops.residual
        self.items = self.removable = n = residual.operations
        self.length, self.trial_instructions = residual.gene_count, 500 + 250 * n
        self._by_option, self.is_complete = int(residual.shop.by_option), residual.gene_count == 2 * n
        widest = int(np.diff(residual.shop.first_option).max())
        self.times_shape = n, widest if self._by_option else residual.machines
        self.tables, self.scratch = measured_tables(ops, residual, ops.tables), self._scratch_for(ops.tables)
        self.constants = constants_for(residual, ops.tables, moves.__name__)
        self._ordering = constants_for(residual, ops.tables) if residual.rules else ops.translating.constants

    def _scratch_for(self, tables: FlexibleTables) -> measuring.RowScratch:
        completion = Space(self._residual.jobs, np.int64)
        return measuring.RowScratch(**tables.scratch._asdict() | self.shared_spaces(), completion=completion)

    def _convert(self, kernel: object, count: int, *arguments: object) -> None:
        tables = self.ops.tables
        self.ops.run(self.ops.launch(kernel, tables.scratch, tables.shop, constants=self._ordering), count, *arguments)

    def accepted(self, rows: Array, lengths: Array = None) -> tuple[Array, Array]:
        if lengths is None:
            return self.ops.checked(rows)
        genes, faulty = self.ops.new_genes(len(rows)), self.xp.empty(len(rows), np.int32)
        self._convert(converting.translate_part, len(rows), rows, lengths, genes, faulty, self._by_option)
        return genes, faulty

    def rows_of(self, individuals: Array) -> Array:
        rows = self.xp.empty((len(individuals), 2 * self.items), np.int32)
        self._convert(converting.encode, len(rows), individuals, rows, self._by_option)
        return rows

    def random(self, count: int) -> Array:
        genes = self.ops.new_genes(count)
        self._convert(converting.randomise, count, genes, *self.ops.fresh_stream())
        return genes

    def crossed(self, parents: Array, pairs: Array) -> Array:
        children, (seed, step) = self.xp.empty((len(pairs), self.length), np.int32), self.ops.fresh_stream()
        settings = genetic_operators.Settings(pox=1, crossover=ONE, mutation=0, seed=seed, step=step)
        self.ops.run(self.ops.breeding, len(pairs), parents, pairs, children, settings)
        return children

    def measured(self, batch: Batch, objectives: Sequence[int], holds_back: bool) -> Array:
        return self._measure(batch, len(batch.individuals), holds_back, *self._own_times, objectives)[0]

    def used_times(self) -> np.ndarray:
        b = self._residual
        column = b.option_numbers if self._by_option else b.machine
        return b.operation_of * self.times_shape[1] + column

    def in_scenarios(self, batch: Batch, count: int, times: Array, objectives: Sequence[int]) -> Array:
        return self._scenarios.values(times, objectives, partial(self._measure, batch, count, self.holds_back))

    def timetables(self, batch: Batch) -> tuple[Array, Array]:
        starts, ends = self.xp.empty((2, len(batch.individuals), self.items), np.int64)
        values = self._measure(batch, len(starts), self.holds_back, *self._own_times, [self.objective], starts, ends)
        if self._residual.rules:
            return self.xp.where(values[0] >= BROKEN, BROKEN, starts), self.xp.where(values[0] >= BROKEN, BROKEN, ends)
        return starts, ends

    def log_of_count(self) -> float:
        b = self._residual
        return enumeration.log_of_count(np.diff(b.first_operation).tolist()) + np.log(np.diff(b.first_option)).sum()

    def all_individuals(self) -> Iterator[Array]:
        """Every order of the jobs with every choice of options. An assembly that stands too early is moved."""
        b, n, choices = self._residual, self.items, np.diff(self._residual.first_option)
        periods, count = np.r_[1, choices.cumprod()[:-1]], int(choices.prod())
        for jobs in enumeration.orders_of(np.diff(b.first_operation).tolist()):
            orders = np.argsort(np.argsort(jobs, axis=1, kind="stable"), axis=1)
            step = max(1, enumeration.BATCH // len(orders))
            for first in range(0, count, step):
                numbers = np.arange(first, min(count, first + step))
                genes = np.zeros((len(numbers), len(orders), self.length), np.int32)
                genes[..., :n], genes[..., n : 2 * n] = (
                    orders,
                    (b.first_option[:-1] + numbers[:, None] // periods % choices)[:, None],
                )
                individuals = self.xp.asarray(genes.reshape(-1, self.length))
                if b.part.size:
                    self.rows_of(individuals)  # This repairs them in place.
                yield individuals

    @cached_property
    def _scenarios(self) -> Scenarios:
        return Scenarios(self.ops, self._scratch_for)

    @cached_property
    def _own_times(self) -> tuple[Launch, Array]:
        constants = constants_for(self._residual, self.ops.tables)
        launch = self.ops.launch(measuring.measure_one, self.scratch, self.tables, constants=constants)
        return launch, self.backend.to_device(self._residual.time[None], self.ops.tables.tick)

    def _measure(
        self,
        batch: Batch,
        count: int,
        holds_back: bool,
        launch: Launch,
        times: Array,
        objectives: Sequence[int],
        *notes: Array,
    ) -> Array:
        values = self.xp.empty((len(times), count, len(objectives)), np.int64)
        request = measuring.Request(
            batch.individuals, *self.lengths_or_all(batch.lengths), count, count * (len(batch.individuals) > count),
            LOOKBACK * batch.fill_gaps, int(holds_back), self.numbers(objectives), len(objectives), values.reshape(-1),
            int(bool(notes)), *(notes or [values.reshape(1, -1)] * 2),
        )  # fmt: skip
        self.ops.run(launch, len(times) * count, times, request)
        return values

    def improve(self, individuals: Array, method: str, steps: int | None) -> Array:
        """The searches of `auto` serve wherever they are of the method that is asked for."""
        ops = self.ops
        if not (search := self._search_by(method)):
            return super().improve(individuals, "annealing" if method == "auto" else method, steps)
        scores, each = ops.evaluate(individuals), TABU_STEPS if isinstance(search, tabu.TabuSearch) else ANNEALING_STEPS
        search.improve(individuals, scores, steps or each * self.items)
        return scores // self._residual.scoring(ops.objective).radix

    def _search_by(self, method: str) -> LocalSearch | None:
        """A row has no room for crews, so a search that chooses them does not serve."""
        ops, staffing = self.ops, self._residual.staffing
        if staffing and staffing.has_choices:
            return None
        anneals_by_itself = anneals(ops) or ops.can_use(simple_annealing.SUPPORT)
        if method == "auto" or method == "annealing" and anneals_by_itself:
            return local_search(ops)
        return ops.shared(tabu.TabuSearch) if method == "tabu" and ops.can_use(tabu.SUPPORT) else None

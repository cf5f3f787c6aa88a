"""The building blocks' operators for a flow shop, whose rows are its individuals."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from sched_gpu.engine.arguments import Packed
from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Space
from sched_gpu.flow.operators import permutations
from sched_gpu.flow.operators.distributed import DistributedOperators
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.flow.rows import measuring, moves, scanning, timing
from sched_gpu.model.support import Support
from sched_gpu.objectives.catalogue import OBJECTIVES
from sched_gpu.search.rows import enumeration
from sched_gpu.search.rows.operators import TABU_STEPS, UNLIMITED, Batch, RowOperators

# What timing.py implements.
SUPPORT = Support(
    ("makespan", "flowtime", "tardiness", "late-jobs", "max-tardiness"),
    ("factories", "no_wait", "no_idle", "mixed_no_idle", "blocking", "setups", "initial_setups", "release"),
)
FEW_SCENARIOS = 6  # Fewer than so many would leave too many lanes idle.


class FlowRows(RowOperators):
    """These serve any number of factories."""

    def __init__(self, ops: FlowOperators | DistributedOperators) -> None:
        ops.require(SUPPORT, "the timing of a flow shop's rows")
        super().__init__(ops, OBJECTIVES.index(ops.objective))
        self._shop = shop = ops.shop
        self.items = self.length = shop.jobs + shop.factories - 1
        self.removable, self.times_shape = shop.jobs, shop.ticks.shape
        self.constants, self.trial_instructions = (("RECURRENCES", (moves.__name__,)),), 200 + 30 * shop.operations
        self._work = timing.MEASURES + 2 * shop.machines
        self.scratch = measuring.RowScratch(Space(self._work, float), Space(self.items), **self.shared_spaces())
        self._times = self.backend.to_device(shop.ticks.reshape(1, -1), float)

    @cached_property
    def tables(self) -> Packed:  # type: ignore[override]
        shop, on_device = self._shop, self.backend.to_device
        due, setups, initial = (shop.constraint(name) for name in ("due", "setups", "initial_setups"))
        linked = ~np.isin(np.arange(1, shop.machines + 1), [*shop.stages, shop.machines])
        line = timing.Line(
            jobs=shop.jobs,
            machines=shop.machines,
            items=self.items,
            times=self._times[0],
            release=on_device(shop.constraint("release").ticks, float),
            due=on_device(np.where(due.dated, due.ticks, np.inf), float),
            weight=on_device(shop.constraint("weight").whole, float),
            family=on_device(setups.family, np.int32),
            families=setups.ticks.shape[-1],
            setups=self.xp.asarray(setups.ticks.ravel()),
            setups_at=on_device(setups.table_of * setups.ticks[0].size, np.int64),
            initial=self.xp.asarray(initial.ticks.ravel()),
            initial_at=on_device(initial.table_of * initial.ticks[0].size, np.int64),
            linked=on_device(linked, np.int32),
            unbroken=on_device(shop.unbroken, np.int32),
            has_due=int(due.dated.any()),
            has_setups=int(bool(setups)),
            has_initial=int(bool(initial)),
            has_links=int(linked.any()),
            has_unbroken=int(shop.unbroken.any()),
            blocking=int(bool(shop.constraint("blocking"))),
        )
        return self.backend.fixed(line)

    def accepted(self, rows: Array, lengths: Array = None) -> tuple[Array, Array]:
        copies, faulty = self.xp.empty(rows.shape, np.int32), self.xp.empty(len(rows), np.int32)
        self.ops.run(self.launch(measuring.accept), len(rows), rows, *self.lengths_or_all(lengths), copies, faulty)
        return copies, faulty

    def rows_of(self, individuals: Array) -> Array:
        return individuals

    def random(self, count: int) -> Array:
        rows, ops = self.xp.empty((count, self.length), np.int32), self.ops
        ops.run(ops.launch(permutations.randomise), count, rows, self.length, *ops.fresh_stream())
        return rows

    def crossed(self, parents: Array, pairs: Array) -> Array:
        children, ops = self.xp.empty((len(pairs), self.length), np.int32), self.ops
        breeding = ops.launch(permutations.breed, permutations.Marks(seen=Space(self.length)))
        ops.run(breeding, len(pairs), parents, pairs, children, self.length, ONE, 0, *ops.fresh_stream())
        return children

    def measured(self, batch: Batch, objectives: Sequence[int], holds_back: bool) -> Array:
        return self.in_scenarios(batch, len(batch.individuals), self._times, objectives)[0].astype(np.int64)

    def used_times(self) -> None:
        return None

    def in_scenarios(self, batch: Batch, count: int, times: Array, objectives: Sequence[int]) -> Array:
        request, ops = self._request(batch, count, len(times), objectives), self.ops
        if request.stride or len(times) < FEW_SCENARIOS:
            ops.run(self.launch(measuring.measure_one), len(times) * count, request, times, times, 0)
        else:
            blocks, scratch = self._in_blocks(times), measuring.LaneScratch(Space(self._work * LANES, float))
            ops.run(ops.launch(measuring.measure_in_lanes, scratch, self.tables), len(blocks) * count, request, blocks)
        return request.values.reshape(len(times), count, len(objectives))

    def _in_blocks(self, times: Array) -> Array:
        """Each 32 scenarios side by side, operation by operation."""
        (whole, rest), size = divmod(len(times), LANES), times.shape[1]
        blocks = self.backend.empty((whole + bool(rest), size, LANES), float)
        blocks[:whole] = times[: whole * LANES].reshape(whole, LANES, size).transpose(0, 2, 1)
        if rest:
            blocks[whole, :, :rest], blocks[whole, :, rest:] = times[whole * LANES :].T, 0
        return blocks.reshape(len(blocks), -1)

    def timetables(self, batch: Batch) -> tuple[Array, Array]:
        count = len(batch.individuals)
        request, starts = self._request(batch, count, 1, [self.objective]), self.xp.empty((count, self._times.size))
        self.ops.run(self.launch(measuring.measure_one), count, request, self._times, starts, 1)
        return starts.astype(np.int64), (starts + self._times).astype(np.int64)

    def log_of_count(self) -> float:
        return enumeration.log_of_count(self._counts)

    def all_individuals(self) -> Iterator[Array]:
        """The separators are all alike, and get their numbers last."""
        for orders in enumeration.orders_of(self._counts):
            if self.items > (n := self._shop.jobs) + 1:
                orders += (orders == n) * ((orders == n).cumsum(axis=1, dtype=np.int32) - 1)
            yield self.backend.to_device(orders, np.int32)

    @property
    def _counts(self) -> list[int]:
        return [1] * self._shop.jobs + [self._shop.factories - 1]

    def _request(self, batch: Batch, count: int, scenarios: int, objectives: Sequence[int]) -> measuring.Request:
        stride, values = count * (len(batch.individuals) > count), self.xp.empty(scenarios * count * len(objectives))
        return measuring.Request(
            batch.individuals, *self.lengths_or_all(batch.lengths), count, stride, scenarios,
            self.numbers(objectives), len(objectives), values,
        )  # fmt: skip


class LineRows(FlowRows):
    """With one factory, the insertion scan rates a move in O(m) wherever the objective has tails."""

    def improve(self, individuals: Array, method: str, steps: int | None) -> Array:
        if method == "annealing" or self.items == 1:
            return super().improve(individuals, method, steps)
        ops, tables, values = self.ops, self.ops.tables, self.xp.empty(len(individuals), np.int64)
        kernel, default = scanning.descend, UNLIMITED
        if method == "tabu":
            kernel, default = scanning.search_with_tabus, TABU_STEPS * self.items
        constants = tables.constants + (("SWAPS", True),) * (method == "swap")
        settings = scanning.Settings(steps or default, ops.reach, tables.cell_instructions, *ops.fresh_stream())
        launch = ops.launch(kernel, tables.scratch, tables.shop, constants=constants)
        ops.run(launch, len(values), individuals, values, settings)
        return values // self._radix

    def rebuild(self, individuals: Array, counts: Array, mask: Array = None) -> Array:
        ops, xp, lengths = self.ops, self.xp, self.items - counts
        if mask is None:
            ops.run(ops.destroying, len(lengths), individuals, self.items, lengths, *ops.fresh_stream())
        else:
            individuals[...] = xp.take_along_axis(individuals, xp.argsort(mask.astype(np.int32), 1, kind="stable"), 1)
        scores = ops.rebuild(individuals, lengths)
        return (scores if counts.all() else ops.evaluate(individuals)) // self._radix

    @cached_property
    def _radix(self) -> int:
        return self._shop.scoring(self.ops.objective).radix

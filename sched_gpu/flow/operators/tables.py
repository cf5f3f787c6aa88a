"""Turns a flow shop into the constants, tables and scratch memory that its kernels need."""

import math
from functools import cached_property, reduce
from typing import Any

import numpy as np

from sched_gpu.engine.arguments import Packed
from sched_gpu.engine.backend import Backend
from sched_gpu.engine.builds import Constants
from sched_gpu.engine.language.team import LANES, TILE
from sched_gpu.engine.launch import Space, rounded_up
from sched_gpu.flow.constraints.release import constraint
from sched_gpu.flow.insertion import batched
from sched_gpu.flow.model.data import FlowData
from sched_gpu.flow.model.setup_table import SetupTable
from sched_gpu.flow.operators import evaluate
from sched_gpu.flow.recurrence.kernel_data import (
    CHOSEN,
    DELIVERY,
    DUE,
    FROM,
    LONGEST_RUN,
    RELEASE,
    RUNNING,
    TO,
    WEIGHT,
    ConstraintTables,
    ScanScratch,
    Shop,
)
from sched_gpu.objectives.job_costs import JobCosts
from sched_gpu.objectives.scoring import Scoring

# A batch of so many cells gets a kernel for its exact number of machines, up to so many.
LARGE_BATCH, MOST_UNROLLED = 1_000_000, 32
ROW_BUFFER_SIZES = (1, 64, 256, 1024)  # There are few sizes, so that one kernel serves many shops.
LATENESS = "sched_gpu.flow.recurrence.lateness"
TOPS = {16: 2**16 - 1, 32: 2**31 - 1, 64: 2**62}


class FlowTables:
    """recurrence/kernel_data.py says what the constants and the tables mean."""

    def __init__(
        self, backend: Backend, shop: FlowData, objective: str, headroom: int = 1, ties: bool = False, horizon: int = 0
    ) -> None:
        """The lanes are the narrowest that hold every value.

        With `headroom` they hold that multiple of it, and have 32 bits or more. With `ties` they hold scores. A
        `horizon` is a promise that no sequence which the kernels meet ends later.
        """
        self._backend, self._shop, self._objective = backend, shop, objective
        n, m, rules = shop.jobs, shop.machines, shop.rules
        basic, costs, self.setup_table = shop.is_basic(objective), shop.counts_costs(objective), SetupTable(shop)
        self._scoring = shop.scoring(objective) if ties else Scoring()
        most = (horizon or highest_value(shop, objective, self._scoring)) * headroom
        may_be_narrow = objective == "makespan" and headroom == 1 and not costs
        bits = 16 if backend.narrow_lanes and may_be_narrow and most < TOPS[16] else 32 if most < TOPS[32] else 64
        self.bits, unit = bits, 0x10001 if bits == 16 else 1
        self.lane: Any = {16: np.uint16, 32: np.int32, 64: np.int64}[bits]
        self.word: Any = np.uint32 if bits == 16 else self.lane
        extra = WEIGHT + 1 if costs else max((rule.extra for rule in rules), default=0)
        self.width, self.stride = m + extra, rounded_up(m + extra, 8)
        # Two rows of 64-bit lanes take twice the registers.
        unrolled = self.width <= backend.register_machines * 32 // max(bits, 32)
        fused = costs or all(other.name in rule.fuses_with for rule in rules for other in rules)
        # A paired lane that has not started counts its own job twice, and must not carry into its neighbour.
        pairable = backend.paired_lanes and unrolled and may_be_narrow and fused and all(r.monotone for r in rules)
        recurrences = [module for rule in rules for module in rule.recurrences_for(basic)]
        recurrences += [constraint.RECURRENCE, LATENESS] * costs
        self.constants: Constants = (
            ("RECURRENCES", tuple(dict.fromkeys(recurrences))),
            ("BASIC", basic),
            ("PLAIN", basic and not rules),
            ("FLOWTIME", basic and objective == "flowtime"),
            ("TAILS", not costs and (objective == "makespan" or any(objective in rule.tails_for for rule in rules))),
            ("COSTS", costs),
            ("TWO_PASSES", costs and bool(shop.unbroken.any())),
            ("FUSED", fused),
            ("EXTRA", extra),
            (
                "ROW_BUFFER",
                next(size for size in ROW_BUFFER_SIZES if size >= rounded_up(m, 4) * bool(self.setup_table)),
            ),
            ("MACHINES", m * unrolled),
            ("HELD", self.width * unrolled),
            ("PAIRED", pairable and most + int(shop.ticks.sum(axis=1).max()) < TOPS[16]),
            ("BITS", bits),
            ("UNIT", unit),
            ("TOP", TOPS[bits]),
        )
        self._unrollable = not backend.register_machines and m <= MOST_UNROLLED
        # A GPU's instructions for one cell of a scan, with its share of the loop and of the shared fronts.
        self.cell_instructions = (7 if unrolled else 18) * math.prod(rule.cell_instructions for rule in rules) + 80 // m

        self.shop = backend.fixed(self._on_device(unit, 0 if basic else self._constraint_tables()))
        self.per_machine = Space(self.stride * LANES, self.lane)
        longest_run = LONGEST_RUN if any(rule.moves_runs for rule in rules) else 2
        self.scratch = ScanScratch(
            fronts=Space(self.stride, self.word, rows=2 * (n + 1)),
            **dict.fromkeys(("origins", "places"), Space(LANES)),
            **dict.fromkeys(("front", "own", "trial"), self.per_machine),
            run=Space(2 * longest_run * self.stride * LANES * (not costs) + 1, self.lane),
            **dict.fromkeys(("order", "spare", "where"), Space(n)),
        )

        by_position = Space(2 * n * self.stride * LANES, self.lane)
        self.batched_bytes = 2 * by_position.size * np.dtype(self.lane).itemsize if fused and not extra else math.inf
        self.batched_scratch = batched.BatchedScratch(
            times=by_position,
            fronts=by_position,
            front=self.per_machine,
            places=Space(LANES),
            found=Space(2 * LANES, self.lane),
        )
        self.evaluation_scratch = evaluate.EvaluationScratch(
            front=self.per_machine,
            times=Space(rounded_up(self.width, 16) * LANES, self.lane),
            tile=Space(LANES * TILE, np.uint32),
            seen=Space(LANES * (n + 1), np.uint8),
        )

    @property
    def chunk_bits(self) -> int:
        """The width of a time in `chunks`."""
        return 8 * self.chunks.value.itemsize

    @cached_property
    def chunks(self) -> Packed:
        """The times, cut into rows of 128 bits for each job, as evaluate.py gathers them."""
        n, times = self._shop.jobs, self.times()[0]
        kind = self._narrowest(int(times.max()))
        side = 16 // kind.itemsize  # So many times fit 128 bits.
        by_job = np.zeros((n + 1, rounded_up(self.stride, side)), kind)
        # The spare job stands in for any invalid one.
        by_job[:n, : self.stride], by_job[n, : self.stride] = times, times[0]
        chunks = by_job.reshape(n + 1, -1, side).transpose(1, 0, 2).reshape(-1, (n + 1) * side)
        return self._backend.fixed(self._backend.to_device(chunks, kind))

    def constants_for(self, cells: int) -> Constants:
        """The constants for a batch of so many cells.

        On the CPU, a large one repays a kernel for its number of machines.
        """
        if not self._unrollable or cells < LARGE_BATCH:
            return self.constants
        return tuple((dict(self.constants) | {"MACHINES": self._shop.machines, "HELD": self.width}).items())

    def times(self) -> np.ndarray:
        """The times by side and job, with the extra items.

        They are not kept, as a large shop's take tens of megabytes.
        """
        shop, m, setup_table = self._shop, self._shop.machines, self.setup_table
        times, released = np.zeros((2, shop.jobs, self.stride), np.int64), shop.constraint("release").ticks
        times[0, :, :m], times[1, :, :m] = shop.ticks, shop.ticks[:, ::-1]
        extras = {
            FROM: (setup_table.row, setup_table.column),
            TO: (setup_table.column, setup_table.row),
            RELEASE: (released, 0),
            DELIVERY: (0, released),
        }
        if shop.counts_costs(self._objective):
            due, weight = _for_lanes(JobCosts.of(shop, self._objective), shop)
            extras |= {DUE: (due, 0), WEIGHT: (weight, 0)}
        for column in range(self.width - m):
            times[0, :, m + column], times[1, :, m + column] = extras[column]
        return times

    def _on_device(self, unit: int, more: ConstraintTables | int) -> Shop:
        backend, shop, m = self._backend, self._shop, self._shop.machines
        times = self.times().reshape(-1, self.stride)
        elapsed = np.c_[np.zeros(len(times), np.int64), times[:, :m].cumsum(axis=1)]
        links = ~np.isin(np.arange(1, m), shop.stages)
        pulls = reduce(lambda found, rule: rule.pulls(found), shop.rules, links)
        last_machines = (np.flatnonzero(np.r_[~own, True]) for own in (pulls, links[::-1]))
        stage_end = [last[np.searchsorted(last, np.arange(m))] for last in last_machines]
        in_registers = range(min(m, backend.register_machines))
        link_bits = [sum(1 << k for k in in_registers if ends[k] != k) for ends in stage_end]
        in_units = backend.to_device(times * unit, self.word)
        return Shop(
            jobs=shop.jobs,
            machines=m,
            times=in_units,
            elapsed=backend.to_device(elapsed * unit, self.word),
            packed=in_units if unit == 1 else backend.to_device(times, self.lane),
            stage_end=backend.to_device(stage_end, np.int32),
            link_bits=backend.to_device(link_bits, np.int64),
            extra=more,
        )

    def _constraint_tables(self) -> ConstraintTables:
        backend, shop, objective, setup_table = self._backend, self._shop, self._objective, self.setup_table
        marks = np.where(shop.past is not None and shop.past.running, RUNNING, CHOSEN * shop.unbroken)
        shifted = shop.past if shop.unbroken.any() else None
        past = np.c_[shifted.ends, *_for_lanes(shifted.job_costs, shop)] if shifted else np.zeros((0, 3))
        kind = self._narrowest(setup_table.longest, least=16 if self.bits == 16 and shop.machines <= 8 else 8)
        stride = shop.machines if backend.narrow_lanes else rounded_up(shop.machines, 4)
        self.setups = backend.xp.asarray(setup_table.table(kind, stride))
        return ConstraintTables(
            marks=backend.to_device([marks, marks[::-1]], np.int32),
            setups=self.setups,
            rows=math.prod(setup_table.shape),
            columns=setup_table.shape[1],
            mirrored_columns=setup_table.shape[0],
            cap=1 if objective == "late-jobs" else TOPS[self.bits],
            overdue=shop.overdue,
            greatest=int(objective == "max-tardiness"),
            radix=self._scoring.radix,
            grain_bits=min(self._scoring.grain.bit_length(), self.bits) - 1,
            past_cost=0 if shifted else shop.past_cost(objective),
            past=backend.to_device(np.r_[past, np.zeros((1, 3), np.int64)], np.int64),
            past_jobs=len(past),
            highest_cost=shop.highest_cost(objective),
        )

    def _narrowest(self, longest: int, least: int = 8) -> Any:
        """The narrowest type that holds this time.

        The CPU transposes narrow items faster, and widens them afterwards.
        """
        widths = [bits for bits in (8, 16) if self._backend.narrow_lanes and least <= bits < self.bits]
        return next((np.dtype(f"uint{bits}") for bits in widths if longest < 1 << bits), np.dtype(self.lane))


def highest_value(shop: FlowData, objective: str, scoring: Scoring) -> int:
    """An upper bound on the score of any sequence of any of the jobs, and on every time in it."""
    if shop.counts_costs(objective):
        return shop.cost_limit(objective) * scoring.radix + shop.horizon + shop.overdue
    return shop.horizon * (shop.jobs if objective == "flowtime" else 1)


def _for_lanes(job_costs: JobCosts, shop: FlowData) -> JobCosts:
    """The same costs with due dates that fit a lane: cut at the horizon, and later by the shop's `overdue`."""
    due, weight = np.minimum(job_costs.due, shop.horizon), job_costs.weight * (job_costs.due < shop.horizon)
    return JobCosts(due + shop.overdue, weight)

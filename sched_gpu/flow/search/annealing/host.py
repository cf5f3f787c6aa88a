"""Launches the kernel of simulated annealing for flow shops."""

import math

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.launch import Space
from sched_gpu.flow.model.data import RUNNING_MACHINES
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.flow.recurrence.kernel_data import LONGEST_RUN
from sched_gpu.flow.search.annealing import kernel
from sched_gpu.model.support import STARTED_WORK, Support

WORK_BUDGET = 200_000  # An iteration computes so many cells: about half a millisecond of a CPU.
SWAPS = 0.4  # This share of the moves are swaps.
FARTHEST = 512  # A job moves at most so many places.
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


class Annealing:
    def __init__(self, ops: FlowOperators) -> None:
        ops.require(SUPPORT, "annealing")
        self._ops, shop, tables = ops, ops.shop, ops.wide_tables
        self._scoring, by_position = shop.scoring(ops.objective), Space(shop.jobs, tables.lane)
        scratch = kernel.AnnealingScratch(
            **{name: getattr(tables.scratch, name) for name in kernel.AnnealingScratch._fields[:-2]},
            rest=by_position,
            slope=by_position,
        )
        self.kernel = ops.launch(kernel.anneal, scratch, tables.shop, constants=tables.constants)
        self._grain_bits = min(self._scoring.grain.bit_length(), 63) - 1

    def advance(self, chains: Chains, iterations: range, temperature: float, tie_temperature: float) -> None:
        """Make these iterations in every chain. The temperatures, of the cost and of the makespan, are in ticks."""
        ops, shop = self._ops, self._ops.shop
        settings = kernel.Settings(
            temperature=int(256 * temperature),
            tie_temperature=int(256 * tie_temperature),
            swaps=int(SWAPS * ONE),
            longest_run=LONGEST_RUN if ops.moves_runs else 1,
            octaves=max(1, math.ceil(math.log2(min(shop.jobs, FARTHEST) / 4))),
            rigid=int(not shop.constraint("release") and ops.objective != "late-jobs"),
            radix=self._scoring.radix,
            grain_bits=self._grain_bits,
            work_budget=WORK_BUDGET,
            seed=ops.seed,
        )
        ops.run(self.kernel, len(chains.values), chains, settings, iterations.start, iterations.stop)

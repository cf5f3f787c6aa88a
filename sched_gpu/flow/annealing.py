"""The host's side of kernels/anneal.py."""

import math

from sched_gpu.engine.language.population import Chains
from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.launch import Space
from sched_gpu.flow.kernels import anneal
from sched_gpu.flow.kernels.data import LONGEST_RUN
from sched_gpu.flow.operations import FlowOperations

FUEL = 200_000  # cells in an iteration: about half a millisecond of a CPU
SWAPS = 0.4  # their share of the moves
FARTHEST = 512  # places that a job moves


class Annealing:
    def __init__(self, ops: FlowOperations) -> None:
        self._ops, shop, tables = ops, ops.shop, ops.beam.tables
        self._scoring, by_position = shop.scoring(ops.objective), Space(shop.jobs, tables.lane)
        work = anneal.Work(
            **{name: getattr(tables.work, name) for name in anneal.Work._fields[:-2]},
            rest=by_position,
            slope=by_position,
        )
        self.kernel = ops.launch(anneal.anneal, work, tables.shop, constants=tables.constants)
        self._grain_bits = min(self._scoring.grain.bit_length(), 63) - 1

    def advance(self, chains: Chains, iterations: range, temperature: float, tie_temperature: float) -> None:
        """The temperatures are in ticks: of the cost, and of the makespan."""
        ops, shop = self._ops, self._ops.shop
        settings = anneal.Settings(
            temperature=int(256 * temperature),
            tie_temperature=int(256 * tie_temperature),
            swaps=int(SWAPS * ONE),
            longest_run=LONGEST_RUN if ops.moves_runs else 1,
            octaves=max(1, math.ceil(math.log2(min(shop.jobs, FARTHEST) / 4))),
            rigid=int(not shop.constraint("release") and ops.objective != "late-jobs"),
            radix=self._scoring.radix,
            grain_bits=self._grain_bits,
            fuel=FUEL,
            seed=ops.seed,
        )
        ops.run(self.kernel, len(chains.values), chains, settings, iterations.start, iterations.stop)

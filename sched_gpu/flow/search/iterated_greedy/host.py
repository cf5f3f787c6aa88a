"""Launches the chains of iterated greedy that `auto` runs where heads and tails can rate a move."""

from sched_gpu.engine.language.chains import Chains
from sched_gpu.flow.operators.population import SUPPORT, WORK_BUDGET, FlowOperators
from sched_gpu.flow.search.iterated_greedy import kernel

WINDOW_WORK_BUDGET = 1_200_000  # The most cells for one window of a descent, inside which a GPU cannot pause.


class IteratedGreedy:
    def __init__(self, ops: FlowOperators) -> None:
        ops.require(SUPPORT, "iterated greedy")
        self._ops, self.kernel = ops, ops.scan_launch(kernel.iterate, runs=ops.moves_runs)

    def advance(self, chains: Chains, iterations: range, removals: int, temperature: float) -> None:
        """Make these iterations in every chain. The temperature is in ticks."""
        ops = self._ops
        settings = kernel.Settings(
            removals=removals,
            temperature=int(256 * temperature),
            reach=ops.reach,
            window_reach=max(4, WINDOW_WORK_BUDGET // (2 * ops.shop.operations)),
            work_budget=WORK_BUDGET,
            cell_instructions=ops.tables.cell_instructions,
            seed=ops.seed,
        )
        ops.run(self.kernel, len(chains.values), chains, settings, iterations.start, iterations.stop)

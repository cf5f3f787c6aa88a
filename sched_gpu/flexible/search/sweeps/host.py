"""Launches annealing by sweeps, on a population of schedules or on the time windows of one."""

import numpy as np

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.constraints.names import EARLIEST_STARTS
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.sweeps import kernel
from sched_gpu.flexible.search.sweeps.graph import RECORD, SweepGraph
from sched_gpu.flexible.search.sweeps.sweep import QUANTILES
from sched_gpu.flexible.search.time_windows.host import TimeWindows
from sched_gpu.model.support import Support

# The borders of the graph hold earliest starts that belong to a job or to a machine, and its nodes hold time lags.
SUPPORT = Support(("makespan",), (*EARLIEST_STARTS, "transport", "counts", "waits"))
# The loss that a swap may cause is the temperature x (an exponential number ** TAIL - TOLL). So most swaps must gain
# something, and a few may lose much. That ends better than the Metropolis criterion, in which TAIL is 1 and TOLL 0.
TAIL, TOLL = 1.35, 0.4
PAIR_SECONDS = 30e-9  # A core needs about so long for each operation in a pair of sweeps.
WARP_SLOWNESS = 8  # A warp of an H100 is about so many times slower than a core, in sweeps and in tabu search.


class Sweeps:
    """Temperatures are in mean processing times."""

    def __init__(self, ops: FlexibleOperators) -> None:
        ops.require(SUPPORT, "annealing by sweeps")
        self._ops = ops
        self.kernel = ops.decoding_launch(kernel.anneal, _scratch(ops, ops.operations))
        exponential = -np.log((np.arange(QUANTILES) + 0.5) / QUANTILES)
        self._quantiles = ops.backend.to_device(np.round(256 * (exponential**TAIL - TOLL)), np.int32)

    def advance(self, chains: Chains, pairs: int, hot: float, cold: float) -> None:
        """Make so many pairs of sweeps in every chain, while the temperature falls from `hot` to `cold`."""
        self._ops.run(self.kernel, len(chains.values), chains, self.settings(pairs, hot, cold))

    def settings(self, pairs: int, hot: float, cold: float) -> kernel.Settings:
        """The settings of one launch, with a random stream of its own."""
        (seed, step), unit = self._ops.fresh_stream(), 256 * self._ops.mean_time
        return kernel.Settings(
            quantiles=self._quantiles,
            pairs=pairs,
            temperature=int(unit * hot),
            cooling=int(unit * (hot - cold)),
            seed=seed,
            step=step,
        )


class SweptWindows:
    """Anneals the time windows of one schedule side by side."""

    def __init__(self, ops: FlexibleOperators, size: int) -> None:
        self._ops, self.windows = ops, ops.shared(TimeWindows, size)
        self.kernel = self.windows.launch(kernel.anneal_window, _scratch(ops, min(size, ops.operations)))

    def advance(self, teams: int, pairs: int, hot: float, cold: float) -> None:
        """Make one round on `windows.genes`. It may make the schedule longer."""
        self.windows.perturb(self.kernel, teams, self._ops.shared(Sweeps).settings(pairs, hot, cold))


def _scratch(ops: FlexibleOperators, operations: int) -> SweepGraph:
    """The scratch memory for a graph of up to so many operations."""
    records = operations + min(operations, ops.residual.jobs) + ops.residual.machines + 3
    return SweepGraph(
        nodes=Space(RECORD * records, ops.tables.tick), queue=Space(operations + 1), operation=Space(records)
    )

"""Launches the local search for the maximum workload and for earliness and tardiness, which have no critical path."""

from sched_gpu.engine.backend import Array
from sched_gpu.flexible.constraints.names import CALENDARS, EARLIEST_STARTS, SETUPS
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.simple_annealing import earliness_tardiness, workload
from sched_gpu.flexible.search.simple_annealing.settings import Settings
from sched_gpu.model.support import Support

SUPPORT = Support(
    ("max-workload", "earliness-tardiness"),
    (*EARLIEST_STARTS, *CALENDARS, *SETUPS, "transport", "counts", "waits", "tail", "after", "resources"),
)
KERNELS = {
    "max-workload": workload.anneal_workload,
    "earliness-tardiness": earliness_tardiness.anneal_earliness_tardiness,
}
WORK_BUDGET = 8_000_000  # The most steps x operations in one search: about a tenth of a second on a CPU.
FIRST_TEMPERATURE = 0.2  # This is in mean operation times.


class SimpleAnnealing:
    def __init__(self, ops: FlexibleOperators) -> None:
        ops.require(SUPPORT, "annealing")
        self._ops, self.kernel = ops, ops.decoding_launch(KERNELS[ops.objective])
        self._most_steps = max(1, WORK_BUDGET // (ops.operations + ops.residual.time.size // 4))

    def improve(self, genes: Array, values: Array, steps: int) -> None:
        """Replace each individual by the best schedule that so many steps from it meet."""
        temperature, (seed, step) = int(256 * FIRST_TEMPERATURE * self._ops.mean_time), self._ops.fresh_stream()
        settings = Settings(steps=min(steps, self._most_steps), temperature=temperature, seed=seed, step=step)
        self._ops.run(self.kernel, len(genes), genes, values, settings)

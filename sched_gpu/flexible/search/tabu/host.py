"""Launches tabu search for the makespan, and chooses its settings and the layout of its scratch memory."""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.constraints.names import EARLIEST_STARTS
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.tabu import disjunctive_graph, kernel
from sched_gpu.flexible.search.tabu.n7 import ARCS, REACH
from sched_gpu.model.support import Support

# The disjunctive graph knows earliest starts and time lags, but no setups, breaks or assemblies.
SUPPORT = Support(("makespan",), (*EARLIEST_STARTS, "transport", "counts", "waits"))
LARGE = 2_500  # Beyond so many operations, tabu search works on time windows rather than on the whole schedule.
WORK_BUDGET = 60_000_000  # The most steps x operations in one search: about a tenth of a second on a CPU.
OPTION_TENURE, ARC_TENURE = 5, 6
WORKLOAD_PENALTY, LEAST_PENALTY, GREATEST_PENALTY, FEW_CHOICES_PENALTY = 3, 4, 64, 8


class TabuSearch:
    def __init__(self, ops: FlexibleOperators) -> None:
        ops.require(SUPPORT, "tabu search")
        self._ops, b = ops, ops.residual
        scratch = graph_scratch(ops, b.operations, b.time.size, has_delays=bool(ops.tables.recurrences))
        self.kernel = ops.decoding_launch(kernel.search, scratch)
        self._workload_penalty = _workload_penalty(ops)

    def improve(self, genes: Array, values: Array, steps: int) -> None:
        """Replace each individual by the best schedule that so many steps from it meet."""
        self._ops.run(self.kernel, len(genes), genes, values, self.settings(steps))

    def settings(self, steps: int) -> kernel.Settings:
        """The settings of one launch, with a random stream of its own."""
        b, (seed, step) = self._ops.residual, self._ops.fresh_stream()
        places = min(REACH, 2 + b.jobs // b.machines)  # An operation tries about so many on another machine.
        return kernel.Settings(
            steps=steps,
            work_budget=WORK_BUDGET,
            rating=16 + 4 * places * (b.time.size - b.operations) // b.operations,
            option_tenure=OPTION_TENURE,
            arc_tenure=ARC_TENURE,
            workload_penalty=self._workload_penalty,
            seed=seed,
            step=step,
        )


def has_many_choices(ops: FlexibleOperators) -> bool:
    """Whether operations have 1.5 machines or more, under the makespan.

    Tabu search then settles soon, and more children with fewer steps do better.
    """
    return ops.objective == "makespan" and 2 * ops.residual.time.size >= 3 * ops.operations


def _workload_penalty(ops: FlexibleOperators) -> int:
    """What a tick of added processing time costs a move. The more alike the machines are, the higher it is.

    With few choices some machines have time to spare, and a high penalty would keep work from going there.
    """
    b = ops.residual
    fastest = np.minimum.reduceat(b.time, b.first_option[:-1])[b.operation_of]
    loss = float((b.time - fastest).sum()) / max(1, b.time.size - b.operations)  # The mean, on a slower machine.
    if not loss or not has_many_choices(ops):
        return FEW_CHOICES_PENALTY
    return int(min(max(WORKLOAD_PENALTY * ops.mean_time / loss, LEAST_PENALTY), GREATEST_PENALTY))


def graph_scratch(
    ops: FlexibleOperators, operations: int, options: int, has_delays: bool
) -> disjunctive_graph.DisjunctiveGraph:
    """The scratch memory for a graph of this size. Only one that `has_delays` keeps earliest starts and lags.

    On a GPU the items are as narrow as they can be, and lie in shared memory if they fit.
    """
    machines, on_chip_bytes = ops.residual.machines, ops.backend.on_chip_bytes
    slots = options + 2 * machines
    number = np.uint16 if on_chip_bytes and slots < 2**16 else np.int32
    tick = np.uint16 if number is np.uint16 and ops.residual.horizon < 2**16 else ops.tables.tick
    index, time = Space(operations + 1, number), Space(operations + 1, tick)
    scratch = disjunctive_graph.DisjunctiveGraph(
        **dict.fromkeys(("order", "rank", "choice", "before", "after", "slot", "spare", "path", "block"), index),
        **dict.fromkeys(("time", "end", "tail"), time),
        **dict.fromkeys(("earliest", "rest", "lag"), time if has_delays else Space(1, tick)),
        marked=Space(operations + 1, np.uint8),
        sequences=Space(slots, number),
        stop=Space(machines, number),
        option_tabu=Space(options, np.uint8),
        arc_tabu=Space(ARCS, np.uint8),
    )
    fits = sum(space.bytes for space in scratch) <= on_chip_bytes
    return disjunctive_graph.DisjunctiveGraph(*(space._replace(on_chip=fits) for space in scratch))

"""The default for flow shops: beam search where it pays, then chains of iterated greedy or of segment moves."""

from sched_gpu.backend.base import Array
from sched_gpu.backend.beam import Beam
from sched_gpu.backend.flow import FlowOperations
from sched_gpu.backend.tour import Tours, is_tour
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, individuals, one_per_team
from sched_gpu.search.flow.beam import beam_round
from sched_gpu.search.flow.neh import construct
from sched_gpu.search.run import Run
from sched_gpu.search.selection import run_chains
from sched_gpu.tune import T

BY_TIME = -1
GROWTH = 8  # of the beam's width from one round to the next


def _width(ops: FlowOperations, run: Run) -> int:
    if is_tour(ops) or ops.jobs < 30:
        return 0
    return BY_TIME if run.budget.iterations is None else 16


@algorithm(
    population=individuals(one_per_team),
    width=Parameter(_width, BY_TIME),
    removals=Parameter(2, 1, 1000),
    temperature=fraction(0.7, 100),
)
def auto(ops: FlowOperations, run: Run, population: int, width: int, removals: int, temperature: float) -> None:
    orders, values = construct(ops, run, 1)
    if width:
        orders, values = _beam_start(ops, run, width) or (orders, values)
    turns = ops.xp.arange(population) % len(values)
    chains = ops.chains(orders[turns], values[turns])
    if is_tour(ops):
        tours = Tours(ops, T("nb", 10))
        run.prove(tours.lower_bound)
        heat = temperature * tours.typical_cost * T("heat", 0.5)
        run_chains(
            ops, run, chains, T("epoch", 50_000), lambda iterations: tours.iterate(chains, iterations, removals, heat)
        )
    else:
        heat = temperature * ops.mean_time / 10 * (ops.jobs * T("fheat", 0.2) if ops.objective == "flowtime" else 1)
        run_chains(
            ops,
            run,
            chains,
            T("epoch", 500),
            lambda iterations: ops.iterate(chains, iterations, removals, heat, T("reach", 1000)),
        )


def _beam_start(ops: FlowOperations, run: Run, width: int) -> tuple[Array, Array] | None:
    """Narrow rounds for a cutoff, then one of `width`. BY_TIME takes what the narrow rounds show that time allows.

    The rounds depend on the last width alone, which is recorded, so that giving it back repeats the run.
    """
    tree, found, pilot = Beam(ops), None, 1
    last = tree.widest if width == BY_TIME else min(width, tree.widest)
    while 4 * pilot <= last:
        began = run.seconds
        found = beam_round(ops, run, tree, pilot, T("iw", 1.0)) or found
        if pilot == 1:
            overhead = run.seconds - began
        elif width == BY_TIME:
            each = max(run.seconds - began - overhead, (run.seconds - began) / 8) / pilot
            last = max(4 * pilot, min(tree.widest, int(T("share", 0.5) * run.seconds_left / each)))
        pilot *= GROWTH
    run.parameters["width"] = last
    return beam_round(ops, run, tree, last, T("iw", 1.0)) or found

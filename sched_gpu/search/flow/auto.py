"""The default for flow shops: beam search where it pays, then chains of iterated greedy or of segment moves."""

from functools import partial

import numpy as np

from sched_gpu.backend.flow import FlowOperations
from sched_gpu.backend.tour import Tours, is_tour, tours_at_once
from sched_gpu.search.algorithm import Parameter, algorithm, filling, fraction, individuals
from sched_gpu.search.flow.beam_start import BY_TIME, beam_start
from sched_gpu.search.flow.neh import construct
from sched_gpu.search.run import Run
from sched_gpu.search.selection import chains_from, is_crowd, run_chains

SLOW_NEH = 100_000_000  # jobs x jobs x machines


def _chains(ops: FlowOperations, run: Run) -> int:
    return filling(ops, run, partial(tours_at_once, ops) if is_tour(ops) else ops.chains_at_once)


def _width(ops: FlowOperations, run: Run) -> int:
    if is_tour(ops) or ops.jobs < 30:
        return 0
    return BY_TIME if run.budget.iterations is None else 16


def _removals(ops: FlowOperations, run: Run) -> int:
    return 3 if ops.shop.no_wait and not is_tour(ops) else 2


def _temperature(ops: FlowOperations, run: Run) -> float:
    """Selection cools a crowd."""
    return 1.1 if is_crowd(run.parameters["population"]) and not is_tour(ops) else 0.7


@algorithm(
    population=individuals(_chains),
    width=Parameter(_width, BY_TIME),
    removals=Parameter(_removals, 1, 1000),
    temperature=fraction(_temperature, 100),
)
def auto(ops: FlowOperations, run: Run, population: int, width: int, removals: int, temperature: float) -> None:
    slow_neh = ops.jobs * ops.shop.operations > SLOW_NEH
    if slow_neh and width and run.start is None:  # the first beam is quicker and better
        run.start = ops.backend.to_device(np.arange(ops.jobs), np.int32)
    chains = chains_from(ops, population, *construct(ops, run, 1))
    if is_tour(ops):
        tours = Tours(ops, neighbours=10)
        run.prove(tours.lower_bound)
        iterate = partial(tours.iterate, strength=removals, temperature=temperature * tours.typical_cost / 2)
        return run_chains(ops, run, chains, 50_000, iterate)
    heat = temperature * ops.mean_time / 10 * (ops.jobs / 5 if ops.objective == "flowtime" else 1)
    iterate = partial(ops.iterate, removals=removals, temperature=heat)
    if width:
        chains = beam_start(ops, run, chains, iterate, width)
    run_chains(ops, run, chains, 500, iterate)

"""The default for flow shops: beam search where it pays, then chains of iterated greedy or of segment moves."""

from collections.abc import Mapping
from functools import partial

from sched_gpu.engine.launch import Launch
from sched_gpu.flow.algorithms.beam_start import BY_TIME, beam_start
from sched_gpu.flow.algorithms.neh import construct, constructing
from sched_gpu.flow.operations import FlowOperations
from sched_gpu.flow.tours import Tours, assigning, is_tour, touring
from sched_gpu.search.algorithm import Parameter, algorithm, filling, fraction, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import chains_from, is_crowd, run_chains

SLOW_NEH = 100_000_000  # jobs x jobs x machines


def _chains(ops: FlowOperations, run: Run) -> int:
    return filling(ops, run, touring(ops) if is_tour(ops) else ops.iterating)


def _width(ops: FlowOperations, run: Run) -> int:
    if is_tour(ops) or ops.jobs < 30:
        return 0
    return BY_TIME if run.budget.iterations is None else 16


def _removals(ops: FlowOperations, run: Run) -> int:
    return 3 if len(ops.shop.stages) < ops.shop.machines and not is_tour(ops) else 2


def _temperature(ops: FlowOperations, run: Run) -> float:
    """Selection cools a crowd."""
    return 1.1 if is_crowd(run.parameters["population"]) and not is_tour(ops) else 0.7


def _skips_neh(ops: FlowOperations, width: float) -> bool:
    """On a very large shop, the first beam is quicker and better."""
    return width != 0 and ops.jobs * ops.shop.operations > SLOW_NEH


def _kernels(ops: FlowOperations, run: Run, given: Mapping[str, float]) -> list[Launch]:
    width = given.get("width", _width(ops, run))
    start = constructing(ops, run, 1, _skips_neh(ops, width))
    if is_tour(ops):
        return [*start, *[touring(ops)] * run.reaches(1), assigning(ops)]
    if not width:
        return [ops.iterating] * run.reaches(1) + start
    iterates = run.reaches(1) or ops.objective == "makespan"  # which is polished after each beam
    return [*[ops.iterating] * iterates, ops.beam.expanding, *start, ops.evaluating, ops.beam.tracing]


@algorithm(
    _kernels,
    population=individuals(_chains),
    width=Parameter(_width, BY_TIME),
    removals=Parameter(_removals, 1, 1000),
    temperature=fraction(_temperature, 100),
)
def auto(ops: FlowOperations, run: Run, population: int, width: int, removals: int, temperature: float) -> None:
    chains = chains_from(ops, population, *construct(ops, run, 1, skip=_skips_neh(ops, width)))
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

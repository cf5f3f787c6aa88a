"""The default for flow shops: beam search where it pays, then chains of iterated greedy or of segment moves."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sched_gpu.backend.base import Array
from sched_gpu.backend.beam import Beam
from sched_gpu.backend.flow import FlowOperations
from sched_gpu.backend.tour import Tours, is_tour
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, individuals, one_per_team
from sched_gpu.search.flow.beam import beam_round
from sched_gpu.search.flow.neh import construct
from sched_gpu.search.run import Run
from sched_gpu.search.selection import run_chains
from sched_gpu.steps.population import Chains

BY_TIME = -1
SLOW_NEH = 100_000_000  # jobs x jobs x machines
GROWTH = 8  # of the beam's width from one narrow round to the next


def _width(ops: FlowOperations, run: Run) -> int:
    if is_tour(ops) or ops.jobs < 30:
        return 0
    return BY_TIME if run.budget.iterations is None else 16


def _removals(ops: FlowOperations, run: Run) -> int:
    return 3 if ops.shop.no_wait and not is_tour(ops) else 2


@algorithm(
    population=individuals(one_per_team),
    width=Parameter(_width, BY_TIME),
    removals=Parameter(_removals, 1, 1000),
    temperature=fraction(0.7, 100),
)
def auto(ops: FlowOperations, run: Run, population: int, width: int, removals: int, temperature: float) -> None:
    slow_neh = ops.jobs * ops.shop.operations > SLOW_NEH
    if slow_neh and width and run.start is None:  # the first beam is quicker and better
        run.start = ops.xp.arange(ops.jobs, dtype=np.int32)
    chains = _chains_from(ops, population, *construct(ops, run, 1))
    if is_tour(ops):
        tours = Tours(ops, neighbours=10)
        run.prove(tours.lower_bound)
        iterate = partial(tours.iterate, strength=removals, temperature=temperature * tours.typical_cost / 2)
        return run_chains(ops, run, chains, 50_000, iterate)
    heat = temperature * ops.mean_time / 10 * (ops.jobs / 5 if ops.objective == "flowtime" else 1)
    iterate = partial(ops.iterate, removals=removals, temperature=heat)
    if width:
        chains = _beam_start(ops, run, chains, iterate, width)
    run_chains(ops, run, chains, 500, iterate)


def _chains_from(ops: FlowOperations, population: int, orders: Array, values: Array) -> Chains:
    turns = ops.xp.arange(population) % len(values)
    return ops.chains(orders[turns], values[turns])


def _wide_rounds(ops: FlowOperations) -> tuple[float, tuple[float, ...]]:
    """The beam's share of the time, and the idle weight of each round. The best weight varies from shop to shop."""
    if ops.objective == "flowtime":
        return 0.7, (1,)
    if ops.shop.no_wait or ops.shop.no_idle:
        return 0.3, (3 if ops.shop.no_wait else 1,)
    return 0.75, (1.3, 0.75, 1.1, 0.9)


def _beam_start(
    ops: FlowOperations, run: Run, chains: Chains, iterate: Callable[[Chains, range], None], width: int
) -> Chains:
    """Narrow rounds, then wide ones. Iterated greedy polishes each, as a tight cutoff helps the next most of all.

    BY_TIME takes the width that the narrow rounds show time for. The rounds depend on that width alone, and it is
    recorded, so that giving it back repeats the run.
    """
    tree, population, best = Beam(ops), len(chains.values), chains

    def one_round(size: int, idle_weight: float) -> None:
        nonlocal best
        fresh = _chains_from(ops, population, *beam_round(ops, run, tree, size, idle_weight))
        polish = 0 if ops.objective == "flowtime" else max(4, size // (3 * population))  # there, one costs a round
        for iterations in run.paced(polish):
            iterate(fresh, iterations)
            run.offer(fresh.best, fresh.best_values, fresh.found_at)
        best = fresh if fresh.best_values.min() <= best.best_values.min() else best

    share, weights = _wide_rounds(ops)
    pilot, last = 1, tree.widest if width == BY_TIME else min(width, tree.widest)
    while 4 * pilot <= last:
        began = run.seconds
        one_round(pilot, weights[0])
        if pilot == 1:
            overhead = run.seconds - began
        if width == BY_TIME:
            spent, allowed = run.seconds - began, share * min(run.seconds_left, 3600) / len(weights)
            last = int(min(tree.widest, allowed * pilot / (spent - min(overhead, spent / 2))))
            if pilot < GROWTH**2 and 6 * spent < allowed:  # mostly overhead, so measure the next width too
                last = max(last, 4 * GROWTH * pilot)
            last = max(4 * pilot, min(tree.widest, last))
        pilot *= GROWTH
    run.parameters["width"] = last
    for idle_weight in weights:
        one_round(last, idle_weight)
    return ops.chains(best.best, best.best_values)

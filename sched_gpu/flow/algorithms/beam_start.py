"""How `auto` begins on a flow shop: rounds of beam search, as wide as the time allows."""

from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

from sched_gpu.engine.language.population import Chains
from sched_gpu.flow.algorithms.beam import beam_round
from sched_gpu.flow.operations import FlowOperations
from sched_gpu.search.run import Run
from sched_gpu.search.selection import chains_from

BY_TIME = -1
GROWTH = 8  # of the width from one pilot to the next
FEW = 8  # chains, up to which the first pilot is a single node wide


class Timing(NamedTuple):
    """Of one round, in seconds."""

    width: int
    beam: float
    busy: float  # the part of `beam` in which the device worked
    iteration: float  # one of the polish, in all chains


def beam_start(
    ops: FlowOperations, run: Run, chains: Chains, iterate: Callable[[Chains, range], None], width: int
) -> Chains:
    """Pilot rounds, then wide ones. Iterated greedy polishes each, as a tight cutoff helps the next most of all.

    The first pilot has a node for each chain, so it fills the device as they do. BY_TIME takes the width that the
    pilots show time for. The rounds depend on that width and the population alone, and both are recorded, so that
    giving them back repeats the run.
    """
    tree, population, best = ops.beam, len(chains.values), chains

    def polish(size: int) -> int:
        return 0 if ops.objective == "flowtime" else max(4, size // (3 * population))  # there, one costs a round

    def one_round(size: int, idle_weight: float) -> Timing:
        nonlocal best
        busy, began = ops.backend.busy_seconds, run.seconds
        fresh = chains_from(ops, population, *beam_round(ops, run, size, idle_weight))
        busy, searched = ops.backend.busy_seconds - busy, run.seconds
        for iterations in run.paced(polish(size)):
            try:
                iterate(fresh, iterations)
            finally:
                run.offer(fresh.best, fresh.best_values, fresh.found_at)
        best = fresh if fresh.best_values.min() <= best.best_values.min() else best
        return Timing(size, searched - began, busy, (run.seconds - searched) / max(1, polish(size)))

    share, weights = _wide_rounds(ops)
    pilot, pilots = 1 if population <= FEW else max(1, min(population, tree.widest // 4)), []
    last = max(tree.fitting, 4 * pilot) if width == BY_TIME else width
    most = last = min(last, tree.widest)
    while 4 * pilot <= last:
        pilots.append(one_round(pilot, weights[0]))
        if width == BY_TIME:
            allowed = share * min(run.seconds_left, 3600) / len(weights)
            last = max(4 * pilot, affordable_width(pilots, polish, allowed, most))
        pilot *= GROWTH
    run.parameters["width"] = last
    for idle_weight in weights:
        one_round(last, idle_weight)
    return ops.chains(best.best, best.best_values)


def _wide_rounds(ops: FlowOperations) -> tuple[float, tuple[float, ...]]:
    """The beam's share of the time, and the idle weight of each round. The best weight varies from shop to shop."""
    if ops.objective == "flowtime":
        return 0.7, (1,)
    if constraints := ops.shop.in_force:  # the beam's bounds know nothing of them
        return 0.3, (max(each.idle_weight for each in constraints),)
    return 0.75, (1.3, 0.75, 1.1, 0.9)


def affordable_width(pilots: list[Timing], polish: Callable[[int], int], allowed: float, most: int) -> int:
    """The widest round that the pilots promise within the time allowed.

    A round has a fixed cost, for its launches, and a cost for each node. Only the device's own time grows with the
    width, and the first pilot shows how much of that is fixed too.
    """
    first, latest = pilots[0], pilots[-1]
    if latest.beam > 0 and len(pilots) < 3 and 6 * latest.beam < allowed and latest.busy < 3 * first.busy:
        least = 4 * GROWTH * latest.width  # mostly fixed cost so far, so measure the next width too
    else:
        least = 0
    node = (latest.busy - min(first.busy, latest.busy / 2)) / latest.width

    def seconds(width: int) -> float:
        return max(latest.beam, latest.busy + node * (width - latest.width)) + polish(width) * latest.iteration

    return min(most, max(least, bisect_right(range(1, most + 1), allowed, key=seconds)))

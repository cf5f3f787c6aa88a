"""Two factories that trade jobs, and the energy by which a trade is judged.

A shop's value would ignore every factory but the worst. The *energy* counts them all, and counts more whatever lies
beyond their mean. It has two parts, for the cost and for the makespan, and the cost comes first.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import NEVER, Pointer, Table, inline
from sched_gpu.flow.insertion.heads_tails import Chain
from sched_gpu.flow.recurrence.kernel_data import COSTS, FLOWTIME, ScanScratch, Shop

WITHIN, BEYOND = 4, 3  # A unit of cost or makespan has this much energy, and beyond its line this much more.


class PairScratch(NamedTuple):
    """The fields down to `where` are those of ScanScratch, but `fronts` and `order` have room for two factories."""

    fronts: Table
    origins: Pointer
    places: Pointer
    front: Pointer
    own: Pointer
    trial: Pointer
    run: Pointer
    order: Pointer
    spare: Pointer
    where: Pointer
    first: Pointer  # By factory, where it begins in the row. One more item follows the last.
    score: Pointer
    replaced: Pointer  # exchanges.py explains this.


class Lines(NamedTuple):
    """The lines beyond which a factory counts more."""

    radix: int  # A score is a cost x this + a makespan.
    cost: int
    makespan: int
    margin: int  # A factory gains nothing by falling further below a line, or the search would empty it.


@inline
def chain_of(shop: Shop, scratch: PairScratch, which: int, state: Pointer) -> Chain:
    """The sequence of the first factory of the pair, or of the second."""
    own = ScanScratch(
        fronts=scratch.fronts + which * 2 * (shop.jobs + 1),
        origins=scratch.origins,
        places=scratch.places,
        front=scratch.front,
        own=scratch.own,
        trial=scratch.trial,
        run=scratch.run,
        order=scratch.order + which * shop.jobs,
        spare=scratch.spare,
        where=scratch.where,
    )
    return Chain(shop, own, own.order, state)


@inline
def level(lines: Lines, value: int, line: int) -> int:
    return WITHIN * max(value, line - lines.margin) + BEYOND * max(0, value - line)


@inline
def cost_energy(lines: Lines, score: int) -> int:
    if COSTS:
        cost = score // lines.radix
        return WITHIN * cost if lines.cost == NEVER else level(lines, cost, lines.cost)
    return WITHIN * score if FLOWTIME else 0


@inline
def makespan_energy(lines: Lines, score: int) -> int:
    return 0 if FLOWTIME else level(lines, score % lines.radix if COSTS else score, lines.makespan)


@inline
def change(lines: Lines, old: int, new: int) -> tuple[int, int]:
    """The change in both parts of the energy, when a factory's score changes."""
    return cost_energy(lines, new) - cost_energy(lines, old), makespan_energy(lines, new) - makespan_energy(lines, old)

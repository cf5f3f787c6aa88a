"""The kernel that evaluates the rows of a distributed flow shop, one factory after another."""

from typing import NamedTuple

from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, Table32, inline, private, put
from sched_gpu.flow.insertion.heads_tails import Chain, begin, refresh
from sched_gpu.flow.recurrence.kernel_data import ScanScratch, Shop


class Factories(NamedTuple):
    """How the factories' scores make the shop's. A score is a cost x `radix` + a makespan, and either may be absent."""

    number: int
    radix: int
    greatest: int  # Whether the greatest cost counts, rather than the sum.


@inline
def together(factories: Factories, score: int, other: int) -> int:
    """The score of two groups of factories."""
    cost, makespan = divmod(score, factories.radix)
    other_cost, other_makespan = divmod(other, factories.radix)
    cost = max(cost, other_cost) if factories.greatest else cost + other_cost
    return cost * factories.radix + max(makespan, other_makespan)


@inline
def end_of_factory(shop: Shop, factories: Factories, row: Pointer, first: int) -> int:
    """The position after the last job of the factory that begins at `first`."""
    stop = first
    while stop < shop.jobs + factories.number - 1 and row[stop] < shop.jobs:
        stop += 1
    return stop


def evaluate(
    item: int, scratch: ScanScratch, shop: Shop, factories: Factories, rows: Table32, values: Pointer64
) -> None:
    """Compute the score of one row."""
    first = score = 0
    state = private()
    for _ in range(factories.number):
        chain, stop = (
            Chain(shop, scratch, rows[item] + first, state),
            end_of_factory(shop, factories, rows[item], first),
        )
        begin(chain, stop - first, NEVER)
        first, score = stop + 1, together(factories, score, refresh(chain))
    put(values, item, score)

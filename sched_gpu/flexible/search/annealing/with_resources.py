"""Replaces steps of annealing for a shop with resources.

Each operation keeps its crew until a move lets the generator choose afresh. So sorting the order changes nothing, and
a change does not upset the crews of all that follows.
"""

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.recurrence.generator import ANY_CREW, FREE, LAST, TRACK
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.annealing.costs import Costs
from sched_gpu.flexible.search.annealing.moves import MoveSettings, chosen_operation, propose
from sched_gpu.flexible.search.annealing.order_edits import put, touch
from sched_gpu.flexible.search.annealing.state import (
    HIGH,
    LOW,
    AnnealingState,
    begin_tracing,
    crew_of,
    further_estimate,
    restore_crew,
    set_crew,
)

# These are the cumulative chances, in percent, of another crew for one operation, and of passing a holder.
ANOTHER_CREW, PASSING = 6, 26
AFTER_THE_MOVE = 12  # Up to so many operations after a move choose their crews afresh too.


@replaces(crew_of)
def crew_in_the_trial(scratch: AnnealingState, operation: int) -> int:
    return scratch.crew[operation]


@replaces(set_crew)
def set_the_crew(scratch: AnnealingState, operation: int, crew: int, is_kept: bool) -> None:
    scratch.crew[operation] = crew
    if is_kept:
        scratch.kept_crew[operation] = crew


@replaces(restore_crew)
def restore_the_crew(scratch: AnnealingState, operation: int) -> None:
    scratch.crew[operation] = scratch.kept_crew[operation]


@replaces(begin_tracing)
def end_the_units_chains(shop: Shop, scratch: AnnealingState, costs: Costs) -> None:
    begin_tracing(shop, scratch, costs)
    for track in range(shop.machines, shop.machines + shop.plant.staff.units):
        scratch.next_holder[scratch.state[TRACK * track + LAST]] = shop.operations << shop.plant.staff.slot_bits


@replaces(further_estimate)
def estimate_for_the_units(shop: Shop, scratch: AnnealingState, costs: Costs, kept: Pointer) -> int:
    change, bits = further_estimate(shop, scratch, costs, kept), shop.plant.staff.slot_bits
    for track in range(shop.machines, shop.machines + shop.plant.staff.units):
        holder = kept[TRACK * track + LAST]
        waiting = scratch.next_holder[holder] >> bits
        if scratch.delay_cost[waiting]:
            delay = scratch.state[TRACK * track + FREE] - scratch.start[waiting]
            waits = scratch.parent[waiting] == holder >> bits and kept[TRACK * track + FREE] == scratch.start[waiting]
            change += scratch.delay_cost[waiting] * (delay if waits else max(0, delay))
    return change


@replaces(propose)
def propose_with_crews(
    shop: Shop, scratch: AnnealingState, stream: Pointer, kinds: Pointer, reach: MoveSettings
) -> None:
    """Two further moves give an operation another crew, and take it past the holder that it waits for."""
    n, staff, kind = shop.operations, shop.plant.staff, below(kinds, 100)
    operation = chosen_operation(shop, scratch, stream)
    option, holder, first = scratch.choice[operation], scratch.parent[operation], scratch.place[operation]
    if kind < ANOTHER_CREW and staff.crews[option] > 1:
        scratch.crew[operation] = staff.first_crew[option] + below(stream, staff.crews[option])
        touch(scratch, first, first)
        first += 1
    else:
        if kind >= PASSING:
            propose(shop, scratch, stream, kinds, reach)
        else:
            if holder >= n or shop.job_of[holder] == shop.job_of[operation] or not below(stream, 4):
                holder = scratch.order[max(0, first - 1 - below(stream, 1 + staff.units))]
            if below(stream, 2):
                put(shop, scratch, stream, operation, n, holder)
            else:
                put(shop, scratch, stream, holder, operation, n)
        first = scratch.counters[LOW]
    if reach.crews and scratch.counters[HIGH] >= 0 and below(stream, 4):
        last = min(n - 1, scratch.counters[HIGH] + below(stream, AFTER_THE_MOVE + 1))
        touch(scratch, last, last)
        for position in range(first, last + 1):
            scratch.crew[scratch.order[position]] = ANY_CREW

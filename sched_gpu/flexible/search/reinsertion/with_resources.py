"""Replaces steps of this search for a shop with resources. Each unit has a sequence of holders, as a machine has.

A holder is numbered as `Staff` says, and those of no operation are the heads of the units' sequences.
"""

from sched_gpu.engine.language.team import NEVER, Pointer, inline, replaces
from sched_gpu.flexible.constraints.resources.recurrence import FIRST_UNIT, HOLD, LAST_UNIT, LENGTH, hold_end
from sched_gpu.flexible.recurrence.generator import TRACK
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.reinsertion.genes import load_crews, unlink_holders
from sched_gpu.flexible.search.reinsertion.graph.backwards import pull, pull_holders
from sched_gpu.flexible.search.reinsertion.graph.forwards import WORK, open_units, push, push_holders
from sched_gpu.flexible.search.reinsertion.graph.nodes import (
    CREW,
    END,
    LATEST,
    OPTION,
    START,
    TIME,
    Graph,
    empty_units,
    holds_in,
    node_of,
    release_crew,
    task_at,
)
from sched_gpu.flexible.search.reinsertion.graph.timing import before_work, crew_pauses, span_from
from sched_gpu.flexible.search.reinsertion.insertion import take_a_crew
from sched_gpu.flexible.search.reinsertion.places import Attempt, chance_of

# A holder has these words: its neighbours in its unit's sequence, or -1, and the ticks of work for which it holds it.
EARLIER, LATER, HELD_FOR = range(3)
HOLDER = 3
CREWS = 12  # An operation looks at no more crews than this.


@inline
def holder_at(shop: Shop, graph: Graph, holder: int) -> Pointer:
    return holds_in(shop, graph) + HOLDER * holder


@inline
def head_of_unit(shop: Shop, unit: int) -> int:
    return (shop.operations << shop.plant.staff.slot_bits) + unit


@replaces(crew_pauses)
def any_member_pauses(shop: Shop, crew: int) -> bool:
    return shop.plant.staff.pauses[crew] != 0


@replaces(empty_units)
def empty_the_units(shop: Shop, graph: Graph) -> None:
    for unit in range(shop.plant.staff.units):
        holder_at(shop, graph, head_of_unit(shop, unit))[LATER] = -1


@replaces(release_crew)
def unlink_the_holds(shop: Shop, graph: Graph, operation: int) -> None:
    staff, crew = shop.plant.staff, node_of(graph, operation)[CREW]
    for slot in range(staff.first_hold[crew + 1] - staff.first_hold[crew]):
        own = holder_at(shop, graph, (operation << staff.slot_bits) + slot)
        holder_at(shop, graph, own[EARLIER])[LATER] = own[LATER]
        if own[LATER] >= 0:
            holder_at(shop, graph, own[LATER])[EARLIER] = own[EARLIER]


def let_go_at(shop: Shop, graph: Graph, holder: int) -> int:
    staff, operation = shop.plant.staff, holder >> shop.plant.staff.slot_bits
    if operation >= shop.operations:
        return staff.opens[holder - head_of_unit(shop, 0)]
    node = node_of(graph, operation)
    hold = staff.first_hold[node[CREW]] + holder - (operation << staff.slot_bits)
    return hold_end(shop, graph.state, task_at(graph, operation), node[START], node[END], node[CREW], hold)


@replaces(push_holders)
def push_the_next_holders(shop: Shop, graph: Graph, operation: int, top: int) -> int:
    staff, crew = shop.plant.staff, node_of(graph, operation)[CREW]
    for slot in range(staff.first_hold[crew + 1] - staff.first_hold[crew]):
        holder = (operation << staff.slot_bits) + slot
        later = holder_at(shop, graph, holder)[LATER]
        if later >= 0:
            top = push(graph, later >> staff.slot_bits, let_go_at(shop, graph, holder), top)
    return top


@replaces(open_units)
def push_the_first_holders(shop: Shop, graph: Graph) -> None:
    staff = shop.plant.staff
    for unit in range(staff.units):
        first = holder_at(shop, graph, head_of_unit(shop, unit))[LATER]
        if first >= 0:
            push(graph, first >> staff.slot_bits, staff.opens[unit], 0)


@replaces(pull_holders)
def pull_the_previous_holders(shop: Shop, graph: Graph, operation: int, count: int) -> int:
    staff, node = shop.plant.staff, node_of(graph, operation)
    for slot in range(staff.first_hold[node[CREW] + 1] - staff.first_hold[node[CREW]]):
        earlier = holder_at(shop, graph, (operation << staff.slot_bits) + slot)[EARLIER]
        if earlier < head_of_unit(shop, 0):
            other = node_of(graph, earlier >> staff.slot_bits)
            length = min(holder_at(shop, graph, earlier)[HELD_FOR], other[TIME])
            count = pull(graph, earlier >> staff.slot_bits, before_work(shop, other, node[LATEST], length), count)
    return count


@replaces(take_a_crew)
def take_the_first_free(shop: Shop, graph: Graph, attempt: Attempt, operation: int, time: int) -> int:
    """The crew is that with which the operation ends first, where delaying others counts too."""
    staff, node = shop.plant.staff, node_of(graph, operation)
    first, count = staff.first_crew[node[OPTION]], staff.crews[node[OPTION]]
    chosen, least, offset = first, NEVER, chance_of(attempt, operation, -1)
    for turn in range(min(count, CREWS) if count > 1 else 0):
        crew = first + (offset + turn) % count
        begin, delay = link_crew(shop, graph, attempt, operation, crew, time)
        release_crew(shop, graph, operation)
        cost = span_from(shop, graph, operation, begin)[1] + delay
        if cost < least or chance_of(attempt, operation, -2 - crew) & 255 < attempt.blinks:
            chosen, least = crew, cost
    return link_crew(shop, graph, attempt, operation, chosen, time)[0]


def link_crew(shop: Shop, graph: Graph, attempt: Attempt, operation: int, crew: int, time: int) -> tuple[int, int]:
    """Put each hold into the first gap of a unit. Returns when the last is free, and how much that delays others."""
    staff, node = shop.plant.staff, node_of(graph, operation)
    node[CREW], first, delay = crew, staff.first_hold[crew], 0
    for turn in range(4):  # A later start for one hold may no longer fit the gap of another.
        since, delay = time, 0
        for hold in range(first, staff.first_hold[crew + 1]):
            holder = (operation << staff.slot_bits) + hold - first
            time, own_delay = link_hold(shop, graph, attempt, holder, hold, time)
            delay += own_delay
        if time == since or turn == 3 or staff.first_hold[crew + 1] == first + 1:
            break
        release_crew(shop, graph, operation)
    return time, delay


@inline
def link_hold(shop: Shop, graph: Graph, attempt: Attempt, holder: int, hold: int, time: int) -> tuple[int, int]:
    staff, own = shop.plant.staff, holder_at(shop, graph, holder)
    own[HELD_FOR] = min(staff.holds[HOLD * hold + LENGTH], shop.horizon)
    least, best_begin, best_delay = NEVER, 0, 0
    for track in range(staff.holds[HOLD * hold + FIRST_UNIT], staff.holds[HOLD * hold + LAST_UNIT] + 1, TRACK):
        earlier, begin, delay = gap_of(shop, graph, attempt, holder, track // TRACK - shop.machines, time)
        cost = 2 * (begin + delay) + (chance_of(attempt, holder, -track) & 1)
        if earlier >= 0 and (cost < least or chance_of(attempt, -holder, track) & 255 < attempt.blinks):
            own[EARLIER], least, best_begin, best_delay = earlier, cost, begin, delay
    own[LATER] = holder_at(shop, graph, own[EARLIER])[LATER]
    holder_at(shop, graph, own[EARLIER])[LATER] = holder
    if own[LATER] >= 0:
        holder_at(shop, graph, own[LATER])[EARLIER] = holder
    return best_begin, best_delay


@inline
def gap_of(shop: Shop, graph: Graph, attempt: Attempt, holder: int, unit: int, time: int) -> tuple[int, int, int]:
    """The holder that this one follows on the unit, its begin there, and the delay of the next.

    The first is -1 if the operation holds this unit already.
    """
    bits, earlier, delay, looked = shop.plant.staff.slot_bits, head_of_unit(shop, unit), 0, 0
    operation, later = holder >> bits, holder_at(shop, graph, earlier)[LATER]
    length = min(holder_at(shop, graph, holder)[HELD_FOR], node_of(graph, operation)[TIME])
    found, begin = -1, max(time, shop.plant.staff.opens[unit])
    while later >= 0:
        other, looked = node_of(graph, later >> bits), looked + 1
        if later >> bits == operation:
            return -1, 0, 0
        if found < 0 and other[END] >= begin and attempt.since <= other[START]:
            fits = begin + length <= other[LATEST] and shop.job_of[later >> bits] != shop.job_of[operation]
            goes_first = begin + (length >> 1) <= other[START]
            if fits and goes_first != (chance_of(attempt, holder, later) & 255 < attempt.blinks):
                found, delay = earlier, max(0, begin + length - other[START])
                if holder == operation << bits:
                    break
        if found < 0 and other[END] > begin:
            begin = max(begin, let_go_at(shop, graph, later))
        earlier, later = later, holder_at(shop, graph, later)[LATER]
    graph.counters[WORK] += looked >> 2
    return earlier if found < 0 else found, begin, delay


@replaces(unlink_holders)
def end_the_units_sequences(shop: Shop, graph: Graph) -> None:
    for unit in range(shop.plant.staff.units):
        graph.next_holder[head_of_unit(shop, unit)] = head_of_unit(shop, 0)


@replaces(load_crews)
def link_as_decoded(shop: Shop, graph: Graph) -> None:
    staff, end = shop.plant.staff, head_of_unit(shop, 0)
    for unit in range(staff.units):
        earlier = head_of_unit(shop, unit)
        while graph.next_holder[earlier] != end:
            holder = graph.next_holder[earlier]
            own, operation = holder_at(shop, graph, holder), holder >> staff.slot_bits
            hold = staff.first_hold[graph.crew[operation]] + holder - (operation << staff.slot_bits)
            own[EARLIER], own[LATER] = earlier, -1
            own[HELD_FOR] = min(staff.holds[HOLD * hold + LENGTH], shop.horizon)
            holder_at(shop, graph, earlier)[LATER], earlier = holder, holder

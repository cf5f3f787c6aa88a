"""Makes a move in the graph of tabu search, and keeps the machines' sequences and the topological order up to date."""

from sched_gpu.engine.language.team import TEAM, bit_count, inline, int32, leader, member, sync, vote
from sched_gpu.flexible.kernels.data import Shop
from sched_gpu.flexible.kernels.graph import Side, Work, assign, holder, measure, sides
from sched_gpu.flexible.kernels.recurrence import note_lag


def move(shop: Shop, work: Work, option: int, slot: int) -> None:
    """Put the option's operation before the one in `slot`, which must close no cycle."""
    n, operation = shop.operations, shop.operation_of[option]
    previous, following = work.lineup[slot - 1], work.lineup[slot]
    first = last = origin = work.rank[operation]
    if previous != n:
        last = max(last, work.rank[previous])
    if following != n:
        first = min(first, work.rank[following])
    line_up(shop, work, operation, shop.machine[option], slot)
    if leader():
        link_between(work, operation, previous, following)
        assign(shop, work, operation, option)
        note_lag(shop, work.lag, work.choice, operation)
        note_lag(shop, work.lag, work.choice, operation + 1)
        work.spare[0], work.marked[operation] = operation, 1
    sync()
    heads, tails = sides(shop, work)
    reorder(work, heads if origin == first else tails, origin, last - first, n)
    measure(shop, work, first, last)


@inline
def line_up(shop: Shop, work: Work, operation: int, machine: int, slot: int) -> None:
    """Take the operation out of its machine's sequence, and put it before the one in `slot`."""
    old, origin = shop.machine[work.choice[operation]], work.slot[operation]
    last, stop = work.stop[old] - 1, work.stop[machine]
    sync()
    if old == machine:
        slot -= origin < slot
        slide_slots(work, origin, slot)
    else:
        slide_slots(work, origin, last)
        slide_slots(work, stop, slot)
        if leader():
            work.lineup[last], work.stop[old], work.stop[machine] = shop.operations, last, stop + 1
    if leader():
        work.lineup[slot], work.slot[operation] = operation, slot


@inline
def link_between(work: Work, operation: int, previous: int, following: int) -> None:
    work.after[work.before[operation]] = work.after[operation]
    work.before[work.after[operation]] = work.before[operation]
    work.before[operation], work.after[operation] = previous, following
    work.after[previous] = work.before[following] = operation


@inline
def slide_slots(work: Work, hole: int, target: int) -> None:
    """Move a hole in the lineup to `target`. Each member moves one of the operations between the two."""
    direction = 1 if hole < target else -1
    count = (target - hole) * direction
    for base in range(0, count, TEAM):
        slot, moves = hole + (base + member()) * direction, base + member() < count
        operation = work.lineup[slot + direction] if moves else 0
        sync()
        if moves:
            work.lineup[slot], work.slot[operation] = operation, slot
        sync()


@inline
def reorder(work: Work, side: Side, origin: int, distance: int, none: int) -> None:
    """Of the `distance` operations behind the one at `origin`, those that do not depend on it go before it.

    It is marked, and stands first in `work.spare`. Those that depend on it follow there.
    """
    place, count = origin, 1
    for base in range(0, distance, TEAM):
        position = origin + (base + 1) * side.direction
        if TEAM == 1:
            other = work.order[position]
            dependents = work.marked[other] = work.marked[side.job[other]] | work.marked[side.machine[other]]
            # It goes into both lists, and one of them moves on: that is quicker than a branch.
            work.spare[count] = other
            work.order[place], work.rank[other] = other, place
            place += (1 - dependents) * side.direction
        else:
            size = min(TEAM, distance - base)
            dependents = part_together(work, side, int32(position), size, place, count, none)
            place += (size - dependents) * side.direction
        count += dependents
    for index in range(member(), count, TEAM):
        other, position = work.spare[index], place + index * side.direction
        work.marked[other] = 0
        work.order[position], work.rank[other] = other, position


@inline
def part_together(work: Work, side: Side, first: int, size: int, place: int, count: int, none: int) -> int:
    """One round of `reorder` for a warp, on `size` operations from the position `first`. Returns how many depend."""
    inside = member() < size
    other = work.order[first + min(member(), size - 1) * side.direction]
    depends, awaited = False, 0  # a bit for each member whose operation is a neighbour of this one's
    for neighbour in (side.job[other], side.machine[other]):
        number = holder(work, side, first, neighbour, none)
        depends |= work.marked[neighbour] != 0
        awaited |= 1 << number if number >= 0 else 0
    known, bits = 0, vote(inside & depends)
    while bits != known:
        known, bits = bits, vote(inside & (depends | (awaited & bits != 0)))
    sync()
    earlier = bit_count(bits & (1 << member()) - 1)
    if bits >> member() & 1:
        work.spare[count + earlier], work.marked[other] = other, 1
    elif inside:
        position = place + (member() - earlier) * side.direction
        work.order[position], work.rank[other] = other, position
    sync()
    return bit_count(bits)

"""Makes a move in the disjunctive graph, and keeps the machines' sequences and the topological order up to date."""

from sched_gpu.engine.language.team import TEAM, bit_count, inline, int32, leader, member, sync, vote
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import note_lag
from sched_gpu.flexible.search.tabu.disjunctive_graph import (
    DisjunctiveGraph,
    Side,
    assign,
    member_with,
    sides,
    update_paths,
)


def move(shop: Shop, scratch: DisjunctiveGraph, option: int, slot: int) -> None:
    """Put the option's operation before the one in `slot`, which must close no cycle."""
    n, operation = shop.operations, shop.operation_of[option]
    previous, following = scratch.sequences[slot - 1], scratch.sequences[slot]
    first = last = origin = scratch.rank[operation]
    if previous != n:
        last = max(last, scratch.rank[previous])
    if following != n:
        first = min(first, scratch.rank[following])
    resequence(shop, scratch, operation, shop.machine[option], slot)
    if leader():
        link_between(scratch, operation, previous, following)
        assign(shop, scratch, operation, option)
        note_lag(shop, scratch.lag, scratch.choice, operation)
        note_lag(shop, scratch.lag, scratch.choice, operation + 1)
        scratch.spare[0], scratch.marked[operation] = operation, 1
    sync()
    heads, tails = sides(shop, scratch)
    reorder(scratch, heads if origin == first else tails, origin, last - first, n)
    update_paths(shop, scratch, first, last)


@inline
def resequence(shop: Shop, scratch: DisjunctiveGraph, operation: int, machine: int, slot: int) -> None:
    """Take the operation out of its machine's sequence, and put it before the one in `slot`."""
    old, origin = shop.machine[scratch.choice[operation]], scratch.slot[operation]
    last, stop = scratch.stop[old] - 1, scratch.stop[machine]
    sync()
    if old == machine:
        slot -= origin < slot
        slide_slots(scratch, origin, slot)
    else:
        slide_slots(scratch, origin, last)
        slide_slots(scratch, stop, slot)
        if leader():
            scratch.sequences[last], scratch.stop[old], scratch.stop[machine] = shop.operations, last, stop + 1
    if leader():
        scratch.sequences[slot], scratch.slot[operation] = operation, slot


@inline
def link_between(scratch: DisjunctiveGraph, operation: int, previous: int, following: int) -> None:
    scratch.after[scratch.before[operation]] = scratch.after[operation]
    scratch.before[scratch.after[operation]] = scratch.before[operation]
    scratch.before[operation], scratch.after[operation] = previous, following
    scratch.after[previous] = scratch.before[following] = operation


@inline
def slide_slots(scratch: DisjunctiveGraph, hole: int, target: int) -> None:
    """Move a hole in the sequences to `target`. Each member moves one of the operations in between."""
    direction = 1 if hole < target else -1
    count = (target - hole) * direction
    for base in range(0, count, TEAM):
        slot, moves = hole + (base + member()) * direction, base + member() < count
        operation = scratch.sequences[slot + direction] if moves else 0
        sync()
        if moves:
            scratch.sequences[slot], scratch.slot[operation] = operation, slot
        sync()


@inline
def reorder(scratch: DisjunctiveGraph, side: Side, origin: int, distance: int, none: int) -> None:
    """Restore the topological order after the operation at `origin` has moved `distance` places.

    Of the operations that it passes, those that do not depend on it go before it. It must be marked, and stand first in
    `scratch.spare`, where those that depend on it are collected too.
    """
    place, count = origin, 1
    for base in range(0, distance, TEAM):
        position = origin + (base + 1) * side.direction
        if TEAM == 1:
            other = scratch.order[position]
            dependents = scratch.marked[other] = scratch.marked[side.job[other]] | scratch.marked[side.machine[other]]
            # It goes into both lists, and only one of them advances. That is quicker than a branch.
            scratch.spare[count] = other
            scratch.order[place], scratch.rank[other] = other, place
            place += (1 - dependents) * side.direction
        else:
            size = min(TEAM, distance - base)
            dependents = partition_together(scratch, side, int32(position), size, place, count, none)
            place += (size - dependents) * side.direction
        count += dependents
    for index in range(member(), count, TEAM):
        other, position = scratch.spare[index], place + index * side.direction
        scratch.marked[other] = 0
        scratch.order[position], scratch.rank[other] = other, position


@inline
def partition_together(
    scratch: DisjunctiveGraph, side: Side, first: int, size: int, place: int, count: int, none: int
) -> int:
    """Do one round of `reorder` on a warp, for `size` operations from the position `first`.

    Returns how many are dependent.
    """
    inside = member() < size
    other = scratch.order[first + min(member(), size - 1) * side.direction]
    depends, awaited = False, 0  # `awaited` has a bit for each member that holds a neighbour of this operation.
    for neighbour in (side.job[other], side.machine[other]):
        number = member_with(scratch, side, first, neighbour, none)
        depends |= scratch.marked[neighbour] != 0
        awaited |= 1 << number if number >= 0 else 0
    known, bits = 0, vote(inside & depends)
    while bits != known:
        known, bits = bits, vote(inside & (depends | (awaited & bits != 0)))
    sync()
    earlier = bit_count(bits & (1 << member()) - 1)
    if bits >> member() & 1:
        scratch.spare[count + earlier], scratch.marked[other] = other, 1
    elif inside:
        position = place + (member() - earlier) * side.direction
        scratch.order[position], scratch.rank[other] = other, position
    sync()
    return bit_count(bits)

"""A schedule as a graph, with the longest paths from both ends and a topological order that moves keep up to date."""

from typing import NamedTuple

from sched_gpu.steps.flexible.data import Shop
from sched_gpu.steps.team import TEAM, Pointer, copy, fill, inline, invert, leader, member, sync, vote

DELAYS = False  # a link-time constant: whether there are transport times or earliest starts


class Work(NamedTuple):
    order: Pointer  # these hold an item for each operation
    rank: Pointer
    choice: Pointer
    before: Pointer
    after: Pointer
    slot: Pointer
    marked: Pointer
    spare: Pointer
    time: Pointer
    end: Pointer
    tail: Pointer
    earliest: Pointer
    zeros: Pointer
    lag: Pointer  # the transport before the operation
    lineup: Pointer  # by slot: the machines' sequences, each between two `operations`
    stop: Pointer  # by machine: the slot behind its last operation
    path: Pointer
    option_tabu: Pointer
    arc_tabu: Pointer


class Side(NamedTuple):
    """The graph as seen from its start or from its end. Each step is written once and serves both."""

    direction: int  # along the order, away from this side
    job: Pointer  # an operation's neighbours on this side
    machine: Pointer
    length: Pointer  # the longest path from this side through the operation
    least: Pointer
    lag: Pointer


@inline
def sides(shop: Shop, work: Work) -> tuple[Side, Side]:
    heads = Side(1, shop.job_before, work.before, work.end, work.earliest, work.lag)
    return heads, Side(-1, shop.job_after, work.after, work.tail, work.zeros, work.lag + 1)


@inline
def entry(side: Side, operation: int) -> int:
    """The longest path from a side up to the operation, leaving its machine aside."""
    if DELAYS:
        return max(side.least[operation], side.length[side.job[operation]] + side.lag[operation])
    return side.length[side.job[operation]]


@inline
def may_reach(work: Work, near: Side, far: Side, a: int, b: int, none: int) -> bool:
    """False only if no path leads from a to b, going away from `near`. It holds with zero times too."""
    if a == none or b == none:
        return False
    return a == b or (
        near.length[a] <= near.length[b] - work.time[b]
        and far.length[b] <= far.length[a] - work.time[a]
        and (work.rank[b] - work.rank[a]) * near.direction > 0
    )


@inline
def sweep(work: Work, side: Side, first: int, count: int, none: int) -> None:
    """length = max(entry, the machine neighbour's length) + time, for `count` operations of the order from `first`.

    A team takes as many operations as it has members, and goes over them in waves: those whose neighbours are done.
    """
    for base in range(0, count, TEAM):
        index = base + member()
        operation = work.order[first + index * side.direction] if TEAM == 1 or index < count else none
        if TEAM == 1:
            side.length[operation] = (
                max(entry(side, operation), side.length[side.machine[operation]]) + work.time[operation]
            )
            continue
        needed = 0
        for neighbour in (side.job[operation], side.machine[operation]):
            other = (work.rank[neighbour] - first) * side.direction - base
            if operation != none and neighbour != none and other >= 0:
                needed |= 1 << other
        waiting = vote(operation != none)
        while waiting:
            ready = (waiting >> member() & 1) != 0 and (needed & waiting) == 0
            if ready:
                side.length[operation] = (
                    max(entry(side, operation), side.length[side.machine[operation]]) + work.time[operation]
                )
            sync()
            waiting ^= vote(ready)


def measure(shop: Shop, work: Work, first: int, last: int) -> None:
    """Bring the paths up to date after a change among the positions [first, last] of the order."""
    heads, tails = sides(shop, work)
    sync()
    sweep(work, heads, first, shop.operations - first, shop.operations)
    sweep(work, tails, last, last + 1, shop.operations)


@inline
def assign(shop: Shop, work: Work, operation: int, option: int) -> None:
    work.choice[operation], work.time[operation] = option, shop.time[option]
    if DELAYS:
        work.earliest[operation], work.zeros[operation] = shop.earliest[option], 0


@inline
def connect(shop: Shop, work: Work, operation: int) -> None:
    """Set the transport before the operation, which may be the one past the last."""
    if DELAYS:
        lag = 0
        if shop.job_before[operation] != shop.operations:
            lag = shop.transport[shop.machine[work.choice[operation - 1]]][shop.machine[work.choice[operation]]]
        work.lag[operation] = lag


def build(shop: Shop, work: Work, genes: Pointer) -> None:
    n = shop.operations
    copy(genes, work.order, n)
    invert(work.order, work.rank, 0, n)
    fill(work.marked, n + 1, 0)
    fill(work.lineup, shop.first_slot[shop.machines], n)
    for operation in range(member(), n, TEAM):
        assign(shop, work, operation, genes[n + operation])
    for k in range(member(), shop.machines, TEAM):
        work.stop[k] = shop.first_slot[k] + 1
    sync()
    if leader():
        work.end[n] = work.tail[n] = work.time[n] = work.rank[n] = 0
        work.before[n] = work.after[n] = n
        for position in range(n):
            operation = work.order[position]
            k = shop.machine[work.choice[operation]]
            work.lineup[work.stop[k]], work.slot[operation] = operation, work.stop[k]
            work.stop[k] += 1
    sync()
    for operation in range(member(), n + 1, TEAM):
        connect(shop, work, operation)
        if operation < n:
            work.before[operation] = work.lineup[work.slot[operation] - 1]
            work.after[operation] = work.lineup[work.slot[operation] + 1]
    measure(shop, work, 0, n - 1)


def move(shop: Shop, work: Work, option: int, slot: int) -> None:
    """Put the option's operation before the one in `slot`, which must close no cycle."""
    n, operation = shop.operations, shop.operation_of[option]
    previous, following = work.lineup[slot - 1], work.lineup[slot]
    first = last = work.rank[operation]
    if previous != n:
        last = max(last, work.rank[previous])
    if following != n:
        first = min(first, work.rank[following])
    sync()
    if leader():
        old, new, origin = shop.machine[work.choice[operation]], shop.machine[option], work.slot[operation]
        if old == new:
            slide_slots(work, origin, slot - (origin < slot))
            slot -= origin < slot
        else:
            work.stop[old] -= 1
            slide_slots(work, origin, work.stop[old])
            work.lineup[work.stop[old]] = n
            slide_slots(work, work.stop[new], slot)
            work.stop[new] += 1
        work.lineup[slot], work.slot[operation] = operation, slot
        work.after[work.before[operation]] = work.after[operation]
        work.before[work.after[operation]] = work.before[operation]
        work.before[operation], work.after[operation] = previous, following
        work.after[previous] = work.before[following] = operation
        assign(shop, work, operation, option)
        connect(shop, work, operation)
        connect(shop, work, operation + 1)
        heads, tails = sides(shop, work)
        reorder(work, heads if work.rank[operation] == first else tails, operation, last - first)
    measure(shop, work, first, last)


@inline
def slide_slots(work: Work, hole: int, target: int) -> None:
    """Move a hole in the lineup to `target`."""
    direction = 1 if hole < target else -1
    for slot in range(hole, target, direction):
        operation = work.lineup[slot + direction]
        work.lineup[slot], work.slot[operation] = operation, slot


@inline
def reorder(work: Work, side: Side, operation: int, distance: int) -> None:
    """Of the next `distance` operations of the order, those that do not depend on `operation` go before it."""
    origin = place = work.rank[operation]
    work.spare[0], work.marked[operation], count = operation, 1, 1
    for step in range(1, distance + 1):
        other = work.order[origin + step * side.direction]
        depends = work.marked[side.job[other]] | work.marked[side.machine[other]]
        work.marked[other], work.spare[count], work.order[place], work.rank[other] = depends, other, other, place
        count, place = count + depends, place + (1 - depends) * side.direction
    for index in range(count):
        other = work.spare[index]
        work.marked[other], work.order[place], work.rank[other] = 0, other, place
        place += side.direction

"""A schedule as a graph, with the longest paths from both ends and a topological order that moves keep up to date."""

from typing import NamedTuple

from sched_gpu.engine.language.team import TEAM, Pointer, copy, fill, inline, invert, leader, member, sync, vote
from sched_gpu.flexible.kernels.data import Shop
from sched_gpu.flexible.kernels.recurrence import not_before, note_earliest, note_lag, noted_lag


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
    rest: Pointer
    lag: Pointer  # before the operation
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
    heads = Side(
        direction=1, job=shop.job_before, machine=work.before, length=work.end, least=work.earliest, lag=work.lag
    )
    tails = Side(
        direction=-1, job=shop.job_after, machine=work.after, length=work.tail, least=work.rest, lag=work.lag + 1
    )
    return heads, tails


@inline
def entry(side: Side, operation: int) -> int:
    """The longest path from a side up to the operation, leaving its machine aside."""
    by_job = side.length[side.job[operation]] + noted_lag(side.lag, operation)
    return not_before(side.least, operation, by_job)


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
def relax(work: Work, side: Side, operation: int) -> None:
    """length = max(entry, the machine neighbour's length) + time."""
    start = max(entry(side, operation), side.length[side.machine[operation]])
    side.length[operation] = start + work.time[operation]


@inline
def sweep(work: Work, side: Side, first: int, count: int, none: int) -> None:
    """Relax `count` operations of the order from `first`.

    A team takes as many operations as it has members, and goes over them in waves: those whose neighbours are done.
    """
    for base in range(0, count, TEAM):
        index = base + member()
        operation = work.order[first + index * side.direction] if TEAM == 1 or index < count else none
        if TEAM == 1:
            relax(work, side, operation)
            continue
        needed = 0  # a bit for each member whose operation this one waits for
        for neighbour in (side.job[operation], side.machine[operation]):
            other = (work.rank[neighbour] - first) * side.direction - base
            if operation != none and neighbour != none and other >= 0:
                needed |= 1 << other
        waiting = vote(operation != none)
        while waiting:
            ready = (waiting >> member() & 1) != 0 and (needed & waiting) == 0
            if ready:
                relax(work, side, operation)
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
    note_earliest(shop, work.earliest, work.rest, operation, option)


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
        note_lag(shop, work.lag, work.choice, operation)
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
        line_up(shop, work, operation, shop.machine[option], slot)
        link_between(work, operation, previous, following)
        assign(shop, work, operation, option)
        note_lag(shop, work.lag, work.choice, operation)
        note_lag(shop, work.lag, work.choice, operation + 1)
        heads, tails = sides(shop, work)
        reorder(work, heads if work.rank[operation] == first else tails, operation, last - first)
    measure(shop, work, first, last)


@inline
def line_up(shop: Shop, work: Work, operation: int, machine: int, slot: int) -> None:
    """Take the operation out of its machine's sequence, and put it before the one in `slot`."""
    old, origin = shop.machine[work.choice[operation]], work.slot[operation]
    if old == machine:
        slot -= origin < slot
        slide_slots(work, origin, slot)
    else:
        work.stop[old] -= 1
        slide_slots(work, origin, work.stop[old])
        work.lineup[work.stop[old]] = shop.operations
        slide_slots(work, work.stop[machine], slot)
        work.stop[machine] += 1
    work.lineup[slot], work.slot[operation] = operation, slot


@inline
def link_between(work: Work, operation: int, previous: int, following: int) -> None:
    work.after[work.before[operation]] = work.after[operation]
    work.before[work.after[operation]] = work.before[operation]
    work.before[operation], work.after[operation] = previous, following
    work.after[previous] = work.before[following] = operation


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
    work.spare[0], count = operation, 1  # those that do depend on it
    work.marked[operation] = 1
    for step in range(1, distance + 1):
        other = work.order[origin + step * side.direction]
        depends = work.marked[side.job[other]] | work.marked[side.machine[other]]
        work.marked[other] = depends
        # It goes into both lists, and one of them moves on: that is quicker than a branch.
        work.spare[count] = other
        work.order[place], work.rank[other] = other, place
        count += depends
        place += (1 - depends) * side.direction
    for index in range(count):
        other = work.spare[index]
        work.marked[other] = 0
        work.order[place], work.rank[other] = other, place
        place += side.direction

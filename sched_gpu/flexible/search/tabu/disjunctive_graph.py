"""A schedule as a disjunctive graph, with its heads, its tails and a topological order that moves keep up to date."""

from typing import NamedTuple

from sched_gpu.engine.language.team import (
    TEAM,
    Pointer,
    as_item,
    copy,
    fill,
    inline,
    int32,
    invert,
    leader,
    member,
    sync,
    value_from,
    vote,
)
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import not_before, note_earliest, note_lag, noted_lag


class DisjunctiveGraph(NamedTuple):
    order: Pointer  # The fields down to `lag` hold an item for each operation.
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
    lag: Pointer  # The time lag before the operation.
    sequences: Pointer  # By slot, the machines' sequences. Each lies between two items that stand for no operation.
    stop: Pointer  # By machine, the slot after its last operation.
    path: Pointer  # critical_path.py explains this field and the next.
    block: Pointer
    option_tabu: Pointer  # The step until which each move is tabu.
    arc_tabu: Pointer


class Side(NamedTuple):
    """The graph as seen from its start or from its end.

    So each step is written once, and serves both heads and tails.
    """

    direction: int  # The direction along the order that leads away from this side.
    job: Pointer  # An operation's neighbours on this side, in its job and on its machine.
    machine: Pointer
    length: Pointer  # The longest path from this side through the operation.
    least: Pointer
    lag: Pointer


@inline
def sides(shop: Shop, scratch: DisjunctiveGraph) -> tuple[Side, Side]:
    heads = Side(
        direction=1,
        job=shop.job_before,
        machine=scratch.before,
        length=scratch.end,
        least=scratch.earliest,
        lag=scratch.lag,
    )
    tails = Side(
        direction=-1,
        job=shop.job_after,
        machine=scratch.after,
        length=scratch.tail,
        least=scratch.rest,
        lag=scratch.lag + 1,
    )
    return heads, tails


@inline
def entry(side: Side, operation: int) -> int:
    """The longest path from a side up to the operation, leaving its machine aside."""
    by_job = side.length[side.job[operation]] + noted_lag(side.lag, operation)
    return not_before(side.least, operation, by_job)


@inline
def may_reach(scratch: DisjunctiveGraph, near: Side, far: Side, a: int, b: int, none: int) -> bool:
    """False only if there is no path from a to b, going away from `near`. It holds with times of zero too."""
    if a == none or b == none:
        return False
    return a == b or (
        near.length[a] <= near.length[b] - scratch.time[b]
        and far.length[b] <= far.length[a] - scratch.time[a]
        and (scratch.rank[b] - scratch.rank[a]) * near.direction > 0
    )


@inline
def update_lengths(scratch: DisjunctiveGraph, side: Side, first: int, count: int, none: int) -> None:
    """Compute length = max(entry, the machine neighbour's length) + time, for `count` operations from the position
    `first`.
    """
    for base in range(0, count, TEAM):
        if TEAM == 1:
            operation = scratch.order[first + base * side.direction]
            start = max(entry(side, operation), side.length[side.machine[operation]])
            side.length[operation] = start + scratch.time[operation]
        else:
            relax_together(scratch, side, int32(first + base * side.direction), int32(count - base), none)


@inline
def relax_together(scratch: DisjunctiveGraph, side: Side, first: int, count: int, none: int) -> None:
    """Do `update_lengths` for up to 32 operations at once, with one for each member of a warp.

    The members begin with the lengths in memory, and exchange their own until none changes. That takes as many rounds
    as the longest chain of changes among them has operations.
    """
    operation = scratch.order[int32(first + min(int32(member()), int32(count - 1)) * side.direction)]
    job, machine, lengths = side.job[operation], side.machine[operation], side.length
    job_member, machine_member = (
        member_with(scratch, side, first, job, none),
        member_with(scratch, side, first, machine, none),
    )
    by_job, by_machine = as_item(lengths, lengths[job]), as_item(lengths, lengths[machine])
    time, lag, least = scratch.time[operation], noted_lag(side.lag, operation), not_before(side.least, operation, 0)
    length = as_item(lengths, lengths[operation])
    while True:
        start = max(max(as_item(lengths, by_job + lag), as_item(lengths, least)), by_machine)
        before, length = length, as_item(lengths, start + time)
        if not vote(length != before):
            break
        from_job, from_machine = value_from(length, job_member), value_from(length, machine_member)
        by_job = from_job if job_member >= 0 else by_job
        by_machine = from_machine if machine_member >= 0 else by_machine
    sync()
    if member() < count:
        lengths[operation] = length
    sync()


@inline
def member_with(scratch: DisjunctiveGraph, side: Side, first: int, neighbour: int, none: int) -> int:
    """The member that holds this operation, where a team holds those from the position `first` on; or a negative
    number.
    """
    number = int32((scratch.rank[neighbour] - first) * side.direction)
    return number if int32(neighbour) != int32(none) else int32(-1)


def update_paths(shop: Shop, scratch: DisjunctiveGraph, first: int, last: int) -> None:
    """Bring the heads and tails up to date after a change among the positions [first, last] of the order."""
    heads, tails = sides(shop, scratch)
    sync()
    update_lengths(scratch, heads, first, shop.operations - first, shop.operations)
    update_lengths(scratch, tails, last, last + 1, shop.operations)


@inline
def assign(shop: Shop, scratch: DisjunctiveGraph, operation: int, option: int) -> None:
    scratch.choice[operation], scratch.time[operation] = option, shop.time[option]
    note_earliest(shop, scratch.earliest, scratch.rest, operation, option)


def build(shop: Shop, scratch: DisjunctiveGraph, genes: Pointer) -> None:
    """Make the graph of an individual's genes."""
    n = shop.operations
    copy(genes, scratch.order, n)
    invert(scratch.order, scratch.rank, 0, n)
    fill(scratch.marked, n + 1, 0)
    fill(scratch.sequences, shop.first_slot[shop.machines], n)
    for operation in range(member(), n, TEAM):
        assign(shop, scratch, operation, genes[n + operation])
    for k in range(member(), shop.machines, TEAM):
        scratch.stop[k] = shop.first_slot[k] + 1
    sync()
    if leader():
        scratch.end[n] = scratch.tail[n] = scratch.time[n] = scratch.rank[n] = scratch.slot[n] = 0
        scratch.before[n] = scratch.after[n] = n
        for position in range(n):
            operation = scratch.order[position]
            k = shop.machine[scratch.choice[operation]]
            scratch.sequences[scratch.stop[k]], scratch.slot[operation] = operation, scratch.stop[k]
            scratch.stop[k] += 1
    sync()
    for operation in range(member(), n + 1, TEAM):
        note_lag(shop, scratch.lag, scratch.choice, operation)
        if operation < n:
            scratch.before[operation] = scratch.sequences[scratch.slot[operation] - 1]
            scratch.after[operation] = scratch.sequences[scratch.slot[operation] + 1]
    update_paths(shop, scratch, 0, n - 1)

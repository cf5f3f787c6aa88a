"""Traces a random critical path through the disjunctive graph, from its end back to its start.

`scratch.path` gets the path's operations. A *block* is a run of them on one machine. `scratch.block` has the index at
which each operation's block begins, and `scratch.spare[block]` is the index at which that block ends.
"""

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import (
    NEVER,
    TEAM,
    Pointer,
    first_bit,
    inline,
    int32,
    leader,
    member,
    sync,
    team_min,
    value_from,
    vote,
)
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import noted_lag
from sched_gpu.flexible.search.tabu.disjunctive_graph import DisjunctiveGraph


@inline
def endings(shop: Shop) -> int:
    """The number of operations at which a critical path may end."""
    return shop.jobs


@inline
def ending(shop: Shop, scratch: DisjunctiveGraph, index: int) -> tuple[int, int]:
    """One of those operations, and the length of the longest path that ends there."""
    operation = shop.first_operation[index + 1] - 1
    return operation, scratch.end[operation]


@inline
def last_operation(shop: Shop, scratch: DisjunctiveGraph, stream: Pointer) -> tuple[int, int]:
    """The makespan, and an operation that ends then. Of several, it is the first from a random one on."""
    count = endings(shop)
    longest, least, offset = -1, NEVER, below(stream, count)
    for index in range(member(), count, TEAM):
        length = ending(shop, scratch, index)[1]
        if length >= longest:
            turn = index if index >= offset else index + count
            longest, least = length, turn if length > longest else min(least, turn)
    makespan = -team_min(-longest)
    index = team_min(least if longest == makespan else NEVER)
    return makespan, ending(shop, scratch, index - count if index >= count else index)[0]


@inline
def critical_path(shop: Shop, scratch: DisjunctiveGraph, stream: Pointer) -> tuple[int, int]:
    """Trace the path. Returns its length, and how many operations it has."""
    makespan, operation = last_operation(shop, scratch, stream)
    coins = below(stream, 1 << 31)  # Each bit decides one choice between two tight arcs.
    count = walk_alone(shop, scratch, operation, coins) if TEAM == 1 else walk_together(shop, scratch, operation, coins)
    sync()
    return makespan, count


@inline
def step_back(shop: Shop, scratch: DisjunctiveGraph, operation: int, by_machine: int, coin: int) -> tuple[bool, int]:
    """Whether the path goes on to the operation's machine neighbour, and if not, the job neighbour that it goes to."""
    none, by_job, start = shop.operations, shop.job_before[operation], scratch.end[operation] - scratch.time[operation]
    job_is_tight = (by_job != none) & (scratch.end[by_job] + noted_lag(scratch.lag, operation) == start)
    machine_is_tight = (by_machine != none) & (scratch.end[by_machine] == start)
    return machine_is_tight & ((coin & job_is_tight) == 0), by_job if job_is_tight else none


@inline
def walk_alone(shop: Shop, scratch: DisjunctiveGraph, operation: int, coins: int) -> int:
    count = block = 0
    while operation != shop.operations:
        scratch.path[count], scratch.block[count], scratch.spare[block] = operation, block, count
        count += 1
        by_machine = scratch.before[operation]
        stays, operation = step_back(shop, scratch, operation, by_machine, coins >> (count & 31))
        if stays:
            operation = by_machine
        else:
            block = count
    return count


@inline
def walk_together(shop: Shop, scratch: DisjunctiveGraph, operation: int, coins: int) -> int:
    """Trace the path a block at a time: the members look at the operations before the present one on its machine."""
    count = block = int32(0)
    slot = int32(scratch.slot[operation])
    while slot:  # No operation has slot 0.
        own = max(int32(slot - member()), int32(1))
        operation, index = scratch.sequences[own], int32(count + member())
        stays, by_job = step_back(shop, scratch, operation, scratch.sequences[own - 1], coins >> (index + 1 & 31))
        onward = int32(own - 1 if stays else scratch.slot[by_job])
        leaving = int32(vote(not stays))
        last = min(int32(first_bit(leaving)), int32(TEAM - 1))
        if member() <= last:
            scratch.path[index], scratch.block[index] = operation, block
        count = int32(count + last + 1)
        if leader():
            scratch.spare[block] = count - 1
        slot, block = value_from(onward, last), count if leaving else block
    return count

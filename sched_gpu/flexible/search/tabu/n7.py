"""The N7 neighbourhood (Zhang et al. 2007) and the moves between machines, rated by estimates of the longest path.

Each member keeps its best move in private memory. A hash breaks ties, so the team's best move does not depend on the
team's size.
"""

from typing import NamedTuple

from sched_gpu.engine.language.random import mix
from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.recurrence.kernel_data import Shop, option_on
from sched_gpu.flexible.recurrence.plain import lag_between, not_before, rest_after
from sched_gpu.flexible.search.tabu.disjunctive_graph import DisjunctiveGraph, Side, entry, may_reach, sides

SCORE, MOVE = range(2)  # These are the items of the private memory.
FORBIDDEN = NEVER - 1  # A tabu move has this score, and so is made only when all moves are tabu.
TICK = 16  # A tick of an estimate counts so much in a score.
# A move is one word. From the lowest bit: whether it is an exchange, its slot, its option, and its hash.
EXCHANGE, SLOT_SHIFT, OPTION_SHIFT, HASH_SHIFT = 1, 1, 23, 44
SLOT_MASK, OPTION_MASK, HASH_MASK = (1 << 22) - 1, (1 << 21) - 1, (1 << 17) - 1
ARCS = 1 << 12  # The hash table of tabu arcs has this size.
REACH = 64  # An operation passes at most so many on its machine, and tries at most so many places on another.


class StepContext(NamedTuple):
    """What the moves of one step are judged by."""

    best: Pointer
    step: int
    salt: int
    aspiration: int  # A tabu move is allowed if its estimate is below this.
    workload_penalty: int  # What a tick of added processing time counts in a score.


@inline
def arc(first: int, second: int) -> int:
    return (first * 613 + second) & (ARCS - 1)


@inline
def consider(turn: StepContext, score: int, option: int, slot: int, exchange: int) -> None:
    if score <= turn.best[SCORE]:
        move = option << OPTION_SHIFT | slot << SLOT_SHIFT | exchange
        move |= (mix(turn.salt, move) & HASH_MASK) << HASH_SHIFT
        if score < turn.best[SCORE] or move < turn.best[MOVE]:
            turn.best[SCORE], turn.best[MOVE] = score, move


@inline
def may_be_best(scratch: DisjunctiveGraph, turn: StepContext, near: Side, far: Side, operation: int, last: int) -> bool:
    """False if moving the operation past `last` in its block cannot be the best move, as it would end no sooner."""
    return TICK * (near.length[last] + entry(far, operation)) <= turn.best[SCORE]


@inline
def rate_block_moves(
    shop: Shop,
    scratch: DisjunctiveGraph,
    turn: StepContext,
    near: Side,
    far: Side,
    operation: int,
    least: int,
    most: int,
) -> None:
    """Rate the moves past `least` to `most` operations of the same machine, by Balas and Vazacopoulos's (1998)
    estimate.

    The operation moves away from the side `near`. Each move takes constant time, because the paths that leave the
    machine at an operation already passed do not change any more.
    """
    follower, time = far.job[operation], scratch.time[operation]
    inward, outward = entry(near, operation), entry(far, operation)
    length = near.length[near.machine[operation]]  # The longest path through the operations passed.
    leaving = 0  # The longest path that leaves the machine at one of them.
    other, tabu = far.machine[operation], False
    for passed in range(1, most + 1):
        if other == follower or may_reach(scratch, near, far, follower, near.job[other], shop.operations):
            return
        length = max(length, entry(near, other)) + scratch.time[other]
        leaving = max(leaving, length + entry(far, other))
        if TICK * leaving > turn.best[SCORE]:
            return
        tabu |= scratch.arc_tabu[arc(other, operation) if near.direction > 0 else arc(operation, other)] > turn.step
        if passed >= least:
            through = max(length, inward) + time + max(outward, far.length[far.machine[other]])
            estimate = max(leaving, through)
            score = FORBIDDEN if tabu and estimate >= turn.aspiration else TICK * estimate
            consider(turn, score, scratch.choice[operation], scratch.slot[other] + (near.direction > 0), 0)
        other = far.machine[other]


@inline
def job_head_and_tail(shop: Shop, scratch: DisjunctiveGraph, operation: int, option: int) -> tuple[int, int]:
    """The longest paths to and from the operation through its job, if it took this option."""
    previous, following = shop.job_before[operation], shop.job_after[operation]
    ready, rest = scratch.end[previous], scratch.tail[following]
    if previous != shop.operations:
        ready += lag_between(shop, scratch.choice[previous], option)
    if following != shop.operations:
        rest += lag_between(shop, option, scratch.choice[following])
    return not_before(shop.earliest, option, ready), rest_after(shop, option, rest)


@inline
def fits(shop: Shop, scratch: DisjunctiveGraph, operation: int, slot: int) -> bool:
    """Whether the operation can go to a slot of another machine without closing a cycle."""
    heads, tails = sides(shop, scratch)
    none = shop.operations
    if may_reach(scratch, heads, tails, scratch.sequences[slot], shop.job_before[operation], none):
        return False
    return not may_reach(scratch, heads, tails, shop.job_after[operation], scratch.sequences[slot - 1], none)


@inline
def reassign(shop: Shop, scratch: DisjunctiveGraph, turn: StepContext, operation: int, option: int) -> None:
    """Rate the insertions of the operation on another machine, after Mastrolilli and Gambardella (2000).

    The best place lies between the first operation that ends after the job is ready and the last that has a longer
    tail. The operation may also take an occupied place, whose occupant then takes its own.
    """
    ready, rest = job_head_and_tail(shop, scratch, operation, option)
    time = shop.time[option]
    extra = turn.workload_penalty * (time - scratch.time[operation])
    if TICK * (ready + time + rest) + min(extra, 0) > turn.best[SCORE]:
        return
    tabu = scratch.option_tabu[option] > turn.step
    bridge = scratch.end[scratch.before[operation]] + scratch.tail[scratch.after[operation]]
    first = first_to_end_after(shop, scratch, shop.machine[option], ready)
    for slot in range(first, first + REACH):
        other = scratch.sequences[slot]
        end = max(ready, scratch.end[scratch.sequences[slot - 1]]) + time
        estimate = end + max(rest, scratch.tail[other])
        score = FORBIDDEN if tabu and max(estimate, bridge) >= turn.aspiration else TICK * estimate + extra
        if score <= turn.best[SCORE] and fits(shop, scratch, operation, slot):
            consider(turn, score, option, slot, 0)
        if not tabu and other != shop.operations:
            exchange(shop, scratch, turn, operation, option, slot, end + max(rest, scratch.tail[scratch.after[other]]))
        if scratch.tail[other] <= rest:
            return


@inline
def first_to_end_after(shop: Shop, scratch: DisjunctiveGraph, machine: int, time: int) -> int:
    """The slot of the machine's first operation that ends after the time, found by bisection."""
    slot = shop.first_slot[machine] + 1
    count = scratch.stop[machine] - slot
    while count:
        half = count >> 1
        early = (scratch.end[scratch.sequences[slot + half]] - time - 1) >> 63  # This is -1 or 0.
        slot += (half + 1) & early  # A branch here could not be predicted.
        count = (count + early) >> 1
    return slot


@inline
def exchange(
    shop: Shop, scratch: DisjunctiveGraph, turn: StepContext, operation: int, option: int, slot: int, estimate: int
) -> None:
    other = scratch.sequences[slot]
    if TICK * estimate > turn.best[SCORE] or shop.job_of[other] == shop.job_of[operation]:
        return
    back = option_on(shop, other, shop.machine[scratch.choice[operation]])
    if back < 0 or scratch.option_tabu[back] > turn.step:
        return
    ready, rest = job_head_and_tail(shop, scratch, other, back)
    ready = max(ready, scratch.end[scratch.before[operation]])
    rest = max(rest, scratch.tail[scratch.after[operation]])
    extra = shop.time[option] + shop.time[back] - scratch.time[operation] - scratch.time[other]
    score = TICK * max(estimate, ready + shop.time[back] + rest) + turn.workload_penalty * max(extra, 0)
    if score <= turn.best[SCORE] and fits(shop, scratch, operation, slot):
        consider(turn, score, option, slot, EXCHANGE)

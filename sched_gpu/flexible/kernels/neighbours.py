"""The moves of critical operations, rated by estimates of the longest path through what they change.

A member keeps its best move in private memory. A hash breaks ties, so the team's best is the same for any team size.
"""

from typing import NamedTuple

from sched_gpu.engine.language.random import mix
from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.kernels.data import Shop, option_on
from sched_gpu.flexible.kernels.graph import Side, Work, entry, may_reach, sides
from sched_gpu.flexible.kernels.recurrence import lag_between, not_before, rest_after

SCORE, MOVE = range(2)  # the items of the private memory
FORBIDDEN = NEVER - 1  # the score of a tabu move, which is made only when all are
TICK = 16  # of an estimate, in a score
# A move is one word. From the lowest bit: whether it is an exchange, its slot, its option, and its hash.
EXCHANGE, SLOT_SHIFT, OPTION_SHIFT, HASH_SHIFT = 1, 1, 23, 44
SLOT_MASK, OPTION_MASK, HASH_MASK = (1 << 22) - 1, (1 << 21) - 1, (1 << 17) - 1
ARCS = 1 << 12  # the size of the hash table of tabu arcs
REACH = 64  # the most operations that one passes on its machine, and the most places that it tries on another


class Turn(NamedTuple):
    """What the moves of one step are judged by."""

    best: Pointer
    step: int
    salt: int
    aspiration: int  # a tabu move is allowed if its estimate is below this
    thrift: int  # what a tick of added work counts in a score


@inline
def arc(first: int, second: int) -> int:
    return (first * 613 + second) & (ARCS - 1)


@inline
def consider(turn: Turn, score: int, option: int, slot: int, exchange: int) -> None:
    if score <= turn.best[SCORE]:
        move = option << OPTION_SHIFT | slot << SLOT_SHIFT | exchange
        move |= (mix(turn.salt, move) & HASH_MASK) << HASH_SHIFT
        if score < turn.best[SCORE] or move < turn.best[MOVE]:
            turn.best[SCORE], turn.best[MOVE] = score, move


@inline
def may_pay(work: Work, turn: Turn, near: Side, far: Side, operation: int, last: int) -> bool:
    """False if sliding past `last` in its block cannot be the best move, as the operation would end no sooner."""
    return TICK * (near.length[last] + entry(far, operation)) <= turn.best[SCORE]


@inline
def slide(shop: Shop, work: Work, turn: Turn, near: Side, far: Side, operation: int, least: int, most: int) -> None:
    """Pass from `least` to `most` operations on the same machine, away from `near`: Balas and Vazacopoulos's estimate.

    It takes constant time for each, as the paths that leave the machine at an operation passed do not change further.
    """
    follower, time = far.job[operation], work.time[operation]
    inward, outward = entry(near, operation), entry(far, operation)
    length = near.length[near.machine[operation]]  # of the longest path through the operations passed
    leaving = 0  # the longest that leaves the machine at one of them
    other, tabu = far.machine[operation], False
    for passed in range(1, most + 1):
        if other == follower or may_reach(work, near, far, follower, near.job[other], shop.operations):
            return
        length = max(length, entry(near, other)) + work.time[other]
        leaving = max(leaving, length + entry(far, other))
        if TICK * leaving > turn.best[SCORE]:
            return
        tabu |= work.arc_tabu[arc(other, operation) if near.direction > 0 else arc(operation, other)] > turn.step
        if passed >= least:
            through = max(length, inward) + time + max(outward, far.length[far.machine[other]])
            estimate = max(leaving, through)
            score = FORBIDDEN if tabu and estimate >= turn.aspiration else TICK * estimate
            consider(turn, score, work.choice[operation], work.slot[other] + (near.direction > 0), 0)
        other = far.machine[other]


@inline
def slack(shop: Shop, work: Work, operation: int, option: int) -> tuple[int, int]:
    """The longest paths to and from the operation through its job, if it took the option."""
    previous, following = shop.job_before[operation], shop.job_after[operation]
    ready, rest = work.end[previous], work.tail[following]
    if previous != shop.operations:
        ready += lag_between(shop, work.choice[previous], option)
    if following != shop.operations:
        rest += lag_between(shop, option, work.choice[following])
    return not_before(shop.earliest, option, ready), rest_after(shop, option, rest)


@inline
def fits(shop: Shop, work: Work, operation: int, slot: int) -> bool:
    """Whether the operation can go to a slot of another machine without closing a cycle."""
    heads, tails = sides(shop, work)
    none = shop.operations
    if may_reach(work, heads, tails, work.lineup[slot], shop.job_before[operation], none):
        return False
    return not may_reach(work, heads, tails, shop.job_after[operation], work.lineup[slot - 1], none)


@inline
def reassign(shop: Shop, work: Work, turn: Turn, operation: int, option: int) -> None:
    """Mastrolilli and Gambardella's insertion, into the free windows of another machine.

    The best lies between the first operation that ends after the job is ready and the last with a longer tail. The
    operation may take an occupied window instead, whose occupant takes its place.
    """
    ready, rest = slack(shop, work, operation, option)
    time = shop.time[option]
    extra = turn.thrift * (time - work.time[operation])
    if TICK * (ready + time + rest) + min(extra, 0) > turn.best[SCORE]:
        return
    tabu = work.option_tabu[option] > turn.step
    bridge = work.end[work.before[operation]] + work.tail[work.after[operation]]
    first = first_to_end_after(shop, work, shop.machine[option], ready)
    for slot in range(first, first + REACH):
        other = work.lineup[slot]
        end = max(ready, work.end[work.lineup[slot - 1]]) + time
        estimate = end + max(rest, work.tail[other])
        score = FORBIDDEN if tabu and max(estimate, bridge) >= turn.aspiration else TICK * estimate + extra
        if score <= turn.best[SCORE] and fits(shop, work, operation, slot):
            consider(turn, score, option, slot, 0)
        if not tabu and other != shop.operations:
            exchange(shop, work, turn, operation, option, slot, end + max(rest, work.tail[work.after[other]]))
        if work.tail[other] <= rest:
            return


@inline
def first_to_end_after(shop: Shop, work: Work, machine: int, time: int) -> int:
    """A slot, by bisection."""
    slot = shop.first_slot[machine] + 1
    count = work.stop[machine] - slot
    while count:
        half = count >> 1
        early = (work.end[work.lineup[slot + half]] - time - 1) >> 63  # -1 or 0
        slot += (half + 1) & early  # without a branch, which the processor could not foresee
        count = (count + early) >> 1
    return slot


@inline
def exchange(shop: Shop, work: Work, turn: Turn, operation: int, option: int, slot: int, estimate: int) -> None:
    other = work.lineup[slot]
    if TICK * estimate > turn.best[SCORE] or shop.job_of[other] == shop.job_of[operation]:
        return
    back = option_on(shop, other, shop.machine[work.choice[operation]])
    if back < 0 or work.option_tabu[back] > turn.step:
        return
    ready, rest = slack(shop, work, other, back)
    ready = max(ready, work.end[work.before[operation]])
    rest = max(rest, work.tail[work.after[operation]])
    extra = shop.time[option] + shop.time[back] - work.time[operation] - work.time[other]
    score = TICK * max(estimate, ready + shop.time[back] + rest) + turn.thrift * max(extra, 0)
    if score <= turn.best[SCORE] and fits(shop, work, operation, slot):
        consider(turn, score, option, slot, EXCHANGE)

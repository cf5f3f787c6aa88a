"""Iterative forward and backward scheduling (Li and Willis 1992). What ended late in one pass is urgent in the next.

The machine that can start soonest takes its most urgent operation, or waits for one that is much more urgent. An
operation's priority is

    its end in the last pass - TIME_WEIGHT x its time - IDLE_WEIGHT x the time that the machine would wait for it
"""

from typing import NamedTuple

from sched_gpu.engine.language.random import below, start_stream
from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, Table32, Table64, inline, private, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import lag_between, not_before
from sched_gpu.flexible.search.dispatching.heap import pop, push

TIME_WEIGHT, IDLE_WEIGHT = 3, 10
LOOK_AHEAD = 15  # A machine may wait for one of so many operations that are on their way.
DISPATCHING = 500  # A GPU needs so many instructions for one operation.


class PassScratch(NamedTuple):
    order: Pointer  # by operation
    ready: Pointer
    key: Pointer  # The least key is the most urgent.
    here: Pointer  # By slot, each machine's heap of the operations that are ready, by key.
    coming: Pointer  # By slot, each machine's heap of those on their way, by arrival.
    here_count: Pointer  # by machine
    coming_count: Pointer
    free: Pointer
    soonest: Pointer  # When the machine can start its next operation.
    # A tournament tree of the machines by `soonest`. Item 1 is the root, and the leaves begin at item m.
    winner: Pointer


class Settings(NamedTuple):
    noise: int  # At most this is added to a priority at random.
    seed: int
    first: int  # A launch makes the passes [first, stop). The even ones go backwards.
    stop: int


@solo
@resumable
def dispatch(
    item: int,
    scratch: PassScratch,
    time_slice: TimeSlice,
    shop: Shop,
    genes: Table32,
    values: Pointer64,
    found_at: Pointer64,
    ends: Table64,
    settings: Settings,
) -> bool:
    """Make passes over one individual.

    It keeps its machines, and takes the order of any forward pass that is shorter.
    """
    stream, saved, n = private(), time_slice.saved, shop.operations
    choice, end = genes[item] + n, ends[item]
    turn, placed, instructions = settings.first, 0, time_slice.instructions
    if time_slice.resumed:
        turn, placed = saved[0], saved[1]
    while turn < settings.stop:
        if instructions <= 0:
            saved[0], saved[1] = turn, placed
            return True
        if placed == 0:
            start_stream(stream, settings.seed, item, turn)
            begin_pass(shop, scratch, stream, choice, end, turn & 1, settings.noise)
        scratch.order[placed] = place_next(shop, scratch, choice, end, turn & 1)
        placed += 1
        instructions -= DISPATCHING
        if placed == n:
            if turn & 1 and keep_if_shorter(shop, scratch, genes[item], values + item):
                found_at[item] = turn
            turn, placed = turn + 1, 0
    return False


@inline
def begin_pass(
    shop: Shop, scratch: PassScratch, stream: Pointer, choice: Pointer, end: Pointer, forwards: int, noise: int
) -> None:
    for operation in range(shop.operations):
        scratch.key[operation] = (
            TIME_WEIGHT * shop.time[choice[operation]] - end[operation] - (below(stream, 256) * noise >> 8)
        )
    for k in range(shop.machines):
        scratch.here_count[k] = scratch.coming_count[k] = scratch.free[k] = 0
        scratch.soonest[k], scratch.winner[shop.machines + k] = NEVER, k
    for node in range(shop.machines - 1, 0, -1):
        scratch.winner[node] = scratch.winner[2 * node]
    for job in range(shop.jobs):
        operation = shop.first_operation[job] if forwards else shop.first_operation[job + 1] - 1
        send(shop, scratch, choice[operation], 0, forwards)


def send(shop: Shop, scratch: PassScratch, option: int, ready: int, forwards: int) -> None:
    """Put the option's operation among those that are on their way to its machine."""
    operation, k = shop.operation_of[option], shop.machine[option]
    scratch.ready[operation] = not_before(shop.earliest, option, ready) if forwards else ready
    push(scratch.coming + shop.first_slot[k], scratch.coming_count + k, scratch.ready, operation)
    if max(scratch.free[k], scratch.ready[operation]) < scratch.soonest[k]:
        set_soonest(shop, scratch, k, max(scratch.free[k], scratch.ready[operation]))


@inline
def set_soonest(shop: Shop, scratch: PassScratch, k: int, soonest: int) -> None:
    scratch.soonest[k] = soonest
    node = shop.machines + k
    while node > 1:
        other = scratch.winner[node ^ 1]
        k = other if scratch.soonest[other] < soonest else k
        soonest = min(soonest, scratch.soonest[other])
        node >>= 1
        scratch.winner[node] = k


@inline
def place_next(shop: Shop, scratch: PassScratch, choice: Pointer, end: Pointer, forwards: int) -> int:
    k = scratch.winner[1]
    now, here, coming = scratch.soonest[k], scratch.here + shop.first_slot[k], scratch.coming + shop.first_slot[k]
    while scratch.coming_count[k] and scratch.ready[coming[0]] <= now:
        push(here, scratch.here_count + k, scratch.key, pop(coming, scratch.coming_count + k, scratch.ready, 0))
    least, awaited = scratch.key[here[0]], -1
    for index in range(min(scratch.coming_count[k], LOOK_AHEAD)):
        key = scratch.key[coming[index]] + IDLE_WEIGHT * (scratch.ready[coming[index]] - now)
        if key < least:
            least, awaited = key, index
    if awaited < 0:
        operation = pop(here, scratch.here_count + k, scratch.key, 0)
    else:
        operation = pop(coming, scratch.coming_count + k, scratch.ready, awaited)

    option = choice[operation]
    end[operation] = scratch.free[k] = max(now, scratch.ready[operation]) + shop.time[option]
    soonest = scratch.free[k]
    if not scratch.here_count[k]:
        soonest = max(soonest, scratch.ready[coming[0]]) if scratch.coming_count[k] else NEVER
    set_soonest(shop, scratch, k, soonest)
    follower = shop.job_after[operation] if forwards else shop.job_before[operation]
    if follower != shop.operations:
        lag = lag_between(shop, choice[min(operation, follower)], choice[max(operation, follower)])
        send(shop, scratch, choice[follower], end[operation] + lag, forwards)
    return operation


@inline
def keep_if_shorter(shop: Shop, scratch: PassScratch, order: Pointer, value: Pointer) -> bool:
    makespan = shop.past_makespan
    for k in range(shop.machines):
        makespan = max(makespan, scratch.free[k])
    if makespan >= value[0]:
        return False
    value[0] = makespan
    for position in range(shop.operations):
        order[position] = scratch.order[position]
    return True

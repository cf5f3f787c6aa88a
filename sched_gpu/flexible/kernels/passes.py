"""Dispatching passes, backwards and forwards in turn. What ended late in one pass is urgent in the next.

The machine that can start soonest takes its most urgent operation, or waits for one that is much more so. A priority is

    its end in the last pass - HASTE x its time - PATIENCE x the time that the machine would wait for it.
"""

from typing import NamedTuple

from sched_gpu.engine.language.random import below, start_stream
from sched_gpu.engine.language.stints import Stint, resumable
from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, Table32, Table64, inline, private, solo
from sched_gpu.flexible.kernels.data import Shop
from sched_gpu.flexible.kernels.heap import pop, push
from sched_gpu.flexible.kernels.recurrence import lag_between, not_before

HASTE, PATIENCE = 3, 10
FORESIGHT = 15  # the operations on their way that a machine may wait for
DISPATCHING = 500  # a GPU's instructions for one operation


class Work(NamedTuple):
    order: Pointer  # by operation
    ready: Pointer
    key: Pointer  # the least is the most urgent
    here: Pointer  # by slot: each machine's heap of operations that are ready, by key
    coming: Pointer  # and of those on their way, by when they are ready
    here_count: Pointer  # by machine
    coming_count: Pointer
    free: Pointer
    soonest: Pointer  # when it can start its next operation
    winner: Pointer  # a tournament of the machines by `soonest`: item 1 is the root, and the leaves follow from m


class Settings(NamedTuple):
    noise: int  # the most that is added to a priority
    seed: int
    first: int  # the passes of this launch. Even ones go backwards.
    stop: int


@solo
@resumable
def dispatch(
    item: int,
    work: Work,
    stint: Stint,
    shop: Shop,
    genes: Table32,
    values: Pointer64,
    ends: Table64,
    settings: Settings,
) -> bool:
    """Keep an individual's machines, and replace its order by that of any forward pass that is shorter."""
    stream, saved, n = private(), stint.saved, shop.operations
    choice, end = genes[item] + n, ends[item]
    turn, placed, effort = settings.first, 0, stint.effort
    if stint.resumed:
        turn, placed = saved[0], saved[1]
    while turn < settings.stop:
        if effort <= 0:
            saved[0], saved[1] = turn, placed
            return True
        if placed == 0:
            start_stream(stream, settings.seed, item, turn)
            begin_pass(shop, work, stream, choice, end, turn & 1, settings.noise)
        work.order[placed] = place_next(shop, work, choice, end, turn & 1)
        placed += 1
        effort -= DISPATCHING
        if placed == n:
            if turn & 1:
                keep_if_shorter(shop, work, genes[item], values + item)
            turn, placed = turn + 1, 0
    return False


@inline
def begin_pass(
    shop: Shop, work: Work, stream: Pointer, choice: Pointer, end: Pointer, forwards: int, noise: int
) -> None:
    for operation in range(shop.operations):
        work.key[operation] = HASTE * shop.time[choice[operation]] - end[operation] - (below(stream, 256) * noise >> 8)
    for k in range(shop.machines):
        work.here_count[k] = work.coming_count[k] = work.free[k] = 0
        work.soonest[k], work.winner[shop.machines + k] = NEVER, k
    for node in range(shop.machines - 1, 0, -1):
        work.winner[node] = work.winner[2 * node]
    for job in range(shop.jobs):
        operation = shop.first_operation[job] if forwards else shop.first_operation[job + 1] - 1
        send(shop, work, choice[operation], 0, forwards)


def send(shop: Shop, work: Work, option: int, ready: int, forwards: int) -> None:
    """The option's operation is on its way to its machine."""
    operation, k = shop.operation_of[option], shop.machine[option]
    work.ready[operation] = not_before(shop.earliest, option, ready) if forwards else ready
    push(work.coming + shop.first_slot[k], work.coming_count + k, work.ready, operation)
    if max(work.free[k], work.ready[operation]) < work.soonest[k]:
        reschedule(shop, work, k, max(work.free[k], work.ready[operation]))


@inline
def reschedule(shop: Shop, work: Work, k: int, soonest: int) -> None:
    work.soonest[k] = soonest
    node = shop.machines + k
    while node > 1:
        rival = work.winner[node ^ 1]
        k = rival if work.soonest[rival] < soonest else k
        soonest = min(soonest, work.soonest[rival])
        node >>= 1
        work.winner[node] = k


@inline
def place_next(shop: Shop, work: Work, choice: Pointer, end: Pointer, forwards: int) -> int:
    k = work.winner[1]
    now, here, coming = work.soonest[k], work.here + shop.first_slot[k], work.coming + shop.first_slot[k]
    while work.coming_count[k] and work.ready[coming[0]] <= now:
        push(here, work.here_count + k, work.key, pop(coming, work.coming_count + k, work.ready, 0))
    least, awaited = work.key[here[0]], -1
    for index in range(min(work.coming_count[k], FORESIGHT)):
        key = work.key[coming[index]] + PATIENCE * (work.ready[coming[index]] - now)
        if key < least:
            least, awaited = key, index
    if awaited < 0:
        operation = pop(here, work.here_count + k, work.key, 0)
    else:
        operation = pop(coming, work.coming_count + k, work.ready, awaited)

    option = choice[operation]
    end[operation] = work.free[k] = max(now, work.ready[operation]) + shop.time[option]
    soonest = work.free[k]
    if not work.here_count[k]:
        soonest = max(soonest, work.ready[coming[0]]) if work.coming_count[k] else NEVER
    reschedule(shop, work, k, soonest)
    follower = shop.job_after[operation] if forwards else shop.job_before[operation]
    if follower != shop.operations:
        lag = lag_between(shop, choice[min(operation, follower)], choice[max(operation, follower)])
        send(shop, work, choice[follower], end[operation] + lag, forwards)
    return operation


@inline
def keep_if_shorter(shop: Shop, work: Work, order: Pointer, value: Pointer) -> None:
    makespan = shop.past_makespan
    for k in range(shop.machines):
        makespan = max(makespan, work.free[k])
    if makespan < value[0]:
        value[0] = makespan
        for position in range(shop.operations):
            order[position] = work.order[position]

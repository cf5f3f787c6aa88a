"""The moves of annealing. Most begin at an operation on the critical path of a job that costs something."""

from typing import NamedTuple

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.kernels.breed import random_option
from sched_gpu.flexible.kernels.costs import FINE
from sched_gpu.flexible.kernels.data import Shop, option_on
from sched_gpu.flexible.kernels.lineup import CRITICAL, FAMILY, MACHINE, Lineup, node_of
from sched_gpu.flexible.kernels.recurrence import setup_between
from sched_gpu.flexible.kernels.shifting import MOST, first_on, position_at, previous_on, put, reassign, shift

SLIDE, SWAP, JOB, TRANSFER, EXCHANGE, RUN = 30, 36, 46, 66, 82, 100  # each move's chance, and those before it
FOCUS = 85  # in 100 moves begin at a critical operation
SLOTS = 4  # on each machine, that an operation of a moved job tries


class Reach(NamedTuple):
    mark_bits: int
    time: int  # of an operation, on average
    doublings: int  # of that time, up to which a job moves
    price: int  # of a tick of a job of the mean weight
    choices: int  # whether any operation has a choice of machines
    families: int  # whether there are setups


def propose(shop: Shop, work: Lineup, stream: Pointer, reach: Reach) -> None:
    """Change the trial, unless the move that is drawn does not apply."""
    n, count = shop.operations, work.tally[CRITICAL]
    kind = below(stream, RUN if reach.families else EXCHANGE if reach.choices else JOB)
    operation = work.critical[below(stream, count)] if count and below(stream, 100) < FOCUS else below(stream, n)
    direction = 2 * below(stream, 2) - 1
    if direction > 0 and work.before[operation] < n:  # the one that it waits for
        operation = work.before[operation]
    if kind < SLIDE:
        other = along(shop, work, stream, operation, direction, 1)
        put(shop, work, stream, operation, other, other)
    elif kind < SWAP:
        other = along(shop, work, stream, operation, direction, 2)
        neighbour = along(shop, work, stream, operation, direction, -1)
        put(shop, work, stream, operation, other, other)
        put(shop, work, stream, other, neighbour, neighbour)
    elif kind < JOB:
        move_job(shop, work, stream, reach, below(stream, shop.jobs))
    elif kind < EXCHANGE:
        change_machine(shop, work, stream, reach, operation, kind >= TRANSFER)
    else:
        move_run(shop, work, stream, reach, operation, direction)


def along(shop: Shop, work: Lineup, stream: Pointer, operation: int, direction: int, least: int) -> int:
    """An operation at least so many places on along its machine, as far as there are any. With -1, just the next."""
    links = work.after if direction > 0 else work.before
    while links[operation] < shop.operations and (least or below(stream, 100) < 45):
        operation = links[operation]
        if least < 0:
            break
        least = max(0, least - 1)
    return operation


@inline
def change_machine(shop: Shop, work: Lineup, stream: Pointer, reach: Reach, operation: int, exchange: bool) -> None:
    """To a place at about the same time. In an exchange, the operation that stood there takes its old one."""
    n, first, old = shop.operations, shop.first_option[operation], work.choice[operation]
    others = shop.first_option[operation + 1] - first - 1
    if not others:
        return
    option = first + below(stream, others)
    option += option >= old
    k = shop.machine[option]
    following = first_on(shop, work, k, work.place[operation], reach.mark_bits)
    previous = previous_on(shop, work, k, following, reach.mark_bits)
    if previous < n and below(stream, 2):
        following = along(shop, work, stream, previous, -1, 0)
    while following != n and below(stream, 100) < 30:
        following = work.after[following]
    previous = previous_on(shop, work, k, following, reach.mark_bits)
    back = option_on(shop, following, shop.machine[old]) if exchange and following != n else -1
    reassign(shop, work, operation, option)
    put(shop, work, stream, operation, previous, following if back < 0 else work.after[following])
    if back >= 0:
        reassign(shop, work, following, back)
        put(shop, work, stream, following, work.before[operation], work.after[operation])


@inline
def move_run(shop: Shop, work: Lineup, stream: Pointer, reach: Reach, operation: int, direction: int) -> None:
    """The operation's run of one family passes the next run or joins one of its own, perhaps on another machine."""
    n, family = shop.operations, node_of(work, operation)[FAMILY]
    ahead, behind = (work.after, work.before) if direction > 0 else (work.before, work.after)
    front, k = end_of_run(shop, work, ahead, operation), shop.machine[random_option(shop, stream, operation)]
    passed = ahead[front]
    if k != node_of(work, operation)[MACHINE]:
        passed = first_on(shop, work, k, work.place[operation], reach.mark_bits)
        passed = passed if direction > 0 else previous_on(shop, work, k, passed, reach.mark_bits)
    if passed >= n:
        return
    other = passed
    for _ in range(8 * below(stream, 2)):
        other = ahead[other]
        if other >= n:
            break
        if node_of(work, other)[FAMILY] == family:
            passed = other
            break
    if node_of(work, passed)[FAMILY] != family:
        passed = end_of_run(shop, work, ahead, passed)
    previous, following = (passed, ahead[passed]) if direction > 0 else (ahead[passed], passed)
    for _ in range(MOST):
        option = option_on(shop, front, k)
        if option >= 0:
            if option != work.choice[front]:
                reassign(shop, work, front, option)
            put(shop, work, stream, front, previous, following)
        front = behind[front]
        if front >= n or node_of(work, front)[FAMILY] != family:
            break


def end_of_run(shop: Shop, work: Lineup, links: Pointer, operation: int) -> int:
    family = node_of(work, operation)[FAMILY]
    while links[operation] < shop.operations and node_of(work, links[operation])[FAMILY] == family:
        operation = links[operation]
    return operation


@inline
def move_job(shop: Shop, work: Lineup, stream: Pointer, reach: Reach, job: int) -> None:
    """A job, or what is left of it from some operation on, begins at a new time and takes the cheapest places."""
    n, first, stop = shop.operations, shop.first_operation[job], shop.first_operation[job + 1]
    if below(stream, 100) < 30:
        first += below(stream, stop - first)
        ready = work.ready[first] + (reach.time * below(stream, 64) >> 5) * below(stream, 2)
    else:
        span = reach.time << below(stream, reach.doublings)
        ready = max(work.ready[first], work.start[first] + (span * (below(stream, 129) - 64) >> 6))
    stop, position = min(stop, first + MOST), 0
    for operation in range(first, stop):
        ready, own = cheapest_place(shop, work, stream, reach, operation, ready)
        position = max(position, own)
        while position < n and shop.job_of[work.kept_order[position]] == job:
            position += 1
        work.target[operation] = work.kept_order[position] if position < n else n  # which it goes before
    for operation in range(first, stop):
        following = work.target[operation]
        if following != n and work.place[following] < work.place[operation]:
            shift(shop, work, operation, work.place[following])
    for operation in range(stop - 1, first - 1, -1):
        following = work.target[operation]
        if operation + 1 < stop and work.target[operation + 1] == following:
            following = operation + 1
        target = n - 1 if following == n else work.place[following] - 1
        if target > work.place[operation]:
            shift(shop, work, operation, target)


@inline
def cheapest_place(
    shop: Shop, work: Lineup, stream: Pointer, reach: Reach, operation: int, ready: int
) -> tuple[int, int]:
    """Choose its machine. Returns its end and its position. A place costs its job's time and the delay to the next."""
    plant, n, job = shop.plant, shop.operations, shop.job_of[operation]
    near, price = position_at(shop, work, work.place[operation], ready), max(FINE * plant.weight[job], reach.price >> 2)
    least, chosen, best_end, low, high = NEVER, 0, 0, 0, n
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        k = shop.machine[option]
        previous = previous_on(shop, work, k, first_on(shop, work, k, near, reach.mark_bits), reach.mark_bits)
        previous = work.before[previous] if previous < n and below(stream, 2) else previous
        while previous < n and shop.job_of[previous] == job:
            previous = work.before[previous]
        for _ in range(SLOTS):
            following = work.after[previous]
            while following != n and shop.job_of[following] == job:
                following = work.after[following]
            row = plant.row[work.choice[previous]] if previous < n else plant.first_row[k]
            end = max(ready, work.kept_end[previous] + setup_between(shop, row, operation)) + shop.time[option]
            cost = price * (end - ready)
            if following != n:
                delay = max(0, end + setup_between(shop, plant.row[option], following) - work.start[following])
                cost += (work.flow[following] + (reach.price >> 1)) * (delay + (delay * below(stream, 32) >> 6))
            if cost < least:
                least, chosen, best_end = cost, option, end
                low, high = (
                    work.place[previous] + 1 if previous < n else 0,
                    work.place[following] if following < n else n,
                )
            if following == n:
                break
            previous = following
    reassign(shop, work, operation, chosen)
    return best_end, min(max(position_at(shop, work, near, best_end - shop.time[chosen]), low), high)

"""The moves of annealing. Most begin at an operation on the critical path of a job that costs something."""

from typing import NamedTuple

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.operators.genetic_operators import random_option
from sched_gpu.flexible.recurrence.kernel_data import Shop, option_on
from sched_gpu.flexible.recurrence.plain import setup_between
from sched_gpu.flexible.search.annealing.costs import ENERGY_PER_TICK
from sched_gpu.flexible.search.annealing.order_edits import (
    MOST,
    first_on,
    position_at,
    previous_on,
    put,
    reassign,
    shift,
)
from sched_gpu.flexible.search.annealing.state import CRITICAL, FAMILY, MACHINE, AnnealingState, node_of

# These are the moves' cumulative chances, in percent.
SLIDE, SWAP, JOB, TRANSFER, EXCHANGE, RUN = 30, 36, 46, 66, 82, 100
FOCUS = 85  # So many moves in 100 begin at a critical operation.
SLOTS = 4  # An operation of a moved job tries so many places on each machine.


class MoveSettings(NamedTuple):
    snapshot_bits: int
    time: int  # An operation's mean time.
    doublings: int  # A job moves by up to that time, doubled so often.
    price: int  # The price of a tick of a job of the mean weight.
    choices: int  # Whether any operation has a choice of machines.
    families: int  # Whether there are setups.
    crews: int  # Whether any option has a choice of crews.


def propose(shop: Shop, scratch: AnnealingState, stream: Pointer, kinds: Pointer, reach: MoveSettings) -> None:
    """Draw a move and apply it to the trial. A move that does not apply leaves the trial as it is.

    Its kind is drawn from the stream `kinds`, which may be the same one.
    """
    n = shop.operations
    kind = below(kinds, RUN if reach.families else EXCHANGE if reach.choices else JOB)
    operation = chosen_operation(shop, scratch, stream)
    direction = 2 * below(stream, 2) - 1
    if direction > 0 and scratch.before[operation] < n:  # Move the operation that it waits for instead.
        operation = scratch.before[operation]
    if kind < SLIDE:
        other = along(shop, scratch, stream, operation, direction, 1)
        put(shop, scratch, stream, operation, other, other)
    elif kind < SWAP:
        other = along(shop, scratch, stream, operation, direction, 2)
        neighbour = along(shop, scratch, stream, operation, direction, -1)
        put(shop, scratch, stream, operation, other, other)
        put(shop, scratch, stream, other, neighbour, neighbour)
    elif kind < JOB:
        move_job(shop, scratch, stream, reach, below(stream, shop.jobs))
    elif kind < EXCHANGE:
        change_machine(shop, scratch, stream, reach, operation, kind >= TRANSFER)
    else:
        move_run(shop, scratch, stream, reach, operation, direction)


@inline
def chosen_operation(shop: Shop, scratch: AnnealingState, stream: Pointer) -> int:
    count = scratch.counters[CRITICAL]
    if count and below(stream, 100) < FOCUS:
        return scratch.critical[below(stream, count)]
    return below(stream, shop.operations)


def along(shop: Shop, scratch: AnnealingState, stream: Pointer, operation: int, direction: int, least: int) -> int:
    """A random operation at least `least` places further along the machine, as far as there are any.

    With -1, the very next.
    """
    links = scratch.after if direction > 0 else scratch.before
    while links[operation] < shop.operations and (least or below(stream, 100) < 45):
        operation = links[operation]
        if least < 0:
            break
        least = max(0, least - 1)
    return operation


@inline
def change_machine(
    shop: Shop, scratch: AnnealingState, stream: Pointer, reach: MoveSettings, operation: int, exchange: bool
) -> None:
    """Move the operation to another machine, at about the same time.

    In an exchange, the one there takes its old place.
    """
    n, first, old = shop.operations, shop.first_option[operation], scratch.choice[operation]
    others = shop.first_option[operation + 1] - first - 1
    if not others:
        return
    option = first + below(stream, others)
    option += option >= old
    k = shop.machine[option]
    following = first_on(shop, scratch, k, scratch.place[operation], reach.snapshot_bits)
    previous = previous_on(shop, scratch, k, following, reach.snapshot_bits)
    if previous < n and below(stream, 2):
        following = along(shop, scratch, stream, previous, -1, 0)
    while following != n and below(stream, 100) < 30:
        following = scratch.after[following]
    previous = previous_on(shop, scratch, k, following, reach.snapshot_bits)
    back = option_on(shop, following, shop.machine[old]) if exchange and following != n else -1
    reassign(shop, scratch, operation, option)
    put(shop, scratch, stream, operation, previous, following if back < 0 else scratch.after[following])
    if back >= 0:
        reassign(shop, scratch, following, back)
        put(shop, scratch, stream, following, scratch.before[operation], scratch.after[operation])


@inline
def move_run(
    shop: Shop, scratch: AnnealingState, stream: Pointer, reach: MoveSettings, operation: int, direction: int
) -> None:
    """Move the operation's run of one family past the next run, or to a run of its own family, perhaps on another
    machine.
    """
    n, family = shop.operations, node_of(scratch, operation)[FAMILY]
    ahead, behind = (scratch.after, scratch.before) if direction > 0 else (scratch.before, scratch.after)
    front, k = end_of_run(shop, scratch, ahead, operation), shop.machine[random_option(shop, stream, operation)]
    passed = ahead[front]
    if k != node_of(scratch, operation)[MACHINE]:
        passed = first_on(shop, scratch, k, scratch.place[operation], reach.snapshot_bits)
        passed = passed if direction > 0 else previous_on(shop, scratch, k, passed, reach.snapshot_bits)
    if passed >= n:
        return
    other = passed
    for _ in range(8 * below(stream, 2)):
        other = ahead[other]
        if other >= n:
            break
        if node_of(scratch, other)[FAMILY] == family:
            passed = other
            break
    if node_of(scratch, passed)[FAMILY] != family:
        passed = end_of_run(shop, scratch, ahead, passed)
    previous, following = (passed, ahead[passed]) if direction > 0 else (ahead[passed], passed)
    for _ in range(MOST):
        option = option_on(shop, front, k)
        if option >= 0:
            if option != scratch.choice[front]:
                reassign(shop, scratch, front, option)
            put(shop, scratch, stream, front, previous, following)
        front = behind[front]
        if front >= n or node_of(scratch, front)[FAMILY] != family:
            break


def end_of_run(shop: Shop, scratch: AnnealingState, links: Pointer, operation: int) -> int:
    family = node_of(scratch, operation)[FAMILY]
    while links[operation] < shop.operations and node_of(scratch, links[operation])[FAMILY] == family:
        operation = links[operation]
    return operation


@inline
def move_job(shop: Shop, scratch: AnnealingState, stream: Pointer, reach: MoveSettings, job: int) -> None:
    """Give a job, or the rest of it from some operation on, a new start time and the cheapest places from there."""
    n, first, stop = shop.operations, shop.first_operation[job], shop.first_operation[job + 1]
    if below(stream, 100) < 30:
        first += below(stream, stop - first)
        ready = scratch.ready[first] + (reach.time * below(stream, 64) >> 5) * below(stream, 2)
    else:
        span = reach.time << below(stream, reach.doublings)
        ready = max(scratch.ready[first], scratch.start[first] + (span * (below(stream, 129) - 64) >> 6))
    stop, position = min(stop, first + MOST), 0
    for operation in range(first, stop):
        ready, own = cheapest_place(shop, scratch, stream, reach, operation, ready)
        position = max(position, own)
        while position < n and shop.job_of[scratch.kept_order[position]] == job:
            position += 1
        # It goes before this operation.
        scratch.target[operation] = scratch.kept_order[position] if position < n else n
    for operation in range(first, stop):
        following = scratch.target[operation]
        if following != n and scratch.place[following] < scratch.place[operation]:
            shift(shop, scratch, operation, scratch.place[following])
    for operation in range(stop - 1, first - 1, -1):
        following = scratch.target[operation]
        if operation + 1 < stop and scratch.target[operation + 1] == following:
            following = operation + 1
        target = n - 1 if following == n else scratch.place[following] - 1
        if target > scratch.place[operation]:
            shift(shop, scratch, operation, target)


@inline
def cheapest_place(
    shop: Shop, scratch: AnnealingState, stream: Pointer, reach: MoveSettings, operation: int, ready: int
) -> tuple[int, int]:
    """Choose the operation's machine, and return its end and its position.

    A place costs the time that the job needs there, and the delay that it causes to the next operation.
    """
    plant, n, job = shop.plant, shop.operations, shop.job_of[operation]
    near, price = (
        position_at(shop, scratch, scratch.place[operation], ready),
        max(ENERGY_PER_TICK * plant.weight[job], reach.price >> 2),
    )
    least, chosen, best_end, low, high = NEVER, 0, 0, 0, n
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        k = shop.machine[option]
        previous = previous_on(
            shop, scratch, k, first_on(shop, scratch, k, near, reach.snapshot_bits), reach.snapshot_bits
        )
        previous = scratch.before[previous] if previous < n and below(stream, 2) else previous
        while previous < n and shop.job_of[previous] == job:
            previous = scratch.before[previous]
        for _ in range(SLOTS):
            following = scratch.after[previous]
            while following != n and shop.job_of[following] == job:
                following = scratch.after[following]
            row = plant.row[scratch.choice[previous]] if previous < n else plant.first_row[k]
            end = max(ready, scratch.kept_end[previous] + setup_between(shop, row, operation)) + shop.time[option]
            cost = price * (end - ready)
            if following != n:
                delay = max(0, end + setup_between(shop, plant.row[option], following) - scratch.start[following])
                cost += (scratch.delay_cost[following] + (reach.price >> 1)) * (
                    delay + (delay * below(stream, 32) >> 6)
                )
            if cost < least:
                least, chosen, best_end = cost, option, end
                low, high = (
                    scratch.place[previous] + 1 if previous < n else 0,
                    scratch.place[following] if following < n else n,
                )
            if following == n:
                break
            previous = following
    reassign(shop, scratch, operation, chosen)
    return best_end, min(max(position_at(shop, scratch, near, best_end - shop.time[chosen]), low), high)

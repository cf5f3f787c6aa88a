"""Edits of a trial's order that keep it valid. They find their way by the schedule that was last accepted."""

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.recurrence.generator import ANY_CREW, last_on
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.annealing.state import (
    ASSEMBLY,
    CHANGES,
    HIGH,
    LOW,
    SOURCE,
    STAMP,
    TIME,
    AnnealingState,
    assign,
    node_of,
    set_crew,
    snapshot_of,
)

MOST = 32  # One move takes at most so many operations to new places of their own.
UNDO = 2 * MOST + 4  # This is the length of `undo`.


@inline
def touch(scratch: AnnealingState, low: int, high: int) -> None:
    """Widen the stretch that the trial has changed."""
    scratch.counters[LOW], scratch.counters[HIGH] = min(scratch.counters[LOW], low), max(scratch.counters[HIGH], high)


def reassign(shop: Shop, scratch: AnnealingState, operation: int, option: int) -> None:
    count = scratch.counters[CHANGES]
    scratch.undo[count], scratch.undo[count + 1], scratch.counters[CHANGES] = (
        operation,
        scratch.choice[operation],
        count + 2,
    )
    assign(shop, scratch, operation, option)
    set_crew(scratch, operation, ANY_CREW, False)
    touch(scratch, scratch.place[operation], scratch.place[operation])


def shift(shop: Shop, scratch: AnnealingState, operation: int, target: int) -> None:
    """Move an operation towards a position.

    It drags along the operations on its way that must stay on their side of it.
    """
    origin = place = scratch.place[operation]
    direction, count, stamp = 1 if origin < target else -1, 1, scratch.counters[STAMP] + 1
    scratch.counters[STAMP] = scratch.dragged[shop.job_of[operation]] = stamp
    scratch.spare[0] = operation
    touch(scratch, min(origin, target), max(origin, target))
    ahead = scratch.order[max(origin + direction, 0)]  # This reads ahead, as `entry_at` explains.
    for position in range(origin + direction, target + direction, direction):
        other, job, ahead = ahead, shop.job_of[ahead], scratch.order[max(position + direction, 0)]
        if (scratch.dragged[job] == stamp) | is_bound_to(shop, scratch, other, direction, stamp):
            scratch.dragged[job], scratch.spare[count] = stamp, other
            count += 1
        else:
            scratch.order[place], scratch.place[other] = other, place
            place += direction
    for index in range(count):
        scratch.order[place], scratch.place[scratch.spare[index]] = scratch.spare[index], place
        place += direction


@inline
def is_bound_to(shop: Shop, scratch: AnnealingState, operation: int, direction: int, stamp: int) -> bool:
    """Whether the operation must be dragged along because a part or an assembly of its job is."""
    plant, job, bound = shop.plant, shop.job_of[operation], False
    if direction > 0:
        if node_of(scratch, operation)[SOURCE] == ASSEMBLY:
            for arc in range(plant.first_part[job], plant.first_part[job + 1]):
                bound |= scratch.dragged[plant.parts[arc]] == stamp
    else:
        for arc in range(plant.first_assembly[job], plant.first_assembly[job + 1]):
            bound |= scratch.dragged[plant.assemblies[arc]] == stamp
    return bound


def position_at(shop: Shop, scratch: AnnealingState, near: int, time: int) -> int:
    """The first position whose operation starts at this time or later. It may be the one past the last."""
    while near < shop.operations and scratch.start[scratch.kept_order[near]] < time:
        near += 1
    while near > 0 and scratch.start[scratch.kept_order[near - 1]] >= time:
        near -= 1
    return near


def first_on(shop: Shop, scratch: AnnealingState, k: int, position: int, bits: int) -> int:
    """The machine's first operation that starts no sooner than the one at this position, or none."""
    if position >= shop.operations:
        return shop.operations
    operation = scratch.after[last_on(snapshot_of(shop, scratch, position >> bits), k)]
    while operation != shop.operations and scratch.start[operation] < scratch.start[scratch.kept_order[position]]:
        operation = scratch.after[operation]
    return operation


@inline
def previous_on(shop: Shop, scratch: AnnealingState, k: int, operation: int, bits: int) -> int:
    """The node before an operation of machine k. Before no operation comes the machine's last node."""
    if operation != shop.operations:
        return scratch.before[operation]
    return last_on(snapshot_of(shop, scratch, ((shop.operations - 1) >> bits) + 1), k)


def put(shop: Shop, scratch: AnnealingState, stream: Pointer, operation: int, previous: int, following: int) -> None:
    """Move an operation between two nodes.

    Operations of its job that would be in the way go to about their new times.
    """
    n, place = shop.operations, scratch.place[operation]
    if previous < n and scratch.place[previous] > place:
        make_way(shop, scratch, stream, operation, previous, 1)
    elif following < n and scratch.place[following] < place:
        make_way(shop, scratch, stream, operation, following, -1)


@inline
def make_way(shop: Shop, scratch: AnnealingState, stream: Pointer, operation: int, passed: int, direction: int) -> None:
    """Move the operation past another, and its job's neighbours with it.

    The farthest goes first, so that none drags another.
    """
    beyond, other = shop.job_after if direction > 0 else shop.job_before, operation
    if (
        beyond[operation] != shop.operations
        and (scratch.place[passed] - scratch.place[beyond[operation]]) * direction > 0
    ):
        time = scratch.kept_end[passed] + node_of(scratch, operation)[TIME] if direction > 0 else scratch.start[passed]
        while beyond[other] != shop.operations and (other - operation) * direction < MOST:
            neighbour = other + direction
            length = node_of(scratch, neighbour)[TIME]
            if scratch.start[neighbour] >= time if direction > 0 else scratch.kept_end[neighbour] <= time:
                break
            start = min(time, time + direction * length) - (length * below(stream, 64) >> 6)
            scratch.target[neighbour] = position_at(shop, scratch, scratch.place[passed], start) - (direction > 0)
            time, other = time + direction * length, neighbour
    for each in range(other, operation - direction, -direction):
        target = scratch.place[passed] if each == operation else min(scratch.target[each], shop.operations - 1)
        if (target - scratch.place[each]) * direction > 0:
            shift(shop, scratch, each, target)

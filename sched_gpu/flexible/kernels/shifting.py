"""Changes to the trial of lineup.py that keep its order valid. They find their way by what was last accepted."""

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.kernels.data import Shop
from sched_gpu.flexible.kernels.lineup import (
    ASSEMBLY,
    CHANGES,
    HIGH,
    LOW,
    SOURCE,
    STAMP,
    TIME,
    Lineup,
    assign,
    node_of,
)

MOST = 32  # operations that one move takes to new places of their own


@inline
def touch(work: Lineup, low: int, high: int) -> None:
    work.tally[LOW], work.tally[HIGH] = min(work.tally[LOW], low), max(work.tally[HIGH], high)


def reassign(shop: Shop, work: Lineup, operation: int, option: int) -> None:
    count = work.tally[CHANGES]
    work.undo[count], work.undo[count + 1], work.tally[CHANGES] = operation, work.choice[operation], count + 2
    assign(shop, work, operation, option)
    touch(work, work.place[operation], work.place[operation])


def shift(shop: Shop, work: Lineup, operation: int, target: int) -> None:
    """Move an operation towards a position. It drags along those on its way that must stay on their side of it."""
    origin = place = work.place[operation]
    direction, count, stamp = 1 if origin < target else -1, 1, work.tally[STAMP] + 1
    work.tally[STAMP] = work.dragged[shop.job_of[operation]] = stamp
    work.spare[0] = operation
    touch(work, min(origin, target), max(origin, target))
    ahead = work.order[max(origin + direction, 0)]  # read ahead, as in `entry_at`
    for position in range(origin + direction, target + direction, direction):
        other, job, ahead = ahead, shop.job_of[ahead], work.order[max(position + direction, 0)]
        if (work.dragged[job] == stamp) | is_bound_to(shop, work, other, direction, stamp):
            work.dragged[job], work.spare[count] = stamp, other
            count += 1
        else:
            work.order[place], work.place[other] = other, place
            place += direction
    for index in range(count):
        work.order[place], work.place[work.spare[index]] = work.spare[index], place
        place += direction


@inline
def is_bound_to(shop: Shop, work: Lineup, operation: int, direction: int, stamp: int) -> bool:
    """Whether it begins an assembly of a job that is dragged later, or ends a part of one that is dragged earlier."""
    plant, job, bound = shop.plant, shop.job_of[operation], False
    if direction > 0:
        if node_of(work, operation)[SOURCE] == ASSEMBLY:
            for arc in range(plant.first_part[job], plant.first_part[job + 1]):
                bound |= work.dragged[plant.parts[arc]] == stamp
    else:
        for arc in range(plant.first_assembly[job], plant.first_assembly[job + 1]):
            bound |= work.dragged[plant.assemblies[arc]] == stamp
    return bound


def position_at(shop: Shop, work: Lineup, near: int, time: int) -> int:
    """The first whose operation starts at that time or later, which may be the one past the last."""
    while near < shop.operations and work.start[work.kept_order[near]] < time:
        near += 1
    while near > 0 and work.start[work.kept_order[near - 1]] >= time:
        near -= 1
    return near


def first_on(shop: Shop, work: Lineup, k: int, position: int, bits: int) -> int:
    """The machine's first operation that starts no sooner than the one at this position, or none."""
    if position >= shop.operations:
        return shop.operations
    operation = work.after[work.marks[(position >> bits) * shop.machines + k]]
    while operation != shop.operations and work.start[operation] < work.start[work.kept_order[position]]:
        operation = work.after[operation]
    return operation


@inline
def previous_on(shop: Shop, work: Lineup, k: int, operation: int, bits: int) -> int:
    """The node before an operation of this machine. Before none is the machine's last."""
    if operation != shop.operations:
        return work.before[operation]
    return work.marks[(((shop.operations - 1) >> bits) + 1) * shop.machines + k]


def put(shop: Shop, work: Lineup, stream: Pointer, operation: int, previous: int, following: int) -> None:
    """Move an operation between two nodes. Those of its job that would be in the way go to about their new times."""
    n, place = shop.operations, work.place[operation]
    if previous < n and work.place[previous] > place:
        make_way(shop, work, stream, operation, previous, 1)
    elif following < n and work.place[following] < place:
        make_way(shop, work, stream, operation, following, -1)


@inline
def make_way(shop: Shop, work: Lineup, stream: Pointer, operation: int, passed: int, direction: int) -> None:
    """The farthest moves first, so that none drags another."""
    beyond, other = shop.job_after if direction > 0 else shop.job_before, operation
    if beyond[operation] != shop.operations and (work.place[passed] - work.place[beyond[operation]]) * direction > 0:
        time = work.kept_end[passed] + node_of(work, operation)[TIME] if direction > 0 else work.start[passed]
        while beyond[other] != shop.operations and (other - operation) * direction < MOST:
            neighbour = other + direction
            length = node_of(work, neighbour)[TIME]
            if work.start[neighbour] >= time if direction > 0 else work.kept_end[neighbour] <= time:
                break
            start = min(time, time + direction * length) - (length * below(stream, 64) >> 6)
            work.target[neighbour] = position_at(shop, work, work.place[passed], start) - (direction > 0)
            time, other = time + direction * length, neighbour
    for each in range(other, operation - direction, -direction):
        target = work.place[passed] if each == operation else min(work.target[each], shop.operations - 1)
        if (target - work.place[each]) * direction > 0:
            shift(shop, work, each, target)

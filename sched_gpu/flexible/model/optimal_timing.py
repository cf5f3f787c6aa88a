"""Inserts idle time optimally into given sequences, under earliness and tardiness. The host runs these steps too.

The problem is the dual of a minimum-cost flow. Each early job *pulls* to the right with one unit of flow. The flow
passes along tight arcs to a job that is not early, and each of those can resist one unit. The early jobs take turns.
Each moves, with all that it pushes, until it is on time or meets unused resistance. That is a shortest path, in which
an arc is as long as its slack.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import NEVER, Pointer, inline

# The method is quadratic at worst. In a larger shop, early jobs wait only where that makes no job later.
MOST_OPERATIONS = 2_000
JOB, MACHINE = range(2)  # An arc's number is 2 x the operation that it leaves + one of these.


class Timing(NamedTuple):
    """The arrays have an item for each operation, unless they go by arc. The number `operations` stands for none."""

    operations: int
    end: Pointer  # At first, no end is later than in some optimal timing.
    due: Pointer  # The due date of the operation's job.
    head: Pointer  # By arc, the operation that it leads to.
    length: Pointer  # By arc, the least time between the two ends.
    into: Pointer  # [2 x operation + kind] is the arc that leads to it, or -1.
    flow: Pointer  # By arc. This field and the rest are scratch memory.
    pull: Pointer  # The pull of a job's last operation, from -1 to 1.
    distance: Pointer  # How far the early job moves before this operation does.
    way: Pointer  # The arc by which it was reached.
    reached: Pointer


def time_optimally(timing: Timing) -> None:
    n = timing.operations
    for operation in range(n):
        timing.flow[2 * operation + JOB] = timing.flow[2 * operation + MACHINE] = timing.pull[operation] = 0
        timing.distance[operation] = NEVER
    for early in range(n):
        if timing.head[2 * early + JOB] == n and timing.end[early] < timing.due[early]:
            pull_right(timing, early)


@inline
def pull_right(timing: Timing, early: int) -> None:
    """Move one early job to the right, by Dijkstra's method. `reached[:settled]` have their final distances."""
    timing.pull[early], timing.distance[early], timing.reached[0] = 1, 0, early
    settled, count, move, resisting = 0, 1, NEVER, early
    while settled < count:
        operation = settle_nearest(timing, settled, count)
        distance = timing.distance[operation]
        if distance >= move:
            break
        settled += 1
        if timing.head[2 * operation + JOB] == timing.operations and timing.pull[operation] > -1:
            on_time = distance + max(0, timing.due[operation] - timing.end[operation])
            if on_time < move:
                move, resisting = on_time, operation
        for arc in range(2 * operation, 2 * operation + 2):
            if timing.head[arc] != timing.operations:
                slack = timing.end[timing.head[arc]] - timing.length[arc] - timing.end[operation]
                count = reach(timing, timing.head[arc], min(distance + slack, move), arc, count)
            if timing.into[arc] >= 0 and timing.flow[timing.into[arc]]:  # What has pulled against it now follows it.
                count = reach(timing, timing.into[arc] // 2, distance, timing.into[arc], count)
    for index in range(count):
        operation = timing.reached[index]
        timing.end[operation] += max(0, move - timing.distance[operation])
        timing.distance[operation] = NEVER
    timing.pull[resisting] -= 1
    while resisting != early:
        arc = timing.way[resisting]
        forwards = timing.head[arc] == resisting
        timing.flow[arc] += 1 if forwards else -1
        resisting = arc // 2 if forwards else timing.head[arc]


@inline
def settle_nearest(timing: Timing, settled: int, count: int) -> int:
    reached, distance, nearest = timing.reached, timing.distance, count - 1
    least = distance[reached[settled - 1]] if settled else 0
    for index in range(count - 2, settled - 1, -1):
        if distance[reached[nearest]] == least:
            break
        if distance[reached[index]] < distance[reached[nearest]]:
            nearest = index
    reached[settled], reached[nearest] = reached[nearest], reached[settled]
    return reached[settled]


@inline
def reach(timing: Timing, operation: int, distance: int, arc: int, count: int) -> int:
    """Offer an operation a shorter distance. Returns how many operations have been reached."""
    if distance < timing.distance[operation]:
        if timing.distance[operation] == NEVER:
            timing.reached[count] = operation
            count += 1
        timing.distance[operation], timing.way[operation] = distance, arc
    return count

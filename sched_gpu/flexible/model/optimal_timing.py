"""The best timing of given sequences under earliness and tardiness. The host runs these steps too, on lists.

It is the dual of a flow of least cost. Each early job *pulls* to the right with one unit, which passes along tight arcs
to a job that is not early, and each of those resists one unit. The early jobs take turns. One moves with all that it
pushes, until it is on time or meets resistance that is left: a shortest path, where an arc is as long as its slack.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import NEVER, Pointer, inline

MOST_OPERATIONS = 2_000  # its time is quadratic at worst. A larger shop's early jobs wait only where no job is later.
JOB, MACHINE = range(2)  # an arc is 2 x the operation that it leaves + this


class Timing(NamedTuple):
    """By operation, unless by arc. `operations` stands for none."""

    operations: int
    end: Pointer  # at first, none is later than in some best timing
    due: Pointer  # of its job
    head: Pointer  # by arc: the operation that it leads to
    length: Pointer  # by arc: the least time between the two ends
    into: Pointer  # [2 x operation + kind]: the arc that leads to it, or -1
    flow: Pointer  # by arc. This and the rest are scratch memory.
    pull: Pointer  # of a job's last operation, from -1 to 1
    distance: Pointer  # how far the early job moves before this one does
    way: Pointer  # the arc that it was reached by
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
    """Dijkstra's method. `reached[:settled]` have their final distances."""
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
            if timing.into[arc] >= 0 and timing.flow[timing.into[arc]]:  # what pulled against it follows it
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
    """Returns how many have been reached."""
    if distance < timing.distance[operation]:
        if timing.distance[operation] == NEVER:
            timing.reached[count] = operation
            count += 1
        timing.distance[operation], timing.way[operation] = distance, arc
    return count

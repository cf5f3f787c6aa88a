"""The plain flow shop's recurrence. A constraint's file in this folder replaces the steps that it changes.

A *front* is the state of the machines after some jobs, as m numbers. Here they say when each machine finishes.
Unless a step says otherwise it works on 32 sequences at once, and what it only reads may be `spread` from a shared row.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import (
    TEAM,
    Lanes,
    Pointer,
    add_max,
    from_last,
    inline,
    lanes,
    member,
    pinned,
    running_max,
    zeros_like,
)
from sched_gpu.flow.kernels.data import MACHINES, PAIRED, Shop, machines_of


@inline
def append(shop: Shop, side: int, before: Pointer, times: Pointer, after: Pointer) -> None:
    """after[k] = max(after[k - 1], before[k]) + times[k]: the front after one more job. `after` may be `before`."""
    end = lanes(0)
    for k in range(machines_of(shop)):
        end = max(end, before[k]) + times[k]
        after[k] = end


@inline
def extend_front(shop: Shop, side: int, before: Pointer, row: int, after: Pointer) -> None:
    """`append` for one sequence, with the machines shared among the team. Each member reads only what it wrote.

    Less the job's elapsed time, the recurrence is a running maximum: the job's delay grows at each busy machine.
    """
    m, elapsed = machines_of(shop), shop.elapsed[row]
    delay = 0
    for first in range(0, m, TEAM):
        k = first + member()
        own = max(delay, running_max(before[k] - elapsed[k] if k < m else 0))
        if k < m:
            after[k] = own + elapsed[k + 1]
        delay = from_last(own)


@inline
def end_on(front: Pointer, m: int, k: int) -> Lanes:
    """When machine k finishes. This serves a single sequence too."""
    return front[k]


@inline
def next_end(front: Pointer, m: int, k: int, previous: Lanes) -> Lanes:
    """`end_on` in constant time, given when the machine before k finishes."""
    return front[k]


@inline
def join(shop: Shop, front: Pointer, far: Pointer) -> Lanes:
    """max over k of front[k] + far[mirror of k]: the makespan of a sequence, from the fronts of its two parts."""
    m, makespan = machines_of(shop), lanes(0)
    for k in range(m):
        makespan = max(makespan, front[k] + far[m - 1 - k])
    return makespan


# The inner loop of the insertion scan.


class Rows(NamedTuple):
    """Each has an item for each machine."""

    front: Pointer
    passed: Pointer  # the times of the job that is appended to the front
    own: Pointer  # those of the job that is tried behind it
    far: Pointer  # the front of the jobs that follow, from the other side


class Paths(NamedTuple):
    """What one machine hands to the next."""

    makespan: Lanes  # the longest path so far
    passed_end: Lanes
    own_end: Lanes


@inline
def pass_and_place(shop: Shop, side: int, rows: Rows) -> Lanes:
    """Append the passed job to the front, and return the makespan with the own job between that and the far front.

    This is `append`, `append` to a copy and `join`, fused.
    """
    return along_machines(rows, machines_of(shop), zeros_like(rows.front))


@inline
def cell(rows: Rows, k: int, mirror: int, paths: Paths) -> Paths:
    """`pass_and_place` on machine k, which is number `mirror` from the far side."""
    passed_end = max(paths.passed_end, rows.front[k]) + rows.passed[k]
    rows.front[k] = passed_end
    if PAIRED:  # five instructions for six, by carrying the own job's start in place of its end
        own_start = add_max(paths.own_end, rows.own[k - 1], passed_end) if k else passed_end
        makespan = add_max(own_start, rows.own[k] + rows.far[mirror], paths.makespan)
        return Paths(makespan, passed_end, own_start)
    own_end = max(paths.own_end, passed_end) + rows.own[k]
    makespan = max(paths.makespan, own_end + rows.far[mirror])
    return Paths(makespan, passed_end, own_end)


@inline
def along_machines(rows: Rows, count: int, makespan: Lanes) -> Lanes:
    """The first `count` cells. They go by fours, as on the CPU a loop would cost a third as much as its cells."""
    paths = Paths(makespan=makespan, passed_end=zeros_like(rows.front), own_end=zeros_like(rows.front))
    for four in range(count >> 2):
        paths = cells(rows, 4 * four, 4, count - 1 - 4 * four, paths)
    rest = count & 3
    return cells(rows, count - rest, rest, rest - 1, paths).makespan


@inline
def cells(rows: Rows, first: int, count: int, mirror: int, paths: Paths) -> Paths:
    if TEAM == 1 and not MACHINES:  # so that each cell reads at a constant offset
        rows = Rows(
            front=pinned(rows.front + first),
            passed=pinned(rows.passed + first),
            own=pinned(rows.own + first),
            far=pinned(rows.far + mirror),
        )
        first = mirror = 0
    for step in range(count):
        paths = cell(rows, first + step, mirror - step, paths)
    return paths


# Flow time. A job's completion is a part that is settled once it is appended, plus a delay that all jobs share.


@inline
def settled_end(last_of_front: Lanes, last_work: Lanes) -> Lanes:
    """Of the job just appended, from the front's last item and the last machine's work so far."""
    return last_of_front


@inline
def shared_delay(makespan: Lanes, last_work: Lanes) -> Lanes:
    return lanes(0)


@inline
def flow_term(makespan: int, last_of_front: Lanes, last_time: Lanes, index: int) -> Lanes:
    """What job number `index` of a whole sequence adds to its flow time. This serves a single sequence too."""
    return last_of_front

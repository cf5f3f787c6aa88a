"""The recurrence for completion times in the plain flow shop. Each constraint replaces the steps that it changes.

A *front* is the state of the machines after some jobs, as m numbers. In the plain shop they are the times at which the
machines finish, which Taillard (1990) calls heads, or tails when counted from the end. Unless its docstring says
otherwise, a step works on 32 sequences at once, one in each lane.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.team import (
    ADD_MAX,
    TEAM,
    Lanes,
    Pointer,
    add_max,
    from_last,
    inline,
    lanes,
    member,
    pinned,
    row_buffer,
    running_max,
    zeros_like,
)
from sched_gpu.flow.recurrence.kernel_data import MACHINES, PAIRED, UNIT, Shop, machines_of

# The time that each machine needs between two jobs: nothing here, and a row of setups in a shop that has them.
Gaps = Any


@inline
def append(shop: Shop, side: int, before: Pointer, times: Pointer, after: Pointer) -> None:
    """Compute the front `after` one more job. `after` may be the same memory as `before`."""
    process(shop, side, before, gaps_between(shop, side, before, times, row_buffer()), times, after)


@inline
def process(shop: Shop, side: int, before: Pointer, gaps: Gaps, times: Pointer, after: Pointer) -> None:
    """Apply the recurrence: after[k] = max(after[k - 1], before[k] + gaps[k]) + times[k]."""
    end = arrival(shop, times, lanes(0))
    for k in range(machines_of(shop)):
        end = max(end, before[k] + gap(gaps, k)) + times[k]
        after[k] = end
    note_delivery(shop, before, times, after, 0)


@inline
def extend_front(shop: Shop, side: int, before: Pointer, row: int, after: Pointer) -> int:
    """Do `append` for a single sequence, with the machines shared among the team's members.

    With the job's elapsed time taken off, the recurrence is a running maximum: the job's delay grows at each busy
    machine. Each member reads only what it wrote. The result is the time by which the earlier jobs now end later.
    """
    m, elapsed, gaps = machines_of(shop), shop.elapsed[row], shared_gaps(shop, side, before, shop.times[row])
    delay = arrival(shop, shop.times[row], 0)
    for first in range(0, m, TEAM):
        k = first + member()
        own = max(delay, running_max(before[k] + gap(gaps, k) * UNIT - elapsed[k] if k < m else 0))
        if k < m:
            after[k] = own + elapsed[k + 1]
        delay = from_last(own)
    return 0


@inline
def end_on(front: Pointer, m: int, k: int) -> Lanes:
    """When machine k finishes. This also works on a single sequence."""
    return front[k]


@inline
def next_end(front: Pointer, m: int, k: int, previous: Lanes) -> Lanes:
    """The same as `end_on`, in constant time, given when the machine before k finishes."""
    return front[k]


@inline
def score_of(shop: Shop, front: Pointer) -> Lanes:
    """The value of a whole sequence, from its last front. This also works on a single sequence."""
    return end_on(front, machines_of(shop), machines_of(shop) - 1)


@inline
def join(shop: Shop, side: int, front: Pointer, far: Pointer) -> Lanes:
    """The makespan of a sequence, from the heads of its first part and the tails of the rest."""
    return join_across(shop, side, front, gaps_beyond(shop, side, front, far, row_buffer()), far)


@inline
def join_across(shop: Shop, side: int, front: Pointer, gaps: Gaps, far: Pointer) -> Lanes:
    """The maximum over the machines k of front[k] + gaps[m - 1 - k] + far[m - 1 - k]."""
    m, makespan = machines_of(shop), max(latest_delivery(shop, front), latest_delivery(shop, far))
    for k in range(m):
        makespan = max(makespan, front[k] + gap(gaps, m - 1 - k) + far[m - 1 - k])
    return makespan


# Release times replace the next three steps.


@inline
def arrival(shop: Shop, times: Pointer, zero: Lanes) -> Lanes:
    """When the job reaches the first machine. This also works on a single sequence."""
    return zero


@inline
def note_delivery(shop: Shop, before: Pointer, times: Pointer, after: Pointer, shift: Lanes) -> None:
    """Record the delivery of the job just processed, which has made the earlier jobs end later by `shift`."""


@inline
def latest_delivery(shop: Shop, front: Pointer) -> Lanes:
    return lanes(0)


# Setups replace the next six steps. A job's row of times may stand in for a front that ends with that job.


@inline
def gaps_between(shop: Shop, side: int, before: Pointer, times: Pointer, row_buffer: Pointer) -> Gaps:
    return 0


@inline
def gaps_beyond(shop: Shop, side: int, last: Pointer, far: Pointer, row_buffer: Pointer) -> Gaps:
    """The setups between a front and the far one, with the machines in the far one's order."""
    return 0


@inline
def shared_gaps(shop: Shop, side: int, before: Pointer, times: Pointer) -> Gaps:
    """The setups for a single sequence, from rows that are not spread over lanes. They are in ticks, not UNITs."""
    return 0


@inline
def for_lanes(gaps: Gaps) -> Gaps:
    """Spread the result of `shared_gaps` over the lanes."""
    return gaps


@inline
def gap(gaps: Gaps, k: int) -> Lanes:
    return 0


@inline
def gaps_from(gaps: Gaps, k: int) -> Gaps:
    return gaps


# The inner loop of the insertion scan.


class Rows(NamedTuple):
    """What one step of the insertion scan reads. Each row has an item for each machine."""

    front: Pointer
    passed: Pointer  # The times of the job that the scan passes, which is appended to the front.
    own: Pointer  # The times of the job that the lane moves, which is tried after it.
    far: Pointer  # The tails of the jobs that follow.
    before_passed: Gaps
    before_own: Gaps
    after_own: Gaps


@inline
def without_gaps(front: Pointer, passed: Pointer, own: Pointer, far: Pointer) -> Rows:
    return Rows(front=front, passed=passed, own=own, far=far, before_passed=0, before_own=0, after_own=0)


class Paths(NamedTuple):
    """The lengths that one machine's cell hands to the next."""

    makespan: Lanes  # The longest path so far.
    passed_end: Lanes
    own_end: Lanes


@inline
def pass_and_place(shop: Shop, side: int, rows: Rows) -> Lanes:
    """Append the passed job to the front, and return the makespan with the moved job placed right after it.

    This fuses three loops into one: `append`, a second `append` to a copy, and `join`.
    """
    zero = zeros_like(rows.front)
    return along_machines(rows, machines_of(shop), Paths(makespan=zero, passed_end=zero, own_end=zero)).makespan


@inline
def cell(rows: Rows, k: int, mirror: int, paths: Paths) -> Paths:
    """Do `pass_and_place` on machine k, which is number `mirror` from the far side."""
    passed_end = max(paths.passed_end, rows.front[k] + gap(rows.before_passed, k)) + rows.passed[k]
    rows.front[k] = passed_end
    if PAIRED and ADD_MAX:  # Carrying the moved job's start in place of its end saves one instruction of six.
        own_start = add_max(paths.own_end, rows.own[k - 1], passed_end) if k else passed_end
        makespan = add_max(own_start, rows.own[k] + rows.far[mirror], paths.makespan)
        return Paths(makespan, passed_end, own_start)
    own_end = max(paths.own_end, passed_end + gap(rows.before_own, k)) + rows.own[k]
    makespan = max(paths.makespan, own_end + rows.far[mirror] + gap(rows.after_own, mirror))
    return Paths(makespan, passed_end, own_end)


@inline
def along_machines(rows: Rows, count: int, paths: Paths) -> Paths:
    """Compute the first `count` cells.

    They go in fours, as on the CPU the loop would cost a third as much as its cells.
    """
    for four in range(count >> 2):
        paths = cells(rows, 4 * four, 4, count - 1 - 4 * four, paths)
    rest = count & 3
    return cells(rows, count - rest, rest, rest - 1, paths)


@inline
def cells(rows: Rows, first: int, count: int, mirror: int, paths: Paths) -> Paths:
    if TEAM == 1 and not MACHINES:  # This lets each cell read at a constant offset.
        rows = Rows(
            front=pinned(rows.front + first),
            passed=pinned(rows.passed + first),
            own=pinned(rows.own + first),
            far=pinned(rows.far + mirror),
            before_passed=gaps_from(rows.before_passed, first),
            before_own=gaps_from(rows.before_own, first),
            after_own=gaps_from(rows.after_own, mirror),
        )
        first = mirror = 0
    for step in range(count):
        paths = cell(rows, first + step, mirror - step, paths)
    return paths


# For the flow time, a job's completion is split into a part that is fixed once the job is appended, and a delay that
# all jobs share. The no-idle shop replaces these steps.


@inline
def settled_end(last_of_front: Lanes, last_work: Lanes) -> Lanes:
    """The fixed part for the job just appended, from the front's last item and the last machine's work so far."""
    return last_of_front


@inline
def shared_delay(makespan: Lanes, last_work: Lanes) -> Lanes:
    return lanes(0)


@inline
def flow_term(makespan: int, last_of_front: Lanes, last_time: Lanes, index: int) -> Lanes:
    """What job number `index` of a whole sequence adds to the flow time. This also works on a single sequence."""
    return last_of_front

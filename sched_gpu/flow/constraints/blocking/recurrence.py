"""The recurrence of the blocking flow shop. Item k of a front is when the last job leaves machine k:

    after[k] = max(after[k - 1] + times[k], before[k + 1])

A job enters the first machine at before[0], and leaves the last as soon as it is done. The rule is the same in the
mirrored shop, so Taillard's acceleration holds.
"""

from sched_gpu.engine.language.team import (
    TEAM,
    Lanes,
    Pointer,
    from_last,
    inline,
    lanes,
    member,
    replaces,
    running_max,
    sync,
    zeros_like,
)
from sched_gpu.flow.recurrence.kernel_data import UNIT, Shop, machines_of
from sched_gpu.flow.recurrence.plain import (
    Gaps,
    Paths,
    Rows,
    along_machines,
    arrival,
    cell,
    extend_front,
    gap,
    note_delivery,
    pass_and_place,
    process,
    shared_gaps,
)


@replaces(process)
def process_and_wait(shop: Shop, side: int, before: Pointer, gaps: Gaps, times: Pointer, after: Pointer) -> None:
    m = machines_of(shop)
    leaves = max(arrival(shop, times, lanes(0)), before[0] + gap(gaps, 0))
    for k in range(m - 1):
        leaves = max(leaves + times[k], before[k + 1] + gap(gaps, k + 1))
        after[k] = leaves
    after[m - 1] = leaves + times[m - 1]
    note_delivery(shop, before, times, after, 0)


@replaces(extend_front)
def extend_and_wait(shop: Shop, side: int, before: Pointer, row: int, after: Pointer) -> int:
    """With the job's elapsed time taken off, the recurrence is a running maximum, which the team shares."""
    sync()
    m, elapsed, gaps = machines_of(shop), shop.elapsed[row], shared_gaps(shop, side, before, shop.times[row])
    delay = max(arrival(shop, shop.times[row], 0), before[0] + gap(gaps, 0) * UNIT)
    for first in range(0, m, TEAM):
        k = first + member()
        taken = before[k + 1] + gap(gaps, k + 1) * UNIT - elapsed[k + 1] if k + 1 < m else 0
        own = max(delay, running_max(taken))
        sync()
        if k < m:
            after[k] = own + elapsed[k + 1]
        delay = from_last(own)
    return 0


@replaces(pass_and_place)
def pass_and_place_without_buffers(shop: Shop, side: int, rows: Rows) -> Lanes:
    """The moved job enters each machine as the passed job leaves it, so the first and last machines are special."""
    last = machines_of(shop) - 1
    leaves = leaving(rows, 0, rows.front[0] + gap(rows.before_passed, 0))
    own_end = leaves + gap(rows.before_own, 0) + rows.own[0]
    paths = along_machines(rows, last - 1, Paths(makespan=zeros_like(rows.front), passed_end=leaves, own_end=own_end))
    rows.front[last] = leaves = paths.passed_end + rows.passed[last]
    paths = entering(rows, last, 1, paths, leaves)
    return max(paths.makespan, paths.own_end + rows.far[0] + gap(rows.after_own, 0))


@replaces(cell)
def inner_cell(rows: Rows, k: int, mirror: int, paths: Paths) -> Paths:
    """One cell of the scan, for machine k + 1."""
    return entering(rows, k + 1, mirror + 2, paths, leaving(rows, k + 1, paths.passed_end))


@inline
def leaving(rows: Rows, k: int, entered: Lanes) -> Lanes:
    """When the passed job leaves machine k."""
    rows.front[k] = leaves = max(entered + rows.passed[k], rows.front[k + 1] + gap(rows.before_passed, k + 1))
    return leaves


@inline
def entering(rows: Rows, k: int, mirror: int, paths: Paths, free: Lanes) -> Paths:
    """The moved job enters machine k, and so leaves the one before, which is number `mirror` from the far side."""
    enters = max(paths.own_end, free + gap(rows.before_own, k))
    makespan = max(paths.makespan, enters + rows.far[mirror] + gap(rows.after_own, mirror))
    return Paths(makespan, free, enters + rows.own[k])

"""The recurrence of the mixed no-idle flow shop (Pan and Ruiz 2014). A front holds when each machine finishes.

Where a no-idle machine would have to wait for the new job, all its earlier work is shifted to the right instead. The
work on the later machines moves by the same *shift*:

    start = max(after[k - 1], before[k] + shift); shift = start - before[k] if machine k may not idle

A job's completion is known only when all shifts are. So a front that carries a cost adds the shifts up, and a second
pass is given their total as its DELAY.
"""

from sched_gpu.engine.language.team import (
    TEAM,
    Lanes,
    Pointer,
    inline,
    lanes,
    leader,
    member,
    replaces,
    sync,
    zeros_like,
)
from sched_gpu.flow.recurrence.kernel_data import DELAY, PAUSES, RUNNING, SHIFTS, TWO_PASSES, UNIT, Shop, machines_of
from sched_gpu.flow.recurrence.lateness import charged, combined, completion, cost_of
from sched_gpu.flow.recurrence.plain import (
    Gaps,
    Rows,
    arrival,
    extend_front,
    gap,
    join_across,
    latest_delivery,
    note_delivery,
    pass_and_place,
    process,
    shared_gaps,
)


@replaces(process)
def process_and_shift(shop: Shop, side: int, before: Pointer, gaps: Gaps, times: Pointer, after: Pointer) -> None:
    chosen, end, shift, pause = shop.extra.marks[side], arrival(shop, times, lanes(0)), lanes(0), lanes(0)
    for k in range(machines_of(shop)):
        free = before[k] + gap(gaps, k)
        start = max(end, free + shift)
        if chosen[k]:
            shift = start - free
            pause = shift if TWO_PASSES and chosen[k] == RUNNING else pause
        after[k] = end = start + times[k]
    note_delivery(shop, before, times, after, shift)
    note_shift(shop, before, after, shift, pause)


@replaces(extend_front)
def extend_and_shift(shop: Shop, side: int, before: Pointer, row: int, after: Pointer) -> int:
    """The shifts cannot be shared out, so every member passes all machines and keeps its own machine's end."""
    sync()
    m, times, chosen = machines_of(shop), shop.times[row], shop.extra.marks[side]
    gaps, end, shift, pause = shared_gaps(shop, side, before, times), arrival(shop, times, 0), 0, 0
    for first in range(0, m, TEAM):
        own = 0
        for k in range(first, min(first + TEAM, m)):
            free = before[k] + gap(gaps, k) * UNIT
            start = max(end, free + shift)
            shift = start - free if chosen[k] else shift
            pause = shift if chosen[k] == RUNNING else pause
            end = start + times[k]
            own = end if k == first + member() else own
        sync()
        if first + member() < m:
            after[first + member()] = own
    if leader():
        note_shift(shop, before, after, shift, pause)
    return shift


@inline
def note_shift(shop: Shop, before: Pointer, after: Pointer, shift: Lanes, pause: Lanes) -> None:
    """Add a job's shift to the front's total. `pause` is the part that falls on machines which are running already."""
    if TWO_PASSES:
        m = machines_of(shop)
        after[m + SHIFTS], after[m + PAUSES] = before[m + SHIFTS] + shift, before[m + PAUSES] + pause
        after[m + DELAY] = before[m + DELAY]


@replaces(join_across)
def join_and_shift(shop: Shop, side: int, front: Pointer, gaps: Gaps, far: Pointer) -> Lanes:
    """Between two no-idle machines this is the plain join. Each of them is shifted by the longest path to it."""
    m, chosen, makespan, shift = machines_of(shop), shop.extra.marks[side], latest_delivery(shop, far), lanes(0)
    for k in range(m):
        through = front[k] + gap(gaps, m - 1 - k) + far[m - 1 - k]
        makespan = max(makespan, through + shift)
        if chosen[k]:
            shift = makespan - through
    return max(makespan, latest_delivery(shop, front) + shift)


@replaces(pass_and_place)
def pass_and_place_with_shifts(shop: Shop, side: int, rows: Rows) -> Lanes:
    m, chosen = machines_of(shop), shop.extra.marks[side]
    passed_end = own_end = makespan = passed_shift = own_shift = shift = zeros_like(rows.front)
    for k in range(m):
        free = rows.front[k]
        passed_start = max(passed_end, free + passed_shift)
        rows.front[k] = passed_end = passed_start + rows.passed[k]
        own_start = max(own_end, passed_end + own_shift)
        own_end = own_start + rows.own[k]
        through = own_end + rows.far[m - 1 - k]
        makespan = max(makespan, through + shift)
        if chosen[k]:
            passed_shift, own_shift, shift = passed_start - free, own_start - passed_end, makespan - through
    return makespan


@replaces(completion)
def completion_once_shifted(shop: Shop, front: Pointer) -> Lanes:
    """The completion of the front's last job. In the first pass, which has no DELAY, it is a lower bound."""
    m = machines_of(shop)
    return front[m - 1] + max(front[m + DELAY], front[m + SHIFTS]) - front[m + SHIFTS]


@replaces(cost_of)
def cost_once_shifted(shop: Shop, front: Pointer) -> Lanes:
    """The jobs that had started are shifted too. An order that pauses a running machine costs more than any other."""
    m, more, zero = machines_of(shop), shop.extra, front[0] * 0
    cost, fails = cost_of(shop, front), min(front[m + PAUSES], 1)
    for job in range(more.past_jobs):
        end, due, weight = more.past[job][0], more.past[job][1], more.past[job][2]
        cost = combined(shop, cost, charged(shop, zero, front[m + SHIFTS] + end, zero + due, zero + weight))
    return cost * (1 - fails) + (front[m + PAUSES] + more.highest_cost) * fails

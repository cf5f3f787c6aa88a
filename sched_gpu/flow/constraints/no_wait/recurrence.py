"""The recurrence of the mixed no-wait flow shop (Wang, Li, Ruiz and Sui 2018).

A job is first appended as in the plain shop. Then its operations are pulled to the right, from the end of each no-wait
group backwards: after[k] = after[k + 1] - times[k + 1].
"""

from typing import Any

from sched_gpu.engine.language.team import (
    TEAM,
    Lanes,
    Pointer,
    inline,
    int32,
    member,
    monus,
    replaces,
    sync,
    zeros_like,
)
from sched_gpu.flow.recurrence.kernel_data import MACHINES, Shop, machines_of
from sched_gpu.flow.recurrence.plain import Gaps, Rows, extend_front, pass_and_place, process


@inline
def links_of(shop: Shop, side: int) -> Any:
    """The links in the form that `linked` reads. On a GPU they are bits, which take one register and no loads."""
    if TEAM > 1 and MACHINES:
        return int32(shop.link_bits[side])
    return shop.stage_end[side]


@inline
def linked(links: Any, k: int) -> bool:
    """Whether a job may not wait between machine k and the next."""
    if TEAM > 1 and MACHINES:
        return links & 1 << k != 0
    return links[k] != k


@replaces(process)
def process_and_pull_right(shop: Shop, side: int, before: Pointer, gaps: Gaps, times: Pointer, after: Pointer) -> None:
    process(shop, side, before, gaps, times, after)
    m, links = machines_of(shop), links_of(shop, side)
    end = after[m - 1]
    for back in range(m - 1):
        k = m - 2 - back
        end = end - times[k + 1] if linked(links, k) else after[k]
        after[k] = end


@replaces(extend_front)
def extend_and_pull_right(shop: Shop, side: int, before: Pointer, row: int, after: Pointer) -> int:
    """Each operation takes the delay that its job has on the last machine of the group."""
    extend_front(shop, side, before, row, after)
    elapsed = shop.elapsed[row]
    sync()
    for k in range(member(), machines_of(shop), TEAM):
        last = shop.stage_end[side][k]
        if last != k:
            delay = after[last] - elapsed[last + 1]
            after[k] = delay + elapsed[k + 1]
    return 0


@replaces(pass_and_place)
def pass_and_place_without_waiting(shop: Shop, side: int, rows: Rows) -> Lanes:
    """Append the passed job going forwards, and then pull both jobs to the right going backwards.

    `start` is the earliest time at which the machines from k to the end of its group let the moved job start on k.
    `rest` is the longest path from there to the end.
    """
    m, front, own = machines_of(shop), rows.front, rows.own
    end = makespan = start = rest = next_start = zeros_like(front)
    for k in range(m):
        end = max(end, front[k]) + rows.passed[k]
        front[k] = end
    links = links_of(shop, side)
    for back in range(m):
        k = m - 1 - back
        if linked(links, k):
            end = next_start
            front[k] = end
            start = max(end, monus(start, own[k]))
        else:
            end = front[k]
            start = end
        next_start = end - rows.passed[k]
        rest = max(rest, rows.far[back]) + own[k]
        makespan = max(makespan, start + rest)
    return makespan

"""A first order for very large shops: append, again and again, the waiting job that suits the front best.

That is the one that leaves the machines least idle, or under flow time the one after which they are free soonest. Each
item orders one slice of the jobs, so the time is linear in their number.
"""

from typing import NamedTuple

from sched_gpu.engine.language.stints import Stint, resumable
from sched_gpu.engine.language.team import (
    LANES,
    TEAM,
    Pointer,
    Pointer32,
    fill,
    inline,
    lane_numbers,
    lanes,
    leader,
    lowest,
    member,
    registers,
    select,
    spread,
    sync,
    vectors,
)
from sched_gpu.flow.kernels.data import FLOWTIME, TOP, Shop, machines_of, width_of
from sched_gpu.flow.kernels.recurrence import append, extend_front, next_end


class Work(NamedTuple):
    front: Pointer  # an item of Lanes for each machine
    placed: Pointer  # the front of the jobs so far
    columns: Pointer  # [(block * width + k) * 32 + lane]: the times of the job at position 32 * block + lane


@resumable
def arrange(item: int, work: Work, stint: Stint, shop: Shop, order: Pointer32, size: int) -> bool:
    """In place: the slice stays a permutation throughout, with the jobs that wait behind those that are placed."""
    jobs, count, m = order + item * size, min(size, shop.jobs - item * size), width_of(shop)
    first, effort = stint.saved[0] if stint.resumed else 0, stint.effort
    if not stint.resumed:
        fill(work.placed, m, 0)
        for position in range(member(), (count + LANES - 1) & -LANES, TEAM):
            note_times(work, shop, position, jobs[min(position, count - 1)])
        sync()
    for position in range(first, count):
        if effort <= 0:
            stint.saved[0] = position
            return True
        chosen = best_waiting(work, shop, position, count)
        job, displaced = jobs[chosen], jobs[position]
        sync()
        if leader():
            jobs[position], jobs[chosen] = job, displaced
            note_times(work, shop, chosen, displaced)
        extend_front(shop, 0, work.placed, job, work.placed)
        sync()
        effort -= 12 * m * (2 + (count - position) // LANES)
    return False


@inline
def note_times(work: Work, shop: Shop, position: int, job: int) -> None:
    m = width_of(shop)
    for k in range(m):
        work.columns[(position // LANES * m + k) * LANES + position % LANES] = shop.times[job][k]


@inline
def best_waiting(work: Work, shop: Shop, first: int, stop: int) -> int:
    """Its position. A cost that overflows only makes a poor choice."""
    m, front, placed = machines_of(shop), registers(work.front), spread(work.placed)
    before, end = lanes(0), lanes(0)
    for k in range(m):
        end = next_end(placed, m, k, end)
        before += end
    least, best = lanes(TOP), lanes(TOP)
    for block in range(first // LANES, (stop + LANES - 1) // LANES):
        times, position = vectors(work.columns + block * width_of(shop) * LANES), lane_numbers() + block * LANES
        append(shop, 0, placed, times, front)
        cost, end = 0 - before, lanes(0)
        for k in range(m):
            end = next_end(front, m, k, end)
            cost += end if FLOWTIME else end - times[k]
        cost = select((first <= position) & (position < stop), min(cost, TOP - 1), TOP)
        least, best = min(least, cost), select(cost < least, position, best)
    return lowest(select(least == lowest(least), best, TOP))

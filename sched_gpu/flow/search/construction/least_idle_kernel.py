"""A greedy construction for very large flow shops, like profile fitting (McCormick et al. 1989).

It appends, again and again, the waiting job that leaves the machines least idle. Under flow time it takes the job after
which they are free soonest. Each item orders one slice of the jobs.
"""

from typing import NamedTuple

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
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flow.recurrence.kernel_data import FLOWTIME, TOP, Shop, machines_of, width_of
from sched_gpu.flow.recurrence.plain import append, extend_front, next_end


class LeastIdleScratch(NamedTuple):
    front: Pointer  # This has an item of Lanes for each machine.
    placed: Pointer  # The front of the jobs so far.
    columns: Pointer  # [(block * width + k) * 32 + lane] is a time of the job at position 32 * block + lane.


@resumable
def arrange(
    item: int, scratch: LeastIdleScratch, time_slice: TimeSlice, shop: Shop, order: Pointer32, size: int
) -> bool:
    """Order one slice greedily, in place.

    It is a permutation throughout, with the waiting jobs after the placed ones.
    """
    jobs, count, m = order + item * size, min(size, shop.jobs - item * size), width_of(shop)
    first, instructions = time_slice.saved[0] if time_slice.resumed else 0, time_slice.instructions
    if not time_slice.resumed:
        fill(scratch.placed, m, 0)
        for position in range(member(), (count + LANES - 1) & -LANES, TEAM):
            note_times(scratch, shop, position, jobs[min(position, count - 1)])
        sync()
    for position in range(first, count):
        if instructions <= 0:
            time_slice.saved[0] = position
            return True
        chosen = best_waiting(scratch, shop, position, count)
        job, displaced = jobs[chosen], jobs[position]
        sync()
        if leader():
            jobs[position], jobs[chosen] = job, displaced
            note_times(scratch, shop, chosen, displaced)
        extend_front(shop, 0, scratch.placed, job, scratch.placed)
        sync()
        instructions -= 12 * m * (2 + (count - position) // LANES)
    return False


@inline
def note_times(scratch: LeastIdleScratch, shop: Shop, position: int, job: int) -> None:
    m = width_of(shop)
    for k in range(m):
        scratch.columns[(position // LANES * m + k) * LANES + position % LANES] = shop.times[job][k]


@inline
def best_waiting(scratch: LeastIdleScratch, shop: Shop, first: int, stop: int) -> int:
    """The position of the waiting job that fits best. A cost that overflows only makes for a poor choice."""
    m, front, placed = machines_of(shop), registers(scratch.front), spread(scratch.placed)
    before, end = lanes(0), lanes(0)
    for k in range(m):
        end = next_end(placed, m, k, end)
        before += end
    least, best = lanes(TOP), lanes(TOP)
    for block in range(first // LANES, (stop + LANES - 1) // LANES):
        times, position = vectors(scratch.columns + block * width_of(shop) * LANES), lane_numbers() + block * LANES
        append(shop, 0, placed, times, front)
        cost, end = 0 - before, lanes(0)
        for k in range(m):
            end = next_end(front, m, k, end)
            cost += end if FLOWTIME else end - times[k]
        cost = select((first <= position) & (position < stop), min(cost, TOP - 1), TOP)
        least, best = min(least, cost), select(cost < least, position, best)
    return lowest(select(least == lowest(least), best, TOP))

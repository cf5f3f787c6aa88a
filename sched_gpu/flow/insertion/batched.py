"""Rates all insertions of 32 permutations at once, with a permutation in each lane. It gives what taillard.py gives.

There, the lanes start one after another, and the last block of jobs is seldom full. Here no lane waits. That repays
reading the times and fronts as vectors, as long as they fit a cache.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import (
    LANES,
    TEAM,
    Pointer,
    Table32,
    Table64,
    gather,
    inline,
    lanes,
    member,
    registers,
    select,
    store,
    sync,
    vectors,
)
from sched_gpu.flow.recurrence.kernel_data import TOP, Shop, machines_of, row_in
from sched_gpu.flow.recurrence.plain import append, pass_and_place, without_gaps


class BatchedScratch(NamedTuple):
    times: Pointer  # Rows of Lanes: [side * jobs + i] has the times of job number i from a side.
    fronts: Pointer  # Rows of Lanes: the front of the jobs before that one.
    front: Pointer
    places: Pointer  # This has an item for each lane.
    found: Pointer  # This has two items for each lane.


def rate_insertions(
    item: int, scratch: BatchedScratch, shop: Shop, orders: Table32, count: int, values: Table64, targets: Table64
) -> None:
    """Compute each job's best other position under the makespan, by Taillard's (1990) acceleration.

    An item takes the 32 rows from 32 * item on. The rows must be contiguous in memory.
    """
    n, m, rows = shop.jobs, machines_of(shop), min(LANES, count - item * LANES)
    times, fronts, front = vectors(scratch.times), vectors(scratch.fronts), registers(scratch.front)
    for side in range(2):
        read_side(scratch, shop, orders[item * LANES], rows, side)
    for origin in range(n):
        best, target = lanes(TOP), lanes(0)
        for side in range(1, -1, -1):  # Going left, a tie goes to the later move, so that the first position wins.
            first = n - 1 - origin if side else origin
            own, near = row_in(shop, times, side * n + first), row_in(shop, fronts, side * n + first)
            for k in range(m):
                front[k] = near[k]
            for index in range(first + 1, n):
                passed, far = row_in(shop, times, side * n + index), row_in(shop, fronts, (2 - side) * n - 1 - index)
                value = pass_and_place(shop, side, without_gaps(front, passed, own, far))
                if side:
                    target = select(value <= best, n - 1 - index, target)
                else:
                    target = select(value < best, index, target)
                best = min(best, value)
        store(scratch.found, best)
        store(scratch.found + LANES, target)
        for lane in range(member(), rows, TEAM):
            values[item * LANES + lane][origin] = scratch.found[lane]
            targets[item * LANES + lane][origin] = scratch.found[LANES + lane]


@inline
def read_side(scratch: BatchedScratch, shop: Shop, jobs: Pointer, rows: int, side: int) -> None:
    """Gather the times of the 32 permutations from one side, and compute their fronts."""
    n, m = shop.jobs, machines_of(shop)
    times, fronts = row_in(shop, vectors(scratch.times), side * n), row_in(shop, vectors(scratch.fronts), side * n)
    for k in range(m):
        fronts[k] = 0
    for index in range(n):
        for lane in range(member(), LANES, TEAM):
            scratch.places[lane] = min(lane, rows - 1) * n + (n - 1 - index if side else index)
        sync()
        gather(shop.packed + side * n, jobs, scratch.places, m, row_in(shop, times, index))
        if index + 1 < n:
            append(shop, side, row_in(shop, fronts, index), row_in(shop, times, index), row_in(shop, fronts, index + 1))

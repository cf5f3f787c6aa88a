"""The kernel that evaluates a batch of permutations by the recurrence for completion times, one in each lane."""

from typing import NamedTuple

from numpy import uint64

from sched_gpu.engine.language.team import (
    LANES,
    TEAM,
    TILE,
    Lanes,
    Pointer,
    Pointer32,
    Pointer64,
    Table,
    Table32,
    gather_tile,
    inline,
    lanes,
    load,
    member,
    prefetch,
    registers,
    store,
)
from sched_gpu.flow.recurrence.kernel_data import DELAY, FLOWTIME, SHIFTS, TWO_PASSES, Shop, machines_of, width_of
from sched_gpu.flow.recurrence.plain import append, score_of, settled_end, shared_delay

CHUNK_BITS = 32  # The width of a time in `chunks`. The CPU transposes the narrowest that holds it.


class EvaluationScratch(NamedTuple):
    front: Pointer
    times: Pointer
    tile: Pointer  # [lane * TILE + i] is where the lane's next jobs lie in a row of `chunks`.
    seen: Pointer  # [job * 32 + lane]


class Batch(NamedTuple):
    orders: Table32  # A user's rows may have 64 bits.
    size: int
    values: Pointer64  # This field and the next are padded to a multiple of 32.
    faulty: Pointer32


def evaluate(item: int, scratch: EvaluationScratch, shop: Shop, chunks: Table, batch: Batch) -> None:
    """Compute the scores of the 32 rows from 32 * item on, and flag those that are not permutations.

    Checking here saves a pass over the batch. `chunks[c]` has 128 bits of each job's times, and those of a spare job.
    """
    n, m, first = shop.jobs, machines_of(shop), item * LANES
    front, times = registers(scratch.front), registers(scratch.times)
    for job in range(n):
        store(scratch.seen + job * LANES, lanes(0))
    value, whole = lanes(0), lanes(1)
    for turn in range(2 if TWO_PASSES else 1):
        delay = front[m + SHIFTS] if TWO_PASSES and turn else lanes(0)
        for k in range(width_of(shop)):
            front[k] = 0
        if TWO_PASSES:
            front[m + DELAY] = delay
        value = append_all(scratch, shop, chunks, batch, first, front, times)
    for job in range(n):
        whole &= load(scratch.seen + job * LANES)
    store(batch.values + first, value)
    store(batch.faulty + first, whole ^ 1)


@inline
def append_all(
    scratch: EvaluationScratch, shop: Shop, chunks: Table, batch: Batch, first: int, front: Pointer, times: Pointer
) -> Lanes:
    n, m, me = shop.jobs, machines_of(shop), member()
    total, last_work = lanes(0), lanes(0)
    for position in range(0, n, TILE):
        count = min(TILE, n - position) if TILE > 1 else 1
        for turn in range(LANES // TEAM):
            lane = turn + me
            read_jobs(scratch, lane, batch.orders[min(first + lane, batch.size - 1)] + position, count, n)
        for index in range(count):
            prefetch(batch.orders[first + LANES] + (position + index) * LANES)
            gather_tile(chunks, scratch.tile + (me * TILE + index), width_of(shop), times)
            append(shop, 0, front, times, front)
            if FLOWTIME:
                last_work += times[m - 1]
                total += settled_end(front[m - 1], last_work)
    value = score_of(shop, front)
    return total + shared_delay(value, last_work) * n if FLOWTIME else value


@inline
def read_jobs(scratch: EvaluationScratch, lane: int, row: Pointer, count: int, jobs: int) -> None:
    """Note the lane's next jobs in `tile`, and mark them as seen. A number that is no job becomes the spare job.

    A job's offset in `tile`, times `to_seen`, is its offset in `seen`.
    """
    side = 128 // CHUNK_BITS
    to_seen = LANES // side
    tile, seen = scratch.tile + lane * TILE, scratch.seen + lane
    for index in range(count):
        tile[index] = min(uint64(row[index]), uint64(jobs)) * uint64(side)
    for first in range(0, count - 7, 8):  # The loads go first, as one might wait for the address of an earlier store.
        at = tile + first
        for offset in (at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7]):
            seen[offset * to_seen] = 1
    for index in range(count & -8, count):
        seen[tile[index] * to_seen] = 1

"""Taillard's insertion scan for GPUs that have instructions on pairs of 16-bit numbers. It gives what taillard.py
gives.

Each thread carries two lanes, so half of the warp holds all 32. One half slides the jobs to the right while the other
slides them to the left. The tables and the shared fronts keep their 32 bits.
"""

from sched_gpu.engine.language.team import (
    LANES,
    Lanes,
    from_member,
    inline,
    int32,
    lanes,
    load,
    lowest,
    member,
    paired,
    pinned,
    registers,
    scalar,
    select,
    spread,
    unpaired,
)
from sched_gpu.flow.insertion.best_move import highest
from sched_gpu.flow.insertion.heads_tails import LENGTH, WORK_BUDGET, Chain, front_of, need_fronts
from sched_gpu.flow.recurrence.kernel_data import TOP, machines_of, row_in
from sched_gpu.flow.recurrence.plain import pass_and_place, without_gaps

HALF = LANES // 2
HALF_BITS = 16
LOW, HIGH, SHIFT = 0xFFFF, 0xFFFF0000, 1 << HALF_BITS  # These select the halves of a pair.
NO_MOVE = HIGH | LOW  # A move's key has its value in the high half, and its position ^ salt in the low one.


def scan_in_pairs(chain: Chain, salt: int) -> tuple[Lanes, Lanes]:
    shop, scratch, state = chain.shop, chain.scratch, chain.state
    m, last = machines_of(shop), state[LENGTH] - 1
    least, most = lowest(load(scratch.origins)), highest(load(scratch.origins))
    need_fronts(chain, most, last - least)
    for steps in (last - least, most):
        state[WORK_BUDGET] -= (steps + 1) * m if steps else 0

    side, lane = member() // HALF, 2 * (member() % HALF)
    low, high = scratch.origins[lane], scratch.origins[lane + 1]
    front, own = registers(scratch.front), registers(scratch.own)
    times_of = pinned(shop.times[side * shop.jobs])
    low_times = spread(row_in(shop, times_of, chain.order[low]))
    high_times = spread(row_in(shop, times_of, chain.order[high]))
    for k in range(m):
        front[k] = 0
        own[k] = low_times[k] + high_times[k] * SHIFT

    # A lane starts with so many jobs still to pass. Until then it computes on, and its moves are forgotten.
    low_start, high_start = int32(low if side else last - low), int32(high if side else last - high)
    left, latest = int32(most if side else last - least), int32(least if side else last - most)
    position, direction = lanes(most - 1 if side else least + 1), 1 - 2 * side
    order, far_fronts = pinned(chain.order), pinned(front_of(chain, 1 - side, 0))
    low_key = high_key = lanes(NO_MOVE)
    while left > 0:
        starting = select(lanes(left) == low_start, LOW, 0) | select(lanes(left) == high_start, HIGH, 0)
        near = spread(front_of(chain, side, last - left))
        for k in range(m):
            front[k] ^= (front[k] ^ near[k] * (SHIFT + 1)) & starting
        stop = int32(left - 1 if left > latest else 0)
        while left > stop:
            left = int32(left - 1)
            times = paired(spread(row_in(shop, times_of, order[scalar(position)])))
            far = paired(spread(row_in(shop, far_fronts, left)))
            rows = without_gaps(paired(front), times, paired(own), far)
            values, rank = unpaired(pass_and_place(shop, side, rows)), position ^ salt
            low_key = min(low_key, values * SHIFT + rank)
            high_key = min(high_key, values & HIGH | rank)
            position += direction
        low_key = select(lanes(low_start) <= left, NO_MOVE, low_key)
        high_key = select(lanes(high_start) <= left, NO_MOVE, high_key)
    return unpack(select(lanes(member() & 1) == 0, own_key(low_key), own_key(high_key)), salt)


@inline
def own_key(keys: Lanes) -> Lanes:
    """The better of the keys that the two halves of the warp hold for this member's lane."""
    return min(from_member(keys, member() // 2), from_member(keys, member() // 2 + HALF))


@inline
def unpack(key: Lanes, salt: int) -> tuple[Lanes, Lanes]:
    moved = key != NO_MOVE
    return select(moved, lanes(scalar(key) >> HALF_BITS), TOP), select(moved, key & LOW, TOP) ^ salt

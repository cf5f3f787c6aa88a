"""Rates moves by evaluating the part of the sequence that they change. It serves swaps, and objectives without tails.

For each target, the lanes start from the shared heads, append their own jobs through the changed part, and finish with
the shared tails. Without tails they go on to the last job. If all lanes have one origin, they take 32 targets at once.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import (
    LANES,
    Lanes,
    Pointer,
    bits_of,
    gather,
    inline,
    lane_numbers,
    lanes,
    load,
    lowest,
    registers,
    select,
    spread,
    store,
)
from sched_gpu.flow.insertion.best_move import Best, best_of_lanes, highest, keep_better
from sched_gpu.flow.insertion.heads_tails import LENGTH, VALUE, WORK_BUDGET, Chain, front_of, need_fronts
from sched_gpu.flow.recurrence.kernel_data import (
    COSTS,
    DELAY,
    FLOWTIME,
    SHIFTS,
    TAILS,
    TOP,
    TWO_PASSES,
    machines_of,
    width_of,
)
from sched_gpu.flow.recurrence.plain import append, flow_term, join, score_of


class Positions(NamedTuple):
    """A position for each lane, with the least and the greatest of them."""

    each: Lanes
    low: int
    high: int


class Moves(NamedTuple):
    """A move of `size` neighbouring jobs for each lane."""

    origins: Positions
    targets: Positions
    valid: Lanes
    size: int
    swap: bool


def evaluate_moves(chain: Chain, size: int, salt: int, reach: int, swap: bool) -> tuple[Lanes, Lanes]:
    """Each lane's best insertion, or best swap with a later job, within `reach` of its origin."""
    length, origin = chain.state[LENGTH], load(chain.scratch.origins)
    front, own = registers(chain.scratch.front), registers(chain.scratch.own)
    origins = Positions(each=origin, low=lowest(origin), high=highest(origin))
    best = Best(value=lanes(TOP), rank=lanes(TOP))
    need_fronts(chain, length, length if TAILS else 0)

    stride = LANES if origins.low == origins.high else 1
    first_target = origins.low + size if swap else max(0, origins.low - reach)
    last_target = min(length - size, origins.high + reach)
    for low in range(first_target, last_target + 1, stride):
        high = min(low + stride - 1, last_target)
        targets = Positions(each=min(lane_numbers() + low, high), low=low, high=high)
        valid = origin + size <= targets.each if swap else origin != targets.each
        moves = Moves(origins=origins, targets=targets, valid=valid, size=size, swap=swap)
        best = keep_better(best, valid, value_after(chain, moves, front, own), targets.each ^ salt)
    if origins.low == origins.high:
        best = best_of_lanes(best)
    return best.value, best.rank ^ salt


@inline
def value_after(chain: Chain, moves: Moves, front: Pointer, own: Pointer) -> Lanes:
    """Each lane's objective value after its move."""
    if COSTS:
        append_to_the_end(chain, moves, front, own)
        return score_of(chain.shop, front)
    shop, m, length = chain.shop, machines_of(chain.shop), chain.state[LENGTH]
    first = min(moves.origins.low, moves.targets.low)
    stop = max(moves.origins.high, moves.targets.high) + moves.size if TAILS else length
    take_head(chain, first, front)
    change = lanes(0)
    for index in range(first, stop):
        last_time = append_moved(chain, moves, index, front, own)
        if FLOWTIME:
            old_end, old_time = front_of(chain, 0, index + 1)[m - 1], shop.times[chain.order[index]][m - 1]
            change += flow_term(0, front[m - 1], last_time, index) - flow_term(0, old_end, old_time, index)
    value = change + chain.state[VALUE]
    if TAILS:
        makespan = join(shop, 0, front, spread(front_of(chain, 1, length - stop)))
        old_makespan = join(shop, 0, spread(front_of(chain, 0, length)), spread(front_of(chain, 1, 0)))
        value += (makespan - old_makespan) * (length if FLOWTIME else 1)
    chain.state[WORK_BUDGET] -= (stop - first) * m
    return value


@inline
def take_head(chain: Chain, count: int, front: Pointer) -> None:
    near = spread(front_of(chain, 0, count))
    for k in range(width_of(chain.shop)):
        front[k] = near[k]


@inline
def append_to_the_end(chain: Chain, moves: Moves, front: Pointer, own: Pointer) -> None:
    """Compute each lane's last front. In a mixed no-idle shop, a changed total shift takes a second pass."""
    m, length, first = machines_of(chain.shop), chain.state[LENGTH], min(moves.origins.low, moves.targets.low)
    take_head(chain, first, front)
    while True:
        for index in range(first, length):
            append_moved(chain, moves, index, front, own)
        chain.state[WORK_BUDGET] -= (length - first) * m
        if not TWO_PASSES or not bits_of(front[m + SHIFTS] != front[m + DELAY]):
            return
        first, delay = 0, front[m + SHIFTS]
        take_head(chain, 0, front)
        front[m + DELAY] = delay


@inline
def append_moved(chain: Chain, moves: Moves, index: int, front: Pointer, own: Pointer) -> Lanes:
    """Append the job that each lane has at `index` after its move, and return its time on the last machine."""
    shop, m = chain.shop, machines_of(chain.shop)
    origins, targets, size = moves.origins, moves.targets, moves.size
    # Here the lanes' jobs differ.
    if origins.low <= index < origins.high + size or targets.low <= index < targets.high + size:
        store(chain.scratch.places, select(moves.valid, source_of(moves, index), index))
        gather(shop.packed, chain.order, chain.scratch.places, width_of(shop), own)
        append(shop, 0, front, own, front)
        return own[m - 1]
    place = index
    if not moves.swap and min(origins.low, targets.low) <= index < max(origins.low, targets.low):
        place = index + size if index < targets.low else index - size
    times = spread(shop.times[chain.order[place]])
    append(shop, 0, front, times, front)
    return times[m - 1]


@inline
def source_of(moves: Moves, index: int) -> Lanes:
    """The position, before the move, of the job that is at `index` after it."""
    origin, target, size = moves.origins.each, moves.targets.each, moves.size
    if moves.swap:
        other = select((origin <= index) & (index < origin + size), target + index - origin, index)
    else:
        ahead = select(origin <= index, index + size, index)
        behind = select(index < origin + size, index - size, index)
        other = select(index < target, ahead, behind)
    return select((target <= index) & (index < target + size), origin + index - target, other)

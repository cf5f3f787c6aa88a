"""The steps of local search that build on the scans: insert a job, reinsert one, and descend to a local optimum."""

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import (
    LANES,
    TEAM,
    Lanes,
    fill,
    inline,
    lane_numbers,
    lanes,
    load,
    lowest,
    member,
    registers,
    rotate,
    scalar,
    select,
    spread,
)
from sched_gpu.flow.insertion.best_move import SALTS, Best, best_of_lanes, keep_better
from sched_gpu.flow.insertion.heads_tails import (
    FAILURES,
    LENGTH,
    TAILS_KNOWN,
    VALUE,
    WINDOW,
    WORK_BUDGET,
    Chain,
    changed,
    front_of,
    move,
    need_fronts,
    refresh,
)
from sched_gpu.flow.insertion.scan import best_insertions, open_window
from sched_gpu.flow.recurrence.kernel_data import COSTS, FLOWTIME, RUNS, TAILS, TOP, machines_of
from sched_gpu.flow.recurrence.plain import append, join


@inline
def move_of(chain: Chain, lane: int, positions: Lanes) -> tuple[int, int]:
    """One lane's origin and target."""
    return chain.scratch.origins[lane], lowest(select(lane_numbers() == lane, positions, TOP))


@inline
def best_move(chain: Chain, values: Lanes, positions: Lanes, salt: int) -> tuple[int, int, int]:
    """The value, origin and target of the best lane."""
    value = lowest(values)
    origin = lowest(select(values == value, load(chain.scratch.origins) ^ salt, TOP)) ^ salt
    return value, origin, lowest(select(load(chain.scratch.origins) == origin, positions, TOP))


def reinsert(chain: Chain, origin: int, salt: int, reach: int) -> int:
    """Move one job to its best position, which may be where it is, and return that position."""
    value = refresh(chain)
    fill(chain.scratch.origins, LANES, origin)
    values, positions = best_insertions(chain, 1, salt, reach)
    found, target = lowest(values), lowest(positions)
    if found > value or (found == value and origin ^ salt < target ^ salt):
        return origin
    move(chain, origin, target, 1)
    return target


@inline
def insert_or_reinsert(chain: Chain, origin: int, salt: int, reach: int) -> int:
    """Reinsert the job at `origin`, or insert the first waiting job if `origin` is negative."""
    if TEAM > 1 and TAILS and not FLOWTIME:
        if origin < 0:
            return insert_by_lanes(chain, salt)
    return reinsert(chain, take_next(chain) if origin < 0 else origin, salt, reach)


@inline
def take_next(chain: Chain) -> int:
    """Make the first waiting job the last of the sequence, and return its position."""
    chain.state[LENGTH] += 1
    chain.state[TAILS_KNOWN] = 0
    return chain.state[LENGTH] - 1


def insert_by_lanes(chain: Chain, salt: int) -> int:
    """Insert the first waiting job on a GPU, under the makespan. Each lane joins the heads and tails of one position.

    The ordinary scan would carry the same job past the whole sequence in all 32 lanes.
    """
    shop, state, length = chain.shop, chain.state, chain.state[LENGTH]
    need_fronts(chain, length, length)
    times, front = spread(shop.times[chain.order[length]]), registers(chain.scratch.front)
    best = Best(value=lanes(TOP), rank=lanes(TOP))
    for first in range(0, length + 1, LANES):
        own = min(first + member(), length)
        append(shop, 0, spread(front_of(chain, 0, own)), times, front)
        value = join(shop, 0, front, spread(front_of(chain, 1, length - own)))
        best = keep_better(best, lanes(own) <= length, value, lanes(own ^ salt))
    target = scalar(best_of_lanes(best).rank) ^ salt
    rotate(chain.order, chain.scratch.spare, target, length, length + 1)
    state[LENGTH] += 1
    # This is what the ordinary scan would charge.
    state[WORK_BUDGET] -= state[LENGTH] * machines_of(shop) if length else 0
    changed(chain, target, target + 1)
    return target


@inline
def windows_of(chain: Chain) -> int:
    return (chain.state[LENGTH] + LANES - 1) // LANES


@inline
def begin_descent(chain: Chain) -> None:
    """Start a descent. It makes the best improving insertion in one block of 32 positions after another.

    It ends when no block has an improving move, for any of the `sizes` of run that `descending` is given.
    """
    chain.state[WINDOW], chain.state[FAILURES] = below(chain.state, windows_of(chain)), 0
    refresh(chain)


@inline
def descending(chain: Chain, sizes: int) -> bool:
    return chain.state[FAILURES] < windows_of(chain) * sizes and chain.state[WORK_BUDGET] > 0


def descend(chain: Chain, reach: int) -> None:
    """Scan the descent's next block, and make its best improving move. The chain's value stays up to date."""
    state = chain.state
    salt, size = below(state, SALTS), 1 + state[FAILURES] // windows_of(chain) if RUNS else 1
    open_window(chain, state[WINDOW] * LANES, size)
    values, positions = best_insertions(chain, size, salt, reach)
    state[FAILURES] += 1
    if lowest(values) < state[VALUE]:
        value, origin, target = best_move(chain, values, positions, salt)
        move(chain, origin, target, size)
        state[VALUE], state[FAILURES] = value, 0
        if FLOWTIME or COSTS:  # The scans of these objectives read all the heads.
            refresh(chain)
    state[WINDOW] = state[WINDOW] + 1 if state[WINDOW] + 1 < windows_of(chain) else 0

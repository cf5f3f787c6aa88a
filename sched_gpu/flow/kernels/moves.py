"""What a chain does with the scans: insert, reinsert and descend."""

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import LANES, Lanes, fill, inline, lane_numbers, load, lowest, select
from sched_gpu.flow.kernels.chain import FAILURES, FUEL, LENGTH, TAILS_KNOWN, VALUE, WINDOW, Chain, move, refresh
from sched_gpu.flow.kernels.data import COSTS, FLOWTIME, RUNS, TOP
from sched_gpu.flow.kernels.ranking import SALTS
from sched_gpu.flow.kernels.scan import best_insertions, open_window


@inline
def move_of(chain: Chain, lane: int, positions: Lanes) -> tuple[int, int]:
    """One lane's origin and target."""
    return chain.work.origins[lane], lowest(select(lane_numbers() == lane, positions, TOP))


@inline
def best_move(chain: Chain, values: Lanes, positions: Lanes, salt: int) -> tuple[int, int, int]:
    """The value, origin and target of the best lane."""
    value = lowest(values)
    origin = lowest(select(values == value, load(chain.work.origins) ^ salt, TOP)) ^ salt
    return value, origin, lowest(select(load(chain.work.origins) == origin, positions, TOP))


def reinsert(chain: Chain, origin: int, salt: int, reach: int) -> int:
    """Move one job to its best position, staying put being one of them, and return that position."""
    value = refresh(chain)
    fill(chain.work.origins, LANES, origin)
    values, positions = best_insertions(chain, 1, salt, reach)
    found, target = lowest(values), lowest(positions)
    if found > value or (found == value and origin ^ salt < target ^ salt):
        return origin
    move(chain, origin, target, 1)
    return target


@inline
def take_next(chain: Chain) -> int:
    """Make the first waiting job the last of the sequence, and return its position."""
    chain.state[LENGTH] += 1
    chain.state[TAILS_KNOWN] = 0
    return chain.state[LENGTH] - 1


@inline
def windows_of(chain: Chain) -> int:
    return (chain.state[LENGTH] + LANES - 1) // LANES


@inline
def begin_descent(chain: Chain) -> None:
    """A descent makes the best improving insertion of one window after another, until none has any.

    It goes through the windows once for each of so many `sizes` of run.
    """
    chain.state[WINDOW], chain.state[FAILURES] = below(chain.state, windows_of(chain)), 0
    refresh(chain)


@inline
def descending(chain: Chain, sizes: int) -> bool:
    return chain.state[FAILURES] < windows_of(chain) * sizes and chain.state[FUEL] > 0


def descend(chain: Chain, reach: int) -> None:
    """One window of the descent. It keeps the chain's value up to date."""
    state = chain.state
    salt, size = below(state, SALTS), 1 + state[FAILURES] // windows_of(chain) if RUNS else 1
    open_window(chain, state[WINDOW] * LANES, size)
    values, positions = best_insertions(chain, size, salt, reach)
    state[FAILURES] += 1
    if lowest(values) < state[VALUE]:
        value, origin, target = best_move(chain, values, positions, salt)
        move(chain, origin, target, size)
        state[VALUE], state[FAILURES] = value, 0
        if FLOWTIME or COSTS:  # their scans read all the heads
            refresh(chain)
    state[WINDOW] = state[WINDOW] + 1 if state[WINDOW] + 1 < windows_of(chain) else 0

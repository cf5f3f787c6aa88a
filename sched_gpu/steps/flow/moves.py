"""What a chain does with the scans: insert, reinsert and descend."""

from sched_gpu.steps.flow.chain import FUEL, KNOWN, LENGTH, Chain, move, refresh
from sched_gpu.steps.flow.data import FLOWTIME, TOP
from sched_gpu.steps.flow.scan import SALTS, best_insertions, open_window
from sched_gpu.steps.random import below
from sched_gpu.steps.team import LANES, Lanes, fill, inline, lane_numbers, load, lowest, select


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
    chain.state[KNOWN + 1] = 0
    return chain.state[LENGTH] - 1


def descend(chain: Chain, reach: int) -> int:
    """Make the best improving insertion of one window after another, until none has any. Returns the objective."""
    state = chain.state
    windows = (state[LENGTH] + LANES - 1) // LANES
    window, failures, value = below(state, windows), 0, refresh(chain)
    while failures < windows and state[FUEL] > 0:
        salt = below(state, SALTS)
        open_window(chain, window * LANES, 1)
        values, positions = best_insertions(chain, 1, salt, reach)
        failures += 1
        if lowest(values) < value:
            value, origin, target = best_move(chain, values, positions, salt)
            move(chain, origin, target, 1)
            failures = 0
            if FLOWTIME:  # its scans start from the objective
                refresh(chain)
        window = window + 1 if window + 1 < windows else 0
    return value

"""A sequence under local search, with its heads and tails.

A front is computed again only when it has changed and is needed.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.team import (
    TEAM,
    Pointer,
    fill,
    inline,
    leader,
    member,
    put,
    rotate,
    sync,
    team_sum,
)
from sched_gpu.flow.recurrence.kernel_data import DELAY, FLOWTIME, SHIFTS, TWO_PASSES, UNIT, Shop, machines_of, width_of
from sched_gpu.flow.recurrence.plain import extend_front, flow_term, score_of

# These are the items of a chain's state. Item 0 is its random stream.
VALUE = 1  # The objective value at the last `refresh`.
WORK_BUDGET = 2  # The cells that may still be scanned. Loops end when it runs out, which bounds an item's time.
ITERATION = 3
LENGTH = 4  # order[:LENGTH] is the sequence, and the jobs after it wait to be inserted.
HEADS_KNOWN = 5  # The heads are right for up to so many jobs.
TAILS_KNOWN = 6  # The tails are right for up to so many jobs.
WINDOW = 7  # The next block of 32 positions that a descent will scan.
FAILURES = 8  # The number of blocks in a row that had no improving move.
STAGE = 9  # The stage of an iteration of iterated greedy.


class Chain(NamedTuple):
    shop: Shop
    scratch: Any  # A ScanScratch, or any tuple with the fields that the steps use.
    order: Pointer
    state: Pointer


@inline
def front_of(chain: Chain, side: int, count: int) -> Pointer:
    """The front after `count` jobs from a side."""
    return chain.scratch.fronts[side * (chain.shop.jobs + 1) + count]


@inline
def row_of(chain: Chain, side: int, index: int, length: int) -> int:
    """The row, in the shop's tables, of the job that is number `index` from a side."""
    return chain.order[length - 1 - index] + chain.shop.jobs if side else chain.order[index]


def begin(chain: Chain, length: int, work_budget: int) -> None:
    """Start on a sequence of this length, of which no front is known yet."""
    chain.state[LENGTH], chain.state[WORK_BUDGET] = length, work_budget
    chain.state[HEADS_KNOWN] = chain.state[TAILS_KNOWN] = 0
    for side in range(2):
        fill(front_of(chain, side, 0), width_of(chain.shop), 0)


@inline
def changed(chain: Chain, first: int, stop: int) -> None:
    """Note that the positions [first, stop) now hold other jobs."""
    state = chain.state
    state[HEADS_KNOWN] = min(state[HEADS_KNOWN], first)
    state[TAILS_KNOWN] = min(state[TAILS_KNOWN], state[LENGTH] - stop)


def move(chain: Chain, origin: int, target: int, size: int) -> None:
    """Move the `size` jobs at `origin` so that they start at `target`."""
    first, stop = min(origin, target), max(origin, target) + size
    rotate(chain.order, chain.scratch.spare, first, origin + size if origin < target else origin, stop)
    changed(chain, first, stop)


@inline
def exchange(chain: Chain, origin: int, target: int, size: int) -> None:
    """Swap the `size` jobs at `origin` with those at the later `target`."""
    sync()
    if leader():
        for offset in range(size):
            a, b = origin + offset, target + offset
            chain.order[a], chain.order[b] = chain.order[b], chain.order[a]
    changed(chain, origin, target + size)


@inline
def remove(chain: Chain, position: int) -> None:
    """Take a job out of the sequence, and make it the first of those that wait."""
    rotate(chain.order, chain.scratch.spare, position, position + 1, chain.state[LENGTH])
    changed(chain, position, position + 1)
    chain.state[LENGTH] -= 1


def need_fronts(chain: Chain, heads: int, tails: int) -> None:
    """Make sure that the fronts are right for up to so many jobs from each side."""
    sync()
    state, length = chain.state, chain.state[LENGTH]
    for side in range(2):
        for count in range(state[TAILS_KNOWN] if side else state[HEADS_KNOWN], tails if side else heads):
            before, after = front_of(chain, side, count), front_of(chain, side, count + 1)
            extend_front(chain.shop, side, before, row_of(chain, side, count, length), after)
    state[HEADS_KNOWN] = max(state[HEADS_KNOWN], heads)
    state[TAILS_KNOWN] = max(state[TAILS_KNOWN], tails)
    sync()


@inline
def settle(chain: Chain) -> None:
    """In a mixed no-idle shop, compute the heads again if their costs assumed another total shift."""
    m, length = machines_of(chain.shop), chain.state[LENGTH]
    whole = front_of(chain, 0, length)
    if whole[m + SHIFTS] != whole[m + DELAY]:
        put(front_of(chain, 0, 0), m + DELAY, whole[m + SHIFTS])
        chain.state[HEADS_KNOWN] = 0
        need_fronts(chain, length, 0)


def refresh(chain: Chain) -> int:
    """Bring the heads up to date, and return the objective value."""
    shop, state = chain.shop, chain.state
    length, m = state[LENGTH], machines_of(shop)
    need_fronts(chain, length, 0)
    if TWO_PASSES:
        settle(chain)
    value = score_of(shop, front_of(chain, 0, length))
    if FLOWTIME:
        part = 0
        for index in range(member(), length, TEAM):
            end, last_time = front_of(chain, 0, index + 1)[m - 1], shop.times[chain.order[index]][m - 1]
            part += flow_term(value, end, last_time, index)
        value = team_sum(part)
    state[VALUE] = value // UNIT
    return state[VALUE]

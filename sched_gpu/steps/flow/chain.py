"""A sequence under search, with its heads and tails. Only fronts that changed and are read are computed again."""

from typing import NamedTuple

from sched_gpu.steps.flow.data import FLOWTIME, NO_IDLE, NO_WAIT, UNIT, Shop, Work, machines_of
from sched_gpu.steps.team import (
    TEAM,
    Pointer,
    fill,
    from_last,
    inline,
    member,
    rotate,
    running_max,
    sync,
    team_sum,
)

# The items of a chain's state; item 0 is its random stream.
VALUE = 1  # the objective, as of the last `refresh`
FUEL = 2  # the cells that may still be scanned: loops end when it runs out, which bounds an item's time
ITERATION = 3
LENGTH = 4  # order[:LENGTH] is the sequence, and the jobs behind it wait to be inserted
KNOWN = 5  # and 6: up to how many jobs the fronts of each side are right
WINDOW = 7  # the next one of a descent
FAILURES = 8  # the windows in a row that had no improving move
STAGE = 9  # of the iteration


class Chain(NamedTuple):
    shop: Shop
    work: Work
    order: Pointer
    state: Pointer


@inline
def front_of(chain: Chain, side: int, count: int) -> Pointer:
    return chain.work.fronts[side * (chain.shop.jobs + 1) + count]


@inline
def row_of(chain: Chain, side: int, index: int, length: int) -> int:
    """The row, in the shop's tables, of the job that is number `index` from a side."""
    return chain.order[length - 1 - index] + chain.shop.jobs if side else chain.order[index]


def begin(chain: Chain, length: int, fuel: int) -> None:
    chain.state[LENGTH], chain.state[FUEL] = length, fuel
    chain.state[KNOWN] = chain.state[KNOWN + 1] = 0
    for side in range(2):
        fill(front_of(chain, side, 0), chain.shop.machines, 0)


@inline
def changed(chain: Chain, first: int, stop: int) -> None:
    """Note that the jobs in [first, stop) are not those of before."""
    state = chain.state
    state[KNOWN], state[KNOWN + 1] = min(state[KNOWN], first), min(state[KNOWN + 1], state[LENGTH] - stop)


def move(chain: Chain, origin: int, target: int, size: int) -> None:
    """Move the `size` jobs at `origin` so that they start at `target`."""
    first, stop = min(origin, target), max(origin, target) + size
    rotate(chain.order, chain.work.spare, first, origin + size if origin < target else origin, stop)
    changed(chain, first, stop)


@inline
def remove(chain: Chain, position: int) -> None:
    rotate(chain.order, chain.work.spare, position, position + 1, chain.state[LENGTH])
    changed(chain, position, position + 1)
    chain.state[LENGTH] -= 1


@inline
def extend_front(shop: Shop, side: int, before: Pointer, row: int, after: Pointer) -> None:
    """`append` for one sequence, with the machines shared among the team. Each member reads only what it wrote.

    Less the job's elapsed time, the plain recurrence is a running maximum: the job's delay grows at each busy machine.
    Without waiting, an operation takes the delay at the end of its group.
    """
    m, times, elapsed = machines_of(shop), shop.times[row], shop.elapsed[row]
    if NO_IDLE:
        for k in range(member(), m, TEAM):
            after[k] = max(before[k] - times[k], 0) + times[k + 1] if k < m - 1 else before[k] + times[0]
        return
    delay = 0
    for first in range(0, m, TEAM):
        k = first + member()
        own = max(delay, running_max(before[k] - elapsed[k] if k < m else 0))
        if k < m:
            after[k] = own + elapsed[k + 1]
        delay = from_last(own)
    if NO_WAIT:
        sync()
        for k in range(member(), m, TEAM):
            last = shop.group_end[side][k]
            if last != k:
                after[k] = after[last] - elapsed[last + 1] + elapsed[k + 1]


def need_fronts(chain: Chain, heads: int, tails: int) -> None:
    """Make the fronts right up to so many jobs from each side."""
    sync()
    state, length = chain.state, chain.state[LENGTH]
    for side in range(2):
        for count in range(state[KNOWN + 1] if side else state[KNOWN], tails if side else heads):
            before, after = front_of(chain, side, count), front_of(chain, side, count + 1)
            extend_front(chain.shop, side, before, row_of(chain, side, count, length), after)
    state[KNOWN], state[KNOWN + 1] = max(state[KNOWN], heads), max(state[KNOWN + 1], tails)
    sync()


def refresh(chain: Chain) -> int:
    """Bring the heads up to date, and return the objective."""
    shop, state = chain.shop, chain.state
    length, m = state[LENGTH], machines_of(shop)
    need_fronts(chain, length, 0)
    value = front_of(chain, 0, length)[m - 1]
    if NO_IDLE:
        for k in range(m - 1):
            value += front_of(chain, 0, length)[k]
    if FLOWTIME:
        part = 0
        for index in range(member(), length, TEAM):
            if NO_IDLE:  # a job ends at the makespan, less the last machine's work on the jobs behind it
                part += value - index * shop.times[chain.order[index]][m - 1]
            else:
                part += front_of(chain, 0, index + 1)[m - 1]
        value = team_sum(part)
    state[VALUE] = value // UNIT
    return state[VALUE]

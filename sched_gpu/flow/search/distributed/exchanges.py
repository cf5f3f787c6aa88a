"""Finds the best exchange of two jobs between two factories, where each job takes its best position in the other.

One job after another is taken out of a factory, and the lanes try 32 jobs of the other factory in every position, by
Taillard's heads and tails. So 32 x 32 exchanges are rated, with all their positions, for the price of 64 insertions.
`replaced[32 * a + b]` is the first factory's makespan with its job a replaced by the other's job b. The same table for
the second factory follows.
"""

from typing import NamedTuple

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import (
    LANES,
    NEVER,
    TEAM,
    Pointer,
    gather,
    inline,
    lanes,
    member,
    registers,
    rotate,
    spread,
    store,
    sync,
    team_min,
)
from sched_gpu.flow.insertion.heads_tails import LENGTH, WORK_BUDGET, Chain, changed, front_of, need_fronts, remove
from sched_gpu.flow.recurrence.kernel_data import TOP, machines_of, width_of
from sched_gpu.flow.recurrence.plain import append, join
from sched_gpu.flow.search.distributed.pair import Lines, makespan_energy


class Sample(NamedTuple):
    """Up to 32 positions of a factory, spread evenly over it."""

    first: int
    stride: int
    size: int


@inline
def sample_of(chain: Chain, most: int) -> Sample:
    length = chain.state[LENGTH]
    count = min(length, most)
    stride = 1 + below(chain.state, length // count)
    return Sample(first=below(chain.state, length - (count - 1) * stride), stride=stride, size=count)


@inline
def best_exchange(one: Chain, other: Chain, replaced: Pointer, lines: Lines, most: int) -> tuple[int, int]:
    """The positions of the two jobs of the best exchange, among up to `most` jobs of each factory."""
    ours, theirs = sample_of(one, most), sample_of(other, most)
    rate_replacements(one, ours, other.order, theirs, replaced)
    rate_replacements(other, theirs, one.order, ours, replaced + LANES * LANES)
    least, chosen, salt = NEVER, 0, below(one.state, LANES * LANES)
    for a in range(ours.size):
        for b in range(member(), theirs.size, TEAM):
            energy = makespan_energy(lines, replaced[LANES * a + b])
            energy += makespan_energy(lines, replaced[LANES * (LANES + b) + a])
            rank = LANES * a + b ^ salt
            if energy <= least:
                least, chosen = energy, rank if energy < least else min(chosen, rank)
    energy = team_min(least)
    a, b = divmod(team_min(chosen if least == energy else NEVER) ^ salt, LANES)
    return ours.first + a * ours.stride, theirs.first + b * theirs.stride


def rate_replacements(chain: Chain, own: Sample, other_order: Pointer, others: Sample, replaced: Pointer) -> None:
    """Fill one factory's table. Its sequence is the same afterwards."""
    shop, scratch, length = chain.shop, chain.scratch, chain.state[LENGTH] - 1
    times, front = registers(scratch.own), registers(scratch.front)
    sync()
    for lane in range(member(), LANES, TEAM):
        scratch.places[lane] = others.first + min(lane, others.size - 1) * others.stride
    sync()
    gather(shop.packed, other_order, scratch.places, width_of(shop), times)
    for index in range(own.size):
        position, least = own.first + index * own.stride, lanes(TOP)
        remove(chain, position)
        need_fronts(chain, length, length)
        for target in range(length + 1):
            append(shop, 0, spread(front_of(chain, 0, target)), times, front)
            least = min(least, join(shop, 0, front, spread(front_of(chain, 1, length - target))))
        store(replaced + LANES * index, least)
        rotate(chain.order, scratch.spare, position, length, length + 1)
        chain.state[LENGTH] += 1
        changed(chain, position, position + 1)
    chain.state[WORK_BUDGET] -= own.size * length * machines_of(shop)
    sync()

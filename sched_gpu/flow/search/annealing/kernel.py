"""Simulated annealing with insertions and swaps (Osman and Potts 1989), for tardiness and flow time in a flow shop.

In one step the lanes rate 32 moves between two places, and the best that is acceptable is made. The moves are evaluated
towards the end of the sequence only as long as some lane can still be accepted.
"""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains, record
from sched_gpu.engine.language.random import ONE, allowance, below, start_stream
from sched_gpu.engine.language.team import (
    LANES,
    Lanes,
    Pointer,
    Table,
    bits_of,
    inline,
    lane_numbers,
    lanes,
    leader,
    lowest,
    monus,
    private,
    put,
    registers,
    select,
    spread,
    sync,
)
from sched_gpu.flow.insertion.full_evaluation import Moves, Positions, append_moved, append_to_the_end, take_head
from sched_gpu.flow.insertion.heads_tails import WORK_BUDGET, Chain, begin, exchange, front_of, move, refresh
from sched_gpu.flow.recurrence.kernel_data import COST, DUE, TOP, TWO_PASSES, WEIGHT, Shop, machines_of
from sched_gpu.flow.recurrence.lateness import charged, combined, cost_of

ORIGIN_BITS = 2
ORIGINS, TARGETS = 1 << ORIGIN_BITS, LANES >> ORIGIN_BITS
STRIDE = 6  # After every so many jobs, the kernel checks whether any lane can still be accepted.


class AnnealingScratch(NamedTuple):
    fronts: Table  # This field and the next four are as in ScanScratch.
    places: Pointer
    front: Pointer
    own: Pointer
    spare: Pointer
    rest: Pointer  # By position, the cost of the jobs from there on.
    slope: Pointer  # By position, the most by which that cost falls for each tick that those jobs gain.


class Settings(NamedTuple):
    temperature: int
    tie_temperature: int  # This is for the makespan, among moves that keep the cost.
    swaps: int  # The share of the moves that are swaps, in ONEs.
    longest_run: int
    octaves: int  # A move's distance is below 8 x 2**k, for a random k below this.
    rigid: int  # Whether a delay of the front is sure to reach all later jobs, and to cost them their slope.
    radix: int  # This field and the next make the chains' scores.
    grain_bits: int
    work_budget: int  # The cells of one iteration.
    seed: int


class Limits(NamedTuple):
    """What a move may cost to be accepted in this step."""

    cost: int  # The chain's present cost.
    accepted_cost: int  # The highest cost that is accepted.
    longer: int  # How much the makespan may grow at the same cost.


def anneal(
    item: int, scratch: AnnealingScratch, shop: Shop, chains: Chains, settings: Settings, first: int, stop: int
) -> None:
    """Make the iterations [first, stop) of one chain of annealing."""
    n, m = shop.jobs, machines_of(shop)
    chain = Chain(shop, scratch, chains.current[item], private())
    state, whole, front, own = chain.state, front_of(chain, 0, n), registers(scratch.front), registers(scratch.own)
    begin(chain, n, 0)
    refresh_estimates(chain)
    for iteration in range(first, stop):
        start_stream(state, settings.seed, item, iteration)
        state[WORK_BUDGET] = settings.work_budget
        while state[WORK_BUDGET] > 0:
            moves, cost = draw_moves(chain, settings), cost_of(shop, whole)
            accepted_cost = min(cost + allowance(state, settings.temperature), TOP - 1)
            limits = Limits(
                cost=cost, accepted_cost=accepted_cost, longer=min(allowance(state, settings.tie_temperature), TOP)
            )
            if not rate(chain, settings, moves, limits, front, own):
                continue
            costs, longer = cost_of(shop, front), monus(front[m - 1], whole[m - 1])
            costs = select(
                moves.valid & (costs <= accepted_cost) & ((costs != cost) | (longer <= limits.longer)), costs, TOP
            )
            if lowest(costs) < TOP:
                make(chain, moves, select(costs == lowest(costs), front[m - 1], TOP))
                refresh_estimates(chain)
                put(chains.values, item, cost_of(shop, whole) * settings.radix + (whole[m - 1] >> settings.grain_bits))
                record(chains, item, n, iteration)


def refresh_estimates(chain: Chain) -> None:
    """Bring the heads up to date, and with them `rest` and `slope`."""
    refresh(chain)
    shop, m, rest, slope = chain.shop, machines_of(chain.shop), 0, 0
    chain.state[WORK_BUDGET] -= shop.jobs * m // 4
    for position in range(shop.jobs - 1 if leader() and not TWO_PASSES else -1, -1, -1):
        times = shop.times[chain.order[position]]
        cost = charged(shop, 0, front_of(chain, 0, position + 1)[m - 1], times[m + DUE], times[m + WEIGHT])
        rest, slope = combined(shop, rest, cost), combined(shop, slope, min(cost, times[m + WEIGHT]))
        chain.scratch.rest[position], chain.scratch.slope[position] = rest, slope
    sync()


@inline
def draw_moves(chain: Chain, settings: Settings) -> Moves:
    """Draw 32 moves, from each of a few neighbouring origins to each of a few neighbouring targets."""
    state, n = chain.state, chain.shop.jobs
    swap, size = below(state, ONE) < settings.swaps, 1 + below(state, 1 + below(state, settings.longest_run))
    size = min(size, max(1, n // 2))
    last, distance = n - size, below(state, min(n, 8 << below(state, settings.octaves)))
    left = below(state, last + ORIGINS - min(distance, last))
    origin, target = left - (ORIGINS - 1), left + distance - (ORIGINS - 1)
    if not swap and below(state, 2):
        origin, target = last - (ORIGINS - 1) - origin, last - (TARGETS - 1) - target
    origins = positions(lane_numbers() & ORIGINS - 1, origin, ORIGINS, last)
    targets = positions(lane_numbers() >> ORIGIN_BITS, target, TARGETS, last)
    valid = origins.each + size <= targets.each if swap else origins.each != targets.each
    return Moves(origins=origins, targets=targets, valid=valid, size=size, swap=swap)


@inline
def positions(offsets: Lanes, first: int, count: int, last: int) -> Positions:
    low = max(0, min(first, last + 1 - count))
    return Positions(each=min(offsets + low, last), low=low, high=min(low + count - 1, last))


@inline
def rate(chain: Chain, settings: Settings, moves: Moves, limits: Limits, front: Pointer, own: Pointer) -> bool:
    """Compute each lane's last front. Returns False as soon as no lane can be accepted."""
    if TWO_PASSES:
        append_to_the_end(chain, moves, front, own)
        return True
    n, m, first = chain.shop.jobs, machines_of(chain.shop), min(moves.origins.low, moves.targets.low)
    look = max(moves.origins.high, moves.targets.high) + moves.size + 2
    take_head(chain, first, front)
    chain.state[WORK_BUDGET] -= LANES * m
    for index in range(first, n):
        if index == look:
            look += STRIDE
            if not bits_of(moves.valid & (least_cost(chain, settings, limits, front, index) <= limits.accepted_cost)):
                return False
        append_moved(chain, moves, index, front, own)
        chain.state[WORK_BUDGET] -= m
    return True


@inline
def least_cost(chain: Chain, settings: Settings, limits: Limits, front: Pointer, index: int) -> Lanes:
    """A lower bound on each lane's cost, where the jobs from `index` on are in the chain's order.

    None of those jobs gains more than the front has gained on some machine. One further tick stands for a makespan that
    grows by too much.
    """
    shop, m, head = chain.shop, machines_of(chain.shop), spread(front_of(chain, 0, index))
    drift = lanes(TOP)
    for k in range(m):
        drift = min(drift, front[k] - head[k] + TOP // 2)
    ahead, behind, slope = monus(lanes(TOP // 2), drift), monus(drift, TOP // 2), chain.scratch.slope[index]
    rest = monus(behind * (slope * settings.rigid) + chain.scratch.rest[index], ahead * slope)
    cost = combined(shop, combined(shop, front[m + COST], rest), lanes(shop.extra.past_cost))
    return select((cost == limits.cost) & (limits.longer < behind * settings.rigid), cost + 1, cost)


@inline
def make(chain: Chain, moves: Moves, makespans: Lanes) -> None:
    """Make the move with the least of these makespans. Ties are broken at random."""
    salt = below(chain.state, LANES)
    chosen = lane_numbers() == lowest(select(makespans == lowest(makespans), lane_numbers() ^ salt, TOP)) ^ salt
    origin, target = lowest(select(chosen, moves.origins.each, TOP)), lowest(select(chosen, moves.targets.each, TOP))
    if moves.swap:
        exchange(chain, origin, target, moves.size)
    else:
        move(chain, origin, target, moves.size)

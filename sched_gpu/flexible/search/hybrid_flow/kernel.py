"""Simulated annealing of the first stage's order in a hybrid flow shop. Later stages take the jobs first come, first
served.

That is the usual list-scheduling decoder (see Ruiz and Vázquez-Rodríguez 2010). Each lane decodes another move. A *key*
has a time in its high bits and a job in the low ones. A stage keeps its machines' last keys in order. The next job
takes the machine of the first key, whose job is also the next to reach the following stage. So nothing needs sorting.
"""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains, record
from sched_gpu.engine.language.random import allowance, below, start_stream
from sched_gpu.engine.language.team import (
    LANES,
    NEVER,
    TEAM,
    Lanes,
    Pointer,
    Pointer64,
    Table,
    inline,
    lanes,
    leader,
    member,
    private,
    put,
    shift,
    sync,
    team_min,
    vectors,
)
from sched_gpu.engine.language.time_slices import TimeSlice, resumable

NEAR = 10  # Half of the moves go no farther than this.


class HybridShop(NamedTuple):
    jobs: int
    stages: int
    job_bits: int
    counts: Pointer  # The machines of each stage, followed by those of the mirrored shop.
    times: Table  # [stage][job], as keys


class HybridScratch(NamedTuple):
    keys: Pointer  # [position][lane]
    times: Pointer
    ends: Pointer  # [machine][lane]
    moves: Pointer  # By lane, the two positions and whether they are swapped.


class Settings(NamedTuple):
    steps: int
    temperature: int
    seed: int
    step: int


@resumable
def anneal(
    item: int,
    scratch: HybridScratch,
    time_slice: TimeSlice,
    shop: HybridShop,
    chains: Chains,
    mirrored: Pointer64,
    settings: Settings,
) -> bool:
    """Make steps in one chain.

    Each takes the best of 32 moves, or none. A value is 8 x (makespan + the machines' mean end).
    """
    stream, order = private(), chains.current[item]
    first = time_slice.saved[0] if time_slice.resumed else 0
    pause_at = first + 1 + time_slice.instructions // (shop.jobs * (30 * shop.stages + 20) + 1000)
    for step in range(first, settings.steps):
        if step == pause_at:
            time_slice.saved[0] = step
            return True
        for lane in range(member(), LANES, TEAM):
            start_stream(stream, settings.seed, item, (settings.step * settings.steps + step) * (LANES + 1) + lane)
            propose(shop, scratch, stream, order, lane)
        for stage in range(mirrored[item] * shop.stages, (mirrored[item] + 1) * shop.stages):
            pass_through(shop, scratch, stage)
        value, lane = best_lane(shop, scratch, shop.counts[(mirrored[item] + 1) * shop.stages - 1])
        start_stream(stream, settings.seed, item, (settings.step * settings.steps + step) * (LANES + 1) + LANES)
        if value - allowance(stream, settings.temperature) <= chains.values[item]:
            sync()
            if leader():
                make(order, scratch.moves + 3 * lane)
            put(chains.values, item, value)
            record(chains, item, shop.jobs, step)
        sync()
    return False


@inline
def propose(shop: HybridShop, scratch: HybridScratch, stream: Pointer, order: Pointer, lane: int) -> None:
    n, keys, move = shop.jobs, scratch.keys + lane, scratch.moves + 3 * lane
    origin = below(stream, n)
    if not below(stream, 4):  # The first and the last jobs decide when the stages start and end.
        origin = below(stream, min(n, NEAR)) if below(stream, 2) else n - 1 - below(stream, min(n, NEAR))
    low, high = (max(0, origin - NEAR), min(n - 1, origin + NEAR)) if below(stream, 2) else (0, n - 1)
    target = low + below(stream, high - low)
    target += target >= origin
    move[0], move[1], move[2] = origin, target, below(stream, 2)
    for position in range(n):
        keys[LANES * position] = order[position]
    direction = 1 if origin < target else -1
    for position in range(origin, origin if move[2] else target, direction):
        keys[LANES * position] = order[position + direction]
    if move[2]:
        keys[LANES * origin] = order[target]
    keys[LANES * target] = order[origin]


@inline
def make(order: Pointer, move: Pointer) -> None:
    if move[2]:
        order[move[0]], order[move[1]] = order[move[1]], order[move[0]]
    else:
        shift(order, move[0], move[1])


@inline
def pass_through(shop: HybridShop, scratch: HybridScratch, stage: int) -> None:
    """Schedule one stage: turn the keys of the jobs' arrivals into those of their ends."""
    n, machines, mask, row = shop.jobs, shop.counts[stage], (1 << shop.job_bits) - 1, shop.times[stage]
    for index in range(member(), LANES * n, TEAM):
        scratch.times[index] = row[scratch.keys[index] & mask]
    keys, times, ends = vectors(scratch.keys), vectors(scratch.times), vectors(scratch.ends)
    for k in range(machines):
        ends[k] = lanes(0)
    for position in range(n):
        first, arrival = ends[0], keys[position]
        key: Lanes = max(arrival, first - (first & mask) + (arrival & mask)) + times[position]
        if position >= machines:
            keys[position - machines] = first
        for k in range(machines - 1):
            ends[k], key = min(key, ends[k + 1]), max(key, ends[k + 1])
        ends[machines - 1] = key
    for k in range(machines):
        keys[n - machines + k] = ends[k]


@inline
def best_lane(shop: HybridShop, scratch: HybridScratch, machines: int) -> tuple[int, int]:
    least = NEVER
    for lane in range(member(), LANES, TEAM):
        total = 0
        for k in range(machines):
            total += scratch.ends[LANES * k + lane] >> shop.job_bits
        value = 8 * (scratch.ends[LANES * (machines - 1) + lane] >> shop.job_bits) + 8 * total // machines
        least = min(least, value * LANES + lane)
    return divmod(team_min(least), LANES)

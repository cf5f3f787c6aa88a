"""Ranks the children of a node that branches from one end only, by the prices of assignment_duals.py.

A child's guide is its cost so far, plus a weighted sum of its front, plus the prices of the jobs that still wait.
"""

from sched_gpu.engine.language.team import (
    LANES,
    Lanes,
    LaneTable,
    Pointer,
    Table32,
    copy,
    inline,
    lane_numbers,
    lanes,
    load,
    mask_of,
    reals,
    reals_in,
    registers,
    select,
    signed_total,
    spread,
    store,
    sync,
    truncated,
    vectors,
)
from sched_gpu.flow.recurrence.kernel_data import COST, COSTS, DUE, TOP, WEIGHT, Shop, machines_of, stride_of
from sched_gpu.flow.recurrence.lateness import charged, cost_of
from sched_gpu.flow.recurrence.plain import append, extend_front
from sched_gpu.flow.search.beam.child_bounds import BeamScratch
from sched_gpu.flow.search.beam.guides import PRUNED, TYPICAL, Round, within
from sched_gpu.flow.search.beam.nodes import Jobs, Node, blocks_of, front_in, waiting_in, work_in

# These are the first columns of a level's weights. They and the machines' weights hold the bits of reals. The jobs'
# prices follow.
COST_WEIGHT, BASE, BY_MACHINE = range(3)
RANGE = 8 * TYPICAL  # The real part stays within this of 0, and so does the sum of the prices.


def try_everywhere(
    item: int,
    scratch: BeamScratch,
    shop: Shop,
    jobs: Jobs,
    side: int,
    shares: Table32,
    fronts: LaneTable,
    added: LaneTable,
) -> None:
    """Compute the costs of the assignment problem: what each job of a window adds to the weighted front at each
    position.

    `shares` are the bits of reals. `fronts[0]` is the root of a search, and the other rows become the order's fronts.
    """
    m, blocks, front = machines_of(shop), blocks_of(jobs.size), registers(scratch.front)
    copy(fronts[0] + side * stride_of(shop), fronts[1], stride_of(shop))
    for position in range(jobs.size):
        before = spread(fronts[position + 1])
        for block in range(blocks):
            append(shop, side, before, vectors(jobs.columns[side * blocks + block]), front)
            total = reals(0)
            for k in range(m):
                total += reals(front[k] - before[k]) * reals_in(shares[position][k])
            store(added[position] + block * LANES, truncated(total))
        job = jobs.numbers[jobs.size - 1 - position if side else position]
        extend_front(shop, side, fronts[position + 1], job + side * shop.jobs, fronts[position + 2])
        sync()


@inline
def rate_by_prices(
    scratch: BeamScratch, shop: Shop, jobs: Jobs, settings: Round, node: Node, depth: int, proving: bool
) -> None:
    """Fill `scratch.guides`. A job that has been placed gets TOP."""
    m, blocks, side, weights = machines_of(shop), blocks_of(jobs.size), settings.side, settings.weights[depth]
    waiting, guides, front = waiting_in(node), vectors(scratch.guides), registers(scratch.front)
    prices, owed = weights + (BY_MACHINE + m), lanes(0)
    for block in range(blocks):
        owed += select(mask_of(waiting[block]), load(prices + block * LANES), 0)
    total = signed_total(owed) + RANGE
    for block in range(blocks):
        guides[block] = TOP
        if not waiting[block]:
            continue
        times = vectors(jobs.columns[side * blocks + block])
        append(shop, side, spread(front_in(node, side)), times, front)
        rating = reals_in(weights[BASE])
        if COSTS:
            rating += reals(cost_of(shop, front)) * reals_in(weights[COST_WEIGHT])
        for k in range(m):
            rating += reals(front[k]) * reals_in(weights[BY_MACHINE + k])
        guide = truncated(within(rating, RANGE)) + total - load(prices + block * LANES)
        if proving:
            guide = select(is_promising(shop, jobs, settings, node, times, front), guide, guide + PRUNED)
        guides[block] = select(mask_of(waiting[block]), guide, TOP)


@inline
def is_promising(shop: Shop, jobs: Jobs, settings: Round, node: Node, times: Pointer, front: Pointer) -> Lanes:
    """Whether a child may beat the cutoff, by a lower cost or by the same cost and a shorter makespan. For up to 32
    jobs.

    Each machine still has its work to do, and each waiting job ends at least its last processing time after the child.
    """
    m, makespan = machines_of(shop), lanes(0)
    for k in range(m):
        makespan = max(makespan, front[k] - times[k] + (jobs.loads[k] - work_in(node, 0)[k]))
    if not COSTS:
        return makespan < settings.cutoff
    for job in range(jobs.size):
        if waiting_in(node)[0] >> job & 1:
            own = spread(shop.times[jobs.numbers[job]])
            cost = charged(shop, front[m + COST], front[m - 1] + own[m - 1], own[m + DUE], own[m + WEIGHT])
            front[m + COST] = select(lane_numbers() == job, front[m + COST], cost)
    cost = cost_of(shop, front)
    return (cost < settings.cost_cutoff) | ((cost == settings.cost_cutoff) & (makespan < settings.cutoff))

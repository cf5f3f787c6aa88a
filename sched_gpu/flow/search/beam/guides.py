"""Computes the *guides* by which beam search ranks a node's children. guide_weights.py explains their terms."""

from typing import NamedTuple

from sched_gpu.engine.language.team import (
    LANES,
    Lanes,
    Pointer,
    Reals,
    Table32,
    inline,
    lane_numbers,
    lanes,
    load,
    mask_of,
    monus,
    reals,
    reals_at,
    reals_in,
    registers,
    scaled,
    select,
    signed_total,
    spread,
    truncated,
    vectors,
)
from sched_gpu.flow.recurrence.kernel_data import FLOWTIME, PLAIN, TOP, Shop, machines_of
from sched_gpu.flow.recurrence.plain import append, next_end, settled_end, shared_delay
from sched_gpu.flow.search.beam.child_bounds import END, REST, WORKED, BeamScratch, begin_ends, start_on
from sched_gpu.flow.search.beam.nodes import Jobs, Node, blocks_of, flow_in, front_in, waiting_in

SHARE = 1 << 16  # This stands for the whole, in a share of the jobs.
TYPICAL = 1 << 24  # A bound that equals the scale has this guide.
PRUNED = 1 << 29  # This is added to the guide of a child that cannot beat the cutoff. It is above every other guide.
# These are the columns of a level's weights, which hold the bits of reals. From BY_MACHINE on come the weights of each
# machine's end, and then of its work.
BOUND, OVERSHOOT, IDLE_SHARE, TIGHTNESS, MARGIN, BUFFER_SHORTFALL, BUFFER, BY_MACHINE = range(8)


class Round(NamedTuple):
    """The settings of one round."""

    scale: int  # A typical value of the objective.
    cutoff: int  # Children whose bound is not below this rank last.
    idle_weight: int  # The weight under flow time, in SHAREs.
    weights: Table32  # Under the makespan, a row for each level.
    side: int = 0  # dual_guide.py uses this field and the next.
    cost_cutoff: int = 0


@inline
def rate_children(
    scratch: BeamScratch, shop: Shop, jobs: Jobs, settings: Round, node: Node, side: int, depth: int
) -> None:
    """Fill `scratch.guides` for one side. A job that has been placed gets TOP."""
    blocks, waiting, guides = blocks_of(jobs.size), waiting_in(node), vectors(scratch.guides)
    far = reals(0) if FLOWTIME else rate_far_side(scratch, shop, settings.weights[depth], 1 - side)
    for block in range(blocks):
        guides[block] = TOP
        if not waiting[block]:
            continue
        times = vectors(jobs.columns[side * blocks + block])
        if FLOWTIME:
            guide, bound = rate_flow_time(scratch, shop, settings, node, times, depth)
        else:
            bound = vectors(scratch.bounds)[side * blocks + block]
            weights = settings.weights[depth]
            rating = far + rate_near_side(scratch, shop, weights, settings.cutoff, node, side, times)
            rating += reals(bound) * reals_in(weights[BOUND])
            rating += reals(monus(bound, settings.cutoff)) * reals_in(weights[OVERSHOOT])
            guide = truncated(within(rating, 12 * TYPICAL)) + 12 * TYPICAL
        guide = select(bound < settings.cutoff, guide, guide + PRUNED)
        guides[block] = select(mask_of(waiting[block]), guide, TOP)


@inline
def within(rating: Reals, most: int) -> Reals:
    return min(max(rating, reals(-most)), reals(most))


@inline
def rate_machine(weights: Pointer, end: Lanes, worked: Lanes, end_weight: Reals, work_weight: Reals) -> Reals:
    """One machine's terms.

    Its idle time is end - worked, and the idle share is 1 - worked / end, less the constant 1.
    """
    time = reals(max(end, 1))
    busy_weight = work_weight - reals_in(weights[IDLE_SHARE]) / time
    return time * end_weight + reals(worked) * busy_weight if PLAIN else reals(worked) * busy_weight


@inline
def rate_near_side(
    scratch: BeamScratch, shop: Shop, weights: Pointer, cutoff: int, node: Node, side: int, times: Pointer
) -> Reals:
    """The terms of the side that is branched on, with a child in each lane.

    There are two loops, because one loop for all terms would need more registers than AVX2 has.
    """
    m, near, front = machines_of(shop), spread(front_in(node, side)), registers(scratch.front)
    if PLAIN:
        rating = rate_tightness(shop, weights, cutoff, near, times, spread(scratch.ends[REST + side]), front)
    else:
        rating = reals(0)
        append(shop, side, near, times, front)
    worked, end = spread(scratch.ends[WORKED + side]), lanes(0)
    for k in range(m):
        end = next_end(front, m, k, end)
        end_weight, work_weight = reals_in(weights[BY_MACHINE + k]), reals_in(weights[BY_MACHINE + m + k])
        rating += rate_machine(weights, end, worked[k] + times[k], end_weight, work_weight)
    return rating


@inline
def rate_tightness(
    shop: Shop, weights: Pointer, cutoff: int, near: Pointer, times: Pointer, rest: Pointer, front: Pointer
) -> Reals:
    """The terms for tight bounds and for short buffers. It leaves the children's fronts in `front`."""
    tight, buffer = monus(lanes(cutoff), truncated(reals_in(weights[MARGIN]))), truncated(reals_in(weights[BUFFER]))
    # The first machine has no buffer before it.
    tightness, shortfall, end = reals(0), 0 - monus(buffer, near[0] + times[0]), lanes(0)
    for k in range(machines_of(shop)):
        start, unhurried = max(end, near[k]), end + buffer
        front[k] = end = start + times[k]
        excess = reals(monus(start + rest[k], tight))
        tightness += excess * excess
        shortfall += monus(unhurried, end)
    return tightness * reals_in(weights[TIGHTNESS]) + reals(shortfall) * reals_in(weights[BUFFER_SHORTFALL])


@inline
def rate_far_side(scratch: BeamScratch, shop: Shop, weights: Pointer, side: int) -> Reals:
    """The terms of the other side, which are the same for all children. The lanes take the machines."""
    m, total, buffer = machines_of(shop), 0, truncated(reals_in(weights[BUFFER]))
    for first in range(0, m, LANES):
        k, ends = lane_numbers() + first, scratch.ends[END + side] + first
        end, worked = select(k < m, load(ends), 0), select(k < m, load(scratch.ends[WORKED + side] + first), 0)
        end_weight, work_weight = reals_at(weights + BY_MACHINE + first), reals_at(weights + BY_MACHINE + m + first)
        rating = rate_machine(weights, end, worked, end_weight, work_weight)
        if PLAIN:
            rating += reals(select(k < m - 1, monus(end + buffer, load(ends + 1)), 0)) * reals_in(
                weights[BUFFER_SHORTFALL]
            )
        total += signed_total(select(k < m, truncated(within(rating, PRUNED)), 0))
    return reals(total)


@inline
def rate_flow_time(
    scratch: BeamScratch, shop: Shop, settings: Round, node: Node, times: Pointer, depth: int
) -> tuple[Lanes, Lanes]:
    """The guide and the bound under flow time.

    As the sequence grows, flow time counts for more and idle time for less.
    """
    m, near, front = machines_of(shop), spread(front_in(node, 0)), registers(scratch.front)
    worked, progress = spread(scratch.ends[WORKED]), (depth + 1) * SHARE // shop.jobs
    begin_ends(shop, 0, near, times, front)
    idle, end = lanes(0), lanes(0)
    for k in range(m):
        start = start_on(shop, k, near, times, front, end)
        idle, end = idle + start - worked[k], start + times[k]
    last_work, weight = worked[m - 1] + times[m - 1], (SHARE - progress) * settings.idle_weight // SHARE
    flow = flow_in(node)[0] + settled_end(end, last_work) + shared_delay(end, last_work) * (depth + 1)
    mixed = scaled(flow, progress, SHARE) + scaled(scaled(idle, weight, SHARE), depth + 1, m)
    return scaled(min(mixed, 2 * settings.scale), TYPICAL, settings.scale), flow + end * (shop.jobs - 1 - depth)

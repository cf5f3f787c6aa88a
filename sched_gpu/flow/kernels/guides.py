"""How beam search rates a node's children, 32 at a time: a bound, and a *guide* that adds idle time to it."""

from typing import Any, NamedTuple

from numpy import int64

from sched_gpu.engine.language.team import (
    TEAM,
    Pointer,
    Table,
    inline,
    lanes,
    mask_of,
    member,
    monus,
    registers,
    scaled,
    select,
    signed_total,
    spread,
    sync,
    team_sum,
    vectors,
)
from sched_gpu.flow.kernels.data import FLOWTIME, TOP, Shop, machines_of
from sched_gpu.flow.kernels.nodes import Node, blocks_of, flow_in, front_in, waiting_in, work_in
from sched_gpu.flow.kernels.recurrence import append, end_on, next_end, settled_end, shared_delay

SHARE = 1 << 16  # the whole, in a share of idle time
TYPICAL = 1 << 24  # the guide of a bound that equals the scale
OVERSHOOT = 1 << 27  # what a bound adds to its guide by passing the cutoff by the scale
HOPELESS = 1 << 29  # added to the guide of a child that cannot beat the cutoff, and above every other guide


class Work(NamedTuple):
    front: Pointer
    bounds: Pointer  # for each side and job, the child's bound
    guides: Pointer
    ends: Table  # [side][k]: when machine k finishes that side's jobs; [2 + side][k]: the least time from then on


class Jobs(NamedTuple):
    columns: Table  # [side * blocks + block][k * 32 + lane]: the times of job 32 * block + lane
    loads: Pointer  # each machine's total work


class Round(NamedTuple):
    scale: int  # a typical value of the objective
    cutoff: int  # children whose bound is not below this rank last
    idle_weight: int  # flow time: in SHAREs; makespan: what a machine that only idles adds to the guide


@inline
def measure(work: Work, shop: Shop, jobs: Jobs, node: Node) -> None:
    """Fill `work.ends`."""
    m = machines_of(shop)
    for side in range(2):
        for k in range(member(), m, TEAM):
            end = end_on(front_in(node, side), m, k)
            machine = m - 1 - k if side else k
            left = jobs.loads[machine] - work_in(node, 0)[machine] - work_in(node, 1)[m - 1 - machine]
            work.ends[side][k] = end
            work.ends[3 - side][m - 1 - k] = end + left
    sync()


@inline
def choose_side(work: Work, shop: Shop, jobs: Jobs, cutoff: int, node: Node) -> int:
    """Bound every child on both sides: on each machine, its start + the work left + the other side's front.

    Fewer children below the cutoff win, and then the greater sum of their bounds.
    """
    m, blocks, waiting = machines_of(shop), blocks_of(shop), waiting_in(node)
    bounds, front = vectors(work.bounds), registers(work.front)
    counts, slack = lanes(0), lanes(0)
    for side in range(2):
        near, rest = spread(front_in(node, side)), spread(work.ends[2 + side])
        for block in range(blocks):
            if not waiting[block]:
                continue
            times = vectors(jobs.columns[side * blocks + block])
            append(shop, side, near, times, front)
            bound, end = lanes(0), lanes(0)
            for k in range(m):
                end = next_end(front, m, k, end)
                bound = max(bound, end - times[k] + rest[k])
            bounds[side * blocks + block] = bound
            child, sign = mask_of(waiting[block]), 1 - 2 * side
            counts += select(child & (bound < cutoff), sign, 0)
            slack += select(child, (cutoff - bound) * sign, 0)
    more, looser = signed_total(counts), signed_total(slack)
    return 1 if more > 0 or (more == 0 and looser > 0) else 0


@inline
def rate_children(work: Work, shop: Shop, jobs: Jobs, settings: Round, node: Node, side: int, depth: int) -> None:
    """Fill `work.guides` for one side. A job that has been placed gets TOP."""
    m, blocks, waiting = machines_of(shop), blocks_of(shop), waiting_in(node)
    guides, bounds, front = vectors(work.guides), vectors(work.bounds), registers(work.front)
    far_idle = idle_shares(work, shop, node, 1 - side)  # which the children do not change
    progress = (depth + 1) * SHARE // shop.jobs
    weight = (SHARE - progress) * settings.idle_weight // SHARE
    for block in range(blocks):
        guides[block] = TOP
        if not waiting[block]:
            continue
        times, worked = vectors(jobs.columns[side * blocks + block]), spread(work_in(node, side))
        append(shop, side, spread(front_in(node, side)), times, front)
        idle, end = lanes(0), lanes(0)
        for k in range(m):
            end = next_end(front, m, k, end)
            gap = end - worked[k] - times[k]
            idle += gap if FLOWTIME else scaled(gap, SHARE, max(end, 1))
        if FLOWTIME:
            last_work = worked[m - 1] + times[m - 1]
            flow = flow_in(node)[0] + settled_end(end, last_work) + shared_delay(end, last_work) * (depth + 1)
            mixed = scaled(flow, progress, SHARE) + scaled(scaled(idle, weight, SHARE), depth + 1, m)
            guide = scaled(min(mixed, 2 * settings.scale), TYPICAL, settings.scale)
            bound = flow + end * (shop.jobs - 1 - depth)
        else:
            bound = bounds[side * blocks + block]
            guide = scaled(min(bound, 2 * settings.scale), TYPICAL, settings.scale)
            guide += scaled(idle + far_idle, settings.idle_weight, SHARE)
            guide += scaled(min(monus(bound, settings.cutoff), settings.scale), OVERSHOOT, settings.scale)
        guide = select(bound < settings.cutoff, guide, guide + HOPELESS)
        guides[block] = select(mask_of(waiting[block]), guide, TOP)


@inline
def idle_shares(work: Work, shop: Shop, node: Node, side: int) -> int:
    """The sum over the machines of the share of their time so far in which they stood idle."""
    total: Any = 0
    for k in range(member(), machines_of(shop), TEAM):
        total += SHARE - int64(work_in(node, side)[k] / max(work.ends[side][k], 1) * SHARE)
    return team_sum(total)

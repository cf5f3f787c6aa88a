"""One level of beam search (Libralesso et al.). A team takes a node, and its lanes rate the children.

A node has placed some jobs at the start and some at the end. Its row holds, m items each: the two fronts, the work
placed on each side, then the flow time so far and a bit for each job that is still to be placed.
"""

from typing import NamedTuple

from sched_gpu.steps.flow.chain import extend_front
from sched_gpu.steps.flow.data import FLOWTIME, NO_IDLE, TOP, Shop, machines_of
from sched_gpu.steps.flow.recurrences import append
from sched_gpu.steps.team import (
    LANES,
    NEVER,
    TEAM,
    Lanes,
    Pointer,
    Table,
    add,
    copy,
    fill,
    inline,
    int32,
    lane_numbers,
    lanes,
    leader,
    lowest,
    mask_of,
    member,
    monus,
    registers,
    scaled,
    select,
    signed_total,
    solo,
    spread,
    sync,
    team_sum,
    vectors,
)

INDEX_BITS = 26  # a key is a child's guide above its index, so sorted keys name the best children
HOPELESS = 1 << 29  # added to the guide of a child that cannot beat the cutoff, and above every other guide
SHARE = 1 << 16  # the whole, in a share of idle time
OFFERS = 6  # the least number of children that a node may offer to the next level
# A level's row of the census. HOPEFUL counts the children that may beat the cutoff, while the search is exhaustive.
NODES, CHILDREN, EXHAUSTIVE, HOPEFUL = range(4)


class Work(NamedTuple):
    front: Pointer
    bounds: Pointer  # for each side and job, the child's bound
    guides: Pointer
    ends: Table  # [side][k]: when machine k finishes that side's jobs; [2 + side][k]: the least time from then on


class Problem(NamedTuple):
    columns: Table  # [side * blocks + block][k * 32 + lane]: the times of job 32 * block + lane
    loads: Pointer  # each machine's total work
    scale: int  # a typical value of the objective
    cutoff: int  # children whose bound is not below this rank last
    idle_weight: int  # flow time: in SHAREs; makespan: what a machine that only idles adds to the guide


class Level(NamedTuple):
    """The memory that a level works in. Even and odd levels exchange the parts for nodes and for their parents."""

    width: int
    stride: int  # of a node's row: m, rounded up
    census: Table  # a row for each level, so that the host need not wait to learn how many nodes the next one has
    parents: Table
    chosen: Pointer  # the last level's keys, in order
    parent_moves: Pointer  # for each key's index, 2 * job + side
    nodes: Table
    keys: Pointer
    moves: Pointer
    trail: Table  # for each level and node, its parent above its move


def expand(
    item: int, work: Work, shop: Shop, problem: Problem, level: Level, depth: int, items: int, keys: int
) -> None:
    """Make node `item` from its parent, and offer its best children on the side where it has fewer.

    The level may have fewer nodes than `items`, and fewer children than `keys`: the keys left over become NEVER.
    """
    count, children, exhaustive = take_census(item, shop, level, depth)
    for index in range(count * children + item * TEAM + member(), keys, items * TEAM):
        level.keys[index] = NEVER
    if item >= count:
        return
    m, node = machines_of(shop), level.nodes[item]
    if depth:
        grow(item, shop, level, depth)
    blocks, waiting = (shop.jobs + LANES - 1) // LANES, node + (4 * level.stride + 1)
    measure(work, shop, problem, node, level.stride)
    side = 0 if FLOWTIME else choose_side(work, shop, problem, node, level.stride)
    guides, bounds, front = vectors(work.guides), vectors(work.bounds), registers(work.front)

    # The share of idle time on the other side, which the children do not change.
    far_idle = 0
    for k in range(member(), m, TEAM):
        end = work.ends[1 - side][k]
        far_idle += SHARE - int(node[(3 - side) * level.stride + k] / max(end, 1) * SHARE)
    far_idle = team_sum(far_idle)
    progress = (depth + 1) * SHARE // shop.jobs
    weight = (SHARE - progress) * problem.idle_weight // SHARE

    for block in range(blocks):
        guides[block] = TOP
        if not waiting[block]:
            continue
        times, worked = vectors(problem.columns[side * blocks + block]), spread(node + (2 + side) * level.stride)
        append(shop, side, spread(node + side * level.stride), times, front)
        idle, end = lanes(0), lanes(0)
        for k in range(m):
            end = end_on(front, m, k, end)
            gap = end - worked[k] - times[k]
            idle += gap if FLOWTIME else scaled(gap, SHARE, max(end, 1))
        if FLOWTIME:
            bound = flow_so_far(node[4 * level.stride], depth, end, worked[m - 1] + times[m - 1])
            guide = scaled(bound, progress, SHARE) + scaled(scaled(idle, weight, SHARE), depth + 1, m)
            guide = scaled(min(guide, 2 * problem.scale), 1 << 24, problem.scale)
            bound += end * (shop.jobs - 1 - depth)
        else:
            bound = bounds[side * blocks + block]
            guide = scaled(min(bound, 2 * problem.scale), 1 << 24, problem.scale)
            guide += scaled(idle + far_idle, problem.idle_weight, SHARE)
            guide += scaled(min(monus(bound, problem.cutoff), problem.scale), 1 << 27, problem.scale)
        guides[block] = select(mask_of(waiting[block]), select(bound < problem.cutoff, guide, guide + HOPELESS), TOP)
    hopeful = keep_best(item * children, children, guides, blocks, side, level)
    if exhaustive and hopeful and leader():
        add(level.census[depth] + HOPEFUL, hopeful if hopeful <= children else level.width + 1)


@inline
def take_census(item: int, shop: Shop, level: Level, depth: int) -> tuple[int, int, bool]:
    """This level's nodes, the children that each may offer, and whether no hopeful node has been dropped yet."""
    count, exhaustive = 1, True
    if depth:
        above = level.census[depth - 1]
        exhaustive = above[EXHAUSTIVE] != 0 and above[HOPEFUL] <= level.width
        count = above[HOPEFUL] if exhaustive else min(above[NODES] * above[CHILDREN], level.width)
    children = OFFERS if OFFERS * count >= 4 * level.width else 4 * level.width // max(count, 1)
    children = max(1, min(shop.jobs - depth, children))
    if item == 0 and leader():
        row = level.census[depth]
        row[NODES], row[CHILDREN], row[EXHAUSTIVE] = count, children, exhaustive
    return count, int32(children), exhaustive


@inline
def end_on(front: Pointer, m: int, k: int, previous: Lanes) -> Lanes:
    """When machine k finishes, given when the one before it does."""
    if NO_IDLE:
        return previous + front[k - 1 if k else m - 1]
    return front[k]


@inline
def flow_so_far(total: int, depth: int, end: Lanes, last_work: Lanes) -> Lanes:
    """Without idling, all jobs move with the last machine's start, so `total` leaves that out."""
    if NO_IDLE:
        return total + last_work + (end - last_work) * (depth + 1)
    return total + end


@inline
def grow(item: int, shop: Shop, level: Level, depth: int) -> None:
    m, stride, node = machines_of(shop), level.stride, level.nodes[item]
    index = level.chosen[item] & ((1 << INDEX_BITS) - 1)
    parent, move = index // level.census[depth - 1][CHILDREN], level.parent_moves[index]
    job, side = move >> 1, move & 1
    copy(level.parents[parent], node, 4 * stride + 1 + (shop.jobs + LANES - 1) // LANES)
    row = job + side * shop.jobs
    extend_front(shop, side, level.parents[parent] + side * stride, row, node + side * stride)
    for k in range(member(), m, TEAM):
        node[(2 + side) * stride + k] += shop.times[row][k]
    sync()
    if leader():
        if FLOWTIME:
            node[4 * stride] += node[2 * stride + m - 1] if NO_IDLE else node[m - 1]
        node[4 * stride + 1 + job // LANES] ^= 1 << job % LANES
        level.trail[depth][item] = parent << 16 | move
    sync()


@inline
def measure(work: Work, shop: Shop, problem: Problem, node: Pointer, stride: int) -> None:
    m = machines_of(shop)
    for side in range(2):
        front = node + side * stride
        for k in range(member(), m, TEAM):
            end = front[m - 1] if NO_IDLE else front[k]
            for before in range(k if NO_IDLE else 0):
                end += front[before]
            machine = m - 1 - k if side else k
            left = problem.loads[machine] - node[2 * stride + machine] - node[3 * stride + m - 1 - machine]
            work.ends[side][k], work.ends[3 - side][m - 1 - k] = end, end + left
    sync()


@inline
def choose_side(work: Work, shop: Shop, problem: Problem, node: Pointer, stride: int) -> int:
    """Bound every child on both sides: on each machine, its start + the work left + the other side's front.

    Fewer children below the cutoff win, and then the greater sum of their bounds.
    """
    m, blocks, waiting = machines_of(shop), (shop.jobs + LANES - 1) // LANES, node + (4 * stride + 1)
    bounds, front = vectors(work.bounds), registers(work.front)
    counts, slack = lanes(0), lanes(0)
    for side in range(2):
        near, rest = spread(node + side * stride), spread(work.ends[2 + side])
        for block in range(blocks):
            if not waiting[block]:
                continue
            times = vectors(problem.columns[side * blocks + block])
            append(shop, side, near, times, front)
            bound, end = lanes(0), lanes(0)
            for k in range(m):
                end = end_on(front, m, k, end)
                bound = max(bound, end - times[k] + rest[k])
            bounds[side * blocks + block] = bound
            child, sign = mask_of(waiting[block]), 1 - 2 * side
            counts += select(child & (bound < problem.cutoff), sign, 0)
            slack += select(child, (problem.cutoff - bound) * sign, 0)
    more, looser = signed_total(counts), signed_total(slack)
    return 1 if more > 0 or (more == 0 and looser > 0) else 0


@inline
def keep_best(first: int, children: int, guides: Pointer, blocks: int, side: int, level: Level) -> int:
    """Write the keys from `first` on. Returns how many children are hopeful, counting up to one more than are kept."""
    fill(level.keys + first, children, NEVER)
    hopeful = 0
    for child in range(children + 1):
        best, jobs = lanes(TOP), lanes(0)
        for block in range(blocks):
            jobs = select(guides[block] < best, lane_numbers() + block * LANES, jobs)
            best = min(best, guides[block])
        guide = lowest(best)
        hopeful += guide < HOPELESS
        if guide == TOP or child == children:
            break
        job = lowest(select(best == guide, jobs, TOP))
        guides[job // LANES] = select(lane_numbers() == job % LANES, TOP, guides[job // LANES])
        if leader():
            level.keys[first + child] = guide << INDEX_BITS | first + child
            level.moves[first + child] = 2 * job + side
    return hopeful


@solo
def trace(item: int, work: None, trail: Table, jobs: int, orders: Table) -> None:
    """The permutation of a node of the last level."""
    starts, node = 0, item
    for depth in range(jobs, 0, -1):
        starts += 1 - (trail[depth][node] & 1)
        node = trail[depth][node] >> 16
    left, right, node = starts - 1, starts, item
    for depth in range(jobs, 0, -1):
        move, node = trail[depth][node] & 0xFFFF, trail[depth][node] >> 16
        orders[item][right if move & 1 else left] = move >> 1
        left, right = left - 1 + (move & 1), right + (move & 1)

"""Depth-first branch and bound (Ignall and Schrage 1965) for flow shops of up to 31 jobs.

A branch places one job. Under the plain makespan it goes to either end of the sequence (Potts 1980), with the bound of
beam search. Every other shop branches forwards, with the bound of completion_table.py.
"""

from sched_gpu.engine.language.subtrees import BRANCH_BITS, BRANCH_MASK, CLOSED, Subtrees, bits_in
from sched_gpu.engine.language.team import (
    Lanes,
    LaneTable,
    Pointer,
    bits_of,
    fill,
    inline,
    lane_numbers,
    lanes,
    leader,
    load,
    lowest,
    mask_of,
    put,
    registers,
    select,
    spread,
    store,
    sync,
    vectors,
)
from sched_gpu.flow.recurrence.kernel_data import FLOWTIME, PLAIN, TAILS, TOP, Shop, machines_of, stride_of
from sched_gpu.flow.recurrence.plain import append
from sched_gpu.flow.search.beam.child_bounds import REST, BeamScratch, choose_side, measure
from sched_gpu.flow.search.beam.nodes import Jobs, Node, front_in, place, waiting_in
from sched_gpu.flow.search.exact.completion_table import BranchingScratch, bound_children, note_lone_tails


def search(
    item: int,
    scratch: BranchingScratch,
    shop: Shop,
    jobs: Jobs,
    table: LaneTable,
    subtrees: Subtrees,
    cutoff: int,
    nodes: int,
) -> None:
    """Search up to so many nodes of one subtree, always taking the child with the least bound first."""
    path, pending, floor = subtrees.paths[item], subtrees.pending[item], subtrees.depths[item]
    fill(scratch.nodes[0], 4 * node_at(scratch, shop, 0).stride + 1, 0)
    put(waiting_in(node_at(scratch, shop, 0)), 0, (1 << shop.jobs) - 1)
    if FLOWTIME and not TAILS:
        note_lone_tails(scratch, shop, jobs)
    depth, fresh = 0, True
    while depth >= floor or fresh:
        if depth >= floor:
            if fresh:
                open_node(
                    item, scratch, shop, jobs, table, subtrees, depth, cutoff, pending[depth] if depth == floor else 0
                )
                nodes -= 1
                if nodes == 0:
                    break
            bound = take_branch(scratch, path, pending, depth, cutoff)
            if bound >= cutoff:
                depth, fresh = depth - 1, False
                continue
            if depth == shop.jobs - 1:  # With the last job, the bound is the value.
                write_order(path, shop.jobs, subtrees.best[item])
                cutoff, fresh = bound, False
                continue
        job, side = path[depth] & BRANCH_MASK, path[depth] >> BRANCH_BITS
        place(shop, jobs, node_at(scratch, shop, depth), node_at(scratch, shop, depth + 1), job, side)
        depth, fresh = depth + 1, True
    put(subtrees.depths, item, depth if depth >= floor else CLOSED)
    put(subtrees.values, item, cutoff)


@inline
def node_at(scratch: BranchingScratch, shop: Shop, depth: int) -> Node:
    return Node(scratch.nodes[depth], stride_of(shop))


@inline
def open_node(
    item: int,
    scratch: BranchingScratch,
    shop: Shop,
    jobs: Jobs,
    table: LaneTable,
    subtrees: Subtrees,
    depth: int,
    cutoff: int,
    given: int,
) -> None:
    """Bound a node's children, and note which remain to be searched. If its branches are `given`, so is its side."""
    node, side = node_at(scratch, shop, depth), 0
    if FLOWTIME or not PLAIN:
        bounds = bound_children(scratch, shop, jobs, table, node, depth)
    else:
        shared = BeamScratch(front=scratch.front, bounds=scratch.bounds, guides=scratch.bounds, ends=scratch.ends)
        measure(shared, shop, jobs, node)
        side = choose_side(shared, shop, jobs, cutoff, node)
        side = subtrees.paths[item][depth] >> BRANCH_BITS if given else side
        bounds = bound_between(scratch, shop, jobs, node, side, cutoff)
    store(scratch.children[depth], bounds)
    branches = bits_of(bounds < cutoff) & (given if given else waiting_in(node)[0])
    sync()
    if leader():
        subtrees.paths[item][depth], subtrees.pending[item][depth] = side << BRANCH_BITS, branches
        subtrees.fanouts[item][depth] = bits_in(branches)
    sync()


@inline
def bound_between(scratch: BranchingScratch, shop: Shop, jobs: Jobs, node: Node, side: int, cutoff: int) -> Lanes:
    """Strengthen the machine-based bound: each machine also waits for some promising child of the other side."""
    m, front, bounds = machines_of(shop), registers(scratch.front), vectors(scratch.bounds)
    promising = mask_of(waiting_in(node)[0]) & (bounds[1 - side] < cutoff)
    times, far = vectors(jobs.columns[1 - side]), front_in(node, 1 - side)
    append(shop, 1 - side, spread(far), times, front)
    waits = registers(scratch.times)
    for k in range(m):
        waits[m - 1 - k] = lowest(select(promising, front[k] - times[k], cutoff)) - far[k]
    times, rest, bound = vectors(jobs.columns[side]), spread(scratch.ends[REST + side]), lanes(0)
    append(shop, side, spread(front_in(node, side)), times, front)
    for k in range(m):
        bound = max(bound, front[k] - times[k] + rest[k] + waits[k])
    return bound


@inline
def take_branch(scratch: BranchingScratch, path: Pointer, pending: Pointer, depth: int, cutoff: int) -> int:
    """Return the least bound among the pending branches. If that is below the cutoff, the path takes that branch."""
    branches = pending[depth]
    if not branches:
        return cutoff
    bounds = select(mask_of(branches), load(scratch.children[depth]), TOP)
    bound = lowest(bounds)
    job = lowest(select(bounds == bound, lane_numbers(), TOP))
    sync()
    if leader():
        path[depth], pending[depth] = path[depth] & ~BRANCH_MASK | job, branches ^ 1 << job
    sync()
    return bound


@inline
def write_order(path: Pointer, jobs: int, order: Pointer) -> None:
    if leader():
        left, right = 0, jobs - 1
        for depth in range(jobs):
            side = path[depth] >> BRANCH_BITS
            order[right if side else left] = path[depth] & BRANCH_MASK
            left, right = left + 1 - side, right - side

"""The nodes of beam search, the words that name them, and the way from a parent to a child and back.

A node has placed some jobs at the start of the sequence and some at its end. Its row holds, `stride` items each, the
two sides' fronts and the work placed on each side; then the settled flow time, and a bit for each job that still waits.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import (
    LANES,
    TEAM,
    LaneTable,
    Pointer,
    Pointer32,
    Pointer64,
    Table32,
    Table64,
    copy,
    inline,
    leader,
    member,
    solo,
    sync,
)
from sched_gpu.flow.recurrence.kernel_data import FLOWTIME, Shop, machines_of
from sched_gpu.flow.recurrence.plain import extend_front, settled_end

# A *move* is a job above the side that it goes to.
SIDE_BITS, SIDE_MASK = 1, 1
# A *key* is a child's guide above its index, so sorted keys name the best children.
INDEX_BITS = 26
INDEX_MASK = (1 << INDEX_BITS) - 1
# A step of the *trail* is a node's parent above its move.
MOVE_BITS = 16
MOVE_MASK = (1 << MOVE_BITS) - 1
# A level's row of the census. PROMISING counts the children that may beat the cutoff, while the search is exhaustive.
NODES, CHILDREN, EXHAUSTIVE, PROMISING = range(4)


class Jobs(NamedTuple):
    """Those that a search places: all, or those of a window. Nodes know them by their places in `numbers`."""

    size: int
    numbers: Pointer32
    columns: LaneTable  # [side * blocks + block][k * 32 + lane]: the times of job 32 * block + lane
    loads: Pointer64  # each machine's work in the whole shop


class Level(NamedTuple):
    """The memory that a level works in. Even and odd levels exchange the parts for nodes and for their parents."""

    width: int
    stride: int  # m, rounded up
    node_counts: (
        Table64  # a row for each level, so that the host need not wait to learn how many nodes the next one has
    )
    parents: LaneTable
    chosen: Pointer64  # the last level's keys, in order
    parent_moves: Pointer32  # by the index in a key
    nodes: LaneTable
    keys: Pointer64
    moves: Pointer32
    trail: Table64  # [depth][node]


class Node(NamedTuple):
    row: Pointer
    stride: int


@inline
def front_in(node: Node, side: int) -> Pointer:
    return node.row + side * node.stride


@inline
def work_in(node: Node, side: int) -> Pointer:
    return node.row + (2 + side) * node.stride


@inline
def flow_in(node: Node) -> Pointer:
    return node.row + 4 * node.stride


@inline
def waiting_in(node: Node) -> Pointer:
    """A word for each block of 32 jobs."""
    return node.row + (4 * node.stride + 1)


@inline
def blocks_of(jobs: int) -> int:
    return (jobs + LANES - 1) // LANES


@inline
def grow(item: int, shop: Shop, jobs: Jobs, level: Level, depth: int) -> None:
    """Make node `item` from the child that the last level's key number `item` names."""
    index = level.chosen[item] & INDEX_MASK
    number, move = index // level.node_counts[depth - 1][CHILDREN], level.parent_moves[index]
    parent, node = Node(level.parents[number], level.stride), Node(level.nodes[item], level.stride)
    place(shop, jobs, parent, node, move >> SIDE_BITS, move & SIDE_MASK)
    if leader():
        level.trail[depth][item] = number << MOVE_BITS | move


@inline
def place(shop: Shop, jobs: Jobs, parent: Node, node: Node, job: int, side: int) -> None:
    """Make a node from its parent and one more job."""
    copy(parent.row, node.row, 4 * node.stride + 1 + blocks_of(jobs.size))
    m, row = machines_of(shop), jobs.numbers[job] + side * shop.jobs
    extend_front(shop, side, front_in(parent, side), row, front_in(node, side))
    for k in range(member(), m, TEAM):
        work_in(node, side)[k] += shop.times[row][k]
    sync()
    if leader():
        if FLOWTIME:
            flow_in(node)[0] += settled_end(front_in(node, 0)[m - 1], work_in(node, 0)[m - 1])
        waiting_in(node)[job // LANES] ^= 1 << job % LANES
    sync()


@solo
def trace(item: int, scratch: None, trail: Table64, jobs: int, orders: Table32) -> None:
    """The permutation of a node of the last level. Its last moves were in the middle, so it is filled from there."""
    at_start, node = 0, item
    for depth in range(jobs, 0, -1):
        at_start += 1 - (trail[depth][node] & SIDE_MASK)
        node = trail[depth][node] >> MOVE_BITS
    left, right, node = at_start - 1, at_start, item
    for depth in range(jobs, 0, -1):
        move = trail[depth][node] & MOVE_MASK
        if move & SIDE_MASK:
            orders[item][right] = move >> SIDE_BITS
            right += 1
        else:
            orders[item][left] = move >> SIDE_BITS
            left -= 1
        node = trail[depth][node] >> MOVE_BITS

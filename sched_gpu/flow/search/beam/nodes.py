"""The nodes of beam search: their layout in memory, and the way from a parent to a child and back.

A node has placed some jobs at the start of the sequence and some at its end. Its row holds the fronts of both sides and
the work placed on each, `stride` items apart. Then come its flow time so far, and a bit for each job that still waits.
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

# A *move* has a job in its high bits, and the side that it goes to in the lowest.
SIDE_BITS, SIDE_MASK = 1, 1
# A *key* has a child's guide in its high bits and its index in the low ones, so sorting the keys ranks the children.
INDEX_BITS = 26
INDEX_MASK = (1 << INDEX_BITS) - 1
# An item of the *trail* has a node's parent in its high bits, and its move in the low ones.
MOVE_BITS = 16
MOVE_MASK = (1 << MOVE_BITS) - 1
# These are the columns of `node_counts`. PROMISING counts the children that may beat the cutoff, as long as the search
# is exhaustive.
NODES, CHILDREN, EXHAUSTIVE, PROMISING = range(4)


class Jobs(NamedTuple):
    """The jobs that a search places: all of them, or those of a window.

    A node knows them by their places in `numbers`.
    """

    size: int
    numbers: Pointer32
    columns: LaneTable  # [side * blocks + block][k * 32 + lane] is a time of job 32 * block + lane.
    loads: Pointer64  # Each machine's work in the whole shop.


class Level(NamedTuple):
    """The memory that a level works in. Even and odd levels exchange the memory for nodes with that for parents."""

    width: int
    stride: int  # The number of machines, rounded up.
    node_counts: (
        Table64  # This has a row for each level, so the host need not wait to learn how many nodes the next has.
    )
    parents: LaneTable
    chosen: Pointer64  # The previous level's keys, sorted.
    parent_moves: Pointer32  # These go by the index in a key.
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
    """The bits of the jobs that still wait, with a word for each block of 32 jobs."""
    return node.row + (4 * node.stride + 1)


@inline
def blocks_of(jobs: int) -> int:
    return (jobs + LANES - 1) // LANES


@inline
def grow(item: int, shop: Shop, jobs: Jobs, level: Level, depth: int) -> None:
    """Make node `item` from the child that the previous level's key number `item` names."""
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
    """Recover the permutation of a node of the last level, by following its trail back to the root.

    Its last moves were in the middle of the sequence, so the permutation is filled from there outwards.
    """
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

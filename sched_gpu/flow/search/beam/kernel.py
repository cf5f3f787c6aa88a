"""One level of beam search (Libralesso, Focke, Secardin and Jost 2022).

A team takes a node, and its lanes rate the children.
"""

from sched_gpu.engine.language.team import (
    LANES,
    NEVER,
    TEAM,
    Pointer,
    add,
    blend,
    fill,
    inline,
    int32,
    lane_numbers,
    lanes,
    leader,
    lowest,
    member,
    select,
    vectors,
)
from sched_gpu.flow.recurrence.kernel_data import BASIC, FLOWTIME, TOP, Shop
from sched_gpu.flow.search.beam.child_bounds import BeamScratch, choose_side, measure
from sched_gpu.flow.search.beam.dual_guide import rate_by_prices
from sched_gpu.flow.search.beam.guides import PRUNED, Round, rate_children
from sched_gpu.flow.search.beam.nodes import (
    CHILDREN,
    EXHAUSTIVE,
    INDEX_BITS,
    NODES,
    PROMISING,
    SIDE_BITS,
    Jobs,
    Level,
    Node,
    blocks_of,
    grow,
)

OFFERS = 6  # A node may always offer so many children to the next level.


def expand(
    item: int,
    scratch: BeamScratch,
    shop: Shop,
    jobs: Jobs,
    settings: Round,
    level: Level,
    depth: int,
    items: int,
    keys: int,
) -> None:
    """Make node `item` from its parent, and offer its best children, on the side where fewer beat the cutoff.

    The level may have fewer nodes than `items`, and fewer children than `keys`. The keys that are left over become
    NEVER.
    """
    count, children, exhaustive = count_nodes(item, jobs.size, level, depth)
    for index in range(count * children + item * TEAM + member(), keys, items * TEAM):
        level.keys[index] = NEVER
    if item >= count:
        return
    node = Node(level.nodes[item], level.stride)
    if depth:
        grow(item, shop, jobs, level, depth)
    side = settings.side
    if BASIC:
        measure(scratch, shop, jobs, node)
        side = 0 if FLOWTIME else choose_side(scratch, shop, jobs, settings.cutoff, node)
        rate_children(scratch, shop, jobs, settings, node, side, depth)
    else:
        proving = exhaustive and side == 0 and jobs.size == shop.jobs and shop.jobs <= LANES
        rate_by_prices(scratch, shop, jobs, settings, node, depth, proving)
    promising = keep_best(item * children, children, vectors(scratch.guides), blocks_of(jobs.size), side, level)
    if exhaustive and promising and leader():
        add(level.node_counts[depth] + PROMISING, promising if promising <= children else level.width + 1)


@inline
def count_nodes(item: int, jobs: int, level: Level, depth: int) -> tuple[int, int, bool]:
    """The number of this level's nodes, how many children each may offer, and whether no node was dropped yet."""
    count, exhaustive = 1, True
    if depth:
        above = level.node_counts[depth - 1]
        exhaustive = above[EXHAUSTIVE] != 0 and above[PROMISING] <= level.width
        count = above[PROMISING] if exhaustive else min(above[NODES] * above[CHILDREN], level.width)
    children = OFFERS if OFFERS * count >= 4 * level.width else 4 * level.width // max(count, 1)
    children = max(1, min(jobs - depth, children))
    if item == 0 and leader():
        row = level.node_counts[depth]
        row[NODES], row[CHILDREN], row[EXHAUSTIVE] = count, children, exhaustive
    return count, int32(children), exhaustive


@inline
def keep_best(first: int, children: int, guides: Pointer, blocks: int, side: int, level: Level) -> int:
    """Write the best children's keys from `first` on. Returns how many are promising, up to one more than are kept."""
    fill(level.keys + first, children, NEVER)
    promising = 0
    for child in range(children + 1):
        best, jobs = lanes(TOP), lanes(0)
        for block in range(blocks):
            jobs = select(guides[block] < best, lane_numbers() + block * LANES, jobs)
            best = min(best, guides[block])
        guide = lowest(best)
        promising += guide < PRUNED
        if guide == TOP or child == children:
            break
        job = lowest(select(best == guide, jobs, TOP))
        taken, left = lane_numbers() == job % LANES, guides[job // LANES]
        guides[job // LANES] = blend(taken, lanes(TOP), left) if TEAM == 1 else select(taken, TOP, left)
        if leader():
            index = first + child
            level.keys[index] = guide << INDEX_BITS | index
            level.moves[index] = job << SIDE_BITS | side
    return promising

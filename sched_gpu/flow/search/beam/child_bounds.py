"""The machine-based lower bound on the makespan of a node's children, 32 at a time. Branch and bound uses it too."""

from typing import NamedTuple

from sched_gpu.engine.language.team import (
    TEAM,
    Lanes,
    Pointer,
    Table,
    inline,
    lanes,
    mask_of,
    member,
    registers,
    select,
    signed_total,
    spread,
    sync,
    vectors,
)
from sched_gpu.flow.recurrence.kernel_data import PLAIN, Shop, machines_of
from sched_gpu.flow.recurrence.plain import append, end_on, next_end
from sched_gpu.flow.search.beam.nodes import Jobs, Node, blocks_of, front_in, waiting_in, work_in

# These are the rows of `BeamScratch.ends`, each followed by the same for side 1. They hold, for each machine: when it
# finishes that side's jobs, the least time from then on, and its work on those jobs.
END, REST, WORKED, ROWS = 0, 2, 4, 6


class BeamScratch(NamedTuple):
    front: Pointer
    bounds: Pointer  # For each side and job, the child's bound.
    guides: Pointer
    ends: Table


@inline
def measure(scratch: BeamScratch, shop: Shop, jobs: Jobs, node: Node) -> None:
    """Fill `scratch.ends` for a node."""
    m = machines_of(shop)
    for side in range(2):
        for k in range(member(), m, TEAM):
            end = end_on(front_in(node, side), m, k)
            machine = m - 1 - k if side else k
            left = jobs.loads[machine] - work_in(node, 0)[machine] - work_in(node, 1)[m - 1 - machine]
            scratch.ends[END + side][k], scratch.ends[WORKED + side][k] = end, work_in(node, side)[k]
            scratch.ends[REST + 1 - side][m - 1 - k] = end + left
    sync()


@inline
def choose_side(scratch: BeamScratch, shop: Shop, jobs: Jobs, cutoff: int, node: Node) -> int:
    """Bound every child on both sides, and return the side to branch on.

    A bound is the maximum, over the machines, of the child's start + the work that is left + the other side's front.
    The side with fewer children below the cutoff wins, and then the one whose bounds have the greater sum.
    """
    blocks, waiting = blocks_of(jobs.size), waiting_in(node)
    bounds, front = vectors(scratch.bounds), registers(scratch.front)
    counts, slack = lanes(0), lanes(0)
    for side in range(2):
        near, rest = spread(front_in(node, side)), spread(scratch.ends[REST + side])
        for block in range(blocks):
            if not waiting[block]:
                continue
            bound = bound_of(shop, side, near, vectors(jobs.columns[side * blocks + block]), rest, front)
            bounds[side * blocks + block] = bound
            child, sign = mask_of(waiting[block]), 1 - 2 * side
            counts += select(child & (bound < cutoff), sign, 0)
            slack += select(child, (cutoff - bound) * sign, 0)
    more, looser = signed_total(counts), signed_total(slack)
    return 1 if more > 0 or (more == 0 and looser > 0) else 0


@inline
def bound_of(shop: Shop, side: int, near: Pointer, times: Pointer, rest: Pointer, front: Pointer) -> Lanes:
    begin_ends(shop, side, near, times, front)
    bound, end = lanes(0), lanes(0)
    for k in range(machines_of(shop)):
        start = start_on(shop, k, near, times, front, end)
        bound, end = max(bound, start + rest[k]), start + times[k]
    return bound


@inline
def begin_ends(shop: Shop, side: int, near: Pointer, times: Pointer, front: Pointer) -> None:
    """Prepare the children's fronts for `start_on`. The plain shop needs no such pass."""
    if not PLAIN:
        append(shop, side, near, times, front)


@inline
def start_on(shop: Shop, k: int, near: Pointer, times: Pointer, front: Pointer, previous_end: Lanes) -> Lanes:
    """When the children start on machine k."""
    if PLAIN:
        return max(previous_end, near[k])
    return next_end(front, machines_of(shop), k, previous_end) - times[k]

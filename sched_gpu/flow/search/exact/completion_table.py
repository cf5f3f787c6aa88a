"""A table of what the waiting jobs must at least add, for each set of them and each job that comes first.

Row S has, `jobs` items apart, tails for each job j of S. They are the least, machine by machine, over all orders of S
that begin with j. The recurrence is monotone, so joining them to a node's heads bounds that child. In a no-wait shop
the bound is exact, as in the dynamic programme of Held and Karp (1962).

Flow time without tails is bounded in the same way. A job with r jobs after it delays them all, so its times count
r-fold, and its own way through the shop is added. Where flow time has tails, the row also holds the most that an order
takes off jobs x makespan.
"""

from typing import NamedTuple

from sched_gpu.engine.language.subtrees import bits_in
from sched_gpu.engine.language.team import (
    Lanes,
    LaneTable,
    Pointer,
    Pointer32,
    Table,
    inline,
    lanes,
    leader,
    load,
    lowest,
    mask_of,
    registers,
    select,
    spread,
    vectors,
)
from sched_gpu.flow.insertion.best_move import highest
from sched_gpu.flow.recurrence.kernel_data import FLOWTIME, TAILS, TOP, Shop, machines_of
from sched_gpu.flow.recurrence.plain import append, flow_term, join
from sched_gpu.flow.search.beam.nodes import Jobs, Node, flow_in, front_in, waiting_in, work_in


class BranchingScratch(NamedTuple):
    front: Pointer  # This field and the next two hold an item of Lanes for each machine.
    times: Pointer
    alone: Pointer  # Each job's tails, if it were the only job.
    bounds: Pointer  # This field and the next are as in BeamScratch.
    ends: Table
    nodes: Table  # A node for each depth.
    children: Table  # For each depth, the children's bounds.


@inline
def note_lone_tails(scratch: BranchingScratch, shop: Shop, jobs: Jobs) -> None:
    alone = vectors(scratch.alone)
    for k in range(machines_of(shop)):
        alone[k] = 0
    append(shop, 1, alone, vectors(jobs.columns[1]), alone)


def tabulate(item: int, scratch: BranchingScratch, shop: Shop, jobs: Jobs, table: LaneTable, sets: Pointer32) -> None:
    """Compute the row of one set from the rows of the sets with one job less. The lanes try each job as the second."""
    n, m, whole = shop.jobs, machines_of(shop), sets[item]
    front, times, alone, later_jobs = (
        registers(scratch.front),
        registers(scratch.times),
        vectors(scratch.alone),
        bits_in(whole) - 1,
    )
    if FLOWTIME and not TAILS:
        note_lone_tails(scratch, shop, jobs)
    for job in range(n):
        if not whole >> job & 1:
            continue
        rest, own = table[whole ^ 1 << job], spread(shop.times[n + job])
        second = mask_of(whole ^ 1 << job if later_jobs else 1)
        for k in range(m):
            front[k], times[k] = load(rest + k * n), own[k]
            if FLOWTIME and not TAILS:
                front[k] = front[k] + alone[k] if later_jobs else lanes(0)
                times[k] = own[k] * later_jobs
        append(shop, 1, front, times, front)
        for k in range(m):
            least = lowest(select(second, front[k], TOP))
            if leader():
                table[whole][k * n + job] = least
        if FLOWTIME and TAILS:
            most = highest(select(second, load(rest + m * n), 0))
            if leader():
                table[whole][m * n + job] = most - flow_term(0, 0, shop.times[job][m - 1], n - 1 - later_jobs)


@inline
def bound_children(scratch: BranchingScratch, shop: Shop, jobs: Jobs, table: Table, node: Node, depth: int) -> Lanes:
    """The bounds of the children of a node that has placed all its jobs at the start."""
    n, m = shop.jobs, machines_of(shop)
    row, near = table[waiting_in(node)[0]], spread(front_in(node, 0))
    front, far = registers(scratch.front), registers(scratch.times)
    for k in range(m):
        front[k] = near[k] * (n - 1 - depth) if FLOWTIME and not TAILS else near[k]
        far[k] = load(row + k * n)
    bound = join(shop, 0, front, far)
    if not FLOWTIME:
        return bound
    if not TAILS:
        return bound + join(shop, 0, near, vectors(scratch.alone)) + flow_in(node)[0]
    taken_off = depth * work_in(node, 0)[m - 1] - flow_in(node)[0]  # The jobs that are placed take this off.
    return bound * n - load(row + m * n) - taken_off

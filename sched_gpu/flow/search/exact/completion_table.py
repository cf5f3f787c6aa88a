"""What the jobs that still wait must at least add, for each set of them and each job that comes first.

Row S of the table has, `jobs` items apart, a front from the far side for each job j of S: the least, machine by
machine, over all orders of S that begin with j. Every recurrence is monotone, so joining it to a node's front bounds
that child. Where no job waits between machines it is exact, as in Held and Karp's method.

Flow time without tails is bounded in the same way. A job that has r jobs behind it delays them all, so its times count
r-fold, and its own way out of the shop is added. With tails, the front is followed by what the order takes off
jobs x makespan, at most.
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
    front: Pointer  # these three hold an item of Lanes for each machine
    times: Pointer
    alone: Pointer  # each job's front from the far side, with no other job
    bounds: Pointer  # these two as in bounding.py
    ends: Table
    nodes: Table  # by depth
    children: Table  # by depth: their bounds


@inline
def note_lone_tails(scratch: BranchingScratch, shop: Shop, jobs: Jobs) -> None:
    alone = vectors(scratch.alone)
    for k in range(machines_of(shop)):
        alone[k] = 0
    append(shop, 1, alone, vectors(jobs.columns[1]), alone)


def tabulate(item: int, scratch: BranchingScratch, shop: Shop, jobs: Jobs, table: LaneTable, sets: Pointer32) -> None:
    """The row of one set, from those of the sets with one job less. The lanes take the job that comes second."""
    n, m, whole = shop.jobs, machines_of(shop), sets[item]
    front, times, alone, behind = (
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
        second = mask_of(whole ^ 1 << job if behind else 1)
        for k in range(m):
            front[k], times[k] = load(rest + k * n), own[k]
            if FLOWTIME and not TAILS:
                front[k] = front[k] + alone[k] if behind else lanes(0)
                times[k] = own[k] * behind
        append(shop, 1, front, times, front)
        for k in range(m):
            least = lowest(select(second, front[k], TOP))
            if leader():
                table[whole][k * n + job] = least
        if FLOWTIME and TAILS:
            most = highest(select(second, load(rest + m * n), 0))
            if leader():
                table[whole][m * n + job] = most - flow_term(0, 0, shop.times[job][m - 1], n - 1 - behind)


@inline
def bound_children(scratch: BranchingScratch, shop: Shop, jobs: Jobs, table: Table, node: Node, depth: int) -> Lanes:
    """Of a node that has placed all its jobs at the start."""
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
    taken_off = depth * work_in(node, 0)[m - 1] - flow_in(node)[0]  # by the jobs that are placed
    return bound * n - load(row + m * n) - taken_off

"""One sweep computes a schedule's heads from its start, or its tails from its end, and tries swaps on its way.

When a sweep reaches an operation, all lengths behind it are new, and those on the far side are still right, because
nothing ahead has changed. So the longest path through a swap of two neighbours on a machine is known exactly, in O(1),
as in Taillard (1994). Tabu search pays O(n) to make one such move, and a sweep pays as much for a move at every
operation.

A swap is judged by the longest path through its own two operations, whether or not that path is critical. Every part
of the schedule is thereby tightened at once, before it becomes critical. The path through the operation that is put
off counts a quarter more, even where it is the shorter one.

A swap is tried only where the first operation's longest path to the far side leads through the second. It can then
close no cycle. That test reads only old lengths, and the random numbers go by the node, so the result does not depend
on the order in which ready operations are taken. A CPU takes one at a time, and a warp one from each of up to 32
machines.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import TEAM, Pointer, bit_count, inline, member, sync, team_min, vote
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.sweeps.graph import (
    LENGTH,
    NEIGHBOUR,
    RECORD,
    SIGNALS,
    TIME,
    SweepGraph,
    by_job,
    clear_borders,
    job_border,
    machine_border,
    signal_alone,
)

QUANTILES = 1024


class Heat(NamedTuple):
    """A swap may cost `temperature` x a random one of the `quantiles`. Both are in 256ths."""

    quantiles: Pointer
    temperature: int
    stride: int  # This field and the next are a sweep's random numbers, from which each node's own is hashed.
    offset: int


class Visit(NamedTuple):
    """What a visit leaves for the nodes ahead."""

    settled: int  # An operation that has just got its final place, if `tried` is 1.
    tried: int
    following: int  # The next node on the machine.
    last: int  # The machine's last operation so far. It has its final place if `stays` is 1.
    stays: int


@inline
def sweep(shop: Shop, graph: SweepGraph, side: int, heat: Heat) -> int:
    """Sweep from one side to the other, and return the makespan of the schedule that this leaves."""
    nodes, onward, size, done = graph.nodes, RECORD * (1 - 2 * side), 0, 0
    clear_borders(shop, nodes)
    for first in range(0, shop.jobs, TEAM):
        job = min(first + member(), shop.jobs - 1)
        size = signal(graph, size, job_border(shop, job + side) + onward, first + member() < shop.jobs)
    for first in range(0, shop.machines, TEAM):
        border = machine_border(shop, min(first + member(), shop.machines - 1))
        size = signal(graph, size, nodes[border + NEIGHBOUR + 1 - side], first + member() < shop.machines)
    while done < size:
        found = Visit(settled=0, tried=0, following=0, last=0, stays=0)
        busy = TEAM == 1 or done + member() < size
        if busy:
            found = visit(nodes, side, graph.queue[done + member()], machine_border(shop, 0), heat)
        done = min(done + TEAM, size) if TEAM > 1 else done + 1
        size = signal(graph, size, found.settled + onward, found.tried)
        size = signal(graph, size, found.following, busy)
        size = signal(graph, size, found.last + onward, found.stays)
    return makespan_after(shop, nodes, side)


@inline
def signal(graph: SweepGraph, size: int, node: int, passed: int) -> int:
    """Do `signal_alone` for each member. No two of them signal the same node at once."""
    if TEAM == 1:
        return signal_alone(graph, size, node, passed)
    signals = 0
    if passed:
        signals = graph.nodes[node + SIGNALS] + 1
        graph.nodes[node + SIGNALS] = signals & 1
    ready = vote(signals == 2)
    if signals == 2:
        graph.queue[size + bit_count(ready & (1 << member()) - 1)] = node
    sync()
    return size + bit_count(ready)


@inline
def visit(nodes: Pointer, side: int, second: int, borders: int, heat: Heat) -> Visit:
    """Give the operation `second` its length, and perhaps swap it with the `first`, its neighbour on the machine."""
    far = 1 - side
    near_length, far_length, behind, ahead = LENGTH + side, LENGTH + far, NEIGHBOUR + side, NEIGHBOUR + far
    first, following = nodes[second + behind], nodes[second + ahead]
    previous, ready, first_rest = nodes[first + behind], by_job(nodes, side, second), by_job(nodes, far, first)
    start, beyond = max(ready, nodes[first + near_length]), nodes[following + far_length]
    tried = (nodes[second + far_length] > first_rest) & (first < borders)

    second_end = max(ready, nodes[previous + near_length]) + nodes[second + TIME]
    first_end = max(by_job(nodes, side, first), second_end) + nodes[first + TIME]
    through_first = first_end + max(first_rest, beyond)
    loss = 4 * (max(second_end + by_job(nodes, far, second), through_first) - start - nodes[second + far_length])
    loss += through_first - nodes[first + near_length] - nodes[second + far_length]
    allowed = heat.quantiles[(second * heat.stride + heat.offset >> 24) & QUANTILES - 1] * heat.temperature >> 14
    if tried & (loss <= allowed):
        nodes[second + near_length], nodes[first + near_length] = second_end, first_end
        nodes[previous + ahead], nodes[second + behind], nodes[second + ahead] = second, previous, first
        nodes[first + behind], nodes[first + ahead], nodes[following + behind] = second, following, first
        stays = (beyond <= first_rest) | (following >= borders)
        return Visit(settled=second, tried=1, following=following, last=first, stays=0 + stays)
    nodes[second + near_length] = start + nodes[second + TIME]
    stays = (beyond <= by_job(nodes, far, second)) | (following >= borders)
    return Visit(settled=first, tried=0 + tried, following=following, last=second, stays=0 + stays)


@inline
def makespan_after(shop: Shop, nodes: Pointer, side: int) -> int:
    """The longest path, which ends at the far border of a job or of a machine."""
    far, longest = 1 - side, 0
    for job in range(member(), shop.jobs, TEAM):
        border = job_border(shop, job + far)
        longest = max(longest, nodes[border + RECORD * (2 * side - 1) + LENGTH + side] + nodes[border + LENGTH + far])
    for k in range(member(), shop.machines, TEAM):
        border = machine_border(shop, k)
        longest = max(longest, nodes[nodes[border + NEIGHBOUR + side] + LENGTH + side] + nodes[border + LENGTH + far])
    return -team_min(-longest)

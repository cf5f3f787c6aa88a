"""The disjunctive graph that a sweep walks, with all that it needs of one operation in one record.

A *node* is the offset of a record. Each job's nodes lie in a row, between two *borders*. Each machine's nodes form a
ring with a border of their own. A border's head is the earliest start of what follows it, and its tail is the delivery
time of what precedes it. So no step has to ask whether a neighbour exists.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import TEAM, Pointer, fill, inline, leader, member, sync
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import lag_between, not_before, noted_lag, rest_after

# These are the items of a record. A *side* is 0 for the start of the schedule, and 1 for its end.
LENGTH = 0  # LENGTH + side is the longest path from that side through the operation: its head, or its tail.
NEIGHBOUR = 2  # NEIGHBOUR + side is the next node on its machine towards that side.
TIME = 4
LAG = 5  # The time lag before the operation in its job.
SIGNALS = 6  # This is 1 while a sweep has passed just one of the operation's two predecessors.
KEPT = 7  # The node after it on its machine, in the best schedule so far.
RECORD = 8
AFTER = NEIGHBOUR + 1


class SweepGraph(NamedTuple):
    nodes: Pointer
    queue: Pointer  # The nodes in the order in which they become ready.
    operation: Pointer  # By record, its operation.


@inline
def job_border(shop: Shop, job: int) -> int:
    """The border before this job, which is also the one after the previous job."""
    return RECORD * (shop.first_operation[job] + job)


@inline
def machine_border(shop: Shop, machine: int) -> int:
    """The border of a machine. These come after all other nodes, with a spare record on either side."""
    return RECORD * (shop.operations + shop.jobs + 2 + machine)


@inline
def node_of(shop: Shop, operation: int) -> int:
    return RECORD * (operation + shop.job_of[operation] + 1)


@inline
def by_job(nodes: Pointer, side: int, node: int) -> int:
    """The longest path from a side up to the operation, through its job."""
    return nodes[node + RECORD * (2 * side - 1) + LENGTH + side] + noted_lag(nodes + LAG, node + RECORD * side)


def build(shop: Shop, graph: SweepGraph, genes: Pointer) -> None:
    """Make the graph of an individual's genes, with its tails."""
    n, nodes = shop.operations, graph.nodes
    fill(nodes, machine_border(shop, shop.machines + 1), 0)
    for k in range(member(), shop.machines, TEAM):
        border = machine_border(shop, k)
        nodes[border + NEIGHBOUR] = nodes[border + AFTER] = border
    sync()
    if leader():
        for position in range(n - 1, -1, -1):
            prepend(shop, graph, genes + n, genes[position])
    sync()


@inline
def prepend(shop: Shop, graph: SweepGraph, choice: Pointer, operation: int) -> None:
    """Put the operation first on its machine.

    An earliest start is that of a job or that of a machine, and so is a delivery time. So the borders can hold them
    all: a machine's border has the least among its operations.
    """
    nodes, option, node = graph.nodes, choice[operation], node_of(shop, operation)
    border = machine_border(shop, shop.machine[option])
    following, earliest, rest = nodes[border + AFTER], not_before(shop.earliest, option, 0), rest_after(shop, option, 0)
    if following == border:
        nodes[border + LENGTH], nodes[border + LENGTH + 1] = earliest, rest
    nodes[border + LENGTH] = min(nodes[border + LENGTH], earliest)
    if shop.job_after[operation] == shop.operations:
        nodes[node + RECORD + LENGTH + 1] = rest
    if shop.job_before[operation] == shop.operations:
        nodes[node - RECORD + LENGTH] = earliest
    else:
        nodes[node + LAG] = lag_between(shop, choice[operation - 1], option)
    nodes[node + NEIGHBOUR], nodes[node + AFTER] = border, following
    nodes[border + AFTER] = nodes[following + NEIGHBOUR] = node
    nodes[node + TIME], graph.operation[node // RECORD] = shop.time[option], operation
    nodes[node + LENGTH + 1] = max(by_job(nodes, 1, node), nodes[following + LENGTH + 1]) + shop.time[option]


def keep(shop: Shop, nodes: Pointer) -> None:
    """Note the machines' present sequences as the best so far."""
    sync()
    for node in range(RECORD * member(), machine_border(shop, shop.machines), RECORD * TEAM):
        nodes[node + KEPT] = nodes[node + AFTER]
    sync()


@inline
def clear_borders(shop: Shop, nodes: Pointer) -> None:
    """A border gets one signal in each walk, and must never seem ready."""
    sync()
    for job in range(member(), shop.jobs + 1, TEAM):
        nodes[job_border(shop, job) + SIGNALS] = 0
    for k in range(member(), shop.machines, TEAM):
        nodes[machine_border(shop, k) + SIGNALS] = 0
    sync()


@inline
def signal_alone(graph: SweepGraph, size: int, node: int, passed: int) -> int:
    """If `passed` is 1, note that one of the node's predecessors is done. The second signal queues the node.

    Returns the queue's new size. A branch here could not be predicted.
    """
    signals = graph.nodes[node + SIGNALS] + passed
    graph.nodes[node + SIGNALS], graph.queue[size] = signals & 1, node
    return size + (signals >> 1)


def write_order(shop: Shop, graph: SweepGraph, link: int, order: Pointer) -> None:
    """Write a topological order (Kahn 1962) of the sequences that the item `link` holds: AFTER or KEPT."""
    nodes, size = graph.nodes, 0
    clear_borders(shop, nodes)
    if leader():
        for job in range(shop.jobs):
            size = signal_alone(graph, size, job_border(shop, job) + RECORD, 1)
        for k in range(shop.machines):
            size = signal_alone(graph, size, nodes[machine_border(shop, k) + link], 1)
        for position in range(shop.operations):
            node = graph.queue[position]
            order[position] = graph.operation[node // RECORD]
            size = signal_alone(graph, signal_alone(graph, size, node + RECORD, 1), nodes[node + link], 1)
    sync()

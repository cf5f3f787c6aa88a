"""A schedule as a graph, from which whole jobs are taken out and into which they are put back.

Each operation has a *node*, linked into its machine's sequence. Node `operations` stands for no later operation, node
`operations + 1 + k` is the *head* of machine k's sequence, and the last node stands for no earlier operation. Their
times are such that nothing ever moves them, so most arcs need no test.

The members of a batch are neighbours in the sequence. All but its *leader* are JOINED, and all have the batch's TIME.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.recurrence.generator import Task
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import lag_between, setup_between

# A launch sets this constant. A LEAN shop has no breaks, batches, lots, resources, assemblies or blocked machines.
LEAN = False

# A node has these times. An operation is waiting to be timed again while it is WANTED after its START. It may begin
# from its FLOOR on, and should by its LATEST. The SETUP and the LONGEST wait come before it, and the LAG after it.
START, END, WANTED, TIME, LATEST, FLOOR, SETUP, LAG, LONGEST, PINNED = range(10)
# It has these links: along its machine, and along its job as far as that is placed. Under blocking, the follower of
# the node that it BLOCKS has to wait for its start. An operation that is not placed has the OPTION -1.
NEXT, PREVIOUS, ONWARD, SOURCE, BLOCKS, OPTION, MACHINE, CREW, JOINED = range(10, 19)
OPEN_FROM, OPEN_UNTIL = 19, 20  # Its machine has no break between these two times, which are usually near its own.
FIELDS = 21


class Graph(NamedTuple):
    """The scratch memory of one chain. It begins with that of the decoder, whose steps load a schedule."""

    start: Pointer
    end: Pointer
    before: Pointer
    key: Pointer
    spare: Pointer
    state: Pointer
    load: Pointer
    crew: Pointer
    next_holder: Pointer
    nodes: Pointer  # The nodes are followed by what `order_in`, `loose_in` and `holds_in` point to.
    kept: Pointer  # This is a copy of `nodes`, with the schedule that was last accepted.
    trail: Pointer  # forwards.py explains this.
    queue: Pointer  # backwards.py uses this.
    places: Pointer  # places.py explains this.
    levels: Pointer  # insertion.py explains this.
    removed: Pointer  # The jobs that are taken out, in the order in which they go back.
    weight: Pointer  # By job, the factor of its fines.
    counters: Pointer


class Guide(NamedTuple):
    """What the host has worked out about the operations, with their least times."""

    rest: Pointer  # By operation, the time from its end to its job's completion.
    ends_from: Pointer  # It cannot end sooner, or a later operation of its job would wait too long.
    ends_by: Pointer  # It must not end later, or it would make its job miss a pin or a deadline.
    blocks: Pointer  # The machine that its job holds from before a reschedule, or -1.
    is_dated: Pointer  # By job, whether a pin, a deadline or a blocked machine bears on it.
    by_depth: Pointer  # These are the jobs, with all parts before their assemblies.
    words: int  # The length of `nodes`.


@inline
def node_of(graph: Graph, operation: int) -> Pointer:
    return graph.nodes + FIELDS * operation


@inline
def head_of(shop: Shop, k: int) -> int:
    return shop.operations + 1 + k


@inline
def nobody_in(shop: Shop) -> int:
    return shop.operations + 1 + shop.machines


@inline
def order_in(shop: Shop, graph: Graph) -> Pointer:
    """The operations that are placed, by their starts. Their number is in the item before the first."""
    return graph.nodes + (FIELDS * (nobody_in(shop) + 1) + 1)


@inline
def loose_in(shop: Shop, graph: Graph) -> Pointer:
    """A flag for each job that could be placed only by breaking its longest waits, or a blocked machine."""
    return order_in(shop, graph) + shop.operations


@inline
def holds_in(shop: Shop, graph: Graph) -> Pointer:
    """The room for with_resources.py."""
    return loose_in(shop, graph) + shop.jobs


@inline
def task_at(graph: Graph, operation: int) -> Task:
    node = node_of(graph, operation)
    return Task(operation, node[OPTION], node[MACHINE], node[TIME], 0, 0)


@inline
def leader_of(graph: Graph, operation: int) -> int:
    while not LEAN and node_of(graph, operation)[JOINED]:
        operation = node_of(graph, operation)[PREVIOUS]
    return operation


@inline
def follower_of(graph: Graph, operation: int) -> int:
    """The leader of the next batch on the machine."""
    operation = node_of(graph, operation)[NEXT]
    while not LEAN and node_of(graph, operation)[JOINED]:
        operation = node_of(graph, operation)[NEXT]
    return operation


@inline
def row_of(shop: Shop, graph: Graph, previous: int) -> int:
    """The row of setups that a node leaves."""
    node = node_of(graph, previous)
    return shop.plant.row[node[OPTION]] if previous < shop.operations else shop.plant.first_row[node[MACHINE]]


def empty(shop: Shop, graph: Graph) -> None:
    """Make the graph in which nothing is placed."""
    none, never = shop.operations, 2 * shop.horizon
    for operation in range(nobody_in(shop) + 1):
        node = node_of(graph, operation)
        for field in range(FIELDS):
            node[field] = 0
        node[NEXT], node[ONWARD], node[OPTION], node[OPEN_UNTIL] = none, none, -1, -1
        node[START], node[END], node[WANTED], node[LATEST] = never, never, never, never if operation == none else -never
    for k in range(shop.machines):
        head = node_of(graph, head_of(shop, k))
        head[END], head[MACHINE] = shop.plant.opens[k], k
    for job in range(shop.jobs):
        loose_in(shop, graph)[job] = 0
    order_in(shop, graph)[-1] = 0
    empty_units(shop, graph)


@inline
def empty_units(shop: Shop, graph: Graph) -> None:
    """with_resources.py replaces this step and the next."""


@inline
def release_crew(shop: Shop, graph: Graph, operation: int) -> None:
    """Take the operation out of the sequences of the units that it holds."""


def link(shop: Shop, graph: Graph, guide: Guide, operation: int, option: int, previous: int, joins: int) -> None:
    """Put an operation behind a node, or into that one's batch. The earlier operations of its job must be placed."""
    node, rules, none = node_of(graph, operation), shop.plant.rules, shop.operations
    following, source = node_of(graph, previous)[NEXT], shop.job_before[operation]
    is_loose = loose_in(shop, graph)[shop.job_of[operation]]
    node[OPTION], node[MACHINE], node[TIME], node[JOINED] = option, shop.machine[option], shop.time[option], joins
    node[PREVIOUS], node[NEXT], node[ONWARD], node[OPEN_UNTIL] = previous, following, none, -1
    node[FLOOR], node[PINNED], node[LAG] = shop.earliest[option], rules.pinned[operation], 0
    node[SOURCE], node[BLOCKS], node[LONGEST] = nobody_in(shop), nobody_in(shop), shop.horizon
    if source != none:
        node[SOURCE], node[BLOCKS] = source, source if rules.blocking else nobody_in(shop)
        node[LONGEST] = shop.horizon if is_loose else rules.longest[operation]
        before = node_of(graph, source)
        before[ONWARD], before[LAG] = operation, lag_between(shop, before[OPTION], option)
    else:
        node[PINNED] = min(node[PINNED], rules.longest[operation])
        if not LEAN and guide.blocks[operation] >= 0 and not is_loose:
            node[BLOCKS] = head_of(shop, guide.blocks[operation])
    node_of(graph, previous)[NEXT], node_of(graph, following)[PREVIOUS] = operation, operation
    note_setup(shop, graph, operation)
    note_setup(shop, graph, following)
    if not LEAN and joins:
        note_length(shop, graph, leader_of(graph, operation))


def unlink(shop: Shop, graph: Graph, operation: int) -> None:
    """Take out an operation that is the last of its job to be placed."""
    node = node_of(graph, operation)
    previous, following = node[PREVIOUS], node[NEXT]
    release_crew(shop, graph, operation)
    node_of(graph, previous)[NEXT], node_of(graph, following)[PREVIOUS] = following, previous
    node_of(graph, node[SOURCE])[ONWARD], node[OPTION] = shop.operations, -1
    if not LEAN and node[JOINED]:
        note_length(shop, graph, leader_of(graph, previous))
    elif not LEAN and node_of(graph, following)[JOINED]:
        node_of(graph, following)[JOINED] = 0
        note_length(shop, graph, following)
    note_setup(shop, graph, following)


@inline
def note_setup(shop: Shop, graph: Graph, operation: int) -> None:
    node = node_of(graph, operation)
    if operation != shop.operations:
        node[SETUP] = 0 if node[JOINED] else setup_between(shop, row_of(shop, graph, node[PREVIOUS]), operation)


def note_length(shop: Shop, graph: Graph, leader: int) -> None:
    """Give the members of a batch its length. One that no longer takes any time falls apart."""
    stop, length, member = follower_of(graph, leader), 0, leader
    while member != stop:
        length, member = max(length, shop.time[node_of(graph, member)[OPTION]]), node_of(graph, member)[NEXT]
    while leader != stop:
        node_of(graph, leader)[TIME] = length
        if not length:
            node_of(graph, leader)[JOINED] = 0
            note_setup(shop, graph, leader)
        leader = node_of(graph, leader)[NEXT]

"""Pushes operations later until every arc of the graph holds, which gives the earliest schedule of its sequences.

Longest waits and blocking are arcs that point back in time, so the graph has cycles. A cycle of positive length means
that there is no schedule, and shows in that the operation which was just placed is pushed itself. Over breaks that may
also happen a few times in a graph that has one.

The `trail` lists each operation that is pushed, with its old start and end. It is both the queue of those that are yet
to be timed, and the record from which a trial is undone.
"""

from sched_gpu.engine.language.team import NEVER, inline
from sched_gpu.flexible.constraints.lots.recurrence import begin_for_the_last_lot, lot_time, takes_lots, work_done
from sched_gpu.flexible.decoder.rules.breach import past_the_deadline
from sched_gpu.flexible.decoder.rules.settling import begin_to_end_at
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import tail_of
from sched_gpu.flexible.search.reinsertion.graph.costs import Prices, job_cost
from sched_gpu.flexible.search.reinsertion.graph.nodes import (
    BLOCKS,
    CREW,
    END,
    FLOOR,
    JOINED,
    LAG,
    LATEST,
    LEAN,
    LONGEST,
    MACHINE,
    NEXT,
    ONWARD,
    OPTION,
    PINNED,
    PREVIOUS,
    SETUP,
    SOURCE,
    START,
    TIME,
    WANTED,
    Graph,
    follower_of,
    head_of,
    leader_of,
    node_of,
    order_in,
    task_at,
)
from sched_gpu.flexible.search.reinsertion.graph.timing import after_work, crew_pauses, is_open, span_from

ENTRY = 3  # The words of one entry in the trail.
# These are the counters: the end of the trail, and what the last pushes have cost; the greatest time by which an
# operation starts after its LATEST; and the work that the chain has done, in operations that were timed.
TOP, COST, OVERRUN, WORK = range(4)
SPARE = 2_048  # The trail has room for so many entries, and for PUSHES of each operation.
PUSHES = 16


@inline
def push(graph: Graph, operation: int, time: int, top: int) -> int:
    """Let an operation begin no sooner than this time. Returns the trail's new end."""
    node = node_of(graph, operation)
    if time > node[WANTED]:
        if node[WANTED] == node[START]:
            graph.trail[top], graph.trail[top + 1], graph.trail[top + 2] = operation, node[START], node[END]
            top += ENTRY
        node[WANTED] = time
    return top


@inline
def time_again(graph: Graph, operation: int, top: int) -> int:
    """Queue an operation whose batch has become longer."""
    node = node_of(graph, operation)
    top = push(graph, operation, node[START] + 1, top)
    node[WANTED], node[START] = node[START], node[START] - 1
    return top


def undo(graph: Graph, mark: int) -> None:
    """Give all operations the times that they had when the trail ended at the mark."""
    for top in range(graph.counters[TOP] - ENTRY, mark - 1, -ENTRY):
        node = node_of(graph, graph.trail[top])
        node[START], node[WANTED], node[END] = graph.trail[top + 1], graph.trail[top + 1], graph.trail[top + 2]
    graph.counters[TOP] = mark


@inline
def propagate(
    shop: Shop, graph: Graph, prices: Prices, at: int, placed: int, rounds: int, room: int, most: int
) -> bool:
    """Time the operations in the trail from `at` on, and all that they push. Returns False if that fails.

    It fails once the operation `placed` is timed more than so many `rounds`, an operation overruns by more than the
    `room`, or the pushes cost more than `most`.
    """
    top, cost, overrun, first = graph.counters[TOP], 0, -NEVER, at
    full = ENTRY * (PUSHES * shop.operations + SPARE)
    while at < top:
        operation = graph.trail[at]
        node = node_of(graph, operation)
        start, end = span_from(shop, graph, operation, node[WANTED])
        rounds, overrun = rounds - (operation == placed), max(overrun, start - node[LATEST])
        if not prices.by_makespan:
            cost += cost_of_a_push(shop, graph, prices, operation, start, end)
        if (rounds < 0) | (overrun > room) | (cost > most) | (top > full) | (2 * end > shop.horizon):
            break
        node[START], node[WANTED], node[END] = start, start, end
        top, at = push_from(shop, graph, operation, start, end, top), at + ENTRY
    graph.counters[TOP], graph.counters[COST], graph.counters[OVERRUN] = top, cost, overrun
    graph.counters[WORK] += (at - first) // ENTRY + 1
    return at == top


@inline
def cost_of_a_push(shop: Shop, graph: Graph, prices: Prices, operation: int, start: int, end: int) -> int:
    node, job, cost, breach = node_of(graph, operation), shop.job_of[operation], 0, 0
    if start > node[PINNED]:
        breach = start - max(node[START], node[PINNED])
    if not LEAN and end - start != node[TIME] and shop.plant.rules.unbroken[node[MACHINE]] and node[START] < 0:
        breach += end - start - node[TIME]
    if shop.job_after[operation] == shop.operations:
        cost, breach = job_cost(shop, prices, job, end), breach + past_the_deadline(shop, job, end)
        if node[END] >= 0:
            cost, breach = (
                cost - job_cost(shop, prices, job, node[END]),
                breach - past_the_deadline(shop, job, node[END]),
            )
    return cost + prices.fine * graph.weight[job] * breach if breach else cost


@inline
def push_from(shop: Shop, graph: Graph, operation: int, start: int, end: int, top: int) -> int:
    """Follow all arcs out of an operation."""
    node = node_of(graph, operation)
    if not LEAN and shop.plant.rules.has_lots and node[ONWARD] != shop.operations:
        top = push(graph, node[ONWARD], begin_after(shop, graph, operation, node[ONWARD]), top)
    else:
        top = push(graph, node[ONWARD], end + node[LAG], top)
    follower = follower_of(graph, operation)
    top = push(graph, follower, after_work(shop, graph, node, end, node_of(graph, follower)[SETUP]), top)
    blocked = follower_of(graph, node[BLOCKS])
    if blocked != leader_of(graph, operation):
        waiting = node_of(graph, blocked)
        top = push(graph, blocked, after_work(shop, graph, waiting, start, waiting[SETUP]), top)
    if start - node[LONGEST] > node_of(graph, node[SOURCE])[END]:
        top = push(graph, node[SOURCE], begin_for(shop, graph, node[SOURCE], start - node[LONGEST]), top)
    if not LEAN:
        if node[JOINED] | node_of(graph, node[NEXT])[JOINED]:
            top = push_the_batch(graph, operation, top)
        if shop.job_after[operation] == shop.operations:
            plant, job = shop.plant, shop.job_of[operation]
            for arc in range(plant.first_assembly[job], plant.first_assembly[job + 1]):
                assembly = shop.first_operation[plant.assemblies[arc]]
                if node_of(graph, assembly)[OPTION] >= 0:
                    top = push(graph, assembly, end + tail_of(shop, job), top)
        top = push_holders(shop, graph, operation, top)
    return top


@inline
def push_holders(shop: Shop, graph: Graph, operation: int, top: int) -> int:
    """Push the next holder of each unit that the operation holds. with_resources.py replaces this step."""
    return top


def push_the_batch(graph: Graph, operation: int, top: int) -> int:
    """Keep the neighbours in a batch together. Where their crews pause differently, both try a later start."""
    node = node_of(graph, operation)
    for side in (PREVIOUS, NEXT):
        other = node_of(graph, node[side])
        if node[JOINED] if side == PREVIOUS else other[JOINED]:
            time = node[START]
            if other[START] == other[WANTED] == time and other[END] != node[END]:
                time = max(node[END], other[END]) - node[TIME]
            top = push(graph, node[side], time, top)
    return top


@inline
def begin_for(shop: Shop, graph: Graph, operation: int, end: int) -> int:
    """When an operation may begin, if it is not to end before this time."""
    node = node_of(graph, operation)
    if is_open(node, end - node[TIME] - 1, end) and not crew_pauses(shop, node[CREW]):
        return end - node[TIME]
    return begin_to_end_at(shop, graph.state, task_at(graph, operation), node[WANTED], node[CREW], end)


def begin_after(shop: Shop, graph: Graph, source: int, operation: int) -> int:
    """When an operation may begin after the one before it in its job, which may pass the job on in lots."""
    before, node = node_of(graph, source), node_of(graph, operation)
    if not takes_lots(shop, operation, before[MACHINE], node[MACHINE]):
        return before[END] + before[LAG]
    time = max(first_lot_done(shop, graph, source) + before[LAG], node[WANTED])
    task = task_at(graph, operation)
    return begin_for_the_last_lot(shop, graph.state, task, time, node[CREW], before[END] + before[LAG])


def first_lot_done(shop: Shop, graph: Graph, operation: int) -> int:
    node, task = node_of(graph, operation), task_at(graph, operation)
    return work_done(shop, graph.state, task, node[START], node[END], node[CREW], lot_time(shop, task))


@inline
def open_units(shop: Shop, graph: Graph) -> None:
    """Push the first holder of each unit until that is free. with_resources.py replaces this step."""


def time_all(shop: Shop, graph: Graph) -> bool:
    """Give the placed operations their earliest times, from scratch. Returns False if there are none."""
    order = order_in(shop, graph)
    for position in range(order[-1]):
        node = node_of(graph, order[position])
        node[START], node[END], node[WANTED], node[LATEST] = -1, -1, node[FLOOR], 2 * shop.horizon
    for k in range(shop.machines):
        head = node_of(graph, head_of(shop, k))
        push(graph, head[NEXT], after_work(shop, graph, head, head[END], node_of(graph, head[NEXT])[SETUP]), 0)
    open_units(shop, graph)
    unpriced = Prices(1, 0, 0, 0, 0, 0, 0, 0)
    for position in range(order[-1]):
        graph.trail[0], graph.counters[TOP] = order[position], ENTRY
        if not propagate(shop, graph, unpriced, 0, shop.operations, 0, NEVER, NEVER):
            return False
    return True

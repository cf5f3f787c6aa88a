"""Gives each placed operation its LATEST start, by the mirror of forwards.py. It prunes the places for a new job.

The times leave out the crews' breaks and the last lots. So they may be too late, which costs only a trial that fails.
"""

from sched_gpu.engine.language.team import inline
from sched_gpu.flexible.recurrence.kernel_data import FLOWTIME, MAKESPAN, MAX_TARDINESS, WEIGHTED_FLOWTIME, Shop
from sched_gpu.flexible.recurrence.plain import tail_of
from sched_gpu.flexible.search.reinsertion.graph.costs import Prices
from sched_gpu.flexible.search.reinsertion.graph.forwards import PUSHES, SPARE, WORK
from sched_gpu.flexible.search.reinsertion.graph.nodes import (
    END,
    JOINED,
    LAG,
    LATEST,
    LEAN,
    LONGEST,
    NEXT,
    ONWARD,
    PINNED,
    PREVIOUS,
    SETUP,
    SOURCE,
    START,
    TIME,
    WANTED,
    Graph,
    leader_of,
    node_of,
    order_in,
)
from sched_gpu.flexible.search.reinsertion.graph.timing import after_work, before_work


def limit_all(shop: Shop, graph: Graph, prices: Prices, makespan: int, slack: int, grace: int) -> None:
    """A job may be put off by the `slack` beyond what costs it nothing, and by the `grace` beyond a pin or a deadline.

    While an operation is queued or not yet reached, it is WANTED a tick after its start.
    """
    order, terms = order_in(shop, graph), shop.plant.terms
    for position in range(order[-1]):
        operation = order[position]
        node = node_of(graph, operation)
        node[WANTED], node[LATEST] = node[START] + 1, min(max(node[PINNED], node[START]) + grace, 2 * shop.horizon)
        if node[ONWARD] == shop.operations:
            job, end = shop.job_of[operation], makespan
            completion = node[END] + tail_of(shop, job)
            if not prices.by_makespan:
                free = prices.line if terms.factor[MAKESPAN] else makespan
                free = min(free, terms.due[job] + prices.late_line * (terms.factor[MAX_TARDINESS] > 0))
                free *= not terms.factor[FLOWTIME] | terms.factor[WEIGHTED_FLOWTIME]
                free = free if prices.worth else shop.horizon
                end = min(max(completion, free) + slack, max(completion, shop.plant.rules.deadline[job]) + grace)
            node[LATEST] = max(
                node[START], min(node[LATEST], before_work(shop, node, end - tail_of(shop, job), node[TIME]))
            )
    work, full = 0, PUSHES * shop.operations + SPARE
    for position in range(order[-1] - 1, -1, -1):
        graph.queue[0], count = order[position], 1
        while count:
            operation, count, work = graph.queue[count - 1], count - 1, work + 1
            node_of(graph, operation)[WANTED] = node_of(graph, operation)[START]
            if work < full:
                count = pull_from(shop, graph, operation, count)
    graph.counters[WORK] += work


@inline
def pull(graph: Graph, operation: int, latest: int, count: int) -> int:
    """Let an operation start no later than this. Returns the new length of the queue."""
    node = node_of(graph, operation)
    if not LEAN:
        latest = max(latest, node[START])
    if latest < node[LATEST]:
        node[LATEST] = latest
        if node[WANTED] == node[START]:
            node[WANTED], graph.queue[count], count = node[START] + 1, operation, count + 1
    return count


@inline
def pull_end(shop: Shop, graph: Graph, operation: int, end: int, count: int) -> int:
    node = node_of(graph, operation)
    if not LEAN and operation > shop.operations:
        return count
    return pull(graph, operation, before_work(shop, node, end, node[TIME]), count)


@inline
def pull_from(shop: Shop, graph: Graph, operation: int, count: int) -> int:
    """Follow all arcs into an operation."""
    node, none = node_of(graph, operation), shop.operations
    latest, source = node[LATEST], node_of(graph, node[SOURCE])
    if LEAN or shop.plant.rules.lots[operation] == 1:
        count = pull_end(shop, graph, node[SOURCE], latest - source[LAG], count)
    else:
        count = pull(
            graph, node[SOURCE], latest - source[LAG] - source[TIME] // shop.plant.rules.lots[operation], count
        )
    if not LEAN and node[JOINED]:
        count = pull(graph, node[PREVIOUS], latest, count)
    else:
        member, cleared = node[PREVIOUS], before_work(shop, node, latest, node[SETUP])
        count = pull_end(shop, graph, member, cleared, count)
        while shop.plant.rules.blocking:
            onward = node_of(graph, member)[ONWARD]
            if onward != none and leader_of(graph, onward) != operation:
                count = pull(graph, onward, cleared, count)
            if LEAN or not node_of(graph, member)[JOINED]:
                break
            member = node_of(graph, member)[PREVIOUS]
    if node[ONWARD] != none and node_of(graph, node[ONWARD])[LONGEST] < shop.horizon and latest < shop.horizon:
        end = after_work(shop, graph, node, latest, node[TIME])
        count = pull(graph, node[ONWARD], end + node_of(graph, node[ONWARD])[LONGEST], count)
    if not LEAN:
        if node_of(graph, node[NEXT])[JOINED]:
            count = pull(graph, node[NEXT], latest, count)
        if node[SOURCE] > none:
            plant, job = shop.plant, shop.job_of[operation]
            for arc in range(plant.first_part[job], plant.first_part[job + 1]):
                part = plant.parts[arc]
                count = pull_end(shop, graph, shop.first_operation[part + 1] - 1, latest - tail_of(shop, part), count)
        count = pull_holders(shop, graph, operation, count)
    return count


@inline
def pull_holders(shop: Shop, graph: Graph, operation: int, count: int) -> int:
    """Limit the previous holder of each unit that the operation holds. with_resources.py replaces this step."""
    return count

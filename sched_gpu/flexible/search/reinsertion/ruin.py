"""Chooses jobs that compete with one another, and takes them out of the graph."""

from sched_gpu.engine.language.random import below, shuffle
from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.operators.genetic_operators import random_option
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.reinsertion.costs import breach_of_a_job
from sched_gpu.flexible.search.reinsertion.graph import (
    NEXT,
    OPTION,
    PREVIOUS,
    START,
    Graph,
    Guide,
    head_of,
    loose_in,
    node_of,
    order_in,
    unlink,
)


@inline
def is_removed(graph: Graph, count: int, job: int) -> bool:
    found = False
    for index in range(count):
        found |= graph.removed[index] == job
    return found


def breaking_job(shop: Shop, graph: Graph, guide: Guide, stream: Pointer) -> tuple[int, int]:
    """A random job that breaks a rule, and its breach; or any job, and 0."""
    job = first = below(stream, shop.jobs)
    for turn in range(shop.jobs):
        job = (first + turn) % shop.jobs
        breach = breach_of_a_job(shop, graph, guide, job)
        if breach:
            return job, breach
    return job, 0


def choose(shop: Shop, graph: Graph, stream: Pointer, seed: int, wanted: int, reach: int, at_random: int) -> int:
    """List the job `seed` and up to `wanted` in all, and return their number.

    Each further one is a random job, in so many cases of 256. Otherwise it has a machine near the time at which one of
    the others has it, or would up to `reach` earlier.
    """
    graph.removed[0], count = seed, 1
    for _ in range(3 * (wanted - 1)):
        job = below(stream, shop.jobs)
        if below(stream, 256) >= at_random:
            job = rival_of(shop, graph, stream, graph.removed[below(stream, count) * below(stream, 2)], reach)
        if count < wanted and not is_removed(graph, count, job):
            graph.removed[count], count = job, count + 1
    return count


@inline
def rival_of(shop: Shop, graph: Graph, stream: Pointer, job: int, reach: int) -> int:
    first, none = shop.first_operation[job], shop.operations
    operation = first + below(stream, shop.first_operation[job + 1] - first)
    time = node_of(graph, operation)[START] - (reach * below(stream, 256) >> 8)
    other = head_of(shop, shop.machine[random_option(shop, stream, operation)])
    while node_of(graph, node_of(graph, other)[NEXT])[START] <= time:
        other = node_of(graph, other)[NEXT]
    side = NEXT if other > none or below(stream, 2) else PREVIOUS
    while other != none and (
        other == operation or (other > none and side == NEXT) or (other < none and not below(stream, 3))
    ):
        other = node_of(graph, other)[side]
    return shop.job_of[other] if other < none else job


def take_out(shop: Shop, graph: Graph, guide: Guide, stream: Pointer, count: int, fixed: int) -> int:
    """Remove the listed jobs and all that wait for them, and return their number.

    The list is shuffled but for its first `fixed` jobs, and then has all parts before their assemblies.
    """
    plant, index, order = shop.plant, 0, order_in(shop, graph)
    shuffle(stream, graph.removed + fixed, count - fixed)
    for index in range(count):
        unlink_job(shop, graph, graph.removed[index])
    index = 0
    while index < count:
        for arc in range(plant.first_assembly[graph.removed[index]], plant.first_assembly[graph.removed[index] + 1]):
            if node_of(graph, shop.first_operation[plant.assemblies[arc]])[OPTION] >= 0:
                unlink_job(shop, graph, plant.assemblies[arc])
                graph.removed[count], count = plant.assemblies[arc], count + 1
        index += 1
    for index in range(1, count):
        while index and guide.depth[graph.removed[index - 1]] > guide.depth[graph.removed[index]]:
            graph.removed[index - 1], graph.removed[index], index = (
                graph.removed[index],
                graph.removed[index - 1],
                index - 1,
            )
    kept = 0
    for position in range(order[-1]):
        order[kept] = order[position]
        kept += node_of(graph, order[kept])[OPTION] >= 0
    order[-1] = kept
    return count


@inline
def unlink_job(shop: Shop, graph: Graph, job: int) -> None:
    for operation in range(shop.first_operation[job + 1] - 1, shop.first_operation[job] - 1, -1):
        unlink(shop, graph, operation)
    loose_in(shop, graph)[job] = 0


def enter(shop: Shop, graph: Graph, job: int) -> None:
    """Merge a job that has been inserted into the order, and sort that again."""
    order, first, operation = order_in(shop, graph), shop.first_operation[job], shop.first_operation[job + 1] - 1
    old = order[-1] - 1
    order[-1] = count = old + 2 + operation - first
    while operation >= first:
        if old >= 0 and node_of(graph, order[old])[START] > node_of(graph, operation)[START]:
            order[old + 1 + operation - first], old = order[old], old - 1
        else:
            order[old + 1 + operation - first], operation = operation, operation - 1
    latest = 0
    for position in range(count):
        operation = order[position]
        start = node_of(graph, operation)[START]
        if start < latest:
            while position and node_of(graph, order[position - 1])[START] > start:
                order[position], position = order[position - 1], position - 1
            order[position] = operation
        latest = max(latest, start)

"""Chooses jobs that compete with one another, and takes them out of the graph."""

from sched_gpu.engine.language.random import below, shuffle
from sched_gpu.engine.language.team import Pointer, inline, shift
from sched_gpu.flexible.operators.genetic_operators import random_option
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.reinsertion.graph.costs import breach_of_a_job
from sched_gpu.flexible.search.reinsertion.graph.nodes import (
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

MOST_PARTS = 8  # A job is taken out together with fewer than so many of its parts.


@inline
def is_removed(graph: Graph, count: int, job: int) -> bool:
    found = False
    for index in range(count):
        found |= graph.removed[index] == job
    return found


@inline
def is_placed(shop: Shop, graph: Graph, job: int) -> bool:
    return node_of(graph, shop.first_operation[job])[OPTION] >= 0


@inline
def random_job(shop: Shop, graph: Graph, stream: Pointer) -> int:
    """One of those that are placed, by a random operation."""
    order = order_in(shop, graph)
    return shop.job_of[order[below(stream, order[-1])]]


def breaking_job(shop: Shop, graph: Graph, guide: Guide, stream: Pointer) -> tuple[int, int, int]:
    """One of the jobs that break a rule, at random, its breach, and their number; or any job, 0 and 0."""
    chosen, breach, count = random_job(shop, graph, stream), 0, 0
    for job in range(shop.jobs):
        own = breach_of_a_job(shop, graph, guide, job) if is_placed(shop, graph, job) else 0
        count += own > 0
        if own and not below(stream, count):
            chosen, breach = job, own
    return chosen, breach, count


def list_with_parts(shop: Shop, graph: Graph, stream: Pointer, seed: int, chance: int) -> int:
    """List the job `seed`, and each part of a listed job in so many cases of 256. Returns their number."""
    plant, graph.removed[0], count, index = shop.plant, seed, 1, 0
    while index < count < MOST_PARTS:
        for arc in range(plant.first_part[graph.removed[index]], plant.first_part[graph.removed[index] + 1]):
            if count < MOST_PARTS and below(stream, 256) < chance and not is_removed(graph, count, plant.parts[arc]):
                graph.removed[count], count = plant.parts[arc], count + 1
        index += 1
    return count


def list_rivals(shop: Shop, graph: Graph, stream: Pointer, first: int, wanted: int, reach: int, at_random: int) -> int:
    """Add up to `wanted` jobs to the `first` that are listed, and return their number.

    Each is a random job, in so many cases of 256. Otherwise it has a machine near the time at which a listed job has
    it, or would up to `reach` earlier.
    """
    count = first
    for _ in range(3 * wanted):
        job = random_job(shop, graph, stream)
        if below(stream, 256) >= at_random:
            job = rival_of(
                shop, graph, stream, graph.removed[below(stream, count if below(stream, 2) else first)], reach
            )
        if count < first + wanted and not is_removed(graph, count, job):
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


def take_out(shop: Shop, graph: Graph, count: int) -> int:
    """Remove the listed jobs and all that wait for them, and return their number."""
    plant, index, order = shop.plant, 0, order_in(shop, graph)
    for index in range(count):
        unlink_job(shop, graph, graph.removed[index])
    index = 0
    while index < count:
        for arc in range(plant.first_assembly[graph.removed[index]], plant.first_assembly[graph.removed[index] + 1]):
            if is_placed(shop, graph, plant.assemblies[arc]):
                unlink_job(shop, graph, plant.assemblies[arc])
                graph.removed[count], count = plant.assemblies[arc], count + 1
        index += 1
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


def line_up(shop: Shop, graph: Graph, stream: Pointer, count: int, fixed: int) -> None:
    """Shuffle the listed jobs but for the first so many, and then put all parts before their assemblies."""
    shuffle(stream, graph.removed + fixed, count - fixed)
    for turn in range(count * (shop.plant.first_part[shop.jobs] > 0)):
        index = turn + 1
        while index < count:  # A part takes the turn of any job before it that waits for it.
            if is_a_part_of(shop, graph.removed[index], graph.removed[turn]):
                shift(graph.removed, index, turn)
                index = turn
            index += 1


@inline
def is_a_part_of(shop: Shop, part: int, job: int) -> bool:
    found = False
    for arc in range(shop.plant.first_part[job], shop.plant.first_part[job + 1]):
        found |= shop.plant.parts[arc] == part
    return found

"""Builds the graph from genes, and writes it back as genes whose floors are its starts."""

from typing import Any

from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.decoder.decode import Sorting, place, sort_by_key
from sched_gpu.flexible.decoder.placing import clear
from sched_gpu.flexible.decoder.rules.breach import are_one_batch
from sched_gpu.flexible.recurrence.floors import write_floor
from sched_gpu.flexible.recurrence.generator import open_tracks, write_crew
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.reinsertion.graph.nodes import (
    CREW,
    END,
    OPTION,
    PREVIOUS,
    SOURCE,
    START,
    TIME,
    Graph,
    Guide,
    empty,
    head_of,
    link,
    loose_in,
    node_of,
    order_in,
)
from sched_gpu.flexible.search.reinsertion.insertion import begin_for_the_lots

TURNS = 16  # So many operations of no length keep their order at one instant.


@inline
def unlink_holders(shop: Shop, graph: Graph) -> None:
    """with_resources.py replaces this step and the next."""


@inline
def load_crews(shop: Shop, graph: Graph) -> None:
    """Link the holds in the order in which the decoder has met them."""


def read_genes(shop: Shop, graph: Any, guide: Guide, genes: Pointer) -> None:
    """Link the operations as the decoder places them. The graph serves as its scratch memory."""
    n, order = shop.operations, order_in(shop, graph)
    clear(shop, graph)
    unlink_holders(shop, graph)
    place(shop, graph, genes, 0, n, 0)
    open_tracks(shop, graph.state)  # From here on, the generator only times single operations.
    empty(shop, graph)
    for operation in range(n):
        source = shop.job_before[operation]
        if source != n and graph.start[operation] - graph.end[source] > shop.plant.rules.longest[operation]:
            loose_in(shop, graph)[shop.job_of[operation]] = 1
    for position in range(n):
        operation = order[position] = genes[position]
        option, previous = genes[n + operation], graph.before[operation]
        joins = previous != n and are_one_batch(graph, previous, operation)
        link(
            shop,
            graph,
            guide,
            operation,
            option,
            head_of(shop, shop.machine[option]) if previous == n else previous,
            joins,
        )
        node = node_of(graph, operation)
        node[CREW], node[START], node[END] = graph.crew[operation], graph.start[operation], graph.end[operation]
        if node[SOURCE] > n:
            begin_for_the_lots(shop, graph, operation)
    order[-1] = n
    load_crews(shop, graph)
    sort_order(shop, graph)


def sort_order(shop: Shop, graph: Graph) -> None:
    order = order_in(shop, graph)
    for position in range(order[-1]):
        graph.key[order[position]] = node_of(graph, order[position])[START]
    sort_by_key(Sorting(key=graph.key, spare=graph.spare), order, order[-1], 1, NEVER)


def write_genes(shop: Shop, graph: Graph, guide: Guide, genes: Pointer) -> None:
    """Among operations that start together, those of no length come first, and a batch begins with its longest."""
    n, position, has_ties = shop.operations, 0, False
    for turn in range(shop.jobs):
        for operation in range(
            shop.first_operation[guide.by_depth[turn]], shop.first_operation[guide.by_depth[turn] + 1]
        ):
            node = node_of(graph, operation)
            genes[position], genes[n + operation], position = operation, node[OPTION], position + 1
            write_crew(shop, genes, operation, node[OPTION], node[CREW])
            write_floor(shop, genes + n, operation, node[START])
            rank = TURNS + (shop.time[node[OPTION]] < node[TIME]) if node[TIME] else 0
            graph.key[operation], has_ties = 2 * TURNS * node[START] + rank, has_ties or not node[TIME]
    for _ in range(TURNS if has_ties else 0):
        for position in range(n):
            take_its_turn(shop, graph, genes[position])
    sort_by_key(Sorting(key=graph.key, spare=graph.spare), genes, n, 1, NEVER)


@inline
def take_its_turn(shop: Shop, graph: Graph, operation: int) -> None:
    """Put an operation of no length after those that it follows. Its job's order goes before its machine's."""
    node, key, job = node_of(graph, operation), graph.key, shop.job_of[operation]
    if not node[TIME]:
        if node[PREVIOUS] < shop.operations:
            key[operation] = max(key[operation], min(key[node[PREVIOUS]] + 1, 2 * TURNS * node[START] + TURNS - 1))
        if node[SOURCE] < shop.operations:
            key[operation] = max(key[operation], key[node[SOURCE]])
        for arc in range(shop.plant.first_part[job], shop.plant.first_part[job + 1]):
            key[operation] = max(key[operation], key[shop.first_operation[shop.plant.parts[arc] + 1] - 1])

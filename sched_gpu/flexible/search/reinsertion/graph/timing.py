"""A node's times over breaks. The generator is asked only where the work does not fit the node's open span."""

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.constraints.breaks.working_time import latest_span, worked_off
from sched_gpu.flexible.recurrence.generator import CURSOR, TRACK, finish, first_moment
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import breaks_around
from sched_gpu.flexible.search.reinsertion.graph.nodes import (
    CREW,
    LEAN,
    MACHINE,
    OPEN_FROM,
    OPEN_UNTIL,
    TIME,
    Graph,
    node_of,
    task_at,
)


@inline
def crew_pauses(shop: Shop, crew: int) -> bool:
    """Whether a member of the crew has breaks. with_resources.py replaces this step."""
    return False


@inline
def is_open(node: Pointer, since: int, until: int) -> bool:
    return LEAN or (node[OPEN_FROM] <= since) & (until <= node[OPEN_UNTIL])


@inline
def span_from(shop: Shop, graph: Graph, operation: int, time: int) -> tuple[int, int]:
    """The start and the end of an operation that may begin at this time."""
    node = node_of(graph, operation)
    if is_open(node, time, time + node[TIME]) and not crew_pauses(shop, node[CREW]):
        return time, time + node[TIME]
    return span_over_breaks(shop, graph, operation, time)


def span_over_breaks(shop: Shop, graph: Graph, operation: int, time: int) -> tuple[int, int]:
    node, task = node_of(graph, operation), task_at(graph, operation)
    end = finish(shop, graph.state, task, time, node[CREW])
    start = first_moment(shop, graph.state, task, time, end, node[CREW])
    _, since, until, _ = breaks_around(shop, graph.state, task.machine, end - 1)
    node[OPEN_FROM], node[OPEN_UNTIL] = max(since, -shop.horizon), min(until, 2 * shop.horizon)
    return start, end


@inline
def after_work(shop: Shop, graph: Graph, node: Pointer, time: int, work: int) -> int:
    """When work is done that may begin at this time on the node's machine."""
    if not work or is_open(node, time, time + work):
        return time + work
    k = node[MACHINE]
    return worked_off(shop.plant.breaks, shop.plant.calendar[k], graph.state[TRACK * k + CURSOR], time, work)


@inline
def before_work(shop: Shop, node: Pointer, time: int, work: int) -> int:
    """When work must begin on the node's machine, to be done at this time."""
    if not work or is_open(node, time - work, time) or time >= shop.horizon:
        return time - work
    return latest_span(shop.plant.breaks, shop.plant.calendar[node[MACHINE]], time, work)[0]

"""Inserts a whole job by branch and bound, one operation after another (after Gröflin and Klinkert 2007).

Each *level* of the tree places one operation, and pushes the others as far as that needs. A branch ends at a cycle, at
an operation that would start after its LATEST, or when it can no longer beat the best insertion so far.
"""

from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.constraints.lots.recurrence import begin_for_the_last_lot
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.reinsertion.graph.costs import Prices
from sched_gpu.flexible.search.reinsertion.graph.forwards import (
    COST,
    OVERRUN,
    TOP,
    WORK,
    begin_after,
    propagate,
    push,
    time_again,
    undo,
)
from sched_gpu.flexible.search.reinsertion.graph.nodes import (
    CREW,
    END,
    FLOOR,
    JOINED,
    LATEST,
    LEAN,
    NEXT,
    OPTION,
    PREVIOUS,
    SETUP,
    SOURCE,
    START,
    TIME,
    WANTED,
    Graph,
    Guide,
    link,
    node_of,
    task_at,
    unlink,
)
from sched_gpu.flexible.search.reinsertion.places import (
    BEGIN,
    BEHIND,
    BOUND,
    CHOICE,
    JOINS,
    PLACE,
    PLACES,
    TOLL,
    Attempt,
    list_places,
)

# A level has these words: its number of places, and how many have been TRIED; the end of the trail, the cost and the
# tolls before it; and then a copy of its place in the best insertion. Under the makespan the cost is the overrun.
COUNT, TRIED, MARK, SPENT, TOLLS, BEST = range(6)
LEVEL = BEST + PLACE
VISITING = 6  # Placing an operation is as much work as timing so many.


def insert(
    shop: Shop,
    graph: Graph,
    guide: Guide,
    prices: Prices,
    attempt: Attempt,
    job: int,
    most: int,
    visits: int,
    width: int,
) -> bool:
    """Insert the job at the least cost that so many `visits` find, if that is `most` or less.

    Once there is an insertion, a level below the first tries no more than `width` places.
    """
    first, steps = shop.first_operation[job], shop.first_operation[job + 1] - shop.first_operation[job]
    depth, best, level, opens = 0, NEVER, graph.levels, True
    level[MARK], level[SPENT], level[TOLLS], graph.counters[TOP] = 0, -NEVER if prices.by_makespan else 0, 0, 0
    is_final = False  # The best insertion is made by the same call of `put`, as a GPU compiles it for each call.
    while depth < steps:
        if depth < 0:
            if best == NEVER:
                return False
            depth, is_final = 0, True
        level, places = graph.levels + LEVEL * depth, graph.places + PLACE * PLACES * depth
        place, limit = level + BEST, NEVER + 1
        if not is_final:
            limit = min(most + 1, best) if prices.by_makespan else min(most + 1, best - level[TOLLS]) - level[SPENT]
            if opens:
                level[COUNT] = list_places(shop, graph, guide, prices, attempt, first + depth, places, limit)
                level[TRIED], opens = 0, False
            is_done = level[TRIED] == level[COUNT] or visits <= 0 or (prices.by_makespan and level[SPENT] >= limit)
            if is_done or (best < NEVER and depth > 0 and level[TRIED] >= width):
                depth -= 1
                if depth >= 0:
                    take_back(shop, graph, first + depth, graph.levels[LEVEL * depth + MARK])
                continue
            place, level[TRIED] = places + PLACE * level[TRIED], level[TRIED] + 1
            if place[BOUND] >= limit or (
                not prices.by_makespan and level[SPENT] + level[TOLLS] + place[BOUND] + place[TOLL] >= best
            ):
                continue
            visits -= 1
        fits = put(shop, graph, guide, prices, attempt, first + depth, place, limit - 1)
        if is_final:
            depth += 1
            continue
        if fits:
            spent, tolls = level[SPENT] + graph.counters[COST], level[TOLLS] + place[TOLL]
            if prices.by_makespan:
                spent, tolls = max(level[SPENT], max(place[BOUND], graph.counters[OVERRUN])), 0
            if depth + 1 < steps:
                depth, level, opens = depth + 1, level + LEVEL, True
                level[MARK], level[SPENT], level[TOLLS] = graph.counters[TOP], spent, tolls
                continue
            if spent + tolls < best:
                best = spent + tolls
                note_the_best(graph, steps)
        take_back(shop, graph, first + depth, level[MARK])
    return True


@inline
def note_the_best(graph: Graph, steps: int) -> None:
    for depth in range(steps):
        level = graph.levels + LEVEL * depth
        place = graph.places + PLACE * (PLACES * depth + level[TRIED] - 1)
        for word in range(PLACE):
            level[BEST + word] = place[word]


@inline
def take_back(shop: Shop, graph: Graph, operation: int, mark: int) -> None:
    undo(graph, mark)
    unlink(shop, graph, operation)


@inline
def take_a_crew(shop: Shop, graph: Graph, attempt: Attempt, operation: int, time: int) -> int:
    """Give the operation a crew, and return when that is free. with_resources.py replaces this step."""
    return time


def put(
    shop: Shop, graph: Graph, guide: Guide, prices: Prices, attempt: Attempt, operation: int, place: Pointer, most: int
) -> bool:
    """Put an operation at a place, and push the others. Returns False if that fails, or costs more than `most`."""
    node, begin, top = node_of(graph, operation), place[BEGIN], graph.counters[TOP]
    link(shop, graph, guide, operation, place[CHOICE], place[BEHIND], place[JOINS])
    node[START], node[END], node[WANTED], at = -1, -1, -1, top
    if not LEAN:
        begin = take_a_crew(shop, graph, attempt, operation, begin)
        begin = max(begin, begin_for_the_lots(shop, graph, operation))
    after = node_of(graph, node[NEXT])
    node[LATEST] = after[LATEST] - after[SETUP] - node[TIME]
    if prices.by_makespan:
        node[LATEST] = min(node[LATEST], attempt.makespan - guide.rest[operation] - node[TIME])
    top, member = push(graph, operation, begin, top), operation
    while not LEAN and node_of(graph, member)[JOINED]:
        member = node_of(graph, member)[PREVIOUS]
        top = time_again(graph, member, top)
    graph.counters[TOP], graph.counters[WORK] = top, graph.counters[WORK] + VISITING
    return propagate(
        shop,
        graph,
        prices,
        at,
        operation,
        attempt.rounds,
        most if prices.by_makespan else 0,
        most if not prices.by_makespan else NEVER,
    )


def begin_for_the_lots(shop: Shop, graph: Graph, operation: int) -> int:
    """When the operation may begin, now that it has its crew. If the lots come from the past, that is its FLOOR."""
    node = node_of(graph, operation)
    if not shop.plant.rules.has_lots:
        return 0
    if node[SOURCE] < shop.operations:
        return begin_after(shop, graph, node[SOURCE], operation)
    task, last_lot = task_at(graph, operation), shop.plant.rules.last_lot[node[OPTION]]
    node[FLOOR] = begin_for_the_last_lot(shop, graph.state, task, node[FLOOR], node[CREW], last_lot)
    return node[FLOOR]

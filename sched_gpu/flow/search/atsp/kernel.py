"""Kernels for the asymmetric travelling salesman problem that a no-wait flow shop reduces to (Wismer 1972).

City `jobs` is the empty shop. The costs are reduced by the duals of the assignment problem. That changes every tour by
the same amount, and puts the arcs of good tours at the head of the neighbour lists.
"""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains, record
from sched_gpu.engine.language.random import allowance, below, start_stream
from sched_gpu.engine.language.team import (
    NEVER,
    TEAM,
    Pointer,
    Pointer64,
    Table32,
    Table64,
    copy,
    fill,
    inline,
    invert,
    leader,
    member,
    private,
    put,
    rotate,
    sync,
    team_min,
)

QUEUED = 1  # This item of the private state counts the cities in the queue.


class Graph(NamedTuple):
    cities: int
    costs: Table32  # They have 64 bits where they need them.
    width: int
    neighbours: Table32  # Each city's cheapest successors, in order.


class TourScratch(NamedTuple):
    tour: Pointer  # The empty shop stays last.
    where: Pointer
    spare: Pointer
    queue: Pointer
    queued: Pointer


class Assignment(NamedTuple):
    row_price: Pointer64
    column_price: Pointer64
    row_of: Pointer64  # For each column, its row or -1.
    distance: Pointer64
    came_from: Pointer64
    reached: Pointer64


def assign(item: int, scratch: None, costs: Table64, n: int, state: Assignment, first: int, stop: int) -> None:
    """Solve the assignment problem by the Hungarian method (Kuhn 1955), with shortest augmenting paths.

    A launch adds the rows [first, stop). Column n is the root of the paths.
    """
    for new_row in range(first, stop):
        fill(state.distance, n, NEVER)
        fill(state.reached, n, 0)
        put(state.row_of, n, new_row)
        column, reach = n, 0
        while state.row_of[column] >= 0:
            row = state.row_of[column]
            nearest, closest = NEVER, n
            for other in range(member(), n, TEAM):
                if not state.reached[other]:
                    distance = reach + costs[row][other] - state.row_price[row] - state.column_price[other]
                    if distance < state.distance[other]:
                        state.distance[other], state.came_from[other] = distance, column
                    if state.distance[other] < nearest:
                        nearest, closest = state.distance[other], other
            reach = team_min(nearest)
            column = team_min(closest if nearest == reach else n)
            put(state.reached, column, 1)
        for other in range(member(), n, TEAM):
            if state.reached[other] and other != column:
                state.row_price[state.row_of[other]] += reach - state.distance[other]
                state.column_price[other] -= reach - state.distance[other]
        sync()
        if leader():
            state.row_price[new_row] += reach
            while column != n:
                state.row_of[column] = state.row_of[state.came_from[column]]
                column = state.came_from[column]
        sync()


@inline
def before(scratch: TourScratch, cities: int, city: int) -> int:
    return scratch.tour[scratch.where[city] - 1 if scratch.where[city] else cities - 1]


@inline
def ahead(scratch: TourScratch, cities: int, start: int, city: int) -> int:
    """How many arcs lead from `start` to `city`."""
    steps = scratch.where[city] - scratch.where[start]
    return steps + cities if steps < 0 else steps


def exchange(scratch: TourScratch, graph: Graph, state: Pointer, a: int, b: int, c: int) -> int:
    """Cut the arcs into three cities and exchange two segments, reversing none. Returns the change in cost."""
    x, y, z = scratch.where[a], scratch.where[b], scratch.where[c]
    first, stop = min(x, min(y, z)), max(x, max(y, z))
    middle = x + y + z - first - stop
    a, b, c = scratch.tour[first], scratch.tour[middle], scratch.tour[stop]
    to_a, to_b, to_c = before(scratch, graph.cities, a), scratch.tour[middle - 1], scratch.tour[stop - 1]
    costs = graph.costs
    added = costs[to_a][b] + costs[to_c][a] + costs[to_b][c]
    removed = costs[to_a][a] + costs[to_b][b] + costs[to_c][c]
    rotate(scratch.tour, scratch.spare, first, middle, stop)
    invert(scratch.tour, scratch.where, first, stop)
    for city in (to_a, to_b, to_c):
        if not scratch.queued[city]:
            put(scratch.queued, city, 1)
            put(scratch.queue, state[QUEUED], city)
            state[QUEUED] += 1
    return added - removed


def descend(scratch: TourScratch, graph: Graph, state: Pointer) -> int:
    """For each queued city, make the best exchange whose first two new arcs are on the lists.

    Returns the change in cost.
    """
    cities, costs = graph.cities, graph.costs
    change = 0
    while state[QUEUED]:
        state[QUEUED] -= 1
        start = scratch.queue[state[QUEUED]]
        put(scratch.queued, start, 0)
        a = scratch.tour[scratch.where[start] + 1 if scratch.where[start] + 1 < cities else 0]
        best, best_pair = 0, 0  # A pair is b * cities + c.
        for first in range(graph.width):
            b = graph.neighbours[start][first]
            gain = costs[start][a] - costs[start][b]
            if gain <= 0:
                break
            to_b = before(scratch, cities, b)
            gain += costs[to_b][b]
            for second in range(member(), graph.width, TEAM):
                c = graph.neighbours[to_b][second]
                if gain <= costs[to_b][c]:
                    break
                if ahead(scratch, cities, a, c) > ahead(scratch, cities, a, b):
                    to_c = before(scratch, cities, c)
                    loss = costs[to_b][c] + costs[to_c][a] - costs[to_c][c] - gain
                    if loss < best or (loss == best and b * cities + c < best_pair):
                        best, best_pair = loss, b * cities + c
        least = team_min(best)
        if least < 0:
            pair = team_min(best_pair if best == least else NEVER)
            change += exchange(scratch, graph, state, a, pair // cities, pair % cities)
    return change


def kick(scratch: TourScratch, graph: Graph, state: Pointer, strength: int) -> int:
    """Perturb the tour by random exchanges along the lists, each starting where the last ended.

    Two can make a double bridge.
    """
    cities, change = graph.cities, 0
    a = below(state, cities)
    for _ in range(strength):
        b = graph.neighbours[before(scratch, cities, a)][below(state, graph.width)]
        c = graph.neighbours[before(scratch, cities, b)][below(state, graph.width)]
        if a != b and b != c and a != c:
            change += exchange(scratch, graph, state, a, b, c)
        a = c
    return change


class Settings(NamedTuple):
    strength: int
    temperature: int
    seed: int


def iterate(
    item: int, scratch: TourScratch, graph: Graph, chains: Chains, settings: Settings, first: int, stop: int
) -> None:
    """Iterated local search with the 3-opt exchanges that reverse no segment (Kanellakis and Papadimitriou 1980).

    Each of the iterations [first, stop) kicks, descends and accepts. Iteration 0 descends from every city instead.
    """
    state, cities = private(), graph.cities
    fill(scratch.queued, cities, 0)
    put(scratch.tour, cities - 1, cities - 1)
    accepted = False
    for iteration in range(first, stop):
        start_stream(state, settings.seed, item, iteration)
        if not accepted:
            copy(chains.current[item], scratch.tour, cities - 1)
            invert(scratch.tour, scratch.where, 0, cities)
        state[QUEUED], change = 0, 0
        if iteration:
            change = kick(scratch, graph, state, settings.strength)
        else:
            copy(scratch.tour, scratch.queue, cities)
            fill(scratch.queued, cities, 1)
            state[QUEUED] = cities
        change += descend(scratch, graph, state)
        accepted = change <= allowance(state, settings.temperature)
        if accepted:
            copy(scratch.tour, chains.current[item], cities - 1)
            put(chains.values, item, chains.values[item] + change)
            record(chains, item, cities - 1, iteration)

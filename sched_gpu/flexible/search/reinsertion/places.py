"""Lists the most promising places for the next operation of a job that is being inserted.

A *place* is an option, and the node of its machine that the operation follows or joins.
"""

from typing import NamedTuple

from sched_gpu.engine.language.random import mix
from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.constraints.lots.recurrence import takes_lots
from sched_gpu.flexible.recurrence.kernel_data import SETUP_TIME, TOTAL_WORKLOAD, Shop
from sched_gpu.flexible.recurrence.plain import lag_between, parts_done, setup_between, tail_of
from sched_gpu.flexible.search.reinsertion.graph.costs import Prices, job_cost
from sched_gpu.flexible.search.reinsertion.graph.forwards import WORK, first_lot_done
from sched_gpu.flexible.search.reinsertion.graph.nodes import (
    END,
    FIELDS,
    JOINED,
    LATEST,
    LEAN,
    MACHINE,
    NEXT,
    ONWARD,
    OPTION,
    PREVIOUS,
    SETUP,
    START,
    TIME,
    Graph,
    Guide,
    follower_of,
    head_of,
    leader_of,
    loose_in,
    node_of,
    row_of,
)
from sched_gpu.flexible.search.reinsertion.graph.timing import after_work

# A place has these words. The places are sorted by their RANK. Under the makespan the BOUND is the least overrun, and
# otherwise the least that the operation and the rest of its job will cost. The job pays the TOLL for the place itself.
RANK, BOUND, TOLL, CHOICE, BEHIND, JOINS, BEGIN = range(7)
PLACE = 7
PLACES = 40  # An operation gets at most so many.


class Attempt(NamedTuple):
    """How one job is to be inserted."""

    salt: int  # All its random numbers follow from this one.
    noise: int  # A place's toll is raised by a random number below this.
    blinks: int  # So many places in 256 are overlooked.
    since: int  # No operation goes before one that starts sooner than this.
    banned: int  # This operation may not follow the next node.
    behind: int
    makespan: int  # That of the other jobs.
    rounds: int  # `propagate` in forwards.py explains this.


@inline
def chance_of(attempt: Attempt, first: int, second: int) -> int:
    """A random number of 30 bits that is the same whenever a place is looked at."""
    return mix(attempt.salt + first, second) & 0x3FFFFFFF


def list_places(
    shop: Shop,
    graph: Graph,
    guide: Guide,
    prices: Prices,
    attempt: Attempt,
    operation: int,
    places: Pointer,
    limit: int,
) -> int:
    """Fill in the places whose bounds are below the limit, and return their number."""
    none, count, job = shop.operations, 0, shop.job_of[operation]
    room = limit - 1 if prices.by_makespan else 0
    rest, pinned = guide.rest[operation], shop.plant.rules.pinned[operation]
    # A part's end matters to jobs that are not placed yet, so it pays for those in its toll.
    is_a_part = (
        shop.job_after[operation] == none and shop.plant.first_assembly[job] < shop.plant.first_assembly[job + 1]
    )
    ends_from = 0 if loose_in(shop, graph)[job] else guide.ends_from[operation]
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        k, time, row = shop.machine[option], shop.time[option], shop.plant.row[option]
        ready, held_until = ready_for(shop, graph, operation, option), held_until_for(shop, graph, operation, k)
        following, looked = head_of(shop, k), 0
        while following != none:
            previous, looked = following, looked + 1
            following = follower_of(graph, previous)
            after = node_of(graph, following)
            if (after[START] < attempt.since) | (max(ready + time, ends_from) - after[LATEST] > room):
                continue
            previous = after[PREVIOUS] if following != none else last_member(graph, previous)
            before, onward_setup = node_of(graph, previous), setup_between(shop, row, following)
            setup = setup_between(shop, row_of(shop, graph, previous), operation)
            too_late = True
            for joins in range(1 + (not LEAN and may_join(shop, graph, operation, option, previous))):
                begin = max(ready, before[START])
                if not joins:
                    begin = max(ready, after_work(shop, graph, before, cleared_at(shop, graph, previous), setup))
                length = max(time, before[TIME]) if joins else time
                end = max(after_work(shop, graph, before, begin, length), ends_from)
                overrun = end + onward_setup - after[LATEST] if following != none else -shop.horizon
                if prices.by_makespan:
                    bound = max(end + rest - attempt.makespan, begin - held_until)
                    too_late, bound = bound >= limit, max(bound, overrun)
                    toll, rank = 0, 4 * bound
                else:
                    late = prices.fine * graph.weight[job] * max(0, max(end - guide.ends_by[operation], begin - pinned))
                    bound = job_cost(shop, prices, job, end + rest - tail_of(shop, job))
                    bound += late * (not is_a_part)
                    rank = bound
                    too_late &= (
                        begin > held_until
                        or bound >= limit
                        or (count == PLACES and bound >= places[PLACE * (PLACES - 1)])
                    )
                    if begin > held_until or overrun > 0 or (joins and begin > before[LATEST]):
                        continue
                    changes = 0 if joins else setup + (onward_setup - after[SETUP] if following != none else 0)
                    factor = shop.plant.terms.factor
                    toll = prices.thrift * max(0, changes + length - before[TIME] * joins)
                    toll += (late + prices.push * (end - ready)) * is_a_part
                    toll += prices.worth * (factor[SETUP_TIME] * max(0, changes) + factor[TOTAL_WORKLOAD] * time)
                    delay = max(0, end + onward_setup - after[START]) + (begin - before[START]) * joins
                    rank += prices.push * delay
                if bound >= limit or (operation == attempt.banned and previous == attempt.behind):
                    continue
                chance = chance_of(attempt, 2 * option + joins, previous)
                if chance & 255 >= attempt.blinks:
                    toll += attempt.noise * (chance >> 14) >> 16
                    count = enlist(places, count, rank + toll, bound, toll, option, previous, joins, begin)
            if too_late:
                break
        graph.counters[WORK] += looked >> 1
    return count


@inline
def enlist(
    places: Pointer, count: int, rank: int, bound: int, toll: int, option: int, previous: int, joins: int, begin: int
) -> int:
    """Put a place into the sorted list, from which the worst may drop out. Returns the new number of places."""
    at = count
    while at and places[PLACE * (at - 1) + RANK] > rank:
        for word in range(PLACE * at, PLACE * min(at + 1, PLACES)):
            places[word] = places[word - PLACE]
        at -= 1
    if at < PLACES:
        place = places + PLACE * at
        place[RANK], place[BOUND], place[TOLL], place[CHOICE] = rank, bound, toll, option
        place[BEHIND], place[JOINS], place[BEGIN] = previous, joins, begin
    return min(count + 1, PLACES)


@inline
def last_member(graph: Graph, member: int) -> int:
    while not LEAN and node_of(graph, node_of(graph, member)[NEXT])[JOINED]:
        member = node_of(graph, member)[NEXT]
    return member


@inline
def ready_for(shop: Shop, graph: Graph, operation: int, option: int) -> int:
    """When the job, or its first lot, can be at the option's machine."""
    source, ready = shop.job_before[operation], 0
    if source != shop.operations:
        before = node_of(graph, source)
        in_lots = not LEAN and takes_lots(shop, operation, before[MACHINE], shop.machine[option])
        ready = (first_lot_done(shop, graph, source) if in_lots else before[END]) + lag_between(
            shop, before[OPTION], option
        )
    elif not LEAN:
        ready = parts_done(shop, graph.nodes + END, FIELDS, operation)[0]
    return max(ready, shop.earliest[option])


@inline
def held_until_for(shop: Shop, graph: Graph, operation: int, k: int) -> int:
    """The latest start on machine k that does not keep the job on its previous machine for too long."""
    source, rules = shop.job_before[operation], shop.plant.rules
    if source == shop.operations:
        return 2 * shop.horizon
    follower = follower_of(graph, source)
    needed = node_of(graph, follower)[LATEST] - node_of(graph, follower)[SETUP]
    if rules.blocking and node_of(graph, source)[MACHINE] != k:
        return needed
    return 2 * shop.horizon if loose_in(shop, graph)[shop.job_of[operation]] else needed + rules.longest[operation]


@inline
def cleared_at(shop: Shop, graph: Graph, member: int) -> int:
    """When the batch that ends with this member has left its machine."""
    rules, cleared = shop.plant.rules, node_of(graph, member)[END]
    while rules.blocking:
        node = node_of(graph, member)
        if node[ONWARD] != shop.operations:
            cleared = max(cleared, node_of(graph, node[ONWARD])[START])
        if not LEAN and member > shop.operations:
            for index in range(rules.first_blocker[node[MACHINE]], rules.first_blocker[node[MACHINE] + 1]):
                blocker = node_of(graph, rules.blockers[index])
                cleared = max(cleared, blocker[START]) if blocker[OPTION] >= 0 else cleared
        if LEAN or not node[JOINED]:
            break
        member = node[PREVIOUS]
    return cleared


@inline
def may_join(shop: Shop, graph: Graph, operation: int, option: int, member: int) -> bool:
    """Whether the batch that ends with this member has the operation's family, and room for it."""
    rules = shop.plant.rules
    room = rules.capacity[shop.machine[option]] - rules.size[operation]
    if room <= 0 or member > shop.operations or rules.family[member] != rules.family[operation]:
        return False
    leader, takes_time = leader_of(graph, member), node_of(graph, member)[TIME] + shop.time[option] > 0
    while member != leader:
        room, member = room - rules.size[member], node_of(graph, member)[PREVIOUS]
    return takes_time and room >= rules.size[leader]

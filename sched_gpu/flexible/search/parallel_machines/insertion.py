"""Finds the place at which a job adds the least energy to a TIMED shop. A place is rated in O(1).

Only where a delay makes further jobs late, or outlasts a wait, is the rest of the machine looked at, and then only for
a place that may still be the best.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import inline
from sched_gpu.flexible.search.parallel_machines.sequences import (
    Machines,
    Sequences,
    Weights,
    cost_at,
    penalty,
    setup_for,
)

CANDIDATES = 12  # A job looks at so many of its machines.
BLINK = 63  # About one place in so many is passed over, so that a job does not always go back to where it was.


class Place(NamedTuple):
    energy: int
    option: int  # It is -1 while no place has been found.
    previous: int


@inline
def best_place(shop: Machines, held: Sequences, weights: Weights, job: int, limit: int, salt: int) -> Place:
    """The job's best place among those that add less energy than `limit`, on up to CANDIDATES of its machines."""
    best, first = Place(energy=limit, option=-1, previous=0), shop.first_option[job]
    count = shop.first_option[job + 1] - first
    for rank in range(min(count, CANDIDATES)):
        option = shop.fastest_first[first + (rank if rank < CANDIDATES // 2 else any_slower(rank + salt, count))]
        best = best_place_on(shop, held, weights, job, option, salt, best)
    return best


@inline
def any_slower(number: int, count: int) -> int:
    """A rank among the options beyond the fastest, which are always tried."""
    return CANDIDATES // 2 + number % (count - CANDIDATES // 2)


@inline
def best_place_on(
    shop: Machines, held: Sequences, weights: Weights, job: int, option: int, salt: int, best: Place
) -> Place:
    k, time = shop.machine[option], shop.time[option]
    ring, old_penalty = shop.jobs + k, penalty(held, weights, k, held.finish[k])
    previous = ring
    while True:
        following, setup = held.after[previous], setup_for(shop, held.row[previous], job)
        end = finish = max(held.end[previous] + setup, shop.earliest[option]) + time
        onward, cost, delay = setup_for(shop, shop.row[option], following), cost_at(shop, job, end - weights.grace), 0
        if following != ring:
            start = max(end + onward, shop.earliest[held.option[following]])
            delay = start + shop.time[held.option[following]] - held.end[following]
            cost += delay * held.slope[following]
            finish = max(start + held.rest[following], held.forced[following])
        energy = weights.work * (setup + time + onward - held.setup[following]) + weights.cost * cost
        energy += penalty(held, weights, k, finish) - old_penalty
        if energy < best.energy and (following == ring or (following + salt) & BLINK):
            if weights.cost and delay and not 0 < delay <= held.slack[following]:
                energy += cost_beyond_slope(shop, held, weights, following, delay, best.energy - energy)
            if energy < best.energy:
                best = Place(energy=energy, option=option, previous=previous)
        if following == ring:
            return best
        previous = following


def cost_beyond_slope(shop: Machines, held: Sequences, weights: Weights, job: int, delay: int, limit: int) -> int:
    """The energy that a job's delay adds beyond what its slope says. The count stops once it reaches `limit`."""
    end, counted, energy = held.end[job] + delay, -delay * held.slope[job], 0
    while energy < limit:
        counted += cost_at(shop, job, end - weights.grace) - cost_at(shop, job, held.end[job] - weights.grace)
        job = held.after[job]
        if job >= shop.jobs:
            return weights.cost * counted
        option = held.option[job]
        end = max(end + held.setup[job], shop.earliest[option]) + shop.time[option]
        energy = weights.cost * (counted + (end - held.end[job]) * held.slope[job])
        if 0 <= end - held.end[job] <= held.slack[job]:
            break
    return energy

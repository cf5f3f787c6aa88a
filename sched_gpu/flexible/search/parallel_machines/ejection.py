"""The two moves for the makespan where no machine waits, so that a machine ends after the sum of its work.

An *ejection chain* (Glover 1996) takes a job out, puts it in the place of another, that one in the place of a third,
and so on, until a job fits in between two others. An *exchange of segments* is the Or-opt move, which keeps the
direction of both. Either rates a place in O(1), by the few setups that change.
"""

from typing import NamedTuple

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.search.parallel_machines.sequences import (
    Machines,
    Sequences,
    Weights,
    link,
    note_removal,
    penalty,
    refreshed,
    setup_for,
    unlink,
)

DEPTH = 8  # A chain ejects at most so many jobs.
CANDIDATES = 8  # A job looks at so many of its machines, and at so many places on each.
REACH = 48
ANY_MACHINE = 8  # One time in so many, a job also looks at the machines on which it is slow.
MARGIN, HOPE, NOISE = 6, 4, 3  # These are in halves of a job's mean work: see `choices_for` and `eject`.


class Choices(NamedTuple):
    """The best that a job can do: go between two others, or take another's place."""

    energy: int
    option: int  # It is -1 if no place adds little enough.
    previous: int
    ejecting_energy: int  # This includes the least that the ejected job will add, and some noise.
    ejecting_option: int
    ejected: int


@inline
def eject(shop: Machines, held: Sequences, weights: Weights, stream: Pointer, allowed: int) -> bool:
    """Try one ejection chain, and return whether it stays. It may add the energy `allowed`.

    On its way a chain may exceed that by HOPE, as a later job may mend a long setup. One chain in four must eject, or
    where setups are equal the first job would always settle for another place on its own machine.
    """
    job, may_end_at_once = below(stream, shop.jobs), below(stream, 4)
    home, depth = note_removal(held, 0, job), 0
    unlink(shop, held, job)
    allowed -= refreshed(shop, held, weights, shop.machine[held.option[job]])
    while True:
        hope = HOPE * weights.unit * weights.work >> 1
        best = Choices(allowed + 1 if depth or may_end_at_once else -NEVER, -1, 0, allowed + hope, -1, 0)
        best = choices_for(shop, held, weights, stream, job, -1 if depth else home, best)
        if best.option >= 0:
            link(shop, held, job, best.option, best.previous)
            refreshed(shop, held, weights, shop.machine[best.option])
            finish_chain(shop, held, weights, depth, undone=False)
            return True
        if best.ejecting_option < 0 or depth == DEPTH:
            finish_chain(shop, held, weights, depth, undone=True)
            return False
        depth += 1
        previous = note_removal(held, depth, best.ejected)
        unlink(shop, held, best.ejected)
        link(shop, held, job, best.ejecting_option, previous)
        allowed -= refreshed(shop, held, weights, shop.machine[best.ejecting_option])
        held.moved[job], job = 1, best.ejected


@inline
def finish_chain(shop: Machines, held: Sequences, weights: Weights, depth: int, undone: bool) -> None:
    """Let the chain's jobs be ejected again. If it is `undone`, also put each back where it was."""
    for index in range(depth, -1, -1):
        job, option = held.removed[3 * index], held.removed[3 * index + 1]
        held.moved[job] = 0
        if undone:
            if index:
                unlink(shop, held, held.removed[3 * index - 3])
            link(shop, held, job, option, held.removed[3 * index + 2])
            refreshed(shop, held, weights, shop.machine[option])


@inline
def choices_for(
    shop: Machines, held: Sequences, weights: Weights, stream: Pointer, job: int, home: int, best: Choices
) -> Choices:
    """Look at the machines on which the job is within MARGIN of its least time. It may not go back after `home`."""
    first, count = shop.first_option[job], shop.first_option[job + 1] - shop.first_option[job]
    if below(stream, ANY_MACHINE):
        slowest, suitable = shop.least_time[job] + (MARGIN * weights.unit >> 1), 1
        while suitable < count and shop.time[shop.fastest_first[first + suitable]] <= slowest:
            suitable += 1
        count = suitable
    salt = below(stream, 1 << 30)
    rank = salt % count
    for _ in range(min(count, CANDIDATES)):
        best = choices_on(shop, held, weights, job, shop.fastest_first[first + rank], home, salt, best)
        rank = rank + 1 if rank + 1 < count else 0
    return best


@inline
def choices_on(
    shop: Machines, held: Sequences, weights: Weights, job: int, option: int, home: int, salt: int, best: Choices
) -> Choices:
    """Look at the places on one machine. On a long one, each look goes on where the last one ended."""
    k, row, family = shop.machine[option], shop.row[option], shop.family[job]
    previous, noise = held.cursor[k], NOISE * weights.unit >> 1
    least, chosen, least_rank, ejected, ejecting_work = NEVER, 0, NEVER, 0, 0
    following = held.after[previous]
    onward = setup_for(shop, row, following)
    for _ in range(min(held.count[k] + 1, REACH)):
        into, beyond = shop.setups[held.row[previous] + family] - held.setup[following], held.after[following]
        if (into + onward < least) & (previous != home):
            least, chosen = into + onward, previous
        onward = setup_for(shop, row, beyond)
        work = into + onward - held.setup[beyond] - held.time[following]
        rank = work + shop.least_time[following] + (((following ^ salt) * 2654435761 >> 24 & 255) * noise >> 8)
        if (rank < least_rank) & (held.moved[following] == 0):
            least_rank, ejected, ejecting_work = rank, following, work
        previous, following = following, beyond
    held.cursor[k] = previous

    energy, between, after, ejecting_energy, ejecting_option, other = best
    if least != NEVER:
        added = added_energy(shop, held, weights, k, shop.time[option] + least)
        if added < energy:
            energy, between, after = added, option, chosen
    if least_rank != NEVER:
        added = added_energy(shop, held, weights, k, shop.time[option] + ejecting_work)
        added += weights.work * (least_rank - ejecting_work)
        if added < ejecting_energy:
            ejecting_energy, ejecting_option, other = added, option, ejected
    return Choices(energy, between, after, ejecting_energy, ejecting_option, other)


@inline
def added_energy(shop: Machines, held: Sequences, weights: Weights, k: int, work: int) -> int:
    work += held.work[k]
    return weights.work * work + penalty(held, weights, k, shop.opens[k] + work) - held.energy[k]


@inline
def exchange_segments(shop: Machines, held: Sequences, weights: Weights, stream: Pointer, allowed: int) -> bool:
    """Exchange the segment that begins at a random job with the best one after it. Returns whether that was `allowed`.

    A machine is a ring, so a segment may go round its end.
    """
    first = below(stream, shop.jobs)
    k, previous = shop.machine[held.option[first]], held.before[first]
    reach, least, middle, stop = min(held.count[k], REACH), NEVER, 0, 0
    second = held.after[first]
    for passed in range(1, reach):
        opening = setup_for(shop, held.row[previous], second) - held.setup[first]
        if opening <= 2 * weights.unit:
            opening, last, third = opening - held.setup[second], second, held.after[second]
            for _ in range(passed, reach):
                work = opening + setup_for(shop, held.row[last], first) - held.setup[third]
                work += setup_for(shop, held.row[held.before[second]], third)
                if work < least:
                    least, middle, stop = work, second, third
                last, third = third, held.after[third]
        second = held.after[second]
    if least == NEVER or added_energy(shop, held, weights, k, least) > allowed:
        return False
    for node, following in ((previous, middle), (held.before[stop], first), (held.before[middle], stop)):
        held.after[node], held.before[following] = following, node
        held.setup[following] = setup_for(shop, held.row[node], following)
    held.work[k] += least
    refreshed(shop, held, weights, k)
    return True

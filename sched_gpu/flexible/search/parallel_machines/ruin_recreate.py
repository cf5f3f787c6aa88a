"""The move for a TIMED shop: ruin and recreate, after Christiaens and Vanden Berghe's (2020) removal of strings.

It removes a few strings of neighbouring jobs from machines that could take one another's jobs, and puts each job back
at its best place.
"""

from sched_gpu.engine.language.random import below, shuffle
from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.search.parallel_machines.insertion import best_place
from sched_gpu.flexible.search.parallel_machines.sequences import (
    Machines,
    Sequences,
    Weights,
    link,
    note_removal,
    refreshed,
    unlink,
)

STRINGS, LENGTH = 2, 4  # A move removes up to so many strings, each of up to so many jobs.


@inline
def ruin_and_recreate(shop: Machines, held: Sequences, weights: Weights, stream: Pointer, allowed: int) -> bool:
    """Try one move, and return whether it stays. It is undone as soon as it has added more energy than is `allowed`."""
    count, change = ruin(shop, held, weights, stream)
    allowed -= change
    shuffle(stream, held.waiting, count)
    for placed in range(count):
        job = held.waiting[placed]
        place = best_place(shop, held, weights, job, allowed + 1, below(stream, 1 << 30))
        if place.option < 0:
            undo(shop, held, weights, count, placed)
            return False
        link(shop, held, job, place.option, place.previous)
        allowed -= refreshed(shop, held, weights, shop.machine[place.option])
    return True


@inline
def ruin(shop: Machines, held: Sequences, weights: Weights, stream: Pointer) -> tuple[int, int]:
    """Remove strings, and return the number of their jobs and the change in energy.

    The first string is at a random job. Each further one is on a machine that suits a job which has been removed.
    """
    job = below(stream, shop.jobs)
    moment, count, change = held.end[job], 0, 0
    for string in range(1 + below(stream, STRINGS)):
        if string:
            job = job_on(shop, held, stream, suitable_machine(shop, stream, held.waiting[below(stream, count)]), moment)
        if job < shop.jobs:
            k, length = shop.machine[held.option[job]], 1 + below(stream, LENGTH)
            for _ in range(below(stream, length)):
                job = held.before[job] if held.before[job] < shop.jobs else job
            while length and job < shop.jobs:
                note_removal(held, count, job)
                held.waiting[count] = job
                unlink(shop, held, job)
                job, count, length = held.after[job], count + 1, length - 1
            change += refreshed(shop, held, weights, k)
    return count, change


@inline
def suitable_machine(shop: Machines, stream: Pointer, job: int) -> int:
    """A random one of the job's machines, or of two the faster, three times over."""
    first, choices = shop.first_option[job], shop.first_option[job + 1] - shop.first_option[job]
    chosen = first + below(stream, choices)
    for _ in range(3):
        other = first + below(stream, choices)
        chosen = other if shop.time[other] < shop.time[chosen] else chosen
    return shop.machine[chosen]


@inline
def job_on(shop: Machines, held: Sequences, stream: Pointer, k: int, moment: int) -> int:
    """Mostly the job that runs on the machine at this moment, and otherwise a random one.

    An empty machine gives its own node.
    """
    job = held.after[shop.jobs + k]
    if below(stream, 4):
        while job < shop.jobs and held.end[job] < moment and held.after[job] < shop.jobs:
            job = held.after[job]
        return job
    for _ in range(below(stream, held.count[k])):
        job = held.after[job]
    return job


@inline
def undo(shop: Machines, held: Sequences, weights: Weights, count: int, placed: int) -> None:
    """Take out the jobs that have been `placed`, and put all back where they were."""
    for index in range(placed):
        job = held.waiting[index]
        held.waiting[index] = shop.machine[held.option[job]]
        unlink(shop, held, job)
    for index in range(count - 1, -1, -1):
        link(shop, held, held.removed[3 * index], held.removed[3 * index + 1], held.removed[3 * index + 2])
    for index in range(count):
        held.waiting[placed + index] = shop.machine[held.removed[3 * index + 1]]
    done = 0  # A bit for each machine that has been refreshed, where it is one of the first 62.
    for index in range(placed + count):
        k = held.waiting[index]
        if k >= 62 or not done >> k & 1:
            refreshed(shop, held, weights, k)
            done |= (k < 62) << min(k, 62)

"""Kernels that need no shop: checking, shuffling, destroying, crossing and mutating permutations."""

from typing import NamedTuple

from sched_gpu.steps.random import ONE, below, shuffle, start_stream
from sched_gpu.steps.team import Pointer, Table, private, solo


class Marks(NamedTuple):
    seen: Pointer


@solo
def copy_checked(item: int, work: Marks, given: Table, jobs: int, orders: Table, faulty: Pointer) -> None:
    """Copy a row of the user's, and flag it unless it is a permutation."""
    row, order, seen = given[item], orders[item], work.seen
    wrong = 0
    for index in range(jobs):
        job = row[index]
        wrong |= job | (jobs - 1 - job)
        order[index], seen[index] = job, 1
    missing = 1
    if wrong >= 0:
        for index in range(jobs):
            seen[order[index]] = 0
        missing = 0
        for job in range(jobs):
            missing |= seen[job]
    faulty[item] = missing


@solo
def randomise(item: int, work: None, orders: Table, jobs: int, seed: int, step: int) -> None:
    stream = private()
    start_stream(stream, seed, item, step)
    for job in range(jobs):
        orders[item][job] = job
    shuffle(stream, orders[item], jobs)


def shift(order: Pointer, origin: int, target: int) -> None:
    job, direction = order[origin], 1 if origin < target else -1
    for index in range(origin, target, direction):
        order[index] = order[index + direction]
    order[target] = job


@solo
def destroy(item: int, work: None, orders: Table, jobs: int, lengths: Pointer, seed: int, step: int) -> None:
    """Move random jobs to the end, in the order drawn, until `lengths[item]` are left."""
    stream = private()
    start_stream(stream, seed, item, step)
    for length in range(jobs, lengths[item], -1):
        shift(orders[item], below(stream, length), jobs - 1)


@solo
def breed(
    item: int,
    work: Marks,
    orders: Table,
    parents: Table,
    children: Table,
    jobs: int,
    crossover: int,
    mutation: int,
    seed: int,
    step: int,
) -> None:
    """Two-point order crossover, then a shift: the mother's jobs between two cuts take the father's order."""
    stream = private()
    start_stream(stream, seed, item, step)
    mother, father, child = orders[parents[item][0]], orders[parents[item][1]], children[item]
    a, b = below(stream, jobs + 1), below(stream, jobs + 1)
    first, stop = min(a, b), max(a, b) if below(stream, ONE) < crossover else 0
    for index in range(jobs):
        child[index] = mother[index]
        work.seen[mother[index]] = first <= index < stop
    for index in range(jobs):
        if work.seen[father[index]]:
            child[first] = father[index]
            first += 1
    if below(stream, ONE) < mutation:
        shift(child, below(stream, jobs), below(stream, jobs))

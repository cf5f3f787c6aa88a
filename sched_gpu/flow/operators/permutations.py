"""Kernels that shuffle, destroy, cross and mutate permutations. They need nothing of the shop."""

from typing import NamedTuple

from sched_gpu.engine.language.random import ONE, below, shuffle, start_stream
from sched_gpu.engine.language.team import Pointer, Pointer64, Table32, Table64, private, shift, solo


class Marks(NamedTuple):
    seen: Pointer


@solo
def randomise(item: int, scratch: None, orders: Table32, jobs: int, seed: int, step: int) -> None:
    """Fill a row with a uniformly random permutation, by the Fisher-Yates shuffle."""
    stream = private()
    start_stream(stream, seed, item, step)
    for job in range(jobs):
        orders[item][job] = job
    shuffle(stream, orders[item], jobs)


@solo
def destroy(item: int, scratch: None, orders: Table32, jobs: int, lengths: Pointer64, seed: int, step: int) -> None:
    """The destruction of iterated greedy (Ruiz and Stützle 2007): move random jobs to the end until `lengths[item]` are
    left.
    """
    stream = private()
    start_stream(stream, seed, item, step)
    for length in range(jobs, lengths[item], -1):
        shift(orders[item], below(stream, length), jobs - 1)


@solo
def breed(
    item: int,
    scratch: Marks,
    orders: Table32,
    parents: Table64,
    children: Table32,
    jobs: int,
    crossover: int,
    mutation: int,
    seed: int,
    step: int,
) -> None:
    """Make a child by two-point order crossover and shift mutation (Murata, Ishibuchi and Tanaka 1996).

    The mother's jobs between two cuts take the order that they have in the father.
    """
    stream = private()
    start_stream(stream, seed, item, step)
    mother, father = orders[parents[item][0]], orders[parents[item][1]]
    child = children[item]
    a, b = below(stream, jobs + 1), below(stream, jobs + 1)
    first = min(a, b)
    stop = max(a, b) if below(stream, ONE) < crossover else 0
    for index in range(jobs):
        child[index] = mother[index]
        scratch.seen[mother[index]] = first <= index < stop
    for index in range(jobs):
        if scratch.seen[father[index]]:
            child[first] = father[index]
            first += 1
    if below(stream, ONE) < mutation:
        shift(child, below(stream, jobs), below(stream, jobs))

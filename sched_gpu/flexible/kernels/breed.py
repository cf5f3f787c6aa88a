"""Crossover and mutation."""

from typing import NamedTuple

from sched_gpu.engine.language.random import ONE, below, start_stream
from sched_gpu.engine.language.team import (
    Pointer,
    Table32,
    Table64,
    inline,
    private,
    solo,
)
from sched_gpu.flexible.kernels.data import Shop, Work
from sched_gpu.flexible.kernels.decode import copy_genes


class Settings(NamedTuple):
    pox: int  # or else `merge`
    crossover: int  # chances, in ONEs
    mutation: int
    seed: int
    step: int


@solo
def breed(
    item: int, work: Work, shop: Shop, genes: Table32, parents: Table64, children: Table32, settings: Settings
) -> None:
    """Cross the orders, take each machine from either parent, and then perhaps mutate a machine and the order."""
    stream, n = private(), shop.operations
    start_stream(stream, settings.seed, item, settings.step)
    mother, father = genes[parents[item][0]], genes[parents[item][1]]
    child = children[item]
    copy_genes(shop, mother, child)
    if below(stream, ONE) < settings.crossover:
        if settings.pox:
            pox(shop, work, stream, father, child)
        else:
            merge(shop, work, stream, mother, father, child)
        for index in range(n, 2 * n):
            if below(stream, 2):
                child[index] = father[index]
    if below(stream, ONE) < settings.mutation:
        for _ in range(2):
            operation = below(stream, n)
            child[n + operation] = random_option(shop, stream, operation)
    if below(stream, ONE) < settings.mutation:
        swap_jobs(shop, work, child, below(stream, n), below(stream, n))


@inline
def random_option(shop: Shop, stream: Pointer, operation: int) -> int:
    first = shop.first_option[operation]
    return first + below(stream, shop.first_option[operation + 1] - first)


def pox(shop: Shop, work: Work, stream: Pointer, father: Pointer, child: Pointer) -> None:
    """A random half of the jobs keep their places, and the rest fill the other places in the father's order."""
    for job in range(shop.jobs):
        work.spare[job] = below(stream, 2)
    source = 0
    for position in range(shop.operations):
        if work.spare[shop.job_of[child[position]]]:
            while not work.spare[shop.job_of[father[source]]]:
                source += 1
            child[position] = father[source]
            source += 1


def merge(shop: Shop, work: Work, stream: Pointer, mother: Pointer, father: Pointer, child: Pointer) -> None:
    """Take the next unplaced operation of either parent.

    Two operations that the parents order alike keep that order, so the child lies on a shortest path between them.
    """
    for operation in range(shop.operations):
        work.spare[operation] = 0
    a, b = 0, 0
    for position in range(shop.operations):
        while work.spare[mother[a]]:
            a += 1
        while work.spare[father[b]]:
            b += 1
        child[position] = mother[a] if below(stream, 2) else father[b]
        work.spare[child[position]] = 1


def swap_jobs(shop: Shop, work: Work, order: Pointer, a: int, b: int) -> None:
    """Exchange the jobs at two positions. Each job's operations then take its positions in their own order."""
    order[a], order[b] = order[b], order[a]
    for job in range(shop.jobs):
        work.spare[job] = shop.first_operation[job]
    for position in range(shop.operations):
        job = shop.job_of[order[position]]
        order[position] = work.spare[job]
        work.spare[job] += 1

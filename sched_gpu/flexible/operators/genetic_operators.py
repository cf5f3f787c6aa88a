"""The kernel for crossover and mutation of genes, as in the hybrid genetic algorithm of search/papers/hga.py."""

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
from sched_gpu.flexible.decoder.decode import copy_genes
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop


class Settings(NamedTuple):
    pox: int  # Whether the orders are crossed by `pox`, or else by `merge`.
    crossover: int  # This field and the next are probabilities, in ONEs.
    mutation: int
    seed: int
    step: int


@solo
def breed(
    item: int,
    scratch: DecoderScratch,
    shop: Shop,
    genes: Table32,
    parents: Table64,
    children: Table32,
    settings: Settings,
) -> None:
    """Cross the parents' orders, take each machine from either parent, and then perhaps mutate the machines and the
    order.
    """
    stream, n = private(), shop.operations
    start_stream(stream, settings.seed, item, settings.step)
    mother, father = genes[parents[item][0]], genes[parents[item][1]]
    child = children[item]
    copy_genes(shop, mother, child)
    if below(stream, ONE) < settings.crossover:
        if settings.pox:
            pox(shop, scratch, stream, father, child)
        else:
            merge(shop, scratch, stream, mother, father, child)
        for index in range(n, 2 * n):
            if below(stream, 2):
                child[index] = father[index]
    if below(stream, ONE) < settings.mutation:
        for _ in range(2):
            operation = below(stream, n)
            child[n + operation] = random_option(shop, stream, operation)
    if below(stream, ONE) < settings.mutation:
        swap_jobs(shop, scratch, child, below(stream, n), below(stream, n))


@inline
def random_option(shop: Shop, stream: Pointer, operation: int) -> int:
    first = shop.first_option[operation]
    return first + below(stream, shop.first_option[operation + 1] - first)


def pox(shop: Shop, scratch: DecoderScratch, stream: Pointer, father: Pointer, child: Pointer) -> None:
    """Precedence operation crossover (POX): a random half of the jobs keep their places, and the rest take the father's
    order.
    """
    for job in range(shop.jobs):
        scratch.spare[job] = below(stream, 2)
    source = 0
    for position in range(shop.operations):
        if scratch.spare[shop.job_of[child[position]]]:
            while not scratch.spare[shop.job_of[father[source]]]:
                source += 1
            child[position] = father[source]
            source += 1


def merge(
    shop: Shop, scratch: DecoderScratch, stream: Pointer, mother: Pointer, father: Pointer, child: Pointer
) -> None:
    """Take the next unplaced operation of a random parent, again and again.

    Two operations that the parents order alike keep that order, so the child lies on a shortest path between them.
    """
    for operation in range(shop.operations):
        scratch.spare[operation] = 0
    a, b = 0, 0
    for position in range(shop.operations):
        while scratch.spare[mother[a]]:
            a += 1
        while scratch.spare[father[b]]:
            b += 1
        child[position] = mother[a] if below(stream, 2) else father[b]
        scratch.spare[child[position]] = 1


def swap_jobs(shop: Shop, scratch: DecoderScratch, order: Pointer, a: int, b: int) -> None:
    """Exchange the jobs at two positions. Each job's operations then take its positions in their own order."""
    order[a], order[b] = order[b], order[a]
    for job in range(shop.jobs):
        scratch.spare[job] = shop.first_operation[job]
    for position in range(shop.operations):
        job = shop.job_of[order[position]]
        order[position] = scratch.spare[job]
        scratch.spare[job] += 1

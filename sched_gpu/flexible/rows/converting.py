"""The kernels that turn a part of a user's row into genes, turn genes into rows, and draw random genes."""

from sched_gpu.engine.language.random import shuffle, start_stream
from sched_gpu.engine.language.team import Pointer, Pointer32, Pointer64, Table32, inline, private, solo
from sched_gpu.flexible.operators.genetic_operators import random_option, swap_jobs
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop, choice_for, option_for
from sched_gpu.flexible.recurrence.plain import repair_order


@solo
def translate_part(
    item: int,
    scratch: DecoderScratch,
    shop: Shop,
    given: Table32,
    lengths: Pointer64,
    genes: Table32,
    faulty: Pointer32,
    by_option: int,
) -> None:
    """Translate the first items of a row's order, with their machines, or flag them as invalid. The rest is made up."""
    n, row, own, length = shop.operations, given[item], genes[item], lengths[item]
    faulty[item] = 1
    for job in range(shop.jobs):
        scratch.spare[job] = shop.first_operation[job]
    for position in range(length):
        job = row[position]
        if job < 0 or job >= shop.jobs or scratch.spare[job] == shop.first_operation[job + 1]:
            return
        operation = scratch.spare[job]
        own[position], own[n + operation] = operation, option_for(shop, operation, row[n + operation], by_option)
        scratch.trial[position], scratch.spare[job] = operation, operation + 1
        if own[n + operation] < 0:
            return
    for job in range(shop.jobs):
        for operation in range(scratch.spare[job], shop.first_operation[job + 1]):
            own[length], own[n + operation] = operation, shop.first_option[operation]
            length += 1
    repair_order(shop, scratch, own)
    for position in range(lengths[item]):  # The repair moves only an operation that stands before one of its parts.
        if own[position] != scratch.trial[position]:
            return
    faulty[item] = 0


@solo
def encode(item: int, scratch: DecoderScratch, shop: Shop, genes: Table32, rows: Table32, by_option: int) -> None:
    """Turn genes into a user's row of jobs and choices. Any assembly is first put behind its parts."""
    n = shop.operations
    repair_order(shop, scratch, genes[item])
    for index in range(n):
        rows[item][index], option = shop.job_of[genes[item][index]], genes[item][n + index]
        rows[item][n + index] = choice_for(shop, index, option, by_option)


@solo
def randomise(item: int, scratch: DecoderScratch, shop: Shop, genes: Table32, seed: int, step: int) -> None:
    """Interleave the jobs at random, and give each operation a random machine."""
    stream, own, n = private(), genes[item], shop.operations
    start_stream(stream, seed, item, step)
    for operation in range(n):
        own[operation], own[n + operation] = operation, random_option(shop, stream, operation)
    shuffle_order(shop, scratch, stream, own)
    repair_order(shop, scratch, own)


@inline
def shuffle_order(shop: Shop, scratch: DecoderScratch, stream: Pointer, order: Pointer) -> None:
    shuffle(stream, order, shop.operations)
    swap_jobs(shop, scratch, order, 0, 0)

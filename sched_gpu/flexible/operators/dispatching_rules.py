"""The kernel that builds schedules by dispatching rules, after Gao et al. (2015).

One rule picks the machines, and one the order.
"""

from sched_gpu.engine.language.random import below, shuffle, start_stream
from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, Table32, inline, private, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.decoder.decode import (
    find_start,
    key_by_start,
    place,
    placing_instructions,
    sort_by_key,
    value_of,
)
from sched_gpu.flexible.decoder.placing import arrival, clear
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop, lookback_in
from sched_gpu.flexible.recurrence.plain import repair_order

RANDOM = 0
FASTEST, GLOBAL_LOAD, LOCAL_LOAD, EARLIEST_FINISH = range(1, 5)
MOST_WORK, MOST_OPERATIONS, SHORTEST, LEAST_SLACK = range(1, 5)
NOISE = 32  # With noise, a priority or a time is misjudged by up to so many 256ths.
MACHINE_RULE, ORDER_RULE, NOISY = range(3)  # These are the columns of `rules`.
ASSIGN, RANK, SORT = -3, -2, -1  # These stages come before the first operation is placed.


@solo
@resumable
def construct(
    item: int,
    scratch: DecoderScratch,
    time_slice: TimeSlice,
    shop: Shop,
    population: Table32,
    values: Pointer64,
    rules: Table32,
    objective: int,
    seed: int,
    step: int,
) -> bool:
    """Choose the machines, rank the operations, and place them in that order, filling gaps."""
    stream, saved = private(), time_slice.saved
    genes, n = population[item], shop.operations
    stage, width, instructions = ASSIGN, 1, time_slice.instructions
    start_stream(stream, seed, item, step)
    if time_slice.resumed:
        stage, width, stream[0] = saved[0], saved[1], saved[2]
    noise, options = 1 + NOISE * rules[item][NOISY], shop.first_option[n]
    lookback = lookback_in(shop)
    placing = (2 + options // n) * placing_instructions(min(n, lookback * shop.machines), shop.machines)
    while stage <= n:
        if instructions <= 0:
            saved[0], saved[1], saved[2] = stage, width, stream[0]
            return True
        if stage == ASSIGN:
            choose_machines(shop, scratch, stream, genes + n, rules[item][MACHINE_RULE], noise)
            instructions -= 70 * options
        elif stage == RANK:
            rank_operations(shop, scratch, stream, genes, rules[item][ORDER_RULE], noise)
            clear(shop, scratch)
            instructions -= 80 * n
        elif stage == SORT or stage == n:  # Sort by rank, and in the end by start.
            if stage == n and width == 1:
                key_by_start(shop, scratch)
            width, instructions = sort_by_key(scratch, genes, n, width, instructions)
            if width < n:
                continue
            width = 1
            if stage == SORT:
                repair_order(shop, scratch, genes)
        else:
            if rules[item][MACHINE_RULE] == EARLIEST_FINISH:
                finish_earliest(shop, scratch, stream, genes + n, genes[stage], noise, lookback)
            place(shop, scratch, genes, stage, stage + 1, lookback)
            instructions -= placing
        stage += 1
    values[item] = value_of(shop, scratch, genes, objective)
    return False


@inline
def finish_earliest(
    shop: Shop, scratch: DecoderScratch, stream: Pointer, choice: Pointer, operation: int, noise: int, lookback: int
) -> None:
    best = NEVER
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        start, _ = find_start(
            shop, scratch, choice, option, arrival(shop, scratch, choice, operation, option), lookback
        )
        end = 256 * start + shop.time[option] * (257 + 8 * below(stream, noise))
        if end < best:
            best, choice[operation] = end, option


def choose_machines(
    shop: Shop, scratch: DecoderScratch, stream: Pointer, choice: Pointer, rule: int, noise: int
) -> None:
    """Choose a machine for each operation.

    Global load counts the work of all jobs so far, and local load that of one job.
    """
    clear(shop, scratch)
    for job in range(shop.jobs):
        scratch.spare[job] = job
    if noise > 1:
        shuffle(stream, scratch.spare, shop.jobs)
    for turn in range(shop.jobs):
        first, stop = shop.first_operation[scratch.spare[turn]], shop.first_operation[scratch.spare[turn] + 1]
        for operation in range(first, stop):
            best = NEVER
            for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
                load = scratch.load[shop.machine[option]] if rule == GLOBAL_LOAD or rule == LOCAL_LOAD else 0
                if rule == RANDOM:
                    cost = below(stream, 1 << 30)
                else:
                    cost = (load + shop.time[option]) * 64 + below(stream, noise)
                if cost < best:
                    best, choice[operation] = cost, option
            scratch.load[shop.machine[choice[operation]]] += shop.time[choice[operation]]
        for operation in range(first, stop if rule == LOCAL_LOAD else first):
            scratch.load[shop.machine[choice[operation]]] -= shop.time[choice[operation]]


def rank_operations(
    shop: Shop, scratch: DecoderScratch, stream: Pointer, genes: Pointer, rule: int, noise: int
) -> None:
    """Give each operation its key for the sort.

    Always taking the best of the jobs' next operations is the same as sorting by the worst priority so far in each job.
    """
    choice = genes + shop.operations
    for job in range(shop.jobs):
        first, stop = shop.first_operation[job], shop.first_operation[job + 1]
        bias = 256 + below(stream, noise)
        left, worst = 0, -NEVER
        for operation in range(first, stop):
            left += shop.time[choice[operation]]
        for operation in range(first, stop):
            if rule == MOST_WORK:
                key = -left * bias
            elif rule == MOST_OPERATIONS:
                key = (operation - stop) * bias
            elif rule == SHORTEST:
                key = shop.time[choice[operation]] * bias
            elif rule == LEAST_SLACK:
                key = (shop.due[job] - left) * bias
            else:
                key = max(worst, 0) + below(stream, (1 << 30) // (stop - first))
            scratch.key[operation] = worst = max(worst, key)
            genes[operation] = operation
            left -= shop.time[choice[operation]]

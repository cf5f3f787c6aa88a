"""Schedules from dispatching rules: one rule picks the machines, and one the order."""

from sched_gpu.steps.flexible.data import LOOKBACK, Shop, Work
from sched_gpu.steps.flexible.decode import arrival, clear, place, sort_by_key, sort_by_start, value_of, window
from sched_gpu.steps.random import below, shuffle, start_stream
from sched_gpu.steps.team import NEVER, Pointer, Table, private, solo

RANDOM = 0
FASTEST, GLOBAL_LOAD, LOCAL_LOAD, EARLIEST_FINISH = range(1, 5)
MOST_WORK, MOST_OPERATIONS, SHORTEST, LEAST_SLACK = range(1, 5)
NOISE = 32  # in 256ths: the most by which a priority or a time is misjudged


@solo
def construct(
    item: int,
    work: Work,
    shop: Shop,
    population: Table,
    values: Pointer,
    rules: Table,
    objective: int,
    seed: int,
    step: int,
) -> None:
    """`rules[item]` is a machine rule, an order rule, and whether to add noise. Gaps are filled."""
    stream, genes, choice = private(), population[item], population[item] + shop.operations
    start_stream(stream, seed, item, step)
    noise = 1 + NOISE * rules[item][2]
    choose_machines(shop, work, stream, choice, rules[item][0], noise)
    choose_order(shop, work, stream, genes, rules[item][1], noise)
    clear(shop, work)
    for position in range(shop.operations):
        operation, best = genes[position], NEVER
        if rules[item][0] == EARLIEST_FINISH:
            for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
                start, _ = window(shop, work, option, arrival(shop, work, choice, operation, option), LOOKBACK)
                end = 256 * start + shop.time[option] * (257 + 8 * below(stream, noise))
                if end < best:
                    best, choice[operation] = end, option
        place(shop, work, genes, position, position + 1, LOOKBACK)
    sort_by_start(shop, work, genes)
    values[item] = value_of(shop, work, genes, objective)


def choose_machines(shop: Shop, work: Work, stream: Pointer, choice: Pointer, rule: int, noise: int) -> None:
    """Least load counts the work of all jobs so far when global, and of the same job when local."""
    clear(shop, work)
    for job in range(shop.jobs):
        work.spare[job] = job
    if noise > 1:
        shuffle(stream, work.spare, shop.jobs)
    for turn in range(shop.jobs):
        first, stop = shop.first_operation[work.spare[turn]], shop.first_operation[work.spare[turn] + 1]
        for operation in range(first, stop):
            best = NEVER
            for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
                load = work.load[shop.machine[option]] if rule == GLOBAL_LOAD or rule == LOCAL_LOAD else 0
                cost = (
                    below(stream, 1 << 30) if rule == RANDOM else (load + shop.time[option]) * 64 + below(stream, noise)
                )
                if cost < best:
                    best, choice[operation] = cost, option
            work.load[shop.machine[choice[operation]]] += shop.time[choice[operation]]
        for operation in range(first, stop if rule == LOCAL_LOAD else first):
            work.load[shop.machine[choice[operation]]] -= shop.time[choice[operation]]


def choose_order(shop: Shop, work: Work, stream: Pointer, genes: Pointer, rule: int, noise: int) -> None:
    """Always taking the best of the jobs' next operations is sorting by the worst priority so far in each job."""
    choice = genes + shop.operations
    for job in range(shop.jobs):
        first, stop = shop.first_operation[job], shop.first_operation[job + 1]
        left, worst, bias = 0, -NEVER, 256 + below(stream, noise)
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
            work.key[operation] = worst = max(worst, key)
            genes[operation] = operation
            left -= shop.time[choice[operation]]
    sort_by_key(work, genes, shop.operations)

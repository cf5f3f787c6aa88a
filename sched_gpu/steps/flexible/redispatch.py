"""The iterations of Al Aqel, Li and Gao's iterated greedy: destroy a run of the order, and rebuild it by rules."""

from typing import NamedTuple

from sched_gpu.steps.flexible.data import DEVIATION, LOOKBACK, MAKESPAN, Shop, Work
from sched_gpu.steps.flexible.decode import arrival, clear, copy_genes, place, sort_by_start, value_of, window
from sched_gpu.steps.population import Chains
from sched_gpu.steps.random import allowance, below, start_stream
from sched_gpu.steps.team import NEVER, Pointer, Table, private, solo

# Machine rules: shortest time, earliest start, earliest finish, least used machine, least idle time, earliest machine
# interval, least wait of the job; then three combined ones, in which a second rule breaks ties.
SPT, ES, EF, LUM, MIT, EMI, MGJ, SPT_EF, EF_SPT, ES_LUM = range(10)
# Sequencing rules: shorter time, longer job, more used machine, later machine interval; and the first two combined.
SHORTER, MPJ, BUSIER, LMI, MPJ_SHORTER = range(10, 15)
RULES = 15
# A chain's memory holds each rule's successes, and then:
SIZE, SPLIT, ENERGY, MEMORY = range(RULES, RULES + 4)
MOST_SUCCESSES = 64  # beyond which all are halved, so that favour follows the recent past


class Settings(NamedTuple):
    objective: int
    least: int  # the sizes of the destroyed run
    most: int
    temperature: int
    seed: int


@solo
def iterate(
    item: int, work: Work, shop: Shop, chains: Chains, memories: Table, settings: Settings, first: int, stop: int
) -> None:
    """Phase one chooses machines again, and phase two the order as well."""
    stream, n, memory = private(), shop.operations, memories[item]
    for iteration in range(first, stop):
        start_stream(stream, settings.seed, item, iteration)
        improved = False
        for phase in range(2):
            size = min(n, max(settings.least, memory[SIZE]))
            low = below(stream, n - size + 1)
            high = low + size
            if not below(stream, 16):  # the other way to destroy: all on one side of the split point
                split = n - 1 - memory[SPLIT]
                low, high = (split, n) if below(stream, 4) else (0, split + 1)
            copy_genes(shop, chains.current[item], work.trial)
            value, used = rebuild(shop, work, stream, memory, settings.objective, low, high, phase)
            energy = energy_of(shop, work, settings.objective, value)
            if energy < memory[ENERGY]:
                improved = True
                favour(memory, used)
            if energy - allowance(stream, settings.temperature) <= memory[ENERGY] or value < chains.best_values[item]:
                if settings.objective != DEVIATION:
                    sort_by_start(shop, work, work.trial)
                copy_genes(shop, work.trial, chains.current[item])
                chains.values[item], memory[ENERGY] = value, energy
                if value < chains.best_values[item]:
                    copy_genes(shop, work.trial, chains.best[item])
                    chains.best_values[item], chains.found_at[item] = value, iteration
        # Explore on failure, with a longer run and a split further left; exploit on success and after the limit.
        memory[SIZE] = settings.least if improved or memory[SIZE] >= settings.most else memory[SIZE] + 1
        memory[SPLIT] = memory[SPLIT] // 2 if improved else (memory[SPLIT] + 1) % n


def energy_of(shop: Shop, work: Work, objective: int, value: int) -> int:
    """Sixteen times the value. Makespans have wide plateaus, so there the machines' mean end and load count too."""
    if objective != MAKESPAN:
        return 16 * value
    total = 0
    for k in range(shop.machines):
        total += work.end[work.last_on[k]] + 2 * work.load[k]
    return 8 * value + 4 * total // shop.machines


def rebuild(
    shop: Shop, work: Work, stream: Pointer, memory: Pointer, objective: int, low: int, high: int, phase: int
) -> tuple[int, int]:
    """Decode `work.trial`, dispatching positions [low, high) again. Returns the value and a bit for each rule used."""
    genes, n, used = work.trial, shop.operations, 0
    lookback = 0 if objective == DEVIATION else LOOKBACK
    clear(shop, work)
    place(shop, work, genes, 0, low, lookback)
    ready, count = work.spare, 0
    if phase:
        for operation in range(n + 1):
            work.current[operation] = 0
        for position in range(low, high):
            work.current[genes[position]] = 1
            if not work.current[shop.job_before[genes[position]]]:
                ready[count], count = genes[position], count + 1
    for position in range(low, high):
        if phase:
            rule, a, b = draw_rule(stream, memory, SHORTER, RULES), below(stream, count), below(stream, count)
            if priority(shop, work, rule, ready[b]) > priority(shop, work, rule, ready[a]):
                a = b
            genes[position], used = ready[a], used | 1 << rule
            if work.current[shop.job_after[ready[a]]]:
                ready[a] += 1
            else:
                ready[a], count = ready[count - 1], count - 1
        operation, rule, best, best_tie = genes[position], draw_rule(stream, memory, SPT, SHORTER), NEVER, NEVER
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            cost, tie = rate(
                shop, work, stream, rule, option, arrival(shop, work, genes + n, operation, option), lookback
            )
            if cost < best or (cost == best and tie < best_tie):
                best, best_tie, genes[n + operation] = cost, tie, option
        used |= 1 << rule
        place(shop, work, genes, position, position + 1, lookback)
    place(shop, work, genes, high, n, lookback)
    return value_of(shop, work, genes, objective), used


def rate(shop: Shop, work: Work, stream: Pointer, rule: int, option: int, ready: int, lookback: int) -> tuple[int, int]:
    """A machine's cost under a rule, and what breaks a tie."""
    k, time = shop.machine[option], shop.time[option]
    start, following = window(shop, work, option, ready, lookback)
    if rule >= SPT_EF:
        return (time, start) if rule == SPT_EF else (start + time, time) if rule == EF_SPT else (start, work.load[k])
    idle = start - work.end[work.last_on[k] if following == shop.operations else work.before[following]]
    costs = (time, start, start + time, work.load[k], idle, work.end[work.last_on[k]], start - ready)
    return costs[rule], below(stream, 1 << 16)


def priority(shop: Shop, work: Work, rule: int, operation: int) -> int:
    choice = work.trial + shop.operations
    k, time, left = shop.machine[choice[operation]], shop.time[choice[operation]], 0
    if rule == MPJ or rule == MPJ_SHORTER:
        for later in range(operation, min(operation + LOOKBACK, shop.first_operation[shop.job_of[operation] + 1])):
            left += shop.time[choice[later]]
        return left if rule == MPJ else 256 * left - min(time, 255)
    return -time if rule == SHORTER else work.load[k] if rule == BUSIER else work.end[work.last_on[k]]


def draw_rule(stream: Pointer, memory: Pointer, first: int, stop: int) -> int:
    """Each rule's chance is in proportion to its successes, plus eight."""
    total = 0
    for rule in range(first, stop):
        total += memory[rule] + 8
    total = below(stream, total)
    while total >= memory[first] + 8:
        total, first = total - memory[first] - 8, first + 1
    return first


def favour(memory: Pointer, used: int) -> None:
    for rule in range(RULES):
        memory[rule] += used >> rule & 1
        if memory[rule] > MOST_SUCCESSES:
            for each in range(RULES):
                memory[each] //= 2

"""One iteration of Al Aqel, Li and Gao's (2019) iterated greedy: destroy a run of the order and rebuild it by rules."""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.random import allowance, below, start_stream
from sched_gpu.engine.language.team import (
    NEVER,
    Pointer,
    Table64,
    private,
    shift,
    solo,
)
from sched_gpu.flexible.decoder.decode import copy_genes, find_start, place, sort_by_start, value_of
from sched_gpu.flexible.decoder.placing import arrival, clear
from sched_gpu.flexible.recurrence.generator import last_on
from sched_gpu.flexible.recurrence.kernel_data import DEVIATION, LOOKBACK, MAKESPAN, DecoderScratch, Shop, lookback_in
from sched_gpu.flexible.recurrence.plain import follows

# Machine rules: shortest time, earliest start, earliest finish, least used machine, least idle time, earliest machine
# interval, least wait of the job; then three combined ones, in which a second rule breaks ties.
SPT, ES, EF, LUM, MIT, EMI, MGJ, SPT_EF, EF_SPT, ES_LUM = range(10)
# Sequencing rules: shorter time, longer job, more used machine, later machine interval; and the first two combined.
SHORTER, MPJ, BUSIER, LMI, MPJ_SHORTER = range(10, 15)
RULES = 15
# A chain's memory holds each rule's successes, and then:
SIZE, SPLIT, ENERGY, NOTED, CRITICAL = range(RULES, RULES + 5)
SAMPLE = 64  # At most so many critical operations are noted, from CRITICAL on.
MEMORY = CRITICAL + SAMPLE
# The temperature falls to zero in so many iterations for each operation. It starts in turn from once, twice and half
# its value.
COOLING = 200
MOST_SUCCESSES = 64  # Beyond this, all successes are halved, so that the rules' chances follow the recent past.


class Settings(NamedTuple):
    objective: int
    least: int  # The least and the greatest size of the destroyed run.
    most: int
    temperature: int
    focuses: int  # Whether we depart from the paper, and work mostly on one critical operation.
    seed: int


class Ruin(NamedTuple):
    """The positions [low, high) of the order are dispatched again."""

    low: int
    high: int
    phase: int
    focus: int  # The position whose operation must change while the others mostly stay, or -1 to treat all alike.


@solo
def iterate(
    item: int,
    scratch: DecoderScratch,
    shop: Shop,
    chains: Chains,
    memories: Table64,
    settings: Settings,
    first: int,
    stop: int,
) -> None:
    """Make the iterations [first, stop) of one chain.

    Phase one chooses machines again, and phase two the order as well.
    """
    stream, n, memory = private(), shop.operations, memories[item]
    for iteration in range(first, stop):
        start_stream(stream, settings.seed, item, iteration)
        cycle, stage = divmod(64 * iteration // (COOLING * n), 64)
        temperature = (settings.temperature << (cycle + 1) % 3) * (64 - stage) // 128
        improved = False
        for phase in range(2):
            copy_genes(shop, chains.current[item], scratch.trial)
            ruin = destroy(shop, scratch, stream, memory, max(settings.least, memory[SIZE]), phase, settings.focuses)
            value, used = rebuild(shop, scratch, stream, memory, settings.objective, ruin)
            energy = energy_of(shop, scratch, settings.objective, value)
            if energy < memory[ENERGY]:
                improved = True
                favour(memory, used)
            if energy - allowance(stream, temperature) <= memory[ENERGY] or value < chains.best_values[item]:
                if settings.objective != DEVIATION:
                    sort_by_start(shop, scratch, scratch.trial)
                if settings.objective == MAKESPAN and settings.focuses:
                    note_critical(shop, scratch, stream, memory)
                copy_genes(shop, scratch.trial, chains.current[item])
                chains.values[item], memory[ENERGY] = value, energy
                if value < chains.best_values[item]:
                    copy_genes(shop, scratch.trial, chains.best[item])
                    chains.best_values[item], chains.found_at[item] = value, iteration
        # Explore on failure, with a longer run and a split further left; exploit on success and after the limit.
        memory[SIZE] = settings.least if improved or memory[SIZE] >= settings.most else memory[SIZE] + 1
        memory[SPLIT] = memory[SPLIT] // 2 if improved else (memory[SPLIT] + 1) % n


def destroy(
    shop: Shop, scratch: DecoderScratch, stream: Pointer, memory: Pointer, size: int, phase: int, focuses: int
) -> Ruin:
    """Choose what to dispatch again: usually a run, and sometimes all on one side of the split.

    In the paper the run lies anywhere, and all its operations are treated alike.
    """
    n = shop.operations
    if not below(stream, 32):
        split = n - 1 - memory[SPLIT]
        if below(stream, 4):
            return Ruin(low=split, high=n, phase=phase, focus=-1)
        return Ruin(low=0, high=split + 1, phase=phase, focus=-1)
    if not focuses:
        low = below(stream, max(1, n + 1 - size))
        return Ruin(low=low, high=min(n, low + size), phase=phase, focus=-1)
    focus = below(stream, n)
    if memory[NOTED] and below(stream, 16):
        operation = memory[CRITICAL + below(stream, memory[NOTED])]
        while scratch.trial[focus] != operation:
            focus = focus + 1 if focus + 1 < n else 0
    low = max(0, focus - (size - 1 if phase else below(stream, size)))
    return Ruin(low=low, high=min(n, low + size), phase=phase, focus=focus if below(stream, 16) else -1)


def note_critical(shop: Shop, scratch: DecoderScratch, stream: Pointer, memory: Pointer) -> None:
    """Keep a sample of the operations on one critical path."""
    offset = below(stream, shop.machines)
    operation, count = shop.operations, 0
    for k in range(shop.machines):
        last = last_on(scratch.state, (k + offset) % shop.machines)
        operation = last if scratch.end[last] > scratch.end[operation] else operation
    while operation != shop.operations:
        memory[CRITICAL + (count if count < SAMPLE else below(stream, SAMPLE))] = operation
        count += 1
        by_job, by_machine = shop.job_before[operation], scratch.before[operation]
        operation = by_machine if 2 * scratch.end[by_machine] + below(stream, 2) > 2 * scratch.end[by_job] else by_job
    memory[NOTED] = min(count, SAMPLE)


def energy_of(shop: Shop, scratch: DecoderScratch, objective: int, value: int) -> int:
    """The energy is 16 x the value. Makespans have wide plateaus, so there the machines' mean load counts too."""
    load = 0
    for k in range(shop.machines if objective == MAKESPAN else 0):
        load += scratch.load[k]
    return 16 * value + 16 * load // shop.machines


def rebuild(
    shop: Shop, scratch: DecoderScratch, stream: Pointer, memory: Pointer, objective: int, ruin: Ruin
) -> tuple[int, int]:
    """Decode `scratch.trial`, dispatching the destroyed run again. Returns the value, and a bit for each rule used."""
    genes, n = scratch.trial, shop.operations
    used, size = 0, ruin.high - ruin.low
    lookback = 0 if objective == DEVIATION else lookback_in(shop)
    focus = genes[ruin.focus] if ruin.focus >= 0 else -1
    clear(shop, scratch)
    place(shop, scratch, genes, 0, ruin.low, lookback)
    for position in range(ruin.low, ruin.high):
        if ruin.phase and (focus < 0 or position <= ruin.focus):
            other = ruin.focus if focus >= 0 else position + below(stream, ruin.high - position)
            used |= sequence(shop, scratch, draw_rule(stream, memory, SHORTER, RULES), position, other, focus)
        operation = genes[position]
        if focus < 0 or (operation == focus and not ruin.phase) or not below(stream, 2 * size):
            rule = draw_rule(stream, memory, SPT, SHORTER)
            assign(shop, scratch, stream, rule, operation, genes[n + operation] if focus >= 0 else -1, lookback)
            used |= 1 << rule
        place(shop, scratch, genes, position, position + 1, lookback)
    place(shop, scratch, genes, ruin.high, n, lookback)
    return value_of(shop, scratch, genes, objective), used


def sequence(shop: Shop, scratch: DecoderScratch, rule: int, position: int, other: int, focus: int) -> int:
    """Of two operations, the one that the rule prefers goes next. Returns the rule's bit if it acts."""
    genes = scratch.trial
    if focus >= 0 and genes[other] != focus:  # The operation in focus has had its turn.
        return 0
    for earlier in range(other - 1, position - 1, -1):  # Take the first unplaced operation that it must wait for.
        other = earlier if follows(shop, genes[other], genes[earlier]) else other
    if priority(shop, scratch, rule, genes[other]) < priority(shop, scratch, rule, genes[position]):
        return 0
    shift(genes, other, position)
    return 1 << rule


def assign(
    shop: Shop, scratch: DecoderScratch, stream: Pointer, rule: int, operation: int, barred: int, lookback: int
) -> None:
    choice = scratch.trial + shop.operations
    best = best_tie = NEVER
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        cost, tie = rate(
            shop, scratch, stream, rule, option, arrival(shop, scratch, choice, operation, option), lookback
        )
        if option != barred and (cost < best or (cost == best and tie < best_tie)):
            best, best_tie = cost, tie
            choice[operation] = option


def rate(
    shop: Shop, scratch: DecoderScratch, stream: Pointer, rule: int, option: int, ready: int, lookback: int
) -> tuple[int, int]:
    """A machine's cost under a rule, and what breaks a tie."""
    k, time = shop.machine[option], shop.time[option]
    start, following = find_start(shop, scratch, scratch.trial + shop.operations, option, ready, lookback)
    if rule >= SPT_EF:
        return (time, start) if rule == SPT_EF else (start + time, time) if rule == EF_SPT else (start, scratch.load[k])
    idle = start - scratch.end[last_on(scratch.state, k) if following == shop.operations else scratch.before[following]]
    costs = (time, start, start + time, scratch.load[k], idle, scratch.end[last_on(scratch.state, k)], start - ready)
    return costs[rule], below(stream, 1 << 16)


def priority(shop: Shop, scratch: DecoderScratch, rule: int, operation: int) -> int:
    choice = scratch.trial + shop.operations
    k, time = shop.machine[choice[operation]], shop.time[choice[operation]]
    if rule == MPJ or rule == MPJ_SHORTER:
        left = 0
        for later in range(operation, min(operation + LOOKBACK, shop.first_operation[shop.job_of[operation] + 1])):
            left += shop.time[choice[later]]
        return left if rule == MPJ else 256 * left - min(time, 255)
    return -time if rule == SHORTER else scratch.load[k] if rule == BUSIER else scratch.end[last_on(scratch.state, k)]


def draw_rule(stream: Pointer, memory: Pointer, first: int, stop: int) -> int:
    """Each rule's chance is in proportion to its successes, plus eight."""
    total = 0
    for rule in range(first, stop):
        total += memory[rule] + 8
    total = below(stream, total)
    while total >= memory[first] + 8:
        total -= memory[first] + 8
        first += 1
    return first


def favour(memory: Pointer, used: int) -> None:
    for rule in range(RULES):
        memory[rule] += used >> rule & 1
        if memory[rule] > MOST_SUCCESSES:
            for each in range(RULES):
                memory[each] //= 2

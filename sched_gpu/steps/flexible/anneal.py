"""Local search for the objectives that have no critical path: annealing, cooled to zero over a launch's steps."""

from typing import NamedTuple

from sched_gpu.steps.flexible.breed import random_option
from sched_gpu.steps.flexible.data import DEVIATION, LOOKBACK, MAX_WORKLOAD, Shop, Work
from sched_gpu.steps.flexible.decode import copy_genes, decode
from sched_gpu.steps.flow.permutations import shift
from sched_gpu.steps.random import allowance, below, start_stream
from sched_gpu.steps.team import Pointer, Table, inline, private, solo

MOVES_PER_STEP = 20  # a move of `balance` takes constant time, and a step elsewhere a pass over the operations
EXCESS_COST = 3  # of a tick above the wanted load, against a tick of total work


class Settings(NamedTuple):
    steps: int
    temperature: int
    seed: int
    step: int


@solo
def balance(item: int, work: Work, shop: Shop, genes: Table, values: Pointer, settings: Settings) -> None:
    """Maximum workload: move an operation, or two in a chain, to shed the loads that are not below the best."""
    stream, n, choice = private(), shop.operations, work.trial + shop.operations
    start_stream(stream, settings.seed, item, settings.step)
    copy_genes(shop, genes[item], work.trial)
    wanted, excess = decode(shop, work, work.trial, MAX_WORKLOAD, 0), 0
    for left in range(settings.steps * MOVES_PER_STEP, -1, -1):
        if not excess:
            copy_genes(shop, work.trial, genes[item])
            wanted = -1
            for k in range(shop.machines):
                wanted = max(wanted, work.load[k] - 1)
            for k in range(shop.machines):
                excess += work.load[k] > wanted
        a, b = below(stream, n), below(stream, n)
        old_a, new_a = choice[a], random_option(shop, stream, a)
        for _ in range(below(stream, 2) * 2 * shop.machines):
            if shop.machine[choice[b]] == shop.machine[new_a]:
                break
            b = below(stream, n)
        change = reassign(shop, work, choice, a, new_a, wanted)
        old_b = new_b = choice[b]
        if b != a and shop.machine[old_b] == shop.machine[new_a]:
            new_b = random_option(shop, stream, b)
        change += reassign(shop, work, choice, b, new_b, wanted)
        more_work = shop.time[new_a] - shop.time[old_a] + shop.time[new_b] - shop.time[old_b]
        temperature = settings.temperature // 64 * (64 * left // (settings.steps * MOVES_PER_STEP))
        if EXCESS_COST * change + more_work <= allowance(stream, temperature):
            excess += change
        else:
            reassign(shop, work, choice, b, old_b, wanted)
            reassign(shop, work, choice, a, old_a, wanted)
    values[item] = decode(shop, work, genes[item], MAX_WORKLOAD, LOOKBACK)


@inline
def reassign(shop: Shop, work: Work, choice: Pointer, operation: int, option: int, wanted: int) -> int:
    """Returns the change in the total of the loads above `wanted`."""
    change = 0
    for each, sign in ((choice[operation], -1), (option, 1)):
        load = work.load[shop.machine[each]]
        work.load[shop.machine[each]] = load + sign * shop.time[each]
        change += max(load + sign * shop.time[each], wanted) - max(load, wanted)
    choice[operation] = option
    return change


@solo
def punctuate(item: int, work: Work, shop: Shop, genes: Table, values: Pointer, settings: Settings) -> None:
    """Earliness and tardiness: move an operation between its job's neighbours, half of the time to any machine."""
    stream, n, trial = private(), shop.operations, work.trial
    start_stream(stream, settings.seed, item, settings.step)
    copy_genes(shop, genes[item], trial)
    values[item] = value = decode(shop, work, trial, DEVIATION, 0)
    for left in range(settings.steps, 0, -1):
        origin = low = high = below(stream, n)
        operation = trial[origin]
        while low > 0 and trial[low - 1] != shop.job_before[operation]:
            low -= 1
        while high < n - 1 and trial[high + 1] != shop.job_after[operation]:
            high += 1
        target, option = low + below(stream, high - low + 1), trial[n + operation]
        shift(trial, origin, target)
        if below(stream, 2):
            trial[n + operation] = random_option(shop, stream, operation)
        found = decode(shop, work, trial, DEVIATION, 0)
        if found <= value + allowance(stream, settings.temperature // 64 * (64 * left // settings.steps)):
            value = found
            if value < values[item]:
                values[item] = value
                copy_genes(shop, trial, genes[item])
        else:
            shift(trial, target, origin)
            trial[n + operation] = option

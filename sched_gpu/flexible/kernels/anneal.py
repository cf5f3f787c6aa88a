"""Local search for the objectives that have no critical path: annealing, cooled to zero over a launch's steps."""

from typing import NamedTuple

from sched_gpu.engine.language.random import allowance, below, start_stream
from sched_gpu.engine.language.stints import Stint, resumable
from sched_gpu.engine.language.team import (
    Pointer,
    Pointer64,
    Table32,
    inline,
    private,
    shift,
    solo,
)
from sched_gpu.flexible.kernels.breed import random_option
from sched_gpu.flexible.kernels.data import MAX_WORKLOAD, Shop, Work
from sched_gpu.flexible.kernels.decode import (
    FILLED,
    clear,
    copy_genes,
    decode,
    deviation_at_best,
    fill_gaps,
    hold_back,
    place,
)
from sched_gpu.flexible.kernels.recurrence import follows, precedes

MOVES_PER_STEP = 20  # a move of `balance` takes constant time, and a step elsewhere a pass over the operations
SMALL = 60  # operations, up to which every trial is timed exactly. Beyond, only those are that are the best so far.
EXCESS_COST = 3  # of a tick above the wanted load, against a tick of total work


class Settings(NamedTuple):
    steps: int
    temperature: int
    seed: int
    step: int


@solo
@resumable
def balance(
    item: int, work: Work, stint: Stint, shop: Shop, genes: Table32, values: Pointer64, settings: Settings
) -> bool:
    """Maximum workload: move an operation, or two in a chain, to shed the loads that are not below the best."""
    stream, n, saved = private(), shop.operations, stint.saved
    choice = work.trial + n
    if stint.resumed:
        moves, wanted, excess, stream[0] = saved[0], saved[1], saved[2], saved[3]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        copy_genes(shop, genes[item], work.trial)
        moves = settings.steps * MOVES_PER_STEP
        wanted = decode(shop, work, work.trial, MAX_WORKLOAD, 0)
        excess = 0  # the total of the loads above `wanted`
    effort = stint.effort
    for left in range(moves, -1, -1):
        if not excess:
            copy_genes(shop, work.trial, genes[item])
            effort -= 12 * n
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
        effort -= 500 + 15 * shop.machines
        if effort <= 0:
            saved[0], saved[1], saved[2], saved[3] = left - 1, wanted, excess, stream[0]
            values[item] = wanted + 1
            return True
    stage = fill_gaps(shop, work, genes[item], max(0, -1 - moves), effort)  # its stages count on below the last move
    saved[0], saved[1] = -1 - stage, wanted
    values[item] = wanted + 1
    return stage != FILLED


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
@resumable
def punctuate(
    item: int, work: Work, stint: Stint, shop: Shop, genes: Table32, values: Pointer64, settings: Settings
) -> bool:
    """Earliness and tardiness: move an operation between its job's neighbours, half of the time to any machine."""
    stream, saved = private(), stint.saved
    n, trial = shop.operations, work.trial
    if stint.resumed:
        steps, value, stream[0], record = saved[0], saved[1], saved[2], saved[3]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        copy_genes(shop, genes[item], trial)
        steps, value = settings.steps, deviation_of(shop, work, trial)
        values[item], record = deviation_at_best(shop, work, trial, value), value
    each = 500 + (600 if n <= SMALL else 250) * n + 20 * shop.machines  # the start costs as much as a step
    pause_at = steps - (stint.resumed != 0) - stint.effort // each
    for left in range(steps, 0, -1):
        if left == pause_at:
            saved[0], saved[1], saved[2], saved[3] = left, value, stream[0], record
            return True
        origin = low = high = below(stream, n)
        operation = trial[origin]
        while low > 0 and not follows(shop, operation, trial[low - 1]):
            low -= 1
        while high < n - 1 and not precedes(shop, operation, trial[high + 1]):
            high += 1
        target = low + below(stream, high - low + 1)
        option = trial[n + operation]
        shift(trial, origin, target)
        if below(stream, 2):
            trial[n + operation] = random_option(shop, stream, operation)
        found = deviation_of(shop, work, trial)
        if found <= value + allowance(stream, settings.temperature // 64 * (64 * left // settings.steps)):
            value = found
            if value < record:
                record, found = value, deviation_at_best(shop, work, trial, value)
                if found < values[item]:
                    values[item] = found
                    copy_genes(shop, trial, genes[item])
        else:
            shift(trial, target, origin)
            trial[n + operation] = option
    return False


def deviation_of(shop: Shop, work: Work, genes: Pointer) -> int:
    clear(shop, work)
    place(shop, work, genes, 0, shop.operations, 0)
    held_back = hold_back(shop, work, genes)
    return deviation_at_best(shop, work, genes, held_back) if shop.operations <= SMALL else held_back

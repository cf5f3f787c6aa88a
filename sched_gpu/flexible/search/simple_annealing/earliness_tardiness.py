"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) for earliness and tardiness in a flexible shop.

This objective has no critical path, so every trial is decoded in full. The temperature falls to zero over the steps.
"""

from sched_gpu.engine.language.random import allowance, below, start_stream
from sched_gpu.engine.language.team import (
    Pointer,
    Pointer64,
    Table32,
    private,
    shift,
    solo,
)
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.decoder.decode import (
    copy_genes,
    deviation_at_best,
    hold_back,
    place,
)
from sched_gpu.flexible.decoder.placing import clear
from sched_gpu.flexible.operators.genetic_operators import random_option
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import follows, precedes
from sched_gpu.flexible.search.simple_annealing.settings import Settings

SMALL = 60  # Up to so many operations, every trial is timed optimally. In larger shops only the best so far are.


@solo
@resumable
def anneal_earliness_tardiness(
    item: int,
    scratch: DecoderScratch,
    time_slice: TimeSlice,
    shop: Shop,
    genes: Table32,
    values: Pointer64,
    settings: Settings,
) -> bool:
    """Move a random operation between its neighbours in its job, and half of the time to a random machine."""
    stream, saved = private(), time_slice.saved
    n, trial = shop.operations, scratch.trial
    if time_slice.resumed:
        steps, value, stream[0], record = saved[0], saved[1], saved[2], saved[3]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        copy_genes(shop, genes[item], trial)
        steps, value = settings.steps, deviation_of(shop, scratch, trial)
        values[item], record = deviation_at_best(shop, scratch, trial, value), value
    each = 500 + (600 if n <= SMALL else 250) * n + 20 * shop.machines  # The start costs as much as a step.
    pause_at = steps - (time_slice.resumed != 0) - time_slice.instructions // each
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
        found = deviation_of(shop, scratch, trial)
        if found <= value + allowance(stream, settings.temperature // 64 * (64 * left // settings.steps)):
            value = found
            if value < record:
                record, found = value, deviation_at_best(shop, scratch, trial, value)
                if found < values[item]:
                    values[item] = found
                    copy_genes(shop, trial, genes[item])
        else:
            shift(trial, target, origin)
            trial[n + operation] = option
    return False


def deviation_of(shop: Shop, scratch: DecoderScratch, genes: Pointer) -> int:
    clear(shop, scratch)
    place(shop, scratch, genes, 0, shop.operations, 0)
    held_back = hold_back(shop, scratch, genes)
    return deviation_at_best(shop, scratch, genes, held_back) if shop.operations <= SMALL else held_back

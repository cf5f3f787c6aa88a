"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) for the maximum workload of a flexible shop.

Only the choice of machines counts, so a move is rated in constant time. The temperature falls to zero over the steps.
"""

from sched_gpu.engine.language.random import allowance, below, start_stream
from sched_gpu.engine.language.team import (
    Pointer,
    Pointer64,
    Table32,
    inline,
    private,
    solo,
)
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.decoder.decode import (
    FILLED,
    copy_genes,
    decode,
    fill_gaps,
)
from sched_gpu.flexible.operators.genetic_operators import random_option
from sched_gpu.flexible.recurrence.kernel_data import MAX_WORKLOAD, DecoderScratch, Shop
from sched_gpu.flexible.search.simple_annealing.settings import Settings

MOVES_PER_STEP = 20  # A step has so many moves, as it stands for a pass over all operations in other searches.
EXCESS_COST = 3  # A tick above the wanted load costs so many ticks of total work.


@solo
@resumable
def anneal_workload(
    item: int,
    scratch: DecoderScratch,
    time_slice: TimeSlice,
    shop: Shop,
    genes: Table32,
    values: Pointer64,
    settings: Settings,
) -> bool:
    """Move an operation to another machine, or two in a chain, until every load is below the best maximum so far."""
    stream, n, saved = private(), shop.operations, time_slice.saved
    choice = scratch.trial + n
    if time_slice.resumed:
        moves, wanted, excess, stream[0] = saved[0], saved[1], saved[2], saved[3]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        copy_genes(shop, genes[item], scratch.trial)
        moves = settings.steps * MOVES_PER_STEP
        wanted = decode(shop, scratch, scratch.trial, MAX_WORKLOAD, 0)
        excess = 0  # The total by which the loads exceed `wanted`.
    instructions = time_slice.instructions
    for left in range(moves, -1, -1):
        if not excess:
            copy_genes(shop, scratch.trial, genes[item])
            instructions -= 12 * n
            wanted = -1
            for k in range(shop.machines):
                wanted = max(wanted, scratch.load[k] - 1)
            for k in range(shop.machines):
                excess += scratch.load[k] > wanted
        a, b = below(stream, n), below(stream, n)
        old_a, new_a = choice[a], random_option(shop, stream, a)
        for _ in range(below(stream, 2) * 2 * shop.machines):
            if shop.machine[choice[b]] == shop.machine[new_a]:
                break
            b = below(stream, n)
        change = reassign(shop, scratch, choice, a, new_a, wanted)
        old_b = new_b = choice[b]
        if b != a and shop.machine[old_b] == shop.machine[new_a]:
            new_b = random_option(shop, stream, b)
        change += reassign(shop, scratch, choice, b, new_b, wanted)
        more_work = shop.time[new_a] - shop.time[old_a] + shop.time[new_b] - shop.time[old_b]
        temperature = settings.temperature // 64 * (64 * left // (settings.steps * MOVES_PER_STEP))
        if EXCESS_COST * change + more_work <= allowance(stream, temperature):
            excess += change
        else:
            reassign(shop, scratch, choice, b, old_b, wanted)
            reassign(shop, scratch, choice, a, old_a, wanted)
        instructions -= 500 + 15 * shop.machines
        if instructions <= 0:
            saved[0], saved[1], saved[2], saved[3] = left - 1, wanted, excess, stream[0]
            values[item] = wanted + 1
            return True
    # The stages of filling gaps are counted on below the last move.
    stage = fill_gaps(shop, scratch, genes[item], max(0, -1 - moves), instructions)
    saved[0], saved[1] = -1 - stage, wanted
    values[item] = wanted + 1
    return stage != FILLED


@inline
def reassign(shop: Shop, scratch: DecoderScratch, choice: Pointer, operation: int, option: int, wanted: int) -> int:
    """Give the operation this option. Returns the change in the total by which the loads exceed `wanted`."""
    change = 0
    for each, sign in ((choice[operation], -1), (option, 1)):
        load = scratch.load[shop.machine[each]]
        scratch.load[shop.machine[each]] = load + sign * shop.time[each]
        change += max(load + sign * shop.time[each], wanted) - max(load, wanted)
    choice[operation] = option
    return change

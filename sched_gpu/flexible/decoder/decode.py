"""The decoder, which turns genes into a schedule and its value. One thread decodes one individual.

It places the operations in the genes' order. Appending each to its machine gives a semi-active schedule. Filling the
machine's earlier gaps gives an active one (Giffler and Thompson 1960).
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, Table32, inline, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.decoder.placing import append, appended, arrival, clear, delay
from sched_gpu.flexible.recurrence.generator import last_on
from sched_gpu.flexible.recurrence.kernel_data import DEVIATION, LOOKBACK, MAKESPAN, MAX_WORKLOAD, DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import gene_count, repair_order, tail_of

MERGING = 40  # A GPU needs so many instructions for an item in one pass of the sort.
APPENDING = 400  # It needs so many to append an operation, on a machine with breaks.
FILLED = -1  # This is the stage after the last of `fill_gaps`.


class Sorting(NamedTuple):
    """The part of the scratch memory that the sort needs."""

    key: Pointer
    spare: Pointer


@inline
def find_gap(
    shop: Shop, scratch: DecoderScratch, choice: Pointer, option: int, ready: int, lookback: int
) -> tuple[int, int, int]:
    """The start and the end in the earliest of the last `lookback` gaps of the option's machine that is long enough.

    The third result is the operation after that gap, or none if there is no such gap.
    """
    time, previous = shop.time[option], last_on(scratch.state, shop.machine[option])
    start, following = 0, shop.operations
    while lookback > 0 and previous != shop.operations and ready + time <= scratch.start[previous]:
        earlier = max(ready, scratch.end[scratch.before[previous]])
        if earlier + time <= scratch.start[previous]:
            start, following = earlier, previous
        previous = scratch.before[previous]
        lookback -= 1
    return start, start + time, following


@inline
def setups_gained(shop: Shop, scratch: DecoderScratch, choice: Pointer, option: int, following: int) -> int:
    """By how much the time of all setups grows, if the option fills the gap before the following operation."""
    return 0


@inline
def find_start(
    shop: Shop, scratch: DecoderScratch, choice: Pointer, option: int, ready: int, lookback: int
) -> tuple[int, int]:
    """The start that `place` would give the option, and the operation that would follow it on its machine."""
    start, _, following = find_gap(shop, scratch, choice, option, ready, lookback)
    return (appended(shop, scratch, option, ready)[0] if following == shop.operations else start), following


def place(shop: Shop, scratch: DecoderScratch, genes: Pointer, first: int, stop: int, lookback: int) -> None:
    """Schedule the operations at positions [first, stop) of the order."""
    choice = genes + shop.operations
    for position in range(first, stop):
        operation = genes[position]
        option = choice[operation]
        ready = arrival(shop, scratch, choice, operation, option)
        k, time = shop.machine[option], shop.time[option]
        start, end, following = find_gap(shop, scratch, choice, option, ready, lookback)
        if following == shop.operations:
            append(shop, scratch, choice, operation, ready)
        else:
            scratch.load[shop.machines] += setups_gained(shop, scratch, choice, option, following)
            scratch.before[operation], scratch.before[following] = scratch.before[following], operation
            scratch.start[operation], scratch.end[operation] = start, end
        scratch.load[k] += time


def merge_runs(scratch: DecoderScratch | Sorting, items: Pointer, count: int, width: int) -> None:
    """Make one pass of a stable merge sort by `scratch.key`. It takes little time on items that are nearly in order."""
    for first in range(0, count - width, 2 * width):
        right, stop = first + width, min(first + 2 * width, count)
        if scratch.key[items[right - 1]] <= scratch.key[items[right]]:
            continue
        for index in range(width):
            scratch.spare[index] = items[first + index]
        left = 0
        while left < width:
            if right < stop and scratch.key[items[right]] < scratch.key[scratch.spare[left]]:
                items[left + right - width] = items[right]
                right += 1
            else:
                items[left + right - width] = scratch.spare[left]
                left += 1


def sort_by_key(
    scratch: DecoderScratch | Sorting, items: Pointer, count: int, width: int, instructions: int
) -> tuple[int, int]:
    """Go on sorting from sorted runs of `width`, which is 1 at first.

    Returns the width reached and the instructions left.
    """
    while width < count and instructions > 0:
        merge_runs(scratch, items, count, width)
        width *= 2
        instructions -= MERGING * count
    return width, instructions


@inline
def key_by_start(shop: Shop, scratch: DecoderScratch) -> None:
    """Make the starts the keys of the sort.

    Among operations that start together, those that take no time come first.
    """
    for operation in range(shop.operations):
        scratch.key[operation] = 2 * scratch.start[operation] + (scratch.end[operation] > scratch.start[operation])


def sort_by_start(shop: Shop, scratch: DecoderScratch, genes: Pointer) -> None:
    """After filling gaps, rewrite the order so that appending gives the same schedule."""
    key_by_start(shop, scratch)
    sort_by_key(scratch, genes, shop.operations, 1, NEVER)


@inline
def placing_instructions(operations: int, machines: int) -> int:
    """The instructions that a GPU needs to find a gap for one operation on one machine."""
    return 100 + 5 * min(LOOKBACK, operations // machines)


def fill_gaps(shop: Shop, scratch: DecoderScratch, genes: Pointer, stage: int, instructions: int) -> int:
    """Go on placing and then sorting from a stage, which is 0 at first. Returns the next stage, or FILLED.

    The genes are valid after every stage.
    """
    n, each = shop.operations, placing_instructions(shop.operations, shop.machines)
    if stage == 0:
        repair_order(shop, scratch, genes)
        clear(shop, scratch)
    if stage < n:
        stop = min(n, stage + 1 + instructions // each)
        place(shop, scratch, genes, stage, stop, LOOKBACK)
        if stop < n:
            return stop
        key_by_start(shop, scratch)
        instructions -= (n - stage) * each
        stage = n + 1
    width, _ = sort_by_key(scratch, genes, n, stage - n, instructions)
    return n + width if width < n else FILLED


def value_of(shop: Shop, scratch: DecoderScratch, genes: Pointer, objective: int) -> int:
    if objective == DEVIATION:
        return deviation_at_best(shop, scratch, genes, hold_back(shop, scratch, genes))
    makespan, most, total = shop.past_makespan, 0, 0
    for k in range(shop.machines):
        makespan = max(makespan, scratch.end[last_on(scratch.state, k)])
        most = max(most, scratch.load[k])
        total += scratch.load[k]
    return makespan if objective == MAKESPAN else most if objective == MAX_WORKLOAD else total


def hold_back(shop: Shop, scratch: DecoderScratch, genes: Pointer) -> int:
    """Move early jobs towards their due dates, as far as that makes no job later.

    Returns the sum of earliness and tardiness.
    """
    delay(shop, scratch, genes, genes + shop.operations, shop.due)
    total = shop.past_deviation
    for job in range(shop.jobs):
        lateness = scratch.end[shop.first_operation[job + 1] - 1] + tail_of(shop, job) - shop.due[job]
        total += max(lateness, -lateness)
    return total


@inline
def deviation_at_best(shop: Shop, scratch: DecoderScratch, genes: Pointer, held_back: int) -> int:
    """The least earliness and tardiness of these sequences. with_optimal_timing.py replaces this step.

    It is called after `hold_back`, which leaves its starts in `scratch.key`.
    """
    return held_back


def decode(shop: Shop, scratch: DecoderScratch, genes: Pointer, objective: int, lookback: int) -> int:
    repair_order(shop, scratch, genes)
    clear(shop, scratch)
    place(shop, scratch, genes, 0, shop.operations, lookback)
    if lookback:
        sort_by_start(shop, scratch, genes)
    return value_of(shop, scratch, genes, objective)


def copy_genes(shop: Shop, source: Pointer, target: Pointer) -> None:
    for index in range(gene_count(shop)):
        target[index] = source[index]


@solo
def evaluate(
    item: int, scratch: DecoderScratch, shop: Shop, genes: Table32, values: Pointer64, objective: int, lookback: int
) -> None:
    """Decode an encoding into a semi-active or, with a `lookback`, an active schedule (Giffler and Thompson 1960)."""
    values[item] = decode(shop, scratch, genes[item], objective, lookback)


@solo
@resumable
def evaluate_large(
    item: int,
    scratch: DecoderScratch,
    time_slice: TimeSlice,
    shop: Shop,
    genes: Table32,
    values: Pointer64,
    objective: int,
    lookback: int,
) -> bool:
    """The same as `evaluate`, but able to pause, for shops on which that outlasts a launch.

    The lookback is LOOKBACK or 0.
    """
    stage = time_slice.saved[0] if time_slice.resumed else 0
    if lookback:
        time_slice.saved[0] = fill_gaps(shop, scratch, genes[item], stage, time_slice.instructions)
    else:
        time_slice.saved[0] = append_some(shop, scratch, genes[item], stage, time_slice.instructions)
    if time_slice.saved[0] != FILLED:
        return True
    values[item] = value_of(shop, scratch, genes[item], objective)
    return False


def append_some(shop: Shop, scratch: DecoderScratch, genes: Pointer, first: int, instructions: int) -> int:
    """Go on appending from a position, which is 0 at first. Returns the next position, or FILLED."""
    if first == 0:
        repair_order(shop, scratch, genes)
        clear(shop, scratch)
    stop = min(shop.operations, first + 1 + instructions // APPENDING)
    place(shop, scratch, genes, first, stop, 0)
    return stop if stop < shop.operations else FILLED

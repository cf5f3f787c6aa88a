"""Puts the searched windows back into their schedule.

Each window was searched as if the others stayed as they were, so two may have used the same slack. They are therefore
tried from the first to the last, after the new heads and before the old tails. A window that would lengthen a path
keeps its old order.
"""

from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, Table32, inline, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.search.time_windows.extract import WindowShops
from sched_gpu.flexible.search.time_windows.heads_tails import (
    VISITING,
    HeadsAndTails,
    WindowRange,
    append,
    rest_of_job,
    span_of,
)

TRIES = 3  # So many of the best searches of one window are tried.


@solo
@resumable
def merge_windows(
    item: int,
    scratch: DecoderScratch,
    time_slice: TimeSlice,
    shop: Shop,
    paths: HeadsAndTails,
    window_shops: WindowShops,
    window_range: WindowRange,
    genes: Table32,
    values: Pointer64,
    searches: int,
    cautious: int,
) -> bool:
    """Give each window the best of its searches. If the merge is `cautious`, that one must lengthen no path.

    `scratch.load` has when each machine is free before it.
    """
    first, instructions = time_slice.saved[0] if time_slice.resumed else 0, time_slice.instructions
    for k in range(0 if time_slice.resumed else shop.machines):
        scratch.load[k] = paths.opens[0][k]
    for window in range(first, window_range.windows):
        if instructions <= 0:
            time_slice.saved[0] = window
            return True
        kept, least = window_shops.genes[window], NEVER
        if cautious:
            least = length_with(shop, scratch, paths, window_shops, window_range, window, kept)
        else:
            kept = genes[take_best(values, window, searches, window_range.windows)]
        for attempt in range(TRIES * cautious):
            search = take_best(values, window, searches, window_range.windows)
            if search >= 0:
                length = length_with(shop, scratch, paths, window_shops, window_range, window, genes[search])
                if length < least + (attempt == 0):
                    least, kept = length, genes[search]
        length_with(shop, scratch, paths, window_shops, window_range, window, kept)
        for k in range(shop.machines):
            scratch.load[k] = scratch.limit[k]
        instructions -= 2 * (2 + TRIES) * window_range.size * VISITING
    return False


@inline
def take_best(values: Pointer, first: int, stop: int, step: int) -> int:
    """The index of the least value that has not been taken yet, or -1."""
    least, best = NEVER, -1
    for index in range(first, stop, step):
        if values[index] < least:
            least, best = values[index], index
    if best >= 0:
        values[best] = NEVER
    return best


def length_with(
    shop: Shop,
    scratch: DecoderScratch,
    paths: HeadsAndTails,
    window_shops: WindowShops,
    window_range: WindowRange,
    window: int,
    genes: Pointer,
) -> int:
    """Write a window's genes into the schedule, and return the longest path through it."""
    first, stop = span_of(shop, window_range, window)
    for k in range(shop.machines):
        scratch.limit[k] = scratch.load[k]
    longest = 0
    for position in range(first, stop):
        option = window_shops.original[window][genes[stop - first + genes[position - first]]]
        operation = shop.operation_of[option]
        paths.genes[position], paths.genes[shop.operations + operation] = operation, option
        rest = paths.closes[window][shop.machine[option]]
        if shop.job_after[operation] != shop.operations and paths.rank[operation + 1] >= stop:
            rest = max(rest, rest_of_job(shop, paths, option))
        longest = max(longest, append(shop, paths, scratch.limit, operation) + rest)
    return longest

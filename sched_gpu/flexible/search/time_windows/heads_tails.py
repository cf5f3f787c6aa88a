"""Sorts one large schedule by time, and finds the heads and tails that bound its windows."""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, Table, inline, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.decoder.decode import sort_by_key
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import lag_between, not_before

HEADS, TAILS, SORT, BORDERS, FRAMED = range(5)  # These are the kernel's stages.
VISITING = 80  # A GPU needs so many instructions for one operation in one stage.


class HeadsAndTails(NamedTuple):
    genes: Pointer
    rank: Pointer  # by operation
    end: Pointer
    tail: Pointer  # The longest path from the operation's start.
    opens: Table  # [window][k] is when machine k has done all that lies before the window.
    closes: Table  # [window][k] is the tail of machine k's first operation after the window.


class WindowRange(NamedTuple):
    """A run of neighbouring windows, each of `size` positions of the order. The first and the last may be cut short."""

    first: int
    size: int
    windows: int


@inline
def span_of(shop: Shop, window_range: WindowRange, window: int) -> tuple[int, int]:
    first = window_range.first + window * window_range.size
    return max(first, 0), min(first + window_range.size, shop.operations)


@inline
def arrival_at(shop: Shop, paths: HeadsAndTails, option: int) -> int:
    """The option's earliest start, if its machine were free."""
    previous, ready = shop.job_before[shop.operation_of[option]], 0
    if previous != shop.operations:
        ready = paths.end[previous] + lag_between(shop, paths.genes[shop.operations + previous], option)
    return not_before(shop.earliest, option, ready)


@inline
def rest_of_job(shop: Shop, paths: HeadsAndTails, option: int) -> int:
    """The longest path from the operation's end through its job's next one."""
    following = shop.job_after[shop.operation_of[option]]
    if following == shop.operations:
        return 0
    return lag_between(shop, option, paths.genes[shop.operations + following]) + paths.tail[following]


@inline
def append(shop: Shop, paths: HeadsAndTails, free: Pointer, operation: int) -> int:
    """Append the operation to its machine, and return its end."""
    option = paths.genes[shop.operations + operation]
    end = max(free[shop.machine[option]], arrival_at(shop, paths, option)) + shop.time[option]
    paths.end[operation] = free[shop.machine[option]] = end
    return end


@solo
@resumable
def find_heads_and_tails(
    item: int,
    scratch: DecoderScratch,
    time_slice: TimeSlice,
    shop: Shop,
    paths: HeadsAndTails,
    window_range: WindowRange,
) -> bool:
    """Compute heads and tails by the critical path method, sort the order by time, and note each window's borders.

    The key of the sort is the middle between an operation's earliest and latest time, which keeps every machine's
    sequence.
    """
    n, saved, instructions = shop.operations, time_slice.saved, time_slice.instructions
    stage, done = HEADS, 0
    if time_slice.resumed:
        stage, done = saved[0], saved[1]
    while stage < FRAMED:
        if instructions <= 0:
            saved[0], saved[1] = stage, done
            return True
        if stage == SORT:
            done, instructions = sort_by_key(scratch, paths.genes, n, max(done, 1), instructions)
        else:
            if done == 0:
                begin_stage(shop, scratch, paths, window_range, stage)
            stop = min(n, done + 1 + instructions // VISITING)
            for index in range(done, stop):
                visit(shop, scratch, paths, window_range, stage, index)
            instructions -= (stop - done) * VISITING
            done = stop
        if done >= n:
            stage, done = stage + 1, 0
    spread_borders(shop, paths, window_range)
    return False


@inline
def begin_stage(
    shop: Shop, scratch: DecoderScratch, paths: HeadsAndTails, window_range: WindowRange, stage: int
) -> None:
    for k in range(shop.machines):
        scratch.limit[k] = 0
        for window in range(window_range.windows if stage == BORDERS else 0):
            paths.opens[window][k] = paths.closes[window][k] = 0


@inline
def visit(
    shop: Shop, scratch: DecoderScratch, paths: HeadsAndTails, window_range: WindowRange, stage: int, index: int
) -> None:
    operation = paths.genes[shop.operations - 1 - index if stage == TAILS else index]
    option = paths.genes[shop.operations + operation]
    k = shop.machine[option]
    if stage == HEADS:
        append(shop, paths, scratch.limit, operation)
    elif stage == TAILS:
        paths.tail[operation] = scratch.limit[k] = (
            max(scratch.limit[k], rest_of_job(shop, paths, option)) + shop.time[option]
        )
        scratch.key[operation] = paths.end[operation] - paths.tail[operation]
    else:  # The operation bounds the next window on either side. `spread_borders` passes that on to the others.
        paths.rank[operation] = index
        window = (
            -1
            if index < window_range.first
            else min((index - window_range.first) // window_range.size, window_range.windows)
        )
        if window + 1 < window_range.windows:
            paths.opens[window + 1][k] = paths.end[operation]
        if window > 0:
            paths.closes[window - 1][k] = max(paths.closes[window - 1][k], paths.tail[operation])


@inline
def spread_borders(shop: Shop, paths: HeadsAndTails, window_range: WindowRange) -> None:
    for later in range(1, window_range.windows):
        earlier = window_range.windows - 1 - later
        for k in range(shop.machines):
            paths.opens[later][k] = max(paths.opens[later][k], paths.opens[later - 1][k])
            paths.closes[earlier][k] = max(paths.closes[earlier][k], paths.closes[earlier + 1][k])

"""Cuts each time window out as a small shop of its own, and runs tabu search on those shops.

This is a decomposition by time, in the manner of Ovacik and Uzsoy (1997). What lies before a window becomes its
earliest starts, and what lies after it becomes its delivery times, which the tables call `rest`.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, Pointer64, Table, Table32, copy, inline, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.tabu.disjunctive_graph import DisjunctiveGraph
from sched_gpu.flexible.search.tabu.kernel import Settings, improve
from sched_gpu.flexible.search.time_windows.heads_tails import (
    HeadsAndTails,
    WindowRange,
    arrival_at,
    rest_of_job,
    span_of,
)

OPERATIONS, JOBS = range(2)  # These are the columns of `sizes`.


class WindowShops(NamedTuple):
    """Each table has a row for each window.

    The fields that Shop has too mean the same, in the window's own numbering.
    """

    sizes: Table
    genes: Table
    original: Table  # By option, its number in the whole shop.
    first_operation: Table
    job_of: Table
    job_before: Table
    job_after: Table
    first_option: Table
    operation_of: Table
    machine: Table
    time: Table
    earliest: Table
    rest: Table
    first_slot: Table


@inline
def shop_in(shop: Shop, window_shops: WindowShops, window: int) -> Shop:
    return Shop(
        operations=window_shops.sizes[window][OPERATIONS],
        jobs=window_shops.sizes[window][JOBS],
        machines=shop.machines,
        first_operation=window_shops.first_operation[window],
        due=shop.due,
        job_of=window_shops.job_of[window],
        job_before=window_shops.job_before[window],
        job_after=window_shops.job_after[window],
        first_option=window_shops.first_option[window],
        operation_of=window_shops.operation_of[window],
        machine=window_shops.machine[window],
        time=window_shops.time[window],
        earliest=window_shops.earliest[window],
        rest=window_shops.rest[window],
        loads=shop.loads,
        first_slot=window_shops.first_slot[window],
        lags=shop.lags,
        past_makespan=0,
        past_deviation=0,
        horizon=shop.horizon,
        plant=shop.plant,
    )


@solo
def extract_window(
    item: int, scratch: None, shop: Shop, paths: HeadsAndTails, window_shops: WindowShops, window_range: WindowRange
) -> None:
    """Fill the tables of one window's shop.

    A job's operations in the window are consecutive, and become a job of that shop.
    """
    first, stop = span_of(shop, window_range, item)
    part, genes, size = shop_in(shop, window_shops, item), window_shops.genes[item], stop - first
    jobs = count = 0
    part.first_option[0] = 0
    for k in range(shop.machines + 1):
        part.first_slot[k] = 2 if k else 0
    for position in range(first, stop):
        operation = paths.genes[position]
        if not is_outside(shop, paths, shop.job_before[operation], first, stop):
            continue
        part.first_operation[jobs] = count
        while not is_outside(shop, paths, operation, first, stop):
            opens = count == part.first_operation[jobs]
            closes = is_outside(shop, paths, shop.job_after[operation], first, stop)
            part.job_of[count] = jobs
            part.job_before[count], part.job_after[count] = size if opens else count - 1, size if closes else count + 1
            offset = copy_options(shop, paths, part, window_shops.original[item], item, operation, count, size)
            genes[paths.rank[operation] - first] = count
            genes[size + count] = paths.genes[shop.operations + operation] + offset
            operation, count = shop.job_after[operation], count + 1
        jobs += 1
    part.first_operation[jobs] = part.job_before[size] = part.job_after[size] = size
    for k in range(shop.machines):
        part.first_slot[k + 1] += part.first_slot[k]
    window_shops.sizes[item][OPERATIONS], window_shops.sizes[item][JOBS] = size, jobs


@inline
def is_outside(shop: Shop, paths: HeadsAndTails, operation: int, first: int, stop: int) -> bool:
    return operation == shop.operations or paths.rank[operation] < first or paths.rank[operation] >= stop


@inline
def copy_options(
    shop: Shop, paths: HeadsAndTails, part: Shop, original: Pointer, window: int, operation: int, number: int, none: int
) -> int:
    """Copy the options of an operation that has this `number` in the window.

    Returns the offset of their numbers there.
    """
    offset = part.first_option[number] - shop.first_option[operation]
    part.first_option[number + 1] = shop.first_option[operation + 1] + offset
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        k, own = shop.machine[option], option + offset
        original[own], part.operation_of[own], part.machine[own], part.time[own] = option, number, k, shop.time[option]
        ready = arrival_at(shop, paths, option) if part.job_before[number] == none else shop.earliest[option]
        rest = rest_of_job(shop, paths, option) if part.job_after[number] == none else 0
        part.earliest[own], part.rest[own] = max(ready, paths.opens[window][k]), max(rest, paths.closes[window][k])
        part.first_slot[k + 1] += 1
    return offset


@inline
def open_window(
    item: int, time_slice: TimeSlice, shop: Shop, window_shops: WindowShops, windows: int, genes: Table32
) -> Shop:
    """The shop of an item's window. Unless the item has paused, its genes become that window's schedule.

    The items take the windows in turn, so several may try the same one.
    """
    part = shop_in(shop, window_shops, item % windows)
    if not time_slice.resumed:
        copy(window_shops.genes[item % windows], genes[item], 2 * part.operations)
    return part


@resumable
def search(
    item: int,
    scratch: DisjunctiveGraph,
    time_slice: TimeSlice,
    shop: Shop,
    window_shops: WindowShops,
    windows: int,
    genes: Table32,
    values: Pointer64,
    settings: Settings,
) -> bool:
    """Run the tabu search of search/tabu on one window."""
    part = open_window(item, time_slice, shop, window_shops, windows, genes)
    return improve(item, scratch, time_slice, part, genes[item], values, settings)

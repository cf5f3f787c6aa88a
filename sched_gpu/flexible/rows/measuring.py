"""The kernel that gives every objective from one pass of the decoder, also for part of a row or for other times."""

from typing import Any, NamedTuple

from sched_gpu.engine.language.team import Pointer, Pointer64, Table, Table32, Table64, inline, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.decoder.decode import (
    APPENDING,
    deviation_at_best,
    hold_back,
    place,
    placing_instructions,
    sort_by_start,
)
from sched_gpu.flexible.decoder.placing import arrival, clear
from sched_gpu.flexible.recurrence.kernel_data import (
    DEVIATION,
    FLOWTIME,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    SETUP_TIME,
    SUM,
    TARDINESS,
    TOTAL_WORKLOAD,
    WEIGHTED_FLOWTIME,
    Shop,
)
from sched_gpu.flexible.recurrence.plain import gene_count, tail_of
from sched_gpu.search.rows.moves import TIE, copy_individual


class Measured(NamedTuple):
    """A shop, with what all the objectives need."""

    shop: Shop
    due: Pointer  # by job
    weight: Pointer
    dated: Pointer
    factor: Pointer  # By objective, its factor in the sum that is minimised.
    terms: int  # So many factors count. It is 0 unless there is such a sum.
    timed_optimally: int


class RowScratch(NamedTuple):
    """The decoder's scratch memory, and that of search/rows/moves.py."""

    start: Pointer
    end: Pointer
    before: Pointer
    key: Pointer
    spare: Pointer
    state: Pointer
    load: Pointer
    limit: Pointer
    trial: Pointer
    current: Pointer
    timing: Pointer
    crew: Pointer
    next_holder: Pointer
    waiting: Pointer
    queue: Pointer
    measures: Pointer
    completion: Pointer  # by job


Scratch = Any  # This is a RowScratch, which the decoder's steps take for their own.


class Request(NamedTuple):
    """What is to be measured. Row i has the length `lengths[i * apart]`."""

    genes: Table32
    lengths: Pointer64
    apart: int
    each: int  # Each scenario has so many rows.
    stride: int  # The rows of a scenario begin so many after those of the one before: 0 or `each`.
    lookback: int
    holds_back: int
    objectives: Pointer64
    columns: int  # The number of objectives.
    values: Pointer64  # [(scenario * each + row) * columns + objective]
    notes: int  # Whether the next two are to be filled in.
    starts: Table64
    ends: Table64


@solo
@resumable
def measure_one(
    item: int, scratch: Scratch, time_slice: TimeSlice, tables: Measured, times: Table64, request: Request
) -> bool:
    """Measure one row in one scenario, whose `times` go by option. They are of the type of the shop's own."""
    scenario, row = divmod(item, request.each)
    row += scenario * request.stride
    tables = Measured(
        with_times(tables.shop, times, scenario),
        tables.due,
        tables.weight,
        tables.dated,
        tables.factor,
        tables.terms,
        tables.timed_optimally,
    )
    shop, genes, length, first = tables.shop, scratch.trial, request.lengths[row * request.apart], 0
    if time_slice.resumed:
        first = time_slice.saved[0]
    else:
        copy_individual(request.genes[row], genes, gene_count(shop))
        drop_floors(shop, genes)
        clear(shop, scratch)
        time_slice.saved[1] = 0  # This counts the passes.
    each = APPENDING + (placing_instructions(shop.operations, shop.machines) if request.lookback else 0)
    left = 1 + time_slice.instructions // each
    while True:
        time_slice.saved[0] = stop = min(length, first + left)
        place(shop, scratch, genes, first, stop, request.lookback)
        if stop < length:
            return True
        if not needs_another_pass(shop, scratch, genes, length, time_slice.saved[1]):
            break
        first, left, time_slice.saved[1] = 0, max(0, left - 2 * (stop - first)), time_slice.saved[1] + 1
        clear(shop, scratch)
    holds_back = request.holds_back != 0 and length == shop.operations
    if holds_back and request.lookback:
        sort_by_start(shop, scratch, genes)
    take_measures(tables, scratch, genes, length, holds_back)
    for column in range(request.columns):
        request.values[item * request.columns + column] = scratch.measures[request.objectives[column]]
    for operation in range(shop.operations if request.notes else 0):
        request.starts[item][operation], request.ends[item][operation] = (
            scratch.start[operation],
            scratch.end[operation],
        )
    return False


@inline
def drop_floors(shop: Shop, genes: Pointer) -> None:
    """Leave only what a row says. with_rules.py replaces this step and the next."""


@inline
def needs_another_pass(shop: Shop, scratch: Scratch, genes: Pointer, length: int, passes: int) -> bool:
    return False


@inline
def with_times(shop: Shop, times: Table, scenario: int) -> Shop:
    return Shop(
        shop.operations, shop.jobs, shop.machines, shop.first_operation, shop.due, shop.job_of, shop.job_before,
        shop.job_after, shop.first_option, shop.operation_of, shop.machine, times[scenario], shop.earliest, shop.rest,
        shop.loads, shop.first_slot, shop.lags, shop.past_makespan, shop.past_deviation, shop.horizon, shop.plant,
    )  # fmt: skip


def place_all_but_the_waiting(shop: Shop, scratch: Scratch, genes: Pointer, some_wait: int) -> None:
    """An operation that waits takes its time in its job, but no machine."""
    choice, first = genes + shop.operations, 0
    clear(shop, scratch)
    while first < shop.operations:
        stop = first if some_wait else shop.operations
        while stop < shop.operations and not scratch.waiting[genes[stop]]:
            stop += 1
        place(shop, scratch, genes, first, stop, 0)
        if stop < shop.operations:
            operation = genes[stop]
            ready = arrival(shop, scratch, choice, operation, choice[operation])
            scratch.start[operation], scratch.end[operation] = ready, ready + shop.time[choice[operation]]
        first = stop + 1


def take_measures(tables: Measured, scratch: Scratch, genes: Pointer, length: int, holds_back: bool) -> None:
    """Measure the first `length` operations of the order, which have been placed.

    A job ends with the last of its operations among them. No job is early until all are placed, so each measure of a
    part is a lower bound for the whole. The ends of the jobs and the loads together break ties.
    """
    shop, measures, whole = tables.shop, scratch.measures, length == tables.shop.operations
    if holds_back:
        delay_early_jobs(tables, scratch, genes)
    for job in range(shop.jobs):
        scratch.completion[job] = scratch.end[shop.first_operation[job + 1] - 1] + tail_of(shop, job) if whole else 0
    for position in range(0 if whole else length):
        operation, job = genes[position], shop.job_of[genes[position]]
        is_last = shop.job_after[operation] == shop.operations
        scratch.completion[job] = scratch.end[operation] + tail_of(shop, job) * is_last
    makespan = flowtime = weighted = tardiness = late_jobs = latest = deviation = most = total = 0
    for job in range(shop.jobs):
        end = scratch.completion[job]
        late = max(end - tables.due[job], 0) * tables.dated[job]
        makespan, flowtime, latest = max(makespan, end), flowtime + end, max(latest, late)
        tardiness, late_jobs = tardiness + late * tables.weight[job], late_jobs + min(late, 1) * tables.weight[job]
        weighted += end * tables.weight[job]
        deviation += late + max(tables.due[job] - end, 0) * whole
    for k in range(shop.machines):
        most, total = max(most, scratch.load[k]), total + scratch.load[k]
    measures[MAKESPAN], measures[MAX_WORKLOAD], measures[TOTAL_WORKLOAD] = makespan, most, total
    measures[DEVIATION], measures[TARDINESS], measures[LATE_JOBS] = deviation, tardiness, late_jobs
    measures[MAX_TARDINESS], measures[FLOWTIME], measures[TIE] = latest, flowtime, flowtime + total
    measures[WEIGHTED_FLOWTIME], measures[SETUP_TIME], measures[SUM] = weighted, scratch.load[shop.machines], 0
    for term in range(tables.terms):
        measures[SUM] += tables.factor[term] * measures[term]


def delay_early_jobs(tables: Measured, scratch: Scratch, genes: Pointer) -> None:
    """Give the operations the starts and ends that they have under earliness and tardiness."""
    shop, choice = tables.shop, genes + tables.shop.operations
    held_back = hold_back(shop, scratch, genes)
    deviation_at_best(shop, scratch, genes, held_back)
    for operation in range(shop.operations):
        scratch.start[operation] = scratch.key[operation]
        if tables.timed_optimally and held_back:
            scratch.end[operation] = scratch.timing[operation]
            scratch.start[operation] = scratch.end[operation] - shop.time[choice[operation]]

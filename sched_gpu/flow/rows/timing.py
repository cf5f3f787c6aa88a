"""Times a row of a flow shop in double precision, for processing times that need not be the shop's own, nor whole.

Doubles hold every whole number of ticks that a shop may have, so on its own times the results are exact. The steps work
alike on one scenario, and on 32 of them in `vectors`. Unlike the recurrences of the scans, they choose among the
constraints as they run, so that one kernel serves every shop.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Doubles, Pointer, inline

# These are the measures' places, in the order of objectives/catalogue.py. A flow shop has no use for the others.
MAKESPAN, TARDINESS, LATE_JOBS, MAX_TARDINESS, FLOWTIME, SPANS = 0, 4, 5, 6, 7, 8
MEASURES = 9  # SPANS is the sum of the factories' makespans.


class Line(NamedTuple):
    """A flow shop's tables. Setups are whole numbers, and the other times are doubles."""

    jobs: int
    machines: int
    items: int  # The length of a row.
    times: Pointer  # [job * machines + k]
    release: Pointer
    due: Pointer  # It is infinite for a job that has none.
    weight: Pointer
    family: Pointer
    families: int
    setups: Pointer  # [setups_at[k] + family before * families + family after]
    setups_at: Pointer
    initial: Pointer  # [initial_at[k] + family]
    initial_at: Pointer
    linked: Pointer  # For each machine, whether a job goes on to the next without waiting.
    unbroken: Pointer
    # These say which of the tables above count.
    has_due: int
    has_setups: int
    has_initial: int
    has_links: int
    has_unbroken: int
    blocking: int


def time_row(line: Line, row: Pointer, length: int, times: Pointer, work: Pointer, starts: Pointer, notes: int) -> None:
    """Measure the first `length` items of the row, factory by factory.

    `work` has room for the MEASURES, which this fills in, and for two more numbers for each machine. With `notes`, each
    operation's start goes into `starts`.
    """
    m, free = line.machines, work + MEASURES
    for index in range(MEASURES):
        work[index] = 0
    first = 0
    while first < length:
        stop = length if line.items == line.jobs else first
        while stop < length and row[stop] < line.jobs:
            stop += 1
        for k in range(m):
            free[k] = 0
        if line.has_unbroken:
            delay_unbroken(line, row, first, stop, times, free)
        for position in range(first, stop):
            job = row[position]
            set_up(line, row[position - 1] if position > first else -1, job, free)
            charge(line, job, process(line, job, times + job * m, free), work)
            for k in range(m if notes else 0):
                starts[job * m + k] = free[k] - times[job * m + k]
            for k in range(m - 1 if line.blocking else 0):  # The job leaves a machine when it starts on the next.
                free[k] = free[k + 1] - times[job * m + k + 1]
        work[MAKESPAN], work[SPANS] = max(work[MAKESPAN], free[m - 1]), work[SPANS] + free[m - 1]
        first = stop + 1


@inline
def set_up(line: Line, previous: int, job: int, free: Pointer) -> None:
    if previous >= 0 and line.has_setups:
        pair = line.family[previous] * line.families + line.family[job]
        for k in range(line.machines):
            free[k] = free[k] + line.setups[line.setups_at[k] + pair]
    elif previous < 0 and line.has_initial:
        for k in range(line.machines):
            free[k] = free[k] + line.initial[line.initial_at[k] + line.family[job]]


@inline
def process(line: Line, job: int, times: Pointer, free: Pointer) -> Doubles:
    """Append the job, so that `free` has the ends of its operations. Returns the last."""
    end = max(free[0], line.release[job]) + times[0]
    free[0] = end
    for k in range(1, line.machines):
        end = max(free[k], end) + times[k]
        free[k] = end
    for k in range(line.machines - 1 if line.has_links else 0, 0, -1):
        if line.linked[k - 1]:
            free[k - 1] = free[k] - times[k]
    return end


@inline
def charge(line: Line, job: int, completion: Doubles, measures: Pointer) -> None:
    measures[FLOWTIME] = measures[FLOWTIME] + completion
    if line.has_due:
        late = max(completion - line.due[job], 0)
        measures[TARDINESS] = measures[TARDINESS] + late * line.weight[job]
        measures[LATE_JOBS] = measures[LATE_JOBS] + (late > 0) * line.weight[job]
        measures[MAX_TARDINESS] = max(measures[MAX_TARDINESS], late)


def delay_unbroken(line: Line, row: Pointer, first: int, stop: int, times: Pointer, free: Pointer) -> None:
    """Set `free` to the earliest start from which each unbroken machine works without a pause (Pan and Ruiz 2014).

    Where a job would make such a machine wait, all its earlier work is delayed instead, and so is all that follows it.
    """
    m, load = line.machines, free + line.machines
    for k in range(m):
        load[k] = 0
    zero = load[0]
    for position in range(first, stop):
        own, delay = times + row[position] * m, zero
        end = zero + line.release[row[position]]
        for k in range(m):
            ready = free[k] + delay
            if line.unbroken[k]:
                delay = delay + max(end - ready, 0)
            end = max(end, ready) + own[k]
            free[k], load[k] = end, load[k] + own[k]
    for k in range(m):
        free[k] = max(free[k] - load[k], 0) if line.unbroken[k] else zero

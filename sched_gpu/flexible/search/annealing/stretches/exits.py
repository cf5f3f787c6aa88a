"""Rates a stretch by its exits, so that a trial need not decode the rest of the schedule.

The survey has given each operation a level, which says how near its paths come to the makespan. An exit's *exponent* is
the level of the operation that it leads to, plus its delay in units of the softness. The energy is the soft maximum of
the exponents. So it follows the makespan, and also rewards a gain on any path that is nearly critical.
"""

from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.language.team import TEAM, inline, member, put, sync, team_min
from sched_gpu.flexible.recurrence.generator import FREE, TRACK, Task, machine_ready
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import breaks_around
from sched_gpu.flexible.search.annealing.stretches.data import BASE, Settings, Stretch, Trial, exit_count
from sched_gpu.flexible.search.annealing.survey.data import (
    AFTER,
    LEVEL,
    PEAK,
    PLACE,
    START,
    Survey,
    doublings_in,
    note_of,
)
from sched_gpu.flexible.search.annealing.survey.doublings import logarithm, power
from sched_gpu.flexible.search.annealing.survey.steps import LAST_JOB

# `exits` has a row for each of these: the level, the time from which a delay counts, and two breaks that do not.
OFFSET, REFERENCE, FIRST_BREAK, FIRST_LENGTH, SECOND_BREAK, SECOND_LENGTH = range(6)
EXIT_ROWS = 6
UNUSED = -(1 << 40)  # This is the level of an exit that leads nowhere.
HIGHEST = 24 * ONE  # The exponents are shifted so that this is the highest, before any move.


def lay_exit(shop: Shop, survey: Survey, stretch: Stretch, settings: Settings, index: int, operation: int) -> None:
    """Lay an exit to an operation, which may be none."""
    own, apart, note = stretch.exits + index, exit_count(shop, settings), note_of(survey, operation)
    for row in range(EXIT_ROWS):
        own[row * apart] = UNUSED if row == OFFSET else 0
    if operation != shop.operations:
        around = breaks_around(
            shop, stretch.state, shop.machine[survey.genes[shop.operations + operation]], note[START]
        )
        own[FIRST_BREAK * apart], own[FIRST_LENGTH * apart] = around[0], around[1] - around[0]
        own[SECOND_BREAK * apart], own[SECOND_LENGTH * apart] = around[2], around[3] - around[2]
        own[OFFSET * apart], own[REFERENCE * apart] = note[LEVEL], min(note[START], around[2]) - (around[1] - around[0])


def lay_completion(
    shop: Shop, survey: Survey, stretch: Stretch, settings: Settings, index: int, job: int, cut: int
) -> None:
    """Lay the exit of a job's last node: to the first of its assemblies from the cut on, or else to the makespan."""
    found = shop.operations
    for arc in range(shop.plant.first_assembly[job], shop.plant.first_assembly[job + 1]):
        operation = shop.first_operation[shop.plant.assemblies[arc]]
        if cut <= note_of(survey, operation)[PLACE] < note_of(survey, found)[PLACE]:
            found = operation
    lay_exit(shop, survey, stretch, settings, index, found)
    if found == shop.operations:
        stretch.exits[index] = LAST_JOB
        stretch.exits[REFERENCE * exit_count(shop, settings) + index] = survey.totals[PEAK]


def lay_tracks(shop: Shop, survey: Survey, stretch: Stretch, settings: Settings, cut: int) -> None:
    """Lay the exits to each track's first user from the cut on. A pool's first unit goes to its first holder."""
    staff, holders, first = shop.plant.staff, stretch.waiting + shop.machines, settings.length + 1
    for k in range(member(), shop.machines, TEAM):
        while note_of(survey, stretch.waiting[k])[PLACE] < cut:
            stretch.waiting[k] = note_of(survey, stretch.waiting[k])[AFTER]
        lay_exit(shop, survey, stretch, settings, first + k, stretch.waiting[k])
    for unit in range(member(), staff.units, TEAM):
        while note_of(survey, holders[unit] >> staff.slot_bits)[PLACE] < cut:
            holders[unit] = survey.next_holder[holders[unit]]
    sync()
    for unit in range(member(), staff.units, TEAM):
        operation, rank = holders[unit] >> staff.slot_bits, staff.pool[2 * unit]
        for other in range(staff.pool[2 * unit], staff.pool[2 * unit + 1]):
            place = note_of(survey, holders[other] >> staff.slot_bits)[PLACE]
            rank += place < note_of(survey, operation)[PLACE] + (other < unit)
        lay_exit(shop, survey, stretch, settings, first + shop.machines + rank, operation)


@inline
def time_the_tracks(shop: Shop, stretch: Stretch, settings: Settings, trial: Trial) -> None:
    """Write the times of the tracks' exits, once the trial is decoded."""
    times = trial.leaves + (settings.length + 1)
    for k in range(shop.machines):
        times[k] = machine_ready(shop, trial.state, Task(0, 0, k, 0, shop.plant.family[stretch.waiting[k]], 0))
    for track in range(shop.machines, shop.machines + shop.plant.staff.units):
        times[track] = trial.state[TRACK * track + FREE]


@inline
def exponent_of(stretch: Stretch, settings: Settings, trial: Trial, index: int, apart: int) -> int:
    own, time = stretch.exits + index, trial.leaves[index]
    paused = min(max(time - own[FIRST_BREAK * apart], 0), own[FIRST_LENGTH * apart])
    paused += min(max(time - own[SECOND_BREAK * apart], 0), own[SECOND_LENGTH * apart])
    return own[OFFSET * apart] + doublings_in(settings.pricing, time - paused - own[REFERENCE * apart])


def set_base(shop: Shop, stretch: Stretch, settings: Settings, trial: Trial) -> None:
    """Shift the exponents by what the sweep has gained or lost so far. All members have decoded the same trial."""
    count, highest = exit_count(shop, settings), UNUSED >> 1
    for index in range(member(), count, TEAM):
        highest = max(highest, exponent_of(stretch, settings, trial, index, count))
    put(stretch.counts, BASE, HIGHEST + team_min(-highest))


@inline
def energy_of(shop: Shop, stretch: Stretch, settings: Settings, trial: Trial) -> int:
    """The loop has no branch, so a CPU takes the exits a vector at a time."""
    count, base, total = exit_count(shop, settings), stretch.counts[BASE], 0
    for index in range(count):
        total += power(exponent_of(stretch, settings, trial, index, count) + base)
    return logarithm(total)

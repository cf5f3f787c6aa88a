"""The recurrence with resources: an operation waits for its crew too, and pauses while any member that it holds is off.

Each unit of a resource has a track after the machines'. A pool's tracks stay sorted by the time from which they are
FREE, so an operation takes the first. A track's LAST is a holder: see `Staff`. The pool's CURSOR is in its first track.

The genes have a third part, with a number for each operation. It is 0 to let the generator choose, and otherwise the
crew's place in the option's list, from 1.
"""

from typing import Any

from sched_gpu.engine.language.team import NEVER, Pointer, inline, replaces
from sched_gpu.flexible.constraints.breaks.working_time import next_break
from sched_gpu.flexible.recurrence.generator import (
    ANY_CREW,
    CURSOR,
    FREE,
    LAST,
    ROW,
    TRACK,
    Task,
    commit,
    crew_in,
    earliest,
    finish,
    first_moment,
    latest,
    note_crew,
    open_tracks,
    write_crew,
)
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import compete, gene_count

# A *hold* has these words: where the unit that it takes lies in the state, where its pool's first and last units lie,
# how many ticks of work it lasts, and its calendar. A crew's holds are sorted by their lengths.
UNIT, FIRST_UNIT, LAST_UNIT, LENGTH, CALENDAR = range(5)
HOLD = 5
# Where a search sets this word of a pool's tracks, an operation takes the unit that has been free for the least time.
# That wastes less in an order which is not that of time. The genes never mean it.
BEST_FIT = ROW


@replaces(gene_count)
def genes_with_crews(shop: Shop) -> int:
    return 3 * shop.operations


@replaces(compete)
def compete_for_a_crew(shop: Shop, option: int, other: int) -> bool:
    return compete(shop, option, other) or (holds_any(shop, option) and holds_any(shop, other))


@inline
def holds_any(shop: Shop, option: int) -> bool:
    staff, crew = shop.plant.staff, shop.plant.staff.first_crew[option]
    return staff.first_hold[crew] < staff.first_hold[crew + 1]


@replaces(crew_in)
def crew_by_its_gene(shop: Shop, choice: Pointer, task: Task) -> int:
    """A gene that was meant for another option may be past the end of this one's list."""
    staff, gene = shop.plant.staff, choice[shop.operations + task.operation]
    return staff.first_crew[task.option] + gene - 1 if 0 < gene <= staff.crews[task.option] else ANY_CREW


@replaces(write_crew)
def write_its_gene(shop: Shop, genes: Pointer, operation: int, option: int, crew: int) -> None:
    genes[2 * shop.operations + operation] = 1 + crew - shop.plant.staff.first_crew[option]


@replaces(open_tracks)
def open_with_units(shop: Shop, state: Pointer) -> None:
    open_tracks(shop, state)
    staff = shop.plant.staff
    for unit in range(staff.units):
        track = TRACK * (shop.machines + unit)
        state[track + LAST], state[track + FREE] = (shop.operations << staff.slot_bits) + unit, staff.opens[unit]
        state[track + CURSOR], state[track + BEST_FIT] = staff.cursor[unit], 0


@replaces(earliest)
def earliest_with_a_crew(shop: Shop, state: Pointer, task: Task, ready: int, crew: int) -> tuple[int, int, int]:
    staff = shop.plant.staff
    time, cause, _ = earliest(shop, state, task, ready, crew)
    if crew == ANY_CREW:
        crew = staff.first_crew[task.option]
        if staff.crews[task.option] > 1:
            crew = first_free(shop, state, task, time)
    for hold in range(staff.first_hold[crew], staff.first_hold[crew + 1]):
        unit = staff.holds[HOLD * hold + UNIT]
        holder = min(state[unit + LAST] >> staff.slot_bits, shop.operations)
        time, cause = max(time, state[unit + FREE]), holder if state[unit + FREE] > time else cause
    return time, cause, crew


def first_free(shop: Shop, state: Pointer, task: Task, ready: int) -> int:
    """The crew with which the task ends first. Among equals it is the one whose members have been free for longest."""
    staff, best, best_end, best_total = shop.plant.staff, 0, NEVER, NEVER
    for crew in range(staff.first_crew[task.option], staff.first_crew[task.option] + staff.crews[task.option]):
        time, total = ready, 0
        for hold in range(staff.first_hold[crew], staff.first_hold[crew + 1]):
            free = state[staff.holds[HOLD * hold + UNIT] + FREE]
            time, total = max(time, free), total + free
        if time + task.time < best_end or (time + task.time == best_end and total < best_total):
            end = finish(shop, state, task, time, crew)
            if end < best_end or (end == best_end and total < best_total):
                best, best_end, best_total = crew, end, total
    return best


def worked_together(shop: Shop, state: Pointer, k: int, crew: int, time: int, work: int) -> int:
    """When machine k and the crew have done the first so many ticks of work. A member drops out once its hold ends."""
    plant, holds, done = shop.plant, shop.plant.staff.holds, 0
    first, stop = plant.staff.first_hold[crew], plant.staff.first_hold[crew + 1]
    while True:
        while first < stop and holds[HOLD * first + LENGTH] <= done:
            first += 1
        goal = min(work, holds[HOLD * first + LENGTH]) if first < stop else work
        start, end, _ = next_break(plant.breaks, plant.calendar[k], state[TRACK * k + CURSOR], time)
        for hold in range(first, stop):
            guess = holds[HOLD * hold + FIRST_UNIT] + CURSOR
            own_start, own_end, cursor = next_break(plant.breaks, holds[HOLD * hold + CALENDAR], state[guess], time)
            start, end, state[guess] = min(start, own_start), own_end if own_start < start else end, cursor
        if time + goal - done > start:
            time, done = end, done + max(0, start - time)
        elif goal < work:
            time, done = time + goal - done, goal
        else:
            return time + work - done


@replaces(finish)
def finish_with_a_crew(shop: Shop, state: Pointer, task: Task, time: int, crew: int) -> int:
    if shop.plant.staff.pauses[crew]:
        return worked_together(shop, state, task.machine, crew, time, task.time)
    return finish(shop, state, task, time, crew)


@replaces(first_moment)
def first_moment_with_a_crew(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> int:
    if shop.plant.staff.pauses[crew] and end - time > task.time > 0:
        return worked_together(shop, state, task.machine, crew, time, 1) - 1
    return first_moment(shop, state, task, time, end, crew)


@inline
def hold_end(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int, hold: int) -> int:
    """When a task that may begin at this time, and has this end, lets go of one of its crew."""
    length = shop.plant.staff.holds[HOLD * hold + LENGTH]
    if length >= task.time:
        return end
    if end - time == task.time:
        return time + length
    return worked_together(shop, state, task.machine, crew, time, length)


@replaces(commit)
def commit_with_a_crew(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> None:
    staff = shop.plant.staff
    first = staff.first_hold[crew]
    for hold in range(first, staff.first_hold[crew + 1]):
        free = hold_end(shop, state, task, time, end, crew, hold)
        unit, last = staff.holds[HOLD * hold + FIRST_UNIT], staff.holds[HOLD * hold + LAST_UNIT]
        while unit < last and state[unit + BEST_FIT] and state[unit + TRACK + FREE] <= time:
            unit += TRACK
        while unit < last and state[unit + TRACK + FREE] <= free:
            state[unit + LAST], state[unit + FREE] = state[unit + TRACK + LAST], state[unit + TRACK + FREE]
            unit += TRACK
        state[unit + LAST], state[unit + FREE] = (task.operation << staff.slot_bits) + hold - first, free
    commit(shop, state, task, time, end, crew)


@replaces(note_crew)
def note_and_link(shop: Shop, scratch: Any, task: Task, crew: int) -> None:
    staff, scratch.crew[task.operation] = shop.plant.staff, crew
    first = staff.first_hold[crew]
    for hold in range(first, staff.first_hold[crew + 1]):
        holder = (task.operation << staff.slot_bits) + hold - first
        scratch.next_holder[scratch.state[staff.holds[HOLD * hold + UNIT] + LAST]] = holder
        scratch.next_holder[holder] = shop.operations << staff.slot_bits


@replaces(latest)
def latest_with_a_crew(shop: Shop, scratch: DecoderScratch, task: Task, deadline: int) -> tuple[int, int]:
    """A later start never lets go of anything sooner, so the latest one is found by bisection."""
    crew, state = scratch.crew[task.operation], scratch.state
    if not holds_any(shop, task.option):
        return latest(shop, scratch, task, deadline)
    low, high = scratch.start[task.operation], deadline - task.time
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if is_in_time(shop, scratch, task, middle, deadline) else (low, middle - 1)
    return low, worked_together(shop, state, task.machine, crew, low, task.time)


def is_in_time(shop: Shop, scratch: DecoderScratch, task: Task, time: int, deadline: int) -> bool:
    """Whether the task would end by the deadline, and let go of each unit by the delayed start of its next holder."""
    staff, crew = shop.plant.staff, scratch.crew[task.operation]
    end, first = worked_together(shop, scratch.state, task.machine, crew, time, task.time), staff.first_hold[crew]
    in_time = end <= deadline
    for hold in range(first, staff.first_hold[crew + 1]):
        following = scratch.next_holder[(task.operation << staff.slot_bits) + hold - first] >> staff.slot_bits
        if following != shop.operations:
            in_time &= hold_end(shop, scratch.state, task, time, end, crew, hold) <= scratch.key[following]
    return in_time

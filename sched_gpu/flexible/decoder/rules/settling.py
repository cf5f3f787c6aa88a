"""Finds the earliest schedule of a user's row under longest waits and blocking, which a single pass cannot.

After each pass, the floors are raised of the operations that must start later: those that end too long before their
jobs go on, and those whose machines are still blocked. This is the method of Bellman and Ford. If the passes do not
come to rest, the row has no schedule.
"""

from sched_gpu.engine.language.team import Pointer, Table32, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.constraints.breaks.working_time import worked_off
from sched_gpu.flexible.decoder.decode import APPENDING, place
from sched_gpu.flexible.decoder.placing import clear
from sched_gpu.flexible.decoder.rules.breach import cleared_for, overdue
from sched_gpu.flexible.recurrence.floors import floor_in, write_floor
from sched_gpu.flexible.recurrence.generator import Task, finish, open_tracks, task_of
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop


@solo
@resumable
def settle(item: int, scratch: DecoderScratch, time_slice: TimeSlice, shop: Shop, genes: Table32) -> bool:
    """Raise the floors in one row of genes until they keep the longest waits and blocking, if any floors do."""
    n, instructions = shop.operations, time_slice.instructions
    first, passes = (time_slice.saved[0], time_slice.saved[1]) if time_slice.resumed else (0, 0)
    while instructions > 0:
        if not first:
            clear(shop, scratch)
        stop = min(n, first + 1 + instructions // APPENDING)
        place(shop, scratch, genes[item], first, stop, 0)
        instructions, first = instructions - 2 * APPENDING * (stop - first), stop % n
        if stop == n:
            if not raise_floors(shop, scratch, genes[item], genes[item] + n, n, passes):
                return False
            passes += 1
    time_slice.saved[0], time_slice.saved[1] = first, passes
    return True


def raise_floors(
    shop: Shop, scratch: DecoderScratch, order: Pointer, choice: Pointer, length: int, passes: int
) -> bool:
    """Look at the first `length` operations of the order after so many passes, and return whether another is due.

    If not, their schedule is ready for `breach_of`.
    """
    latest = 0
    for position in range(shop.operations):
        if position < length:
            latest = max(latest, scratch.end[order[position]])
        else:
            scratch.start[order[position]] = -1
    if passes >= shop.plant.rules.passes or 2 * latest > shop.horizon:  # No earliest schedule lasts so long.
        return False
    blocked = shop.plant.rules.blocking != 0 and delay_the_blocked(shop, scratch, order, choice, length)
    return delay_the_waiting(shop, scratch, order, choice, length) or blocked


def delay_the_blocked(shop: Shop, scratch: DecoderScratch, order: Pointer, choice: Pointer, length: int) -> bool:
    plant, raised = shop.plant, False
    for position in range(length):
        operation = order[position]
        cleared, setup = cleared_for(shop, scratch, choice, operation)
        if cleared >= 0:
            calendar = plant.calendar[shop.machine[choice[operation]]]
            free = worked_off(plant.breaks, calendar, plant.breaks.first[calendar], cleared, setup)
            if free > scratch.start[operation]:
                write_floor(shop, choice, operation, free)
                raised = True
    return raised


def delay_the_waiting(shop: Shop, scratch: DecoderScratch, order: Pointer, choice: Pointer, length: int) -> bool:
    raised = False
    for position in range(length):
        source, late = shop.job_before[order[position]], overdue(shop, scratch, order[position])
        if late > 0 and source != shop.operations:
            if not raised:  # The state after the last operation would mislead `finish` about earlier times.
                open_tracks(shop, scratch.state)
            task, crew, raised = task_of(shop, source, choice[source]), scratch.crew[source], True
            floor = begin_to_end_at(
                shop, scratch.state, task, scratch.start[source] + 1, crew, scratch.end[source] + late
            )
            write_floor(shop, choice, source, max(floor, floor_in(shop, choice, source)))
    return raised


def begin_to_end_at(shop: Shop, state: Pointer, task: Task, time: int, crew: int, end: int) -> int:
    """The first time from this one on at which the task may begin, if it is not to finish before `end`.

    Without a pause the first guess is right. Otherwise the time is found by bisection.
    """
    low, high = time, max(time, end - task.time)
    middle = high - 1
    while low < high:
        low, high = (low, middle) if finish(shop, state, task, middle, crew) >= end else (middle + 1, high)
        middle = (low + high) >> 1
    return high

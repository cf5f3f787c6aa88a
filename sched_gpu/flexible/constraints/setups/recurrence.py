"""The recurrence on a machine with setups and breaks, where (+) is an addition that pauses during breaks:

end = max(the job is ready, the end of the machine's previous operation (+) the setup between them) (+) time

A track keeps the ROW of setups that its last operation leaves. No break lies between FREE and OPEN_UNTIL, so most
operations need no look at the calendar.
"""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.constraints.breaks.working_time import latest_span, locate, next_break, worked_off, working_time
from sched_gpu.flexible.recurrence.generator import (
    CURSOR,
    FREE,
    OPEN_UNTIL,
    ROW,
    TRACK,
    Task,
    commit,
    finish,
    first_moment,
    latest,
    machine_needed,
    machine_ready,
    open_tracks,
    task_of,
)
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import (
    breaks_around,
    setup_after,
    setup_between,
    setup_due,
    start_of,
    whole_setup,
    worked_between,
)


@replaces(setup_between)
def setup_by_family(shop: Shop, row: int, operation: int) -> int:
    return shop.plant.setups[row + shop.plant.family[operation]]


@replaces(setup_after)
def setup_after_an_option(shop: Shop, option: int, operation: int) -> int:
    return setup_between(shop, shop.plant.row[option], operation)


@replaces(setup_due)
def setup_from_the_track(shop: Shop, state: Pointer, k: int, family: int) -> int:
    return shop.plant.setups[state[TRACK * k + ROW] + family]


@replaces(whole_setup)
def whole_setup_from_the_track(shop: Shop, state: Pointer, k: int, family: int) -> int:
    return shop.plant.whole_setups[state[TRACK * k + ROW] + family]


@replaces(breaks_around)
def nearest_breaks(shop: Shop, state: Pointer, k: int, time: int) -> tuple[int, int, int, int]:
    breaks = shop.plant.breaks
    at, shift = locate(breaks, shop.plant.calendar[k], state[TRACK * k + CURSOR], time)
    return breaks.start[at - 1] + shift, breaks.end[at - 1] + shift, breaks.start[at] + shift, breaks.end[at] + shift


@replaces(start_of)
def start_outside_breaks(shop: Shop, state: Pointer, k: int, ready: int) -> int:
    return worked_off(shop.plant.breaks, shop.plant.calendar[k], state[TRACK * k + CURSOR], ready, 1) - 1


@replaces(worked_between)
def worked_outside_breaks(shop: Shop, state: Pointer, other: Pointer, k: int) -> int:
    since, until = state[TRACK * k + FREE], other[TRACK * k + FREE]
    if state[TRACK * k + OPEN_UNTIL] == other[TRACK * k + OPEN_UNTIL]:
        return until - since
    return working_time(shop.plant.breaks, shop.plant.calendar[k], state[TRACK * k + CURSOR], since, until)


@replaces(task_of)
def task_with_its_family(shop: Shop, operation: int, option: int) -> Task:
    plant = shop.plant
    return Task(operation, option, shop.machine[option], shop.time[option], plant.family[operation], plant.row[option])


@replaces(open_tracks)
def open_for_first_setups(shop: Shop, state: Pointer) -> None:
    open_tracks(shop, state)
    for k in range(shop.machines):
        state[TRACK * k + FREE], state[TRACK * k + ROW] = shop.plant.opens[k], shop.plant.first_row[k]
        state[TRACK * k + OPEN_UNTIL] = -1
        state[TRACK * k + CURSOR] = shop.plant.breaks.first[shop.plant.calendar[k]]


@replaces(machine_ready)
def machine_set_up(shop: Shop, state: Pointer, task: Task) -> int:
    k = task.machine
    free, setup = state[TRACK * k + FREE], setup_due(shop, state, k, task.family)
    if free + setup <= state[TRACK * k + OPEN_UNTIL]:
        return free + setup
    return worked_off(shop.plant.breaks, shop.plant.calendar[k], state[TRACK * k + CURSOR], free, setup)


@replaces(finish)
def finish_over_breaks(shop: Shop, state: Pointer, task: Task, time: int, crew: int) -> int:
    k = task.machine
    if time + task.time <= state[TRACK * k + OPEN_UNTIL]:
        return time + task.time
    return worked_off(shop.plant.breaks, shop.plant.calendar[k], state[TRACK * k + CURSOR], time, task.time)


@replaces(first_moment)
def first_working_moment(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> int:
    if end - time == task.time or not task.time:
        return end - task.time
    return start_of(shop, state, task.machine, time)


@replaces(commit)
def commit_with_its_family(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> None:
    commit(shop, state, task, time, end, crew)
    k = task.machine
    state[TRACK * k + ROW] = task.row
    if end > state[TRACK * k + OPEN_UNTIL]:
        start, _, cursor = next_break(shop.plant.breaks, shop.plant.calendar[k], state[TRACK * k + CURSOR], end)
        state[TRACK * k + OPEN_UNTIL], state[TRACK * k + CURSOR] = min(start, shop.horizon), cursor


@replaces(machine_needed)
def needed_for_the_setup(shop: Shop, option: int, following: int, start: int) -> int:
    calendar = shop.plant.calendar[shop.machine[option]]
    return latest_span(shop.plant.breaks, calendar, start, setup_after(shop, option, following))[0]


@replaces(latest)
def latest_over_breaks(shop: Shop, scratch: DecoderScratch, task: Task, deadline: int) -> tuple[int, int]:
    return latest_span(shop.plant.breaks, shop.plant.calendar[task.machine], deadline, task.time)

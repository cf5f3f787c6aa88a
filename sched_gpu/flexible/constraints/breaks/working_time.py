"""Steps for work that pauses during the breaks of a calendar. Nothing starts or ends inside a break.

A *cursor* is the index of one of the calendar's breaks. The steps take one as a guess, which spares them a bisection
if it is close.
"""

from sched_gpu.engine.language.team import inline
from sched_gpu.flexible.recurrence.kernel_data import BreakTables


@inline
def locate(breaks: BreakTables, calendar: int, cursor: int, time: int) -> tuple[int, int]:
    """The first break that ends after the time: its index, and the whole weeks by which it lies later than listed."""
    shift = 0
    if time >= breaks.repeats_from[calendar]:
        shift = ((time - breaks.repeats_from[calendar]) // breaks.week + 1) * breaks.week
        time -= shift
    cursor += breaks.end[cursor] <= time
    if breaks.end[cursor] <= time or breaks.end[cursor - 1] > time:
        cursor, high = breaks.first[calendar], breaks.first[calendar + 1] - 2
        while cursor < high:
            middle = (cursor + high) >> 1
            if breaks.end[middle] <= time:
                cursor = middle + 1
            else:
                high = middle
    return cursor, shift


@inline
def next_break(breaks: BreakTables, calendar: int, cursor: int, time: int) -> tuple[int, int, int]:
    """The start, the end and the cursor of the first break that ends after the time."""
    cursor, shift = locate(breaks, calendar, cursor, time)
    return breaks.start[cursor] + shift, breaks.end[cursor] + shift, cursor


def worked_off(breaks: BreakTables, calendar: int, cursor: int, ready: int, work: int) -> int:
    """The end of work that may begin at `ready`."""
    while True:
        start, end, cursor = next_break(breaks, calendar, cursor, ready)
        if ready + work <= start:
            return ready + work
        ready, work = end, work - max(0, start - ready)


def working_time(breaks: BreakTables, calendar: int, cursor: int, since: int, until: int) -> int:
    """The working time between two times. It is negative if they are in the wrong order."""
    time, stop, worked = min(since, until), max(since, until), 0
    while time < stop:
        start, end, cursor = next_break(breaks, calendar, cursor, time)
        worked, time = worked + max(0, min(start, stop) - time), end
    return worked if since < until else -worked


def earliest_span(breaks: BreakTables, calendar: int, ready: int, work: int) -> tuple[int, int]:
    """The start and the end of work that may begin at `ready`."""
    (cursor, shift), first = locate(breaks, calendar, breaks.first[calendar], ready), min(work, 1)
    if ready + work <= breaks.start[cursor] + shift:
        return ready, ready + work
    return worked_off(breaks, calendar, cursor, ready, first) - first, worked_off(breaks, calendar, cursor, ready, work)


def latest_span(breaks: BreakTables, calendar: int, deadline: int, work: int) -> tuple[int, int]:
    """The latest start and end of work that must be done by `deadline`."""
    cursor, shift = locate(breaks, calendar, breaks.first[calendar], deadline - min(work, 1))
    start = end = min(deadline, breaks.start[cursor] + shift)
    while start - work < breaks.end[cursor - 1] + shift:
        work -= start - breaks.end[cursor - 1] - shift
        start = breaks.start[cursor - 1] + shift
        cursor, shift = locate(breaks, calendar, cursor - 1, start)
    return start - work, end

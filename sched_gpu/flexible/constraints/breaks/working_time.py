"""Steps for work that pauses during breaks. A machine's breaks are sorted, and end with one that never begins.

A *cursor* is the index of a break before which all breaks are over. Nothing starts or ends inside a break.
"""

from sched_gpu.engine.language.team import inline
from sched_gpu.flexible.recurrence.kernel_data import Plant


def cursor_at(plant: Plant, k: int, time: int) -> int:
    """The index of the machine's first break that ends after the time."""
    low, high = plant.first_break[k], plant.last_break[k]
    while low < high:
        middle = (low + high) >> 1
        if plant.break_end[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def finish(plant: Plant, cursor: int, ready: int, work: int) -> tuple[int, int]:
    """The end of work that may begin at `ready`, and the cursor at that time."""
    while ready + work > plant.break_start[cursor]:
        work -= max(0, plant.break_start[cursor] - ready)
        ready = max(ready, plant.break_end[cursor])
        cursor += 1
    return ready + work, cursor


def earliest(plant: Plant, k: int, ready: int, work: int) -> tuple[int, int]:
    """The start and the end of work that may begin at `ready`."""
    started, cursor = finish(plant, cursor_at(plant, k, ready), ready, min(work, 1))
    return started - min(work, 1), finish(plant, cursor, started, work - min(work, 1))[0]


def latest(plant: Plant, k: int, deadline: int, work: int) -> tuple[int, int]:
    """The latest start and end of work that must be done by `deadline`."""
    cursor = cursor_at(plant, k, deadline - min(work, 1))
    start = end = min(deadline, plant.break_start[cursor])
    while cursor > plant.first_break[k] and start - work < plant.break_end[cursor - 1]:
        cursor -= 1
        work -= start - plant.break_end[cursor]
        start = plant.break_start[cursor]
    return start - work, end

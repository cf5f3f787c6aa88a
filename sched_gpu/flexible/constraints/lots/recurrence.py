"""The steps for transfer lots: when a job's first lot moves on, and how late the next operation must begin.

decoder/rules/with_rules.py links them into the generator.
"""

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.constraints.breaks.working_time import worked_off
from sched_gpu.flexible.recurrence.generator import CURSOR, TRACK, Task, finish, first_moment
from sched_gpu.flexible.recurrence.kernel_data import Shop


@inline
def takes_lots(shop: Shop, operation: int, source: int, k: int) -> bool:
    """Whether the operation's job comes to machine k in several lots, from the machine `source`."""
    rules = shop.plant.rules
    return rules.lots[operation] > 1 and not rules.capacity[source] and not rules.capacity[k]


@inline
def lot_time(shop: Shop, task: Task) -> int:
    return (task.time + shop.plant.rules.lots[task.operation] - 1) // shop.plant.rules.lots[task.operation]


@inline
def paused_work_done(shop: Shop, state: Pointer, k: int, crew: int, start: int, work: int) -> int:
    """When the first so many ticks of work are done on machine k."""
    return worked_off(shop.plant.breaks, shop.plant.calendar[k], state[TRACK * k + CURSOR], start, work)


def work_done(shop: Shop, state: Pointer, task: Task, start: int, end: int, crew: int, work: int) -> int:
    """When a task with this start and this end has done so much of its work."""
    if end - start == task.time:
        return start + work
    return paused_work_done(shop, state, task.machine, crew, start, work)


def begin_for_the_last_lot(shop: Shop, state: Pointer, task: Task, time: int, crew: int, arrival: int) -> int:
    """The first time from this one on at which the task may begin, if its last lot comes at `arrival`.

    Without a pause the first guess is right. Otherwise the time is found by bisection.
    """
    if not task.time or time >= arrival:
        return max(time, arrival)
    before = task.time - lot_time(shop, task)
    low, high = time, max(time, arrival - before)
    middle = high - 1
    while low < high:
        end = finish(shop, state, task, middle, crew)
        start = first_moment(shop, state, task, middle, end, crew)
        in_time = work_done(shop, state, task, start, end, crew, before + 1) > arrival
        low, high = (low, middle) if in_time else (middle + 1, high)
        middle = (low + high) >> 1
    return high

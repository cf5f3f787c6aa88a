"""The checker that every schedule passes before a user sees it. It shares no code with what builds schedules.

The rules for all shops are here. Each kind of shop adds those in its model/checker_rules.py, and each constraint adds
its own.
"""

import numpy as np

from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.errors import CheckError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core


def check(shop: Shop, schedule: Schedule) -> None:
    """Raise CheckError at the first broken constraint."""
    _check(shop, schedule, None)


def faults(shop: Shop, schedule: Schedule) -> list[tuple[int, str]]:
    """Every broken constraint, with its operation.

    The search for more ends at an operation that is on a wrong machine.
    """
    found: list[tuple[int, str]] = []
    try:
        _check(shop, schedule, found)
    except CheckError:
        if not found:
            raise
    return list(dict.fromkeys(found))


def _check(shop: Shop, schedule: Schedule, found: list[tuple[int, str]] | None) -> None:
    machine, start, end = schedule.machine, schedule.start, schedule.end
    if not machine.shape == start.shape == end.shape == (shop.operations,):
        raise CheckError(f"the schedule has {start.size} operations, and the shop {shop.operations}")
    checked = CheckContext(*core(shop).jobs_and_steps(), schedule, found=found)
    checked.forbid((machine < 0) | (machine >= shop.machines), "is on a machine that does not exist", fatal=True)
    checked.forbid(start < 0, "starts before time 0")
    early = (checked.step > 0) & (start < np.roll(end, 1)) & ~core(shop).takes_lots(machine)
    checked.forbid(early, "starts before the job's previous operation ends")
    if schedule.booked is not None:
        _check_bookings(checked, schedule.booked, shop.machines)
    core(shop).check(checked)


def _check_bookings(checked: CheckContext, booked: np.ndarray, machines: int) -> None:
    """Facts may overlap one another, but all that is only planned comes after them."""
    start, end = checked.start, checked.end
    checked.forbid(booked & ((start < 0) | (end < start)), "is booked, but ends before it starts", fatal=True)
    checked.forbid(booked & ~np.roll(booked, 1) & (checked.step > 0), "is booked, unlike the one before it", fatal=True)
    free = np.zeros(machines, np.int64)
    np.maximum.at(free, checked.machine[booked], end[booked])
    checked.forbid(start < free[checked.machine], "starts before the work that is booked on its machine ends")


def check_frozen(shop: Shop, schedule: Schedule, past: Schedule, now: int) -> None:
    """Check that what `past` started before `now` is unchanged, and that nothing else starts before `now`."""
    started = np.flatnonzero(past.begun_by(now))
    retimed = schedule.start[started] != past.start[started]
    moved = schedule.machine[started] != past.machine[started]
    if past.resources is not None and schedule.resources is not None:
        width = min(past.resources.shape[1], schedule.resources.shape[1])
        moved |= (schedule.resources[started, :width] != past.resources[started, :width]).any(axis=1)
    broken = schedule.start < now
    broken[started] = retimed | moved
    checked = CheckContext(*core(shop).jobs_and_steps(), schedule)
    checked.forbid(broken, "changes what happened before the reschedule", fatal=True)

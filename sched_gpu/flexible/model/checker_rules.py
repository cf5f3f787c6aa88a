"""The checker's rules for a flexible shop."""

from dataclasses import replace
from functools import partial

import numpy as np

from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.model.check_context import CheckContext


def check(shop: FlexibleData, checked: CheckContext) -> None:
    machine, start, end = checked.machine, checked.start, checked.end
    used = shop.options_on(machine)
    checked.forbid(
        ~np.logical_or.reduceat(used, shop.first_option[:-1]), "is on a machine that cannot do it", fatal=True
    )
    checked, lasting = replace(checked, wait=shop.constraint("waits").ticks), "its processing time"
    if calendars := shop.calendars(int(max(start.max(), end.max()))):
        paused = partial(_paused, calendars.lists, calendars.list_of[machine])
        for times, verb in ((start, "starts"), (end, "ends")):
            checked.forbid(paused(times + 1) - paused(times - 1) == 2, f"{verb} during a break of its machine")
        checked, lasting = replace(checked, paused=paused), f"{lasting} and the breaks inside it"
    checked.forbid(
        (checked.worked(end) - checked.worked(start) != shop.ticks[used]) | (end < start), f"does not last {lasting}"
    )
    previous = checked.previous
    checked.forbid((previous >= 0) & (start < end[previous]), "overlaps another operation on its machine")
    for constraint in shop.in_force:
        constraint.check(checked)


def _paused(lists: list[np.ndarray], list_of: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For each operation, how much of the time before its item of `times` lies in its machine's breaks."""
    paused = np.zeros(times.size, np.int64)
    for index, breaks in enumerate(lists):
        own = np.flatnonzero(list_of == index)
        begun = np.searchsorted(breaks[:, 0], times[own], "right")
        still_to_come = np.maximum(np.r_[0, breaks[:, 1]][begun] - times[own], 0) * (begun > 0)
        paused[own] = np.r_[0, (breaks[:, 1] - breaks[:, 0]).cumsum()][begun] - still_to_come
    return paused

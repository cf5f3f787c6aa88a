"""The checker's rules for a flexible shop."""

from dataclasses import replace
from functools import partial

import numpy as np

from sched_gpu.flexible.constraints.resources.checker_rule import groups, paused_before
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.model.check_context import CheckContext


def check(shop: FlexibleData, checked: CheckContext) -> None:
    machine, start, end = checked.machine, checked.start, checked.end
    used = shop.options_on(machine)
    checked.forbid(
        ~np.logical_or.reduceat(used, shop.first_option[:-1]), "is on a machine that cannot do it", fatal=True
    )
    checked, lasting = replace(checked, wait=shop.waits), "its processing time"
    if calendars := shop.calendars(int(max(start.max(), end.max()))):
        paused = partial(_paused, calendars.lists, calendars.list_of[machine])
        for times, verb in ((start, "starts"), (end, "ends")):
            checked.forbid(paused(times + 1) - paused(times - 1) == 2, f"{verb} during a break of its machine")
        checked, lasting = replace(checked, paused=paused), f"{lasting} and the breaks inside it"
    if shop.constraint("resources"):
        shop.holding(checked.schedule).check(checked)
    else:
        wrong = (checked.worked(end) - checked.worked(start) != shop.ticks[used]) | (end < start)
        checked.forbid(wrong, f"does not last {lasting}")
    previous = checked.previous
    checked.forbid((previous >= 0) & (start < end[previous]), "overlaps another operation on its machine")
    for constraint in shop.in_force:
        constraint.check(checked)


def _paused(lists: list[np.ndarray], list_of: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For each operation, how much of the time before its item of `times` lies in its machine's breaks."""
    paused = np.zeros(times.size, np.int64)
    for own in groups(list_of):
        paused[own] = paused_before(lists[list_of[own[0]]], times[own])
    return paused

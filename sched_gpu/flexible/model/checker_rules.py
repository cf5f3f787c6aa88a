"""The checker's rules for a flexible shop."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from sched_gpu.flexible.constraints.base import Breakable
from sched_gpu.flexible.constraints.breaks.calendars import Calendars
from sched_gpu.flexible.constraints.resources.checker_rule import Holding, done_at, groups, paused_before
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.core import NO_DATE
from sched_gpu.model.schedule import Schedule, greatest_in


def check(shop: FlexibleData, checked: CheckContext) -> None:
    machine, start, end = checked.machine, checked.start, checked.end
    able = np.logical_or.reduceat(shop.options_on(machine), shop.first_option[:-1])
    checked.forbid(~able, "is on a machine that cannot do it", fatal=True)
    checked, calendars, holding = _informed(shop, checked)
    for times, verb in ((start, "starts"), (end, "ends")) if calendars else ():
        is_inside = checked.paused(times + 1) - checked.paused(times - 1) == 2
        checked.forbid(is_inside, f"{verb} during a break of its machine")
    if holding:
        holding.check(checked)
    else:
        wrong = (checked.worked(end) - checked.worked(start) != checked.time) | (end < start)
        checked.forbid(wrong, f"does not last its processing time{' and the breaks inside it' * bool(calendars)}")
    if lots := shop.constraint("transfer_lots"):
        reached = _reached(checked, calendars, holding)
        passes_lots = np.roll(lots.takes_lots(machine), -1)
        checked = replace(checked, passed_on=np.where(passes_lots, reached(lots.lot_times(checked.time)), end))
        lots.check_last_lots(checked, shop.lags(), reached)
    previous = checked.previous
    overlaps = (previous >= 0) & (start < end[previous]) & ~checked.joins
    checked.forbid(overlaps, "overlaps another operation on its machine")
    for constraint in shop.in_force:
        constraint.check(checked)


def breaches(shop: FlexibleData, schedule: Schedule) -> list[tuple[Breakable, np.ndarray]]:
    """Each rule that a search may break, with the ticks by which each operation does. All other rules must hold."""
    if not shop.breakable:
        return []
    checked = _informed(shop, CheckContext(*shop.jobs_and_steps(), schedule))[0]
    return [(rule, rule.breach(checked) * ~schedule.is_booked()) for rule in shop.breakable]


def first_lots_done(shop: FlexibleData, schedule: Schedule) -> np.ndarray:
    """When each operation has done the first of its transfer lots."""
    checked, calendars, holding = _informed(shop, CheckContext(*shop.jobs_and_steps(), schedule))
    return _reached(checked, calendars, holding)(shop.constraint("transfer_lots").lot_times(checked.time))


def _informed(shop: FlexibleData, checked: CheckContext) -> tuple[CheckContext, Calendars, Holding | None]:
    """The context with all that the constraints' rules ask of it, and what that comes from."""
    schedule = checked.schedule
    calendars = shop.calendars(int(max(schedule.start.max(), schedule.end.max())))
    holding = shop.holding(schedule) if shop.constraint("resources") else None
    time, joins = shop.ticks[holding.option] if holding else shop.processing_times(schedule), shop.joins(schedule)
    time = greatest_in(schedule.batches(joins), time) if joins.any() else time
    paused = partial(_paused, calendars.lists, calendars.list_of[schedule.machine]) if calendars else checked.paused
    return replace(checked, wait=shop.waits, paused=paused, time=time, joins=joins), calendars, holding


def _paused(lists: list[np.ndarray], list_of: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For each operation, how much of the time before its item of `times` lies in its machine's breaks."""
    paused = np.zeros(times.size, np.int64)
    for own in groups(list_of):
        paused[own] = paused_before(lists[list_of[own[0]]], times[own])
    return paused


def _reached(
    checked: CheckContext, calendars: Calendars, holding: Holding | None
) -> Callable[[np.ndarray], np.ndarray]:
    """A function that tells when each operation has done so much of its work."""

    def on_its_machine(work: np.ndarray) -> np.ndarray:
        times, list_of = checked.start.copy(), calendars.list_of[checked.machine]
        for own in groups(list_of):
            times[own] = done_at(calendars.lists[list_of[own[0]]], times[own], work[own])
        return np.where(work > 0, times, checked.start)

    reached, booked = holding.reached if holding else on_its_machine, checked.schedule.booked
    # An operation that is booked may have been quicker than its processing time.
    return reached if booked is None else lambda work: np.minimum(reached(work), np.where(booked, checked.end, NO_DATE))

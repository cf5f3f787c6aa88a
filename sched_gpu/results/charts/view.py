"""The part of a plan that a Gantt chart shows: a range of time, perhaps without the times when the shop is closed."""

from typing import Any, NamedTuple

import numpy as np

from sched_gpu.flexible.constraints.breaks.calendars import NO_SPANS
from sched_gpu.flexible.constraints.resources.checker_rule import paused_before
from sched_gpu.model.core import NO_DATE
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import core
from sched_gpu.model.values.dates import is_date
from sched_gpu.model.values.units import in_units
from sched_gpu.results.lateness import moments
from sched_gpu.results.load import Activity, less, overlapped
from sched_gpu.results.solution import Solution

SHORTEST = 0.5  # Between night work, a span must have this share of the shortest break to be left out.


class View(NamedTuple):
    """What the user asks for. The times may be dates."""

    resources: bool = False
    since: Any = None
    until: Any = None
    skip_closed: bool = False


class Axis:
    """Maps times to places along a chart, on which the `closed` spans have no width."""

    def __init__(self, closed: list[list[float]]) -> None:
        self.closed = np.reshape(np.array(closed, float), (-1, 2))

    def __call__(self, times: Any) -> Any:
        return times - paused_before(self.closed, np.asarray(times, float)) if self.closed.size else times


def range_of(result: Solution, view: View) -> tuple[float, float]:
    """In the shop's unit. A day without an hour ends the range with its end."""
    shop, last = core(result.shop), result._last_reschedule
    end = in_units(max(int(result._schedule.end.max()), last.at if last else 0), shop.scale) or 1
    with blamed_on("the range of the chart"):
        since = 0 if view.since is None else float(shop.clock.read(view.since, from_begin=True))
        is_a_day = is_date(view.until) and ":" not in str(view.until)
        until = end if view.until is None else float(shop.clock.read(view.until, from_begin=True))
        until = float(shop.clock.signed_time_of(view.until) + shop.clock.span(86_400)) if is_a_day else until
        if since >= end:
            raise InputError(f"it begins after the plan ends, at {moments(result.shop, [round(end * shop.scale)])[0]}")
        if since >= until:
            raise InputError("it must end after it begins")
    return since, min(until, end)


def closed_time(result: Solution) -> np.ndarray:
    """The spans, in ticks, in which no machine works or is set up, and at least half of them are closed.

    Few shops ever close wholly, as an oven or an outside step has no shifts.
    """
    activity = Activity(result)
    closed = overlapped(np.concatenate([NO_SPANS, *activity.closed[: activity.lanes]]), activity.lanes / 2)
    found = less(closed, *activity.working, *activity.setups)
    return found[np.diff(found).ravel() >= SHORTEST * np.diff(closed).min(initial=NO_DATE)]

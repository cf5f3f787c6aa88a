"""What a picture of a plant shows beside its operations: setups, breaks, due dates and late jobs."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from sched_gpu.model.values.dates import text_of_date
from sched_gpu.model.values.units import show
from sched_gpu.results.charts.bars import Bars
from sched_gpu.results.charts.view import Axis

HALF = 0.38  # Half of a bar's height, in rows.
SETUP, BREAK, ON_TIME, LATE = "#444444", "#d4d4d4dd", "#222222", "#cc1111"
CUT = "#33507a"
OUTLINED = 3_000  # the most operations of late jobs that get a red edge; beyond, only each job's last does


def boxes(spans: Any, half: float = HALF) -> Any:
    """The corners of a box for each row of machine, start and end."""
    machine, start, end = np.reshape(spans, (-1, 3)).T
    return np.dstack([np.c_[start, start, end, end], machine[:, None] + half * np.array([-1, 1, 1, -1])])


def has_any(bars: Bars) -> bool:
    return bool(bars.setups or bars.breaks or bars.due)


def draw(axes: Any, bars: Bars, axis: Axis) -> dict[str, Any]:
    """Draw the setups, the breaks and the due dates, and return the legend's entries."""
    keys: dict[str, Any] = {}
    for name, spans, colour, half in (("setup", bars.setups, SETUP, 0.2), ("break", bars.breaks, BREAK, 0.5)):
        if spans:
            axes.add_collection(PolyCollection(boxes(spans, half), facecolors=colour, linewidths=0, zorder=2, gid=name))
            keys[name] = Patch(facecolor=colour)
    if axis.closed.size:
        axes.vlines(axis(axis.closed[:, 0]), -1, len(bars.machines), CUT, ":", linewidth=0.8, zorder=2.5, gid="closed")
        keys["closed time left out"] = Line2D([], [], color=CUT, linestyle=":")
    return keys | (_draw_due_dates(axes, bars) if bars.due else {})


def _draw_due_dates(axes: Any, bars: Bars) -> dict[str, Any]:
    """Mark each due date on the row of its job's last operation. A line leads from a late job's due date to its end."""
    due, late = np.array(bars.due, float), np.array(bars.late) > 0
    last = np.flatnonzero(np.diff(bars.job[bars.machine < bars.machine_lanes], append=-1))
    below, shown, size = (
        bars.machine[last] + HALF + 0.07,
        (due >= bars.since) & (due <= bars.until),
        30 if last.size <= 200 else 8,
    )
    colours = np.where(late, LATE, ON_TIME)[shown]
    axes.scatter(due[shown], below[shown], size, colours, marker="^", linewidths=0, zorder=4, gid="due")
    keys: dict[str, Any] = {"due date": Line2D([], [], marker="^", color=ON_TIME, linestyle="")}
    if late.any():
        lines: Any = np.dstack([np.c_[due, due + bars.late], np.c_[below, below]])[late]
        axes.add_collection(LineCollection(lines, colors=LATE, linewidths=0.7, zorder=3))
        own = np.flatnonzero(late[bars.job]) if late[bars.job].sum() <= OUTLINED else last[late]
        shapes, width = boxes(np.c_[bars.machine, bars.start, bars.end][own]), 1.2 if bars.job.size <= 400 else 0.4
        axes.add_collection(
            PolyCollection(shapes, facecolors="none", edgecolors=LATE, linewidths=width, zorder=1.5, gid="late")
        )
        keys["late job"] = Patch(facecolor="none", edgecolor=LATE)
    return keys


def date_at(bars: Bars, time: float) -> datetime | None:
    """The date of a time, or None if the shop has no begin or the calendar ends before it."""
    try:
        return (
            datetime.fromisoformat(bars.begin) + timedelta(seconds=round(time * bars.seconds)) if bars.begin else None
        )
    except OverflowError:
        return None


def moment(bars: Bars, time: float) -> str:
    return text_of_date(date) if (date := date_at(bars, time)) else show(time)

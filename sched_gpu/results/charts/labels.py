"""The labels of a Gantt picture's bars and of its axis. They are measured, so that none runs into another."""

import os
import textwrap
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ticker import MaxNLocator

from sched_gpu.model.values.dates import text_of_date
from sched_gpu.model.values.units import show
from sched_gpu.results.charts.bars import Bars
from sched_gpu.results.charts.figures import Chart, short
from sched_gpu.results.charts.gantt_overlays import date_at
from sched_gpu.results.charts.view import Axis

SIZE, LINE, MARGIN = 7, 8.5, 2.5  # in points
SHORTEST = 10  # A name is not cut to fewer letters than this.
MOST = 3000  # labels
MARGINS = 2.5  # The inches of a chart's width that may go to the lanes' names.


def _ruler(size: float) -> Callable[[str], float]:
    """A function that gives the width of a line of text, in points. A letter that the font lacks is taken as wide."""
    font = get_font(findfont(FontProperties()))

    @cache
    def of_letter(letter: str) -> float:
        font.set_size(100, 72)
        return font.load_char(ord(letter)).linearHoriAdvance / 6_553_600 if font.get_char_index(ord(letter)) else 1

    return lambda text: 1.06 * size * sum(map(of_letter, text))


def label_bars(chart: Chart, axes: Any, bars: Bars, shown: np.ndarray, sides: Sequence[Any]) -> None:
    """Write the job's name on each bar that has room, and the operation's name below it.

    A narrow bar has only what the jobs' names do not all share, such as 42 of WO-26042. A batch has the names of its
    jobs. Of the labels at the `sides`, those that would collide go.
    """
    chart.get_layout_engine().execute(chart)  # type: ignore[union-attr]
    wide, high = axes.get_position().size * chart.get_size_inches() * 72
    per_time, lines = wide / np.ptp(axes.get_xlim()), min(2, int(high / (len(bars.machines) + 0.2) / LINE))
    width_of, reached = _ruler(SIZE), np.full(len(bars.machines), -np.inf)
    start, end = (each.clip(bars.since, bars.until) * per_time for each in (bars.start, bars.end))
    shared = len(os.path.commonprefix([name[:-2] for name in bars.jobs]))
    endings = [short(name[shared:], 40) for name in bars.jobs]

    def fitted(text: str, room: float) -> str:
        sizes = range(min(len(text), int(room / 2)), min(len(text), SHORTEST) - 1, -1)
        return next((own for size in sizes if width_of(own := short(text, size)) <= room), "")

    roomy = np.flatnonzero(shown & (end - start > SIZE / 2 + MARGIN))[: MOST * bool(lines)]
    for i in roomy[np.argsort(start[roomy], kind="stable")].tolist():
        first = max(start[i], reached[bars.machine[i]])  # Bars that were booked may overlap.
        room, texts = end[i] - first - MARGIN, [bars.jobs[bars.job[i]], bars.name[i] if bars.name.size else ""]
        if bars.batch.size and bars.batch[i]:
            letters = max(1, int(room / width_of("0")))
            own, *rest = textwrap.wrap(bars.batch[i], letters, break_long_words=False, break_on_hyphens=False)
            texts = [own, " ".join(rest)]
        texts = [fitted(each, room) for each in texts[:lines]]
        if not texts[0] and not (bars.batch.size and bars.batch[i]):
            texts = [endings[bars.job[i]]] if width_of(endings[bars.job[i]]) <= room else [""]
        if texts[0]:
            place = (first + end[i]) / 2 / per_time, bars.machine[i]
            text = "\n".join(filter(None, texts))
            axes.text(*place, text, ha="center", va="center", size=SIZE, linespacing=1, in_layout=False)
            reached[bars.machine[i]] = end[i]
    last = -np.inf
    for side in sides:
        middle, half = side.get_position()[1] * high / len(bars.machines), _ruler(8)(side.get_text()) / 2
        side.set_visible(middle - half > last)
        last = middle + half if side.get_visible() else last


def mark_the_times(axes: Any, bars: Bars, axis: Axis, inches: float) -> None:
    """A mark that falls into closed time moves to its end. One that is too near the last is left out."""
    begin, end = date_at(bars, bars.since), date_at(bars, bars.until)
    span = float(axis(bars.until) - axis(bars.since)) or 1
    count = int(inches / 1.2 * min(4, max(1, (bars.until - bars.since) / span)))
    if begin and end and end.year <= 9000 and end - begin >= timedelta(seconds=10):
        locator = dates.AutoDateLocator(minticks=3, maxticks=count)
        locator.intervald[dates.DAILY] = [1, 2, 7, 14]  # type: ignore[attr-defined]
        found = (each.replace(tzinfo=None) for each in dates.num2date(locator.tick_values(begin, end)))
        times = [bars.since + (each - begin).total_seconds() / bars.seconds for each in found]
        axes.set_xlabel("")
    elif axis.closed.size:
        begin, times = None, list(MaxNLocator(count).tick_values(bars.since, bars.until))
    else:
        return
    has_hours = bool(begin) and any(
        (date_at(bars, time) or datetime.min).time() != datetime.min.time() for time in times
    )
    times = sorted({_reopening(axis, time) for time in times})
    times = [time for time in times if bars.since <= time <= bars.until]
    moments = [date_at(bars, time) if begin else None for time in times]
    width_of, per_time = _ruler(9), (inches - MARGINS) * 72 / span
    places, texts, reached, day = [], [], -np.inf, None
    for time, moment in zip(times, moments):
        lines = [show(time)] if not moment else [text_of_date(moment)[11:]] * has_hours
        lines += [f"{moment:%a} {moment.date()}" * (moment.date() != day)] if moment else []  # only where it changes
        middle, half = float(axis(time)) * per_time, max(map(width_of, lines)) / 2 + MARGIN
        if middle - half >= reached:
            places.append(float(axis(time)))
            texts.append("\n".join(lines))
            reached, day = middle + half, moment and moment.date()
    axes.set_xticks(places, texts)


def _reopening(axis: Axis, time: float) -> float:
    inside = axis.closed[(axis.closed[:, 0] <= time) & (time < axis.closed[:, 1])]
    return float(inside[0, 1]) if len(inside) else time

"""The Gantt chart as a picture."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch

from sched_gpu.results.charts import gantt_overlays
from sched_gpu.results.charts.bars import PALETTE, Bars
from sched_gpu.results.charts.figures import Chart, short
from sched_gpu.results.charts.gantt_overlays import boxes

CAVEATS = 4  # lines below the chart
LETTER = 0.066  # inches, at the size of the bars' labels
BATCH = "#f6efdc"  # A bar of several jobs has none of their colours.
MOST_SHAPES = 30_000  # beyond which the bars are thinner than a pixel, and are painted as an image


def gantt(bars: Bars) -> Chart:
    m, span = len(bars.machines), max(float(bars.end.max()), bars.last_reschedule or 0) or 1
    width = float(np.clip(np.bincount(bars.machine).max() / 6, 11, 22))
    listed = len(bars.jobs) <= len(PALETTE)
    chart = Chart(
        (
            width,
            min(1.2 + (0.4 if bars.name.size else 0.34) * m + 0.2 * len(_caveats(bars)), 24)
            + 0.6 * (listed or gantt_overlays.has_any(bars) or bool(bars.batch.size)),
        ),
        layout="constrained",
    )
    axes = chart.subplots()
    colours = to_rgba_array(bars.colours)[bars.job]
    if bars.batch.size:
        colours[bars.batch != ""] = to_rgba_array(BATCH)
    frozen = bars.start < (bars.last_reschedule or 0)
    if bars.job.size > MOST_SHAPES:
        _paint(axes, bars, colours, span)
    else:
        outline = 0.4 if np.median(bars.end - bars.start) * width / span > 0.05 else 0
        shown = _one_for_each_batch(bars)
        shapes, frozen = boxes(np.c_[bars.machine, bars.start, bars.end][shown]), frozen[shown]
        axes.add_collection(PolyCollection(shapes, facecolors=colours[shown], edgecolors="#333333", linewidths=outline))
        axes.add_collection(
            PolyCollection(shapes[frozen], facecolors="#ffffff88", edgecolors="#999999", hatch="///", linewidths=0)
        )
        _label(axes, bars, shown, (width - 1.5) / span)

    keys = gantt_overlays.draw(axes, bars, span)
    keys |= {"batch": Patch(facecolor=BATCH, edgecolor="#333333", linewidth=0.4)} if bars.batch.size else {}
    for first, last, label in bars.bands:
        axes.axhspan(first - 0.45, last + 0.45, color="#e3e9f2", zorder=0, linewidth=0)
        axes.plot(
            [1.004] * 2,
            [first - 0.35, last + 0.35],
            color="#33507a",
            transform=axes.get_yaxis_transform(),
            clip_on=False,
        )
        axes.text(
            1.008,
            (first + last) / 2,
            label,
            rotation=90,
            va="center",
            color="#33507a",
            size=8,
            transform=axes.get_yaxis_transform(),
        )
    if bars.last_reschedule is not None:
        axes.axvline(bars.last_reschedule, color="#bb2222", linestyle="--")
        note = f"rescheduled at {gantt_overlays.moment(bars, bars.last_reschedule)}; the pale operations are frozen"
        side = "left" if bars.last_reschedule < span / 2 else "right"
        axes.text(
            bars.last_reschedule,
            1.005,
            note,
            color="#bb2222",
            ha=side,
            va="bottom",
            transform=axes.get_xaxis_transform(),
        )
    ticks = range(0, m, -(-m // 100))
    axes.set_yticks(ticks, [short(bars.machines[k], 30) for k in ticks], parse_math=False)
    axes.set(xlim=(0, span * 1.005), ylim=(m - 0.4, -0.6), xlabel=f"time ({bars.unit})" if bars.unit else "time")
    axes.grid(axis="x", color="#d0d0d0", linewidth=0.6)
    axes.set_axisbelow(True)
    gantt_overlays.date_the_axis(axes, bars, span, width)
    axes.set_title(short(bars.title, 140), loc="left", pad=6 if bars.last_reschedule is None else 18)
    if bars.caveats:
        axes.set_xlabel("\n".join([axes.get_xlabel(), *_caveats(bars)]).strip(), parse_math=False)
    if listed or keys:
        _legend(chart, bars, width, keys, listed)
    return chart


def _caveats(bars: Bars) -> list[str]:
    """The lines below the chart. The summary has any that do not fit."""
    more = [f"There are {len(bars.caveats) - CAVEATS} more guesses."] * (len(bars.caveats) > CAVEATS + 1)
    return [short(each, 150) for each in bars.caveats[: CAVEATS + (not more)]] + more


def _one_for_each_batch(bars: Bars) -> np.ndarray:
    """A flag for each bar that is drawn. The first member of a batch stands for all."""
    shown = np.ones(bars.job.size, bool)
    if bars.batch.size:
        shown[members := np.flatnonzero(bars.batch != "")] = False
        shown[members[np.unique(np.c_[bars.machine, bars.start][members], axis=0, return_index=True)[1]]] = True
    return shown


def _label(axes: Any, bars: Bars, shown: np.ndarray, inches_per_time: float) -> None:
    """Write the job's name on each bar that is wide enough, shortened if need be, and the operation's name below it.

    A batch has the names of its jobs instead, on up to two lines.
    """
    room = ((bars.end - bars.start) * inches_per_time / LETTER).astype(int)
    needed = np.array([min(len(name), 10) for name in bars.jobs])[bars.job]
    for i in np.flatnonzero(shown & (room >= needed))[: 3000 * (len(bars.machines) <= 100)]:
        middle, text = (bars.start[i] + bars.end[i]) / 2, short(bars.jobs[bars.job[i]], room[i])
        if bars.batch.size and bars.batch[i]:
            first, *rest = textwrap.wrap(bars.batch[i], max(1, room[i]), break_long_words=False, break_on_hyphens=False)
            text = "\n".join(short(line, room[i]) for line in (first, " ".join(rest)) if line)
        elif bars.name.size and len(bars.machines) <= 60 and room[i] >= min(len(bars.name[i]), 10):
            text += "\n" + short(bars.name[i], room[i])
        axes.text(middle, bars.machine[i], text, ha="center", va="center", size=7, linespacing=1, in_layout=False)


def _legend(chart: Chart, bars: Bars, width: float, keys: dict[str, Any], listed: bool) -> None:
    jobs = sorted(range(len(bars.jobs) * listed), key=lambda job: PALETTE.index(bars.colours[job]))
    names = [short(bars.jobs[job], 30) for job in jobs] + list(keys)
    columns = max(1, min(len(names), int(width / (0.65 + 0.075 * max(map(len, names))))))
    handles = [Patch(facecolor=bars.colours[job], edgecolor="#333333", linewidth=0.4) for job in jobs]
    legend = chart.legend(
        [*handles, *keys.values()],
        ["job"] * len(names),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=8,
    )
    for text, name in zip(legend.get_texts(), names):  # afterwards, as a legend drops names that begin with _
        text.set_text(name)


def _paint(axes: Any, bars: Bars, colours: np.ndarray, span: float) -> None:
    times, m = np.linspace(0, span, 3000), len(bars.machines)
    image = np.zeros((m, 5, times.size, 4), np.uint8)
    order = np.lexsort((bars.end, bars.start, bars.machine))
    for own in np.split(order, np.flatnonzero(np.diff(bars.machine[order])) + 1):
        at = own[np.maximum(np.searchsorted(bars.start[own], times, "right") - 1, 0)]
        busy = (bars.start[at] <= times) & (times < bars.end[at])
        shade = np.where(bars.start[at] < (bars.last_reschedule or 0), 100, 255) * busy
        image[bars.machine[own[0]], :4] = np.c_[255 * colours[at, :3], shade]
    axes.imshow(
        image.reshape(5 * m, -1, 4), extent=(0, span, m - 0.4, -0.4), aspect="auto", interpolation="nearest", zorder=1
    )

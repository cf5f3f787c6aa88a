"""Draws a report's plots. Margins are reckoned from the labels, as Matplotlib's own layout would double the time."""

from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context

from sched_gpu.batch.report.plots.description import Plot
from sched_gpu.results.charts.figures import Chart, save_chart, short, styled

WIDTH, HEIGHT = 7.0, 3.2  # inches, of the figure and of its axes
LETTER, LINE = 0.078, 0.19  # inches
COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #000000".split()  # Okabe and Ito's, for any eye
MARKERS, DASHES = "os^Dvp<>", ("-", "--", "-.", ":", (0, (5, 1)))  # for print in grey
QUICK_PNG = {"pil_kwargs": {"compress_level": 2}}


def draw(plot: Plot, path: Path) -> None:
    legend = [short(series.name, 70) for series in plot.series if series.name]
    columns = max(1, min(6, int((WIDTH - 0.8) / (0.65 + LETTER * max(map(len, legend), default=0)))))
    places = range(0, len(plot.ticks), 1 + len(plot.ticks) // 42)
    ticks = [short(plot.ticks[place], 44) for place in places]
    longest = LETTER * max(map(len, ticks), default=0)
    upright = longest * len(ticks) > WIDTH - 1.2
    below = 0.3 + (longest if upright else LINE) + LINE * -(-len(legend) // columns) + 0.15 * bool(legend)
    with styled(names := "".join([plot.title, *legend, *ticks])):
        chart = Chart((WIDTH, height := HEIGHT + below + 0.35))
        chart.names = names
        axes = chart.add_axes((0.75 / WIDTH, below / height, 1 - 0.95 / WIDTH, HEIGHT / height))
        handles = _series(axes, plot)
        if plot.kind == "points":
            axes.set_xticks(places, ticks, rotation=90 * upright)
            axes.set_xlim(-0.5, max(1, len(plot.ticks)) - 0.5)
        elif plot.kind == "curves":
            axes.set_xscale("log")
            axes.set_xticks([1, 2, 5, 10, 20, 50, 100], ["1", "2", "5", "10", "20", "50", "100"])
            axes.minorticks_off()
        elif plot.kind == "distributions":
            axes.set(xscale="log", ylim=(-2, 102))
            axes.xaxis.set_major_formatter("{x:g}")  # The usual labels are formulas, which our style does not read.
            axes.xaxis.set_minor_formatter(lambda x, _: f"{x:g}" * (f"{x:e}"[0] in "25"))
        axes.set(xlabel=plot.across, ylabel=plot.up)
        axes.set_title(short(plot.title, 95), loc="left", fontsize=9, y=1.01)
        axes.grid(axis="y", alpha=0.3)
        if legend:
            chart.legend(handles, legend, loc="lower left", ncols=columns, frameon=False, labelspacing=0.4)
    with rc_context({"pdf.fonttype": 42}):  # publishers refuse the default, Type 3
        save_chart(chart, path, **QUICK_PNG if path.suffix == ".png" else {})


def _series(axes: Any, plot: Plot) -> list[Any]:
    """Draw the series and return their lines. Their points stand a little apart, so that the intervals show."""
    handles, count = [], len(plot.series)
    for index, (series, colour, marker, dash) in enumerate(zip(plot.series, *map(cycle, (COLOURS, MARKERS, DASHES)))):
        style = {"color": colour, "linestyle": dash, "linewidth": 1.2}
        if plot.kind != "points":
            handles += axes.plot(series.x, series.y, drawstyle=None if plot.kind == "curves" else "steps-post", **style)
            continue
        x = np.array(series.x) + min(0.5, 0.06 * count) * ((index + 0.5) / count - 0.5)
        style |= {"marker": marker, "markersize": 4} | ({} if plot.joined else {"linestyle": ""})
        handles += axes.plot(x, series.y, **style)
        low, high = np.subtract(series.y, series.margins), np.add(series.y, series.margins)
        bars = np.c_[x, x, x].ravel(), np.c_[low, high, np.nan * low].ravel()
        axes.plot(*bars, color=colour, linewidth=0.9, marker="_", markersize=5)
    return handles

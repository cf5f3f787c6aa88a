"""The Gantt chart as a picture."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch

from sched_gpu.results.charts import gantt_overlays
from sched_gpu.results.charts.bars import PALETTE, Bars
from sched_gpu.results.charts.figures import Chart, short
from sched_gpu.results.charts.gantt_overlays import boxes
from sched_gpu.results.charts.labels import label_bars, mark_the_times
from sched_gpu.results.charts.view import Axis

CAVEATS = 4  # lines below the chart
BATCH = "#f6efdc"  # A bar of several jobs has none of their colours.
MOST_SHAPES = 30_000  # beyond which the bars are thinner than a pixel, and are painted as an image


def gantt(bars: Bars) -> Chart:
    """From here on, the bars' times are places along the axis. `timed` keeps the true ones."""
    timed, axis = bars, Axis(bars.closed if bars.skips_closed else [])
    bars = _placed(bars, axis)
    m, span = len(bars.machines), bars.until - bars.since
    is_seen = (bars.end >= bars.since) & (bars.start <= bars.until)
    width = float(np.clip(np.bincount(bars.machine, is_seen).max() / 3, 11, 22))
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
    shown = _one_for_each_batch(bars) & is_seen
    if is_seen.sum() > MOST_SHAPES:
        _paint(axes, bars, colours)
    else:
        outline = 0.4 if np.median(bars.end - bars.start) * width / span > 0.05 else 0
        shapes, frozen = boxes(np.c_[bars.machine, bars.start, bars.end][shown]), frozen[shown]
        axes.add_collection(PolyCollection(shapes, facecolors=colours[shown], edgecolors="#333333", linewidths=outline))
        axes.add_collection(
            PolyCollection(shapes[frozen], facecolors="#ffffff88", edgecolors="#999999", hatch="///", linewidths=0)
        )

    keys = gantt_overlays.draw(axes, bars, axis)
    keys |= {"batch": Patch(facecolor=BATCH, edgecolor="#333333", linewidth=0.4)} if bars.batch.size else {}
    sides = []
    for first, last, label in bars.bands:
        axes.axhspan(first - 0.45, last + 0.45, color="#e3e9f2", zorder=0, linewidth=0)
        axes.plot(
            [1.004] * 2,
            [first - 0.35, last + 0.35],
            color="#33507a",
            transform=axes.get_yaxis_transform(),
            clip_on=False,
        )
        place: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "rotation": 90, "va": "center"}
        sides.append(axes.text(1.008, (first + last) / 2, label, color="#33507a", size=8, **place))
    is_marked = bars.last_reschedule is not None and bars.since <= bars.last_reschedule <= bars.until
    if is_marked:
        _mark_the_reschedule(axes, bars, gantt_overlays.moment(timed, timed.last_reschedule or 0))
    ticks = range(0, m, -(-m // 100))
    axes.set_yticks(ticks, [short(bars.machines[k], 30) for k in ticks], parse_math=False)
    axes.set(
        xlim=(bars.since, bars.until + span * 0.005),
        ylim=(m - 0.4, -0.6),
        xlabel=f"time ({bars.unit})" if bars.unit else "time",
    )
    axes.grid(axis="x", color="#d0d0d0", linewidth=0.6)
    axes.set_axisbelow(True)
    mark_the_times(axes, timed, axis, width)
    axes.set_title(short(bars.title, 140), loc="left", pad=18 if is_marked else 6)
    if bars.caveats:
        axes.set_xlabel("\n".join([axes.get_xlabel(), *_caveats(bars)]).strip(), parse_math=False)
    if listed or keys:
        _legend(chart, bars, width, keys, listed)
    label_bars(chart, axes, bars, shown & (is_seen.sum() <= MOST_SHAPES), sides)
    return chart


def _placed(bars: Bars, axis: Axis) -> Bars:
    def spans(rows: list[list[float]]) -> list[list[float]]:
        table = np.reshape(rows, (-1, 3))
        table = np.c_[table[:, 0], axis(table[:, 1:])]
        return table[table[:, 1] < table[:, 2]].tolist()

    if not axis.closed.size:
        return bars
    due = np.array(bars.due, float)
    since, until = axis(np.array([bars.since, bars.until])).tolist()
    return bars._replace(
        start=axis(bars.start),
        end=axis(bars.end),
        setups=spans(bars.setups),
        breaks=spans(bars.breaks),
        due=axis(due).tolist(),
        late=[max(a - b, 1e-9) if late else 0 for late, a, b in zip(bars.late, axis(due + bars.late), axis(due))],
        last_reschedule=bars.last_reschedule and float(axis(bars.last_reschedule)),
        since=since,
        until=until if until > since else since + 1,
    )


def _mark_the_reschedule(axes: Any, bars: Bars, moment: str) -> None:
    at = bars.last_reschedule or 0
    axes.axvline(at, color="#bb2222", linestyle="--")
    note, side = (
        f"rescheduled at {moment}; the pale operations are frozen",
        "left" if 2 * at < bars.since + bars.until else "right",
    )
    axes.annotate(
        note, (at, 1), (0, 2), axes.get_xaxis_transform(), "offset points", color="#bb2222", ha=side, va="bottom"
    )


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


def _paint(axes: Any, bars: Bars, colours: np.ndarray) -> None:
    times, m = np.linspace(bars.since, bars.until, 3000), len(bars.machines)
    image = np.zeros((m, 5, times.size, 4), np.uint8)
    order = np.lexsort((bars.end, bars.start, bars.machine))
    for own in np.split(order, np.flatnonzero(np.diff(bars.machine[order])) + 1):
        at = own[np.maximum(np.searchsorted(bars.start[own], times, "right") - 1, 0)]
        busy = (bars.start[at] <= times) & (times < bars.end[at])
        shade = np.where(bars.start[at] < (bars.last_reschedule or 0), 100, 255) * busy
        image[bars.machine[own[0]], :4] = np.c_[255 * colours[at, :3], shade]
    axes.imshow(
        image.reshape(5 * m, -1, 4),
        extent=(bars.since, bars.until, m - 0.4, -0.4),
        aspect="auto",
        interpolation="nearest",
        zorder=1,
    )

"""A batch's ARPD by size, and its convergence."""

from pathlib import Path

import numpy as np

from sched_gpu.batch.arpd_tables import row_of
from sched_gpu.batch.gaps import Rated, grouped, mean_of
from sched_gpu.results.figures import Chart, save_chart, short, styled

SHARES = np.geomspace(0.01, 1, 60)  # of a run's time


def write_charts(runs: list[Rated], folder: Path) -> None:
    """Of the runs that have a reference."""
    by_settings = grouped((each for each in runs if each.deviation is not None), lambda each: each.run.settings)
    for name, draw in (("arpd", _by_size), ("convergence", _convergence)):
        with styled():
            chart = Chart((10, 5 + 0.2 * min(len(by_settings), 30)), layout="constrained")
            draw(chart, by_settings)
            chart.axes[0].set_ylabel("ARPD in %")
            chart.axes[0].grid(axis="y", alpha=0.3)
            if by_settings:
                chart.legend(loc="outside lower left", frameon=False)
            else:
                chart.axes[0].set_title("No run has a reference to be compared with")
        save_chart(chart, folder / f"{name}.png")


def _by_size(chart: Chart, by_settings: dict[str, list[Rated]]) -> None:
    axes, rows = chart.subplots(), sorted({row_of(each) for own in by_settings.values() for each in own})
    for index, (settings, own) in enumerate(by_settings.items()):
        means = {rows.index(row): mean_of(group) for row, group in grouped(own, row_of).items()}
        places = np.array(list(means)) + 0.6 * ((index + 0.5) / len(by_settings) - 0.5)
        heights, margins = ([getattr(mean, key) or 0 for mean in means.values()] for key in ("arpd", "margin"))
        axes.errorbar(places, heights, margins, fmt="o", capsize=3, label=short(settings, 120))
    shown = range(0, len(rows), 1 + len(rows) // 70)
    axes.set_xticks(shown, [short(rows[i][-1], 24) for i in shown], rotation=90 * (len(rows) > 12), parse_math=False)
    axes.set_title("By size, with 95% confidence intervals", loc="left")


def _convergence(chart: Chart, by_settings: dict[str, list[Rated]]) -> None:
    """A run counts with its first value until it has one."""
    axes = chart.subplots()
    for settings, own in by_settings.items():
        curves = []
        for run, reference, _ in own:
            if reference and run.history:
                seconds, values = np.array(run.history).T
                reached = values[np.maximum(np.searchsorted(seconds, SHARES * run.seconds, "right") - 1, 0)]
                curves.append(100 * (reached / reference - 1))
        axes.plot(100 * SHARES, np.mean(curves or [0 * SHARES], axis=0), label=short(settings, 120))
    axes.set(xscale="log", xlabel="% of each run's time")
    axes.set_xticks([1, 2, 5, 10, 20, 50, 100], ["1", "2", "5", "10", "20", "50", "100"])
    axes.set_title("Convergence", loc="left")

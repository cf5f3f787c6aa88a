"""What a report's plots show."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from sched_gpu.batch.report.arpd import Rows
from sched_gpu.batch.report.comparison import Comparison
from sched_gpu.batch.report.gaps import Score, grouped, mean_of, needs_index
from sched_gpu.batch.report.plots.description import Plot, Series
from sched_gpu.batch.settings import short_names

SHARES = np.geomspace(0.01, 1, 60)  # Convergence is plotted at these shares of a run's time.
LINES, POINTS = 12, 40  # the most settings in one plot, which then shows the best
INTERVALS = "with 95% Tukey HSD intervals"


def overview(scores: list[Score], rows: Rows) -> list[Plot]:
    """The plot of the mean gaps, for the runs that have a reference value."""
    rated = [score for score in scores if score.reference.best is not None]
    indexed, groups = needs_index(rated), list(grouped(rated, lambda score: score.run.settings).values())
    means = [np.mean([score.deviation(indexed) for score in own]) for own in groups]
    names, among = short_names(own[0].run.settings for own in groups) if groups else {}, _among(len(groups), LINES)
    keys, sizes, curves = {key: place for place, key in enumerate(grouped(rated, rows.key))}, [], []
    for own in (groups[index] for index in _best(means, LINES)):
        cells = {keys[key]: mean_of(group, indexed) for key, group in grouped(own, rows.key).items()}
        margins = [math.nan if mean.margin is None else mean.margin for mean in cells.values()]
        sizes.append(Series(names[own[0].run.settings], list(cells), [mean.arpd for mean in cells.values()], margins))
        if not own[0].run.settings.rival_in:
            curve = np.mean([_curve(score, indexed) for score in own], axis=0)
            curves.append(Series(sizes[-1].name, 100 * SHARES, curve))
    up, lack = f"{'RDI' if indexed else 'ARPD'} in %", "No run has a reference to be compared with" * (not rated)
    title = lack or f"By size, with 95% confidence intervals{among}"
    return [
        Plot("arpd", title, "", up, sizes, ticks=[key[-1] for key in keys], joined=False),
        Plot("convergence", lack or f"Convergence{among}", "% of each run's time", up, curves, "curves"),
    ]


def _curve(score: Score, indexed: bool) -> np.ndarray:
    """The mean deviation over time. Before a run has found a schedule, it counts with its first value."""
    total = np.zeros(len(SHARES))
    for run in score.runs:
        if len(run.history) < 2:
            total += run.value
        else:
            seconds, values = np.array(run.history).T
            total += values[seconds[1:].searchsorted(SHARES * run.seconds, "right")]
    return score.reference.deviation(total / len(score.runs), indexed)


def of_comparison(found: Comparison) -> Iterator[Plot]:
    study, up = found.study, f"{found.study.measure} in %"
    shown, subject = found.best_first[:POINTS], f"{study.subject}{_among(len(study.names), POINTS)}"
    means = Series("", range(len(shown)), found.means[shown], found.hsd / 2)
    yield Plot(
        "means", f"Means {INTERVALS}: {subject}", "", up, [means], ticks=[study.names[k] for k in shown], joined=False
    )
    yield _profile(found)
    for effect in found.effects:
        title, levels = f"The effect of {effect.factor}, {INTERVALS}: {study.subject}", effect.levels
        points = [Series("", range(len(levels)), effect.means, effect.margin)]
        yield Plot(f"effect-{_slug(effect.factor)}", title, effect.factor, up, points, ticks=levels, joined=False)
    for each in found.interactions:
        series = [
            Series(each.names[k], range(len(each.levels)), each.means[k], each.margins)
            for k in _best(each.means.mean(axis=1), LINES)
        ]
        title = f"By {each.factor}, {INTERVALS}: {study.subject}{_among(len(each.names), LINES)}"
        yield Plot(f"by-{_slug(each.factor)}", title, each.factor, up, series, ticks=each.levels)


def _profile(found: Comparison) -> Plot:
    study, shown, excess = found.study, _best(found.means, LINES), np.sort(found.profile(), axis=0)
    end, shares = 1.05 * excess[-1, shown].max() or 1, 100 * np.arange(len(excess) + 1) / len(excess)
    series = []
    for k in shown:
        steps = np.r_[0, excess[excess[:, k] > 0, k], end]
        series.append(Series(study.names[k], steps, shares[excess[:, k].searchsorted(steps, "right")]))
    across = "points of RDI" if study.indexed else "%"
    title = f"Performance profile: {study.subject}{_among(len(study.names), LINES)}"
    return Plot("profile", title, f"within so many {across} of the best setting", "% of the instances", series, "steps")


def _best(means: Any, most: int) -> list[int]:
    """The best so many settings. They keep their own order, so that each keeps its colour."""
    return sorted(np.argsort(means, kind="stable")[:most].tolist())


def _slug(factor: str) -> str:
    return re.sub(r"[^a-z0-9_]+", "-", factor[:60].lower())


def _among(count: int, most: int) -> str:
    return f"; the best {most} of {count}" * (count > most)

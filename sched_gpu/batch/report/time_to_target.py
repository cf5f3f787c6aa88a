"""How long the runs of `bench --target` took to reach their targets (Aiex, Resende and Ribeiro 2007)."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from sched_gpu.batch.report.gaps import grouped
from sched_gpu.batch.report.layouts import Sheet
from sched_gpu.batch.report.plots.description import Plot, Series
from sched_gpu.batch.settings import Settings, short_names
from sched_gpu.batch.store import Record

LINES = 12  # A plot has at most so many settings, which are those with the least expected time.
SHORTEST = 1e-4  # Times are stored to so many seconds, and a logarithmic axis has no place for 0.
NOTES = [
    "A dash stands where too few runs have reached the target. The runs of all instances are taken together.",
    "The expected time is that of all runs over the number that reached it, as if a run that fails were made again.",
]


def seconds_to_target(run: Record) -> float:
    """The second at which the run reached its target, or infinity if it never did."""
    assert run.target is not None
    if run.value > run.target:
        return math.inf
    return next((seconds for seconds, value in run.history if value <= run.target), run.seconds)


class TimesToTarget:
    def __init__(self, runs: Iterable[Record]) -> None:
        self._runs: dict[Settings, list[Record]] = grouped(
            (run for run in runs if run.target is not None), lambda run: run.settings
        )
        self._times = {settings: np.sort(list(map(seconds_to_target, own))) for settings, own in self._runs.items()}

    def __bool__(self) -> bool:
        return bool(self._runs)

    def _expected(self, settings: Settings) -> float:
        reached = int(np.isfinite(self._times[settings]).sum())
        return (
            sum(min(seconds_to_target(run), run.seconds) for run in self._runs[settings]) / reached
            if reached
            else math.inf
        )

    def sheets(self) -> list[Sheet]:
        rows = [["settings", "runs", "reached", "median", "90% of the runs", "expected"]]
        for settings, times in self._times.items():
            seconds = [*(times[math.ceil(share * len(times)) - 1] for share in (0.5, 0.9)), self._expected(settings)]
            shown = [f"{each:.4f}" if each < math.inf else "-" for each in seconds]
            rows.append([str(settings), str(len(times)), str(np.isfinite(times).sum()), *shown])
        return [Sheet("Time to target, in seconds", rows, NOTES)] if self else []

    def csv_rows(self) -> Iterator[list[Any]]:
        yield "settings instance variant seed target value reached seconds".split()
        for settings, own in self._runs.items():
            for run, seconds in zip(own, map(seconds_to_target, own)):
                start = [str(settings), run.instance, run.variant, run.seed, run.target, run.value]
                yield [*start, int(seconds < math.inf), min(seconds, run.seconds)]

    def plot(self) -> Plot:
        """The empirical distributions. Each goes on to the end of its longest run."""
        best, names, series = sorted(self._times, key=self._expected)[:LINES], short_names(self._times), []
        ends = (min(seconds_to_target(run), run.seconds) for own in self._runs.values() for run in own)
        first = max(SHORTEST, min(ends)) / 2
        for settings in sorted(best):
            times, end = self._times[settings], max(run.seconds for run in self._runs[settings])
            reached = np.maximum(times[np.isfinite(times)], first)
            shares = 100 * np.r_[: len(reached) + 1, len(reached)] / len(times)
            series.append(Series(names[settings], np.r_[first, reached, max(first, end)], shares))
        targets = ", ".join(dict.fromkeys(settings.target for settings in sorted(best)))
        title = f"Time to target: {targets}" + f"; the best {LINES} of {len(self._times)}" * (len(self._times) > LINES)
        return Plot("time-to-target", title, "seconds", "% of the runs that have reached it", series, "distributions")

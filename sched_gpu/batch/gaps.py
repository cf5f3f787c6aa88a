"""Relative percentage deviations of stored runs, and their means."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.batch.store import Record
from sched_gpu.instances.catalogue import table

PUBLISHED, LONG_RUNS, FOLDER = "the published best", "the best of our own long runs", "the best in the results folder"


class Rated(NamedTuple):
    run: Record
    reference: float | None  # none for a run that could only be compared with itself
    source: str

    @property
    def deviation(self) -> float | None:
        if self.reference is None or self.reference == 0 < self.run.value:
            return None
        return 100 * (self.run.value / self.reference - 1) if self.reference else 0.0


class Mean(NamedTuple):
    runs: int
    arpd: float | None
    margin: float | None  # half the 95% confidence interval


def rated(runs: Iterable[Record], everything: Iterable[Record]) -> list[Rated]:
    """`everything` is the whole folder, whose best serves where there is no other reference."""
    ours = {(row["problem"], row["objective"]): float(row["best"]) for row in table("long_runs")}
    found = grouped(everything, lambda run: (run.problem, run.objective))
    best = {key: min(run.value for run in group) for key, group in found.items() if len(group) > 1}

    def rate(run: Record) -> Rated:
        key = run.problem, run.objective
        if run.best_known:
            return Rated(run, run.best_known, PUBLISHED)
        return Rated(run, ours[key], LONG_RUNS) if key in ours else Rated(run, best.get(key), FOLDER * (key in best))

    return list(map(rate, runs))


def grouped(items: Iterable[Any], key: Callable[[Any], Hashable]) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(sorted(groups.items()))  # type: ignore[type-var]


def mean_of(group: list[Rated]) -> Mean:
    gaps = [gap for each in group if (gap := each.deviation) is not None]
    if len(gaps) < 2:
        return Mean(len(group), gaps[0] if gaps else None, None)
    return Mean(
        len(group), float(np.mean(gaps)), student(len(gaps) - 1) * float(np.std(gaps, ddof=1)) / len(gaps) ** 0.5
    )


@cache
def student(freedom: int) -> float:
    """The 97.5% point of Student's t. With t = sqrt(freedom) tan(a), the density of a is cos(a)^(freedom - 1)."""
    edges = np.linspace(0, min(math.pi / 2, 10 / freedom**0.5), 4001)
    mass = np.r_[0, (np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1)).cumsum()]
    return freedom**0.5 * math.tan(np.interp(0.95 * mass[-1], mass, edges))

"""How far stored runs are from the best. In a mean the instance is the unit: its runs are averaged first."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.batch.references import long_runs
from sched_gpu.batch.store import Record
from sched_gpu.instances.value_tables import Instance, ValueTable

PUBLISHED, LONG_RUNS, FOLDER = "the published best", "the best of our own long runs", "the best in the results folder"
FOLDER_AND_RIVALS = "the best in the results folder and of the rivals"
DIGITS = 10  # A deviation keeps so many digits, so that equal means tie whatever the order of their sums.


class Reference(NamedTuple):
    """The values that one instance is compared with.

    `least` and `worst` range over `best` and all its runs in the folder.
    """

    best: float | None  # none where the runs could only be compared with themselves
    source: str
    least: float
    worst: float

    @property
    def needs_index(self) -> bool:
        return self.best == 0

    def deviation(self, value: Any, indexed: bool) -> Any:
        """The relative percentage deviation; or the relative deviation index, from 0 for the best to 100."""
        if indexed:
            return 100 * (value - self.least) / (self.worst - self.least or math.inf)
        return 100 * (value / self.best - 1)


class Score(NamedTuple):
    """The runs of one setting on one instance."""

    runs: list[Record]
    reference: Reference
    value: float  # their mean

    @property
    def run(self) -> Record:
        return self.runs[0]

    def deviation(self, indexed: bool) -> float:
        return round(self.reference.deviation(self.value, indexed), DIGITS)


class Mean(NamedTuple):
    arpd: float | None
    margin: float | None  # half the 95% confidence interval
    indexed: bool  # Whether it is a relative deviation index. The two measures are never mixed.


def scores_of(
    runs: Iterable[Record], everything: Iterable[Record], users_best: ValueTable | None = None
) -> list[Score]:
    """The mean of each setting's runs on each instance.

    The user's values come before any other reference, and the best in `everything`, the whole folder, after them all.
    """
    problems = grouped(everything, lambda run: (run.problem, run.objective))
    given = {}
    if users_best:
        entries = users_best.entries_for([instance_of(run) for group in problems.values() for run in group])
        source = f"the values of {Path(users_best.path).name}"
        given = {(each.problem, each.objective): (value, source) for each, _, value in entries}
    references = {key: _reference(group, given.get(key), long_runs().get(key)) for key, group in problems.items()}
    found = []
    for own in grouped(runs, lambda run: run.settings).values():
        for group in grouped(own, lambda run: run.unit).values():
            mean = math.fsum(run.value for run in group) / len(group)
            found.append(Score(group, references[group[0].problem, group[0].objective], mean))
    return found


def instance_of(run: Record) -> Instance:
    return Instance(run.instance, run.variant, run.objective, run.problem, run.source)


def _reference(runs: list[Record], users_best: tuple[float, str] | None, long_run: float | None) -> Reference:
    values = [run.value for run in runs]
    published = [run.best_known for run in runs if run.best_known is not None]
    is_lone = len({(run.settings, run.value) for run in runs}) == 1
    if users_best or published:
        best, source = users_best or (min(published), PUBLISHED)
    elif long_run is not None and long_run <= min(values):
        best, source = long_run, LONG_RUNS
    else:
        best, source = min(values), FOLDER_AND_RIVALS if any(run.settings.rival_in for run in runs) else FOLDER
    # A lone result would be compared with itself; or above a best of 0, it would be the worst, with an index of 100.
    if is_lone and (source == FOLDER and long_run is None or best == 0 < values[0]):
        return Reference(None, "", values[0], values[0])
    return Reference(best, source, min(best, *values), max(best, *values))


def grouped(items: Iterable[Any], key: Callable[[Any], Hashable]) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(sorted(groups.items()))  # type: ignore[type-var]


def needs_index(scores: Iterable[Score]) -> bool:
    return any(score.reference.needs_index for score in scores)


def mean_of(scores: list[Score], indexed: bool = False) -> Mean:
    """The mean deviation and its confidence interval, over the instances that have a reference value."""
    indexed = indexed or needs_index(scores)
    gaps = [score.deviation(indexed) for score in scores if score.reference.best is not None]
    if len(gaps) < 2:
        return Mean(gaps[0] if gaps else None, None, indexed)
    mean = math.fsum(gaps) / len(gaps)
    variance = math.fsum((gap - mean) ** 2 for gap in gaps) / (len(gaps) - 1)
    return Mean(mean, student(len(gaps) - 1) * math.sqrt(variance / len(gaps)), indexed)


@cache
def student(freedom: int) -> float:
    """The 97.5% point of Student's t. `bench` prints it in its tables, and should not wait a second for SciPy to load.

    With t = sqrt(freedom) tan(a), the density of a is proportional to cos(a)^(freedom - 1).
    """
    edges = np.linspace(0, min(math.pi / 2, 10 / freedom**0.5), 4001)
    mass = np.r_[0, (np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1)).cumsum()]
    return freedom**0.5 * math.tan(np.interp(0.95 * mass[-1], mass, edges))

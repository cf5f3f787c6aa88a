"""All the statistics of one study. It needs two instances or more."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from sched_gpu.batch.report import statistics
from sched_gpu.batch.report.factors import effects_of, interactions_of
from sched_gpu.batch.report.studies import Study

ALL_PAIRS = 12  # the most settings of which every pair is tested. Of more, each is tested against the best.


class Pair(NamedTuple):
    """The tests of two settings against each other. The first is the one with the lower mean."""

    first: str
    second: str
    difference: float
    wins: int  # On so many instances the first setting is better.
    ties: int
    losses: int
    tukey_p: float
    wilcoxon_p: float
    holm_p: float = 1.0


class Comparison:
    def __init__(self, study: Study) -> None:
        self.study, table = study, study.deviations
        self.means = table.mean(axis=0)
        self.best_first = np.argsort(self.means, kind="stable").tolist()
        self.anova = statistics.anova(table)
        self.hsd = statistics.honest_difference(len(self.means), len(table), self.anova.residual)
        self.mean_ranks, self.chi_squared, self.friedman_p = statistics.friedman(table)
        self.effects, self.interactions = effects_of(study), interactions_of(study)

        best, *rest = self.best_first
        self.all_pairs = len(self.means) <= ALL_PAIRS
        chosen = combinations(self.best_first, 2) if self.all_pairs else ((best, other) for other in rest)
        pairs = [self._pair(*each) for each in chosen]
        adjusted = statistics.holm([pair.wilcoxon_p for pair in pairs])
        self.pairs = [pair._replace(holm_p=p) for pair, p in zip(pairs, adjusted)]

    def _pair(self, first: int, second: int) -> Pair:
        table, names = self.study.deviations, self.study.names
        leads, difference = table[:, second] - table[:, first], float(self.means[second] - self.means[first])
        wins, losses = int((leads > statistics.NOISE).sum()), int((leads < -statistics.NOISE).sum())
        tukey_p = statistics.tukey_p(difference, len(names), len(table), self.anova.residual)
        record = wins, len(table) - wins - losses, losses
        return Pair(names[first], names[second], difference, *record, tukey_p, statistics.wilcoxon(leads))

    def profile(self) -> np.ndarray:
        """Dolan and Moré's performance profile: each setting's per cent above the best setting, on each instance."""
        if self.study.indexed:
            return self.study.deviations - self.study.deviations.min(axis=1, keepdims=True)
        return 100 * (self.study.values / self.study.values.min(axis=1, keepdims=True) - 1)

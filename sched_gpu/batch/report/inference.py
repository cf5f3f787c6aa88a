"""Tests on a table that has a row for each instance and a column for each treatment.

The distributions come from `scipy.special`. `scipy.stats` gives the same figures, and the tests hold these to it. But
it takes over a second to import, a third of one for a Tukey interval, and two for a small Wilcoxon test with ties.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

CONFIDENCE = 0.95
NOISE = 1e-9  # differences below this are ties


class Term(NamedTuple):
    """A line of an analysis of variance."""

    squares: float
    freedom: int

    @property
    def variance(self) -> float:
        """Not a number where there is nothing to estimate it from."""
        return self.squares / self.freedom if self.freedom else math.nan

    def __add__(self, other: "Term") -> "Term":  # type: ignore[override]
        return Term(self.squares + other.squares, self.freedom + other.freedom)


class Anova(NamedTuple):
    """Of randomised complete blocks."""

    rows: Term
    columns: Term
    residual: Term


def anova(table: np.ndarray) -> Anova:
    (n, k), centred = table.shape, table - table.mean()
    rows, columns = centred.mean(axis=1, keepdims=True), centred.mean(axis=0)
    residual = Term(_squares(centred - rows - columns), (n - 1) * (k - 1))
    return Anova(Term(k * _squares(rows), n - 1), Term(n * _squares(columns), k - 1), residual)


def _squares(deviations: np.ndarray) -> float:
    return float((deviations**2).sum()) if np.abs(deviations).max() > NOISE else 0.0


def f_test(term: Term, residual: Term) -> tuple[float, float]:
    """F and p. Without any residual variance there is no test."""
    if not residual.variance > 0:
        return math.nan, math.nan
    ratio = term.variance / residual.variance
    return ratio, float(special.fdtrc(term.freedom, residual.freedom, ratio))


def honest_difference(means: int, each_of: int, residual: Term) -> float:
    """Tukey's HSD among so many means, each of so many values."""
    if not residual.variance > 0:
        return math.nan
    return _critical_range(means, residual.freedom) * math.sqrt(residual.variance / each_of)


def tukey_p(difference: float, means: int, each_of: int, residual: Term) -> float:
    if not residual.variance > 0:
        return math.nan
    return range_tail(abs(difference) / math.sqrt(residual.variance / each_of), means, residual.freedom)


def range_tail(q: float, means: int, freedom: int) -> float:
    """The chance of a studentised range above q.

    That is the range of normal values over an estimate s of their deviation. The sums run over their greatest, and over
    log s; on such smooth bells the trapezoidal rule is right to 1e-8.
    """
    low, high = np.log(special.chdtri(freedom, [1 - 1e-15, 1e-15]) / freedom) / 2
    log_s = np.arange(low, high, min(0.04, 0.25 / math.sqrt(freedom)))
    weights = np.exp(freedom * (log_s - np.expm1(2 * log_s) / 2))
    top = np.linspace(-8, 8, 161)
    within = (special.ndtr(top) - special.ndtr(top - q * np.exp(log_s)[:, None])) ** (means - 1)
    below = means * within @ (np.exp(-(top**2) / 2) * (top[1] - top[0]) / math.sqrt(2 * math.pi))
    return float(np.clip(1 - below @ weights / weights.sum(), 0, 1))


@cache
def _critical_range(means: int, freedom: int) -> float:
    low, high = 2.0, 200.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if range_tail(middle, means, freedom) > 1 - CONFIDENCE else (low, middle)
    return low


def ranks_of(values: np.ndarray) -> np.ndarray:
    """From 1. Equal values share the mean of their ranks."""
    order = np.argsort(values)
    group = np.r_[0, np.cumsum(np.diff(values[order]) > NOISE)]
    sizes, ranks = np.bincount(group), np.empty(len(values))
    ranks[order] = (sizes.cumsum() - (sizes - 1) / 2)[group]
    return ranks


def friedman(table: np.ndarray) -> tuple[np.ndarray, float, float]:
    """The mean ranks, chi-squared with the correction for ties, and p."""
    (n, k), ranks = table.shape, np.array([ranks_of(row) for row in table])
    centred = ranks - (k + 1) / 2
    statistic = (k - 1) * _squares(centred.sum(axis=0)) / (_squares(centred) or math.inf)
    return ranks.sum(axis=0) / n, statistic, float(special.chdtrc(k - 1, statistic))


def wilcoxon(differences: np.ndarray) -> float:
    """The two-sided p of the signed ranks, without the zeros.

    As in SciPy, it is exact for up to 13 pairs, or up to 50 without ties and zeros, and otherwise normal.
    """
    kept = differences[np.abs(differences) > NOISE]
    if not kept.size:
        return 1.0
    ranks = ranks_of(np.abs(kept))
    smaller = min(ranks[kept > 0].sum(), ranks[kept < 0].sum())
    if differences.size > (50 if np.unique(ranks).size == differences.size else 13):
        return float(2 * special.ndtr((smaller - ranks.sum() / 2) / math.sqrt((ranks**2).sum() / 4)))
    chances = np.zeros(int(2 * smaller) + 1)  # of each sum of half ranks
    chances[0] = 1
    for step in (2 * ranks).astype(int):
        chances[step:] += chances[:-step].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))


def holm(p: list[float]) -> list[float]:
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(np.take(p, order) * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1).tolist()

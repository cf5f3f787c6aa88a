"""Statistical tests, by `scipy.stats`, on a table with a row for each instance and a column for each treatment."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import stats

CONFIDENCE = 0.95
DECIMALS = 9  # Values that agree to so many decimals are tied.
NOISE = 10.0**-DECIMALS
FEW_PAIRS = 13  # Up to so many, SciPy makes Wilcoxon's test exact even where there are ties.


class Term(NamedTuple):
    """A line of an analysis of variance."""

    squares: float
    freedom: int

    @property
    def variance(self) -> float:
        """The mean square, or NaN if there are no degrees of freedom."""
        return self.squares / self.freedom if self.freedom else math.nan

    def __add__(self, other: "Term") -> "Term":  # type: ignore[override]
        return Term(self.squares + other.squares, self.freedom + other.freedom)


class Anova(NamedTuple):
    """The analysis of variance of a randomised complete block design."""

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
    """The F statistic and its p. Without any residual variance there is no test."""
    if not residual.variance > 0:
        return math.nan, math.nan
    ratio = term.variance / residual.variance
    return ratio, float(stats.f.sf(ratio, term.freedom, residual.freedom))


def honest_difference(means: int, each_of: int, residual: Term) -> float:
    """Tukey's HSD among so many means, each of so many values."""
    if not residual.variance > 0:
        return math.nan
    return _critical_range(means, residual.freedom) * math.sqrt(residual.variance / each_of)


def tukey_p(difference: float, means: int, each_of: int, residual: Term) -> float:
    if not residual.variance > 0:
        return math.nan
    studentised = abs(difference) / math.sqrt(residual.variance / each_of)
    return float(stats.studentized_range.sf(studentised, means, residual.freedom))


@cache
def _critical_range(means: int, freedom: int) -> float:
    return float(stats.studentized_range.ppf(CONFIDENCE, means, freedom))


def friedman(table: np.ndarray) -> tuple[np.ndarray, float, float]:
    """The treatments' mean ranks, Friedman's chi-squared with the correction for ties, and its p.

    `stats.friedmanchisquare` refuses two treatments, which is the commonest comparison.
    """
    k, ranks = table.shape[1], stats.rankdata(table.round(DECIMALS), axis=1)
    centred = ranks - (k + 1) / 2
    statistic = (k - 1) * _squares(centred.sum(axis=0)) / (_squares(centred) or math.inf)
    return ranks.mean(axis=0), statistic, float(stats.chi2.sf(statistic, k - 1))


def wilcoxon(differences: np.ndarray) -> float:
    """The two-sided p of Wilcoxon's signed-rank test. Differences of zero are left out."""
    rounded = differences.round(DECIMALS)
    if np.count_nonzero(rounded) < 2:
        return 1.0
    if rounded.size > FEW_PAIRS:
        return float(stats.wilcoxon(rounded).pvalue)
    # This is the same test. `stats.wilcoxon` would rank each of the 8,192 sign patterns again, which takes a second.
    kept = rounded[rounded != 0]
    signed_ranks = np.sign(kept) * stats.rankdata(np.abs(kept))
    return float(stats.permutation_test([signed_ranks], np.sum, permutation_type="samples").pvalue)


def holm(p: list[float]) -> list[float]:
    """Adjust p values for multiple comparisons, by Holm's method."""
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(np.take(p, order) * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1).tolist()

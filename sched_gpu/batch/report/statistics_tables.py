"""A comparison's statistics as tables to read, and as rows for a program."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from sched_gpu.batch.report.comparison import Comparison
from sched_gpu.batch.report.factors import Effect, Interaction
from sched_gpu.batch.report.layouts import Sheet
from sched_gpu.batch.report.statistics import Term, f_test

TUKEY = (
    "± is half of Tukey's honestly significant difference: at 95%, means differ where their intervals do not overlap."
)
NO_RESIDUAL = "A dash stands where no residual variance is left to test against."


def sheets(found: Comparison) -> list[Sheet]:
    tables = [_means(found), _anova(found), _pairs(found)]
    tables += [_effects(found)] if found.effects else []
    tables += [_interactions(found)] if found.interactions else []
    return [
        each._replace(
            title=f"{each.title}: {found.study.subject}",
            notes=each.notes + [NO_RESIDUAL] * any("-" in row[each.labels :] for row in each.rows),
        )
        for each in tables
    ]


def _means(found: Comparison) -> Sheet:
    study = found.study
    rows = [["settings", study.measure, "mean rank"]]
    rows += [
        [study.names[k], _around(found.means[k], found.hsd / 2), _fixed(found.mean_ranks[k])] for k in found.best_first
    ]
    p = _p(found.friedman_p)
    friedman = f"chi-squared {found.chi_squared:.2f}, df {len(study.names) - 1}, p {p.replace('<', '< ')}"
    notes = [TUKEY, f"Friedman's test of the ranks: {friedman}."]
    notes += ["RDI is the relative deviation index, used as the best value of an instance is 0."] * study.indexed
    return Sheet("Means, paired by instance", rows, notes)


def _terms(found: Comparison) -> dict[str, Term]:
    return {"settings": found.anova.columns, "instances": found.anova.rows, "residual": found.anova.residual}


def _anova(found: Comparison) -> Sheet:
    rows = [["source", "sum of squares", "df", "mean square", "F", "p"]]
    for source, term in _terms(found).items():
        test = ["", ""] if source == "residual" else _test(term, found.anova.residual)
        rows.append([source, _fixed(term.squares, 4), str(term.freedom), _fixed(term.variance, 4), *test])
    return Sheet("Analysis of variance", rows, ["The instances are the blocks."])


def _pairs(found: Comparison) -> Sheet:
    rows = [["lower mean", "higher mean", "difference", "won-tied-lost", "Tukey p", "Wilcoxon p", "Holm p"]]
    for pair in found.pairs:
        record, tests = f"{pair.wins}-{pair.ties}-{pair.losses}", (pair.tukey_p, pair.wilcoxon_p, pair.holm_p)
        rows.append([pair.first, pair.second, _fixed(pair.difference), record, *map(_p, tests)])
    notes = ["Holm p is that of Wilcoxon's signed-rank test, corrected for the tests of this table."]
    notes += ["As there are many settings, each is tested against the best alone."] * (not found.all_pairs)
    notes += ["With fewer than six instances, Wilcoxon's test cannot reach 0.05."] * (len(found.study.instances) < 6)
    return Sheet("Pairs", rows, notes, labels=2)


def _effects(found: Comparison) -> Sheet:
    rows, best = [["factor", "level", found.study.measure, "df", "F", "p"]], []
    for effect in found.effects:
        best.append((len(rows) + int(effect.means.argmin()), 2))
        for index, (level, mean) in enumerate(zip(effect.levels, effect.means)):
            rest = ["", "", ""] if index else _tested(effect)
            rows.append(["" if index else effect.factor, level, _around(mean, effect.margin), *rest])
    return Sheet("The effect of each factor", rows, [TUKEY], best, labels=2)


def _interactions(found: Comparison) -> Sheet:
    rows = [["settings by", "df", "F", "p"], *([each.factor, *_tested(each)] for each in found.interactions)]
    return Sheet("Interactions", rows, ["A small p says that the differences among the settings depend on the factor."])


def _tested(each: Effect | Interaction) -> list[str]:
    return [f"{each.term.freedom}, {each.residual.freedom}", *_test(each.term, each.residual)]


def _test(term: Term, residual: Term) -> list[str]:
    ratio, p = f_test(term, residual)
    return [_fixed(ratio), _p(p)]


def _around(mean: float, margin: float) -> str:
    return _fixed(mean) + ("" if math.isnan(margin) else f" ±{margin:.2f}")


def _fixed(number: float, digits: int = 2) -> str:
    return "-" if math.isnan(number) else f"{number:z.{digits}f}"


def _p(p: float) -> str:
    return "<0.0001" if p < 0.0001 else _fixed(p, 4)


def csv_rows(comparisons: list[Comparison]) -> Iterator[list[Any]]:
    """The statistics for a program to read, with one figure in each row, to ten digits."""
    yield ["comparison", "objective", "measure", "table", "subject", "against", "quantity", "value"]
    for number, found in enumerate(comparisons, 1):
        start = [number, found.study.settings[0].objective, found.study.measure]
        for table, subject, against, figures in _figures(found):
            for quantity, value in figures.items():
                yield [*start, table, subject, against, quantity, "" if math.isnan(value) else Decimal(f"{value:.10g}")]


def _figures(found: Comparison) -> Iterator[tuple[str, str, str, dict[str, float]]]:
    def squares(term: Term) -> dict[str, float]:
        return {"sum_of_squares": term.squares, "df": term.freedom}

    def test(term: Term, residual: Term) -> dict[str, float]:
        ratio, p = f_test(term, residual)
        return squares(term) | {"F": ratio, "p": p, "residual_df": residual.freedom}

    def interval(mean: float, margin: float) -> dict[str, float]:
        return {"mean": mean, "hsd_low": mean - margin, "hsd_high": mean + margin}

    for name, mean, rank in zip(found.study.names, found.means, found.mean_ranks):
        yield "means", name, "", interval(mean, found.hsd / 2) | {"mean_rank": rank}
    for source, term in _terms(found).items():
        yield "anova", source, "", squares(term) if source == "residual" else test(term, found.anova.residual)
    yield "friedman", "settings", "", {"chi_squared": found.chi_squared, "p": found.friedman_p}
    for pair in found.pairs:
        yield "pairs", pair.first, pair.second, dict(list(pair._asdict().items())[2:]) | {"hsd": found.hsd}
    for effect in found.effects:
        yield "effects", effect.factor, "", test(effect.term, effect.residual)
        for level, mean in zip(effect.levels, effect.means):
            yield "effects", effect.factor, level, interval(mean, effect.margin)
    for each in found.interactions:
        yield "interactions", each.factor, "", test(each.term, each.residual)
        for name, means in zip(each.names, each.means):
            for level, mean, margin in zip(each.levels, means, each.margins):
                yield f"by {each.factor}", name, level, interval(mean, margin)

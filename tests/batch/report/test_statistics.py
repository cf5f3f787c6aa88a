"""`report`'s statistics equal those of scipy.stats and statsmodels."""

from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from batch.runs import figures, store_run
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.multitest import multipletests

from sched_gpu.batch.report import statistics
from sched_gpu.batch.report.report import Report
from sched_gpu.batch.store import records_in


def close(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(("pairs", "ties"), [*product((2, 5, 9, 14, 50, 51, 400), (False, True)), (13, True)])
def test_wilcoxon(pairs, ties):
    random = np.random.default_rng(pairs)
    for shift in (1,) if pairs == 13 else (0, 1, 3):
        differences = random.normal(shift, 3, pairs).round(0 if ties else 8)
        assert statistics.wilcoxon(differences) == close(stats.wilcoxon(differences).pvalue)


def test_a_worked_example_by_hand():
    """Row means 2, 3, 7; column means 2, 4, 6; residuals 1 0 -1, 0 0 0, -1 0 1. Every row ranks 1, 2, 3."""
    table = np.array([[1.0, 2, 3], [1, 3, 5], [4, 7, 10]])
    found = statistics.anova(table)
    assert [*found.rows, *found.columns, *found.residual] == close([42, 2, 24, 2, 4, 4])
    assert statistics.f_test(found.columns, found.residual) == close((12, 1 / 49))
    assert statistics.honest_difference(3, 3, found.residual) == pytest.approx(5.040 / 3**0.5, abs=1e-3)
    assert statistics.friedman(table)[1:] == close((6, np.exp(-3)))
    assert statistics.wilcoxon(table[:, 1] - table[:, 0]) == 0.25
    assert statistics.holm([0.04, 0.01, 0.03]) == close([0.06, 0.03, 0.06])


def experiment(settings):
    """Fifteen instances of three sizes, with one to three runs of each setting. Returns each instance's mean RPD."""
    random, rows = np.random.default_rng(7), []
    for number, (name, given) in product(range(15), settings.items()):
        jobs, machines, family = (20, 50, 50)[number % 3], (5, 5, 10)[number % 3], f"family {1 + (number > 5)}"
        lift = given.get("lift", 0) * (1 + jobs // 50) + number
        values = (1000 + lift + random.integers(0, 9, 1 + random.integers(3))).tolist()
        for seed, value in enumerate(values):
            options = {key: given[key] for key in given.keys() & {"factor", "parameters"}}
            store_run(
                f"i{number}",
                name.split()[0].strip(","),
                value,
                1000,
                seed=seed,
                size=f"{jobs}x{machines}",
                variant=family,
                **options,
            )
        facts = {"instance": number, "jobs": jobs, "machines": machines, "family": family, "setting": name}
        rows.append(
            facts | given.get("parameters", {}) | {"factor": given.get("factor", 1), "y": np.mean(values) / 10 - 100}
        )
    return pd.DataFrame(rows)


def analysed(data, terms):
    return anova_lm(ols(f"y ~ C(instance) + {terms}", data).fit())


def half_hsd(table, means, each_of):
    freedom, variance = table.loc["Residual", ["df", "mean_sq"]]
    return stats.studentized_range.ppf(0.95, means, freedom) * (variance / each_of) ** 0.5 / 2


def test_a_comparison_of_algorithms(cli):
    data = experiment({"auto": {}, "ga": {"lift": 6}, "ig": {"lift": 2}, "mig": {"lift": 1}})
    done, found = cli("report runs"), figures()
    wide, table = data.pivot(index="instance", columns="setting", values="y").round(9), analysed(data, "C(setting)")
    for ours, theirs in (("settings", "C(setting)"), ("instances", "C(instance)")):
        quantities = [found["anova", ours, "", each] for each in ("sum_of_squares", "df", "F", "p")]
        assert quantities == close(table.loc[theirs, ["sum_sq", "df", "F", "PR(>F)"]].tolist())
    margin = half_hsd(table, 4, 15)
    for name in wide:
        expected = [wide[name].mean() + margin, wide.rank(axis=1)[name].mean()]
        assert [found["means", name, "", each] for each in ("hsd_high", "mean_rank")] == close(expected)
        assert f"{wide[name].mean():.2f} ±{margin:.2f}" in done.out
    friedman = stats.friedmanchisquare(*wide.to_numpy().T)
    assert [found["friedman", "settings", "", each] for each in ("chi_squared", "p")] == close(list(friedman))

    pairs = list(combinations(wide.mean().sort_values().index, 2))
    raw = [stats.wilcoxon((wide[a] - wide[b]).round(7)).pvalue for a, b in pairs]
    for (a, b), p, adjusted in zip(pairs, raw, multipletests(raw, method="holm")[1]):
        q = (wide[b] - wide[a]).mean() / (table.loc["Residual", "mean_sq"] / 15) ** 0.5
        expected = [stats.studentized_range.sf(q, 4, 42), p, adjusted, (wide[a] < wide[b]).sum()]
        assert [found["pairs", a, b, each] for each in ("tukey_p", "wilcoxon_p", "holm_p", "wins")] == close(expected)

    for factor in ("jobs", "machines", "family"):
        level = data[factor].iloc[0]
        data["at"] = data[factor] == level
        data[["a", "b", "c"]] = [
            [(row.setting == name) * row.at for name in ("ga", "ig", "mig")] for row in data.itertuples()
        ]
        small, large = (ols(f"y ~ C(instance) + C(setting){more}", data).fit() for more in ("", " + a + b + c"))
        assert [found["interactions", factor, "", each] for each in "Fp"] == close(large.compare_f_test(small)[:2])
        cell = data[data["at"] & (data.setting == "ig")].y
        expected = cell.mean() - half_hsd(anova_lm(large), 4, len(cell))
        assert found[f"by {factor}", "ig", str(level), "hsd_low"] == close(expected)
    plots = {path.stem for path in Path("runs/report").glob("*.png")}
    assert plots == {"arpd", "convergence", "means", "profile", "by-jobs", "by-machines", "by-family"}


def test_a_calibration(cli):
    grid = product((2, 4, 6), (4, 8), (30, 120))
    settings = {
        f"mig k={k} r0={r0}, T {factor}": {"parameters": {"r0": r0, "k": k}, "factor": factor, "lift": abs(r0 - 4)}
        for r0, k, factor in grid
    }
    data = experiment(settings | {"mig, T 30": {"factor": 30}}).dropna()  # the defaults are on no grid of parameters
    done, found, table = cli("report runs"), figures(), analysed(data, "C(r0) * C(k) * C(factor)")
    for ours, theirs in (("r0", "r0"), ("k", "k"), ("time factor", "factor")):
        assert [found["effects", ours, "", each] for each in "Fp"] == close(
            table.loc[f"C({theirs})", ["F", "PR(>F)"]].tolist()
        )
        means = data.groupby(theirs).y.mean()
        for level, mean in means.items():
            expected = mean + half_hsd(table, len(means), len(data) / len(means))
            assert found["effects", ours, f"{level:g}", "hsd_high"] == close(expected)
    crossed = analysed(data.assign(search=data.r0 * 10 + data.k), "C(search) * C(factor)").loc["C(search):C(factor)"]
    assert found["interactions", "time factor", "", "F"] == close(crossed["F"])
    assert "against the best alone" in done.out and done.out.index("T 30, CPU") < done.out.index("T 120, CPU")
    assert {"effect-r0", "effect-k", "effect-time-factor", "by-time-factor"} < {
        path.stem for path in Path("runs/report").iterdir()
    }


def test_the_performance_profile():
    for instance, values in {"a": (100, 110), "b": (200, 200), "c": (105, 100), "d": (50, 51)}.items():
        for algorithm, value in zip(("ig", "mig"), values):
            store_run(instance, algorithm, value, 40)
    ig, mig = Report(records_in([Path("runs")])).plots()["profile"].series
    assert (ig.x[:-1].tolist(), ig.y.tolist()) == (close([0, 5]), [75, 100, 100])
    assert (mig.x[:-1].tolist(), mig.y.tolist()) == (close([0, 2, 10]), [50, 75, 100, 100])


@pytest.mark.parametrize("lead", [0, 3])
def test_nothing_is_claimed_without_variance(cli, lead):
    for instance, algorithm in product(range(3), ("ig", "mig")):
        store_run(str(instance), algorithm, 107 + instance + lead * (algorithm == "ig"), 100)
    done, found = cli("report runs"), figures()
    assert done.status == 0 and "nan" not in done.out and "no residual variance" in done.out
    assert np.isnan(found["anova", "settings", "", "p"]) and found["friedman", "settings", "", "chi_squared"] == lead

"""What each parameter and budget does to a study's results, and how the settings fare on each kind of instance."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.batch.report.gaps import grouped
from sched_gpu.batch.report.statistics import Term, anova, honest_difference
from sched_gpu.batch.report.studies import Study
from sched_gpu.batch.settings import BUDGETS, Settings, short_names, shown
from sched_gpu.batch.store import Record

OF_INSTANCES: dict[str, Callable[[Record], Any]] = {
    "jobs": lambda run: run.size[0],
    "machines": lambda run: run.size[1],
    "family": lambda run: run.variant,
}


class Grid(NamedTuple):
    """A table of a study's settings, as their column numbers. Along a row they differ only in the factor's level."""

    factor: str
    levels: list[str]
    others: list[Settings]  # Each row's settings, without the factor.
    columns: np.ndarray


class Effect(NamedTuple):
    factor: str
    levels: list[str]
    means: np.ndarray
    margin: float  # half of Tukey's HSD
    term: Term
    residual: Term


class Interaction(NamedTuple):
    factor: str
    levels: list[str]
    names: list[str]
    means: np.ndarray  # by name and level
    margins: list[float]  # at each level, half of Tukey's HSD among the names
    term: Term
    residual: Term


def effects_of(study: Study) -> list[Effect]:
    """The effect of each factor, measured where all its levels were run with the same other settings."""
    found = []
    for grid in filter(None, _grids(study)):
        table = study.deviations[:, grid.columns]
        means, each_of = table.mean(axis=(0, 1)), table.size // len(grid.levels)
        term = Term(len(grid.others) * anova(table.mean(axis=1)).columns.squares, len(means) - 1)
        residual = anova(table.reshape(len(table), -1)).residual
        found.append(
            Effect(
                grid.factor, grid.levels, means, honest_difference(len(means), each_of, residual) / 2, term, residual
            )
        )
    return found


def interactions_of(study: Study) -> list[Interaction]:
    """The interactions of the settings with the budgets, and with the size and the variant of the instances.

    Where every setting has had each of several budgets, the latter use its mean over those.
    """
    names, table, found = study.names, study.deviations, []
    for grid in filter(None, (_budget_grid(study, budget) for budget in BUDGETS)):
        if len(grid.others) > 1:
            found.append(_with_budget(study, grid))
            if grid.columns.size == len(study.settings) == len(names):
                names, table = found[-1].names, study.deviations[:, grid.columns].mean(axis=2)
    varied = [factor for factor, level_of in OF_INSTANCES.items() if len(set(map(level_of, study.instances))) > 1]
    return [_with_instances(study, factor, names, table) for factor in varied] + found


def _with_budget(study: Study, grid: Grid) -> Interaction:
    table, n = study.deviations[:, grid.columns], len(study.instances)
    means, residual = table.mean(axis=0), anova(table.reshape(n, -1)).residual
    squares, freedom = anova(means).residual
    margins = [honest_difference(len(means), n, residual) / 2] * len(grid.levels)
    names = list(short_names(grid.others).values())
    return Interaction(grid.factor, grid.levels, names, means, margins, Term(n * squares, freedom), residual)


def _with_instances(study: Study, factor: str, names: list[str], table: np.ndarray) -> Interaction:
    """The interaction with a factor of the instances: the part of the residual that each level's own means explain."""
    rows = grouped(range(len(table)), lambda row: OF_INSTANCES[factor](study.instances[row]))
    residual, whole = sum((anova(table[own]).residual for own in rows.values()), Term(0, 0)), anova(table).residual
    term = Term(max(0, whole.squares - residual.squares), whole.freedom - residual.freedom)
    means = np.array([table[own].mean(axis=0) for own in rows.values()]).T
    margins = [honest_difference(len(names), len(own), residual) / 2 for own in rows.values()]
    return Interaction(factor, list(map(str, rows)), names, means, margins, term, residual)


def _grids(study: Study) -> Iterator[Grid | None]:
    if len(algorithms := sorted({each.algorithm for each in study.settings})) > 1:
        grid = _grid(study, "algorithm", lambda each: (each.parts()[0], each._replace(algorithm="", parameters=())))
        yield grid if grid and len(grid.others) > 1 else None  # or else it is the comparison of the settings again
    for algorithm, name in sorted({(each.algorithm, name) for each in study.settings for name, _ in each.parameters}):

        def split(each: Settings, algorithm: str = algorithm, name: str = name) -> tuple[Any, Settings]:
            rest = dict(each.parameters)
            level = rest.pop(name, None) if each.algorithm == algorithm else None
            return level, each._replace(parameters=tuple(rest.items()))

        yield _grid(study, name + f" of {algorithm}" * (len(algorithms) > 1), split)
    yield from (_budget_grid(study, budget) for budget in BUDGETS)


def _budget_grid(study: Study, budget: str) -> Grid | None:
    blank: dict[str, Any] = {budget.replace(" ", "_"): None}
    return _grid(study, budget, lambda each: (each.budgets.get(budget), each._replace(**blank)))


def _grid(study: Study, factor: str, split: Callable[[Settings], tuple[Any, Settings]]) -> Grid | None:
    """The grid with the most levels of the factor. `split` gives a setting's level, if any, and the rest of it."""
    rows: dict[Settings, dict[Any, int]] = defaultdict(dict)
    for column, settings in enumerate(study.settings):
        level, others = split(settings)
        if level is not None:
            rows[others][level] = column
    levels = max(map(sorted, rows.values()), key=len, default=list[Any]())
    if len(levels) < 2:
        return None
    full = {others: [row[level] for level in levels] for others, row in rows.items() if row.keys() >= set(levels)}
    return Grid(factor, list(map(shown, levels)), list(full), np.array(list(full.values())))

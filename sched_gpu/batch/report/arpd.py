"""Tables of the average relative percentage deviation (ARPD), by size and variant."""

import statistics
from collections.abc import Iterable, Iterator
from string import ascii_uppercase
from typing import Any

from sched_gpu.batch.plan import duplicates_among
from sched_gpu.batch.report.gaps import Score, grouped, mean_of, needs_index
from sched_gpu.batch.report.layouts import Sheet
from sched_gpu.batch.report.studies import Study
from sched_gpu.model.values.names import counted
from sched_gpu.model.values.units import show

SIDE_BY_SIDE = 12  # the most settings in one table
HEADER = 64  # letters, beyond which the settings' names would not fit across a page
INTERVAL = "± is the 95% confidence interval of the mean over instances; the runs of each are averaged first."
INDEX = (
    "* is the relative deviation index (RDI), as the best value of an instance there is 0: "
    "100 (value - best) / (worst - best), over each instance's runs in the results folder."
)


class Rows:
    """Sorts scores into the rows of a table: flow shops by size, and flexible shops, which differ more, by name."""

    def __init__(self, scores: Iterable[Score]) -> None:
        runs = sorted((run.instance, run.source, run.problem, run.variant) for each in scores for run in each.runs)
        firsts = {(problem, variant): (name, source) for name, source, problem, variant in reversed(runs)}
        self._names: dict[tuple[str, str], str] = {}
        for (name, _), namesakes in grouped(firsts, lambda unit: (firsts[unit][0], unit[1])).items():
            sources = [firsts[unit][1] for unit in namesakes]
            for unit, source in zip(namesakes, sources):
                mark = source if source and sources.count(source) == 1 else unit[0][:6]
                self._names[unit] = name if len(namesakes) == 1 else f"{name} ({mark})"

    def name(self, score: Score) -> str:
        """The instance's name. Shops of one name are told apart by their files, or else by a hash of their content."""
        return self._names[score.run.unit]

    def key(self, score: Score) -> tuple[Any, ...]:
        """The key by which a score's row is sorted. Its last part is the row's label."""
        run = score.run
        return (0, run.size, "{}x{}".format(*run.size)) if run.flow else (1, (), self.name(score))

    def of(self, scores: list[Score]) -> list[tuple[str, list[Score]]]:
        rows = [(key[-1], group) for key, group in grouped(scores, self.key).items()]
        return rows + [("mean", scores)] * (len(rows) > 1)


def sheets(scores: list[Score], rows: Rows, studies: list[Study], by_size: bool = False) -> list[Sheet]:
    """A table for each setting, and one that compares the settings of each study.

    `by_size` also puts them side by side.
    """
    found = []
    for own in grouped(scores, lambda score: score.run.settings).values():
        title = f"{_measure(own)} in %: {own[0].run.settings} ({_runs(own)})"
        found.append(Sheet(title, _by_variant(_corner(own), rows.of(own)), _notes(own)))
    for study in studies:
        found.append(_overview(study))
        if by_size and len(study.settings) <= SIDE_BY_SIDE and len(rows.of(study.scores[0])) > 1:
            found.append(_side_by_side(study, rows))
    return found


def _overview(study: Study) -> Sheet:
    first = study.scores[0]
    title = f"{_measure(first)} in % on the {counted(len(first), 'instance')} that all have run"
    notes = [f"Left out, as not all have run them: {counted(study.left_out, 'instance')}."] * bool(study.left_out)
    cells = _by_variant("settings", list(zip(map(str, study.settings), study.scores)))
    return Sheet(title, cells, notes + [INDEX] * study.indexed)


def _side_by_side(study: Study, rows: Rows) -> Sheet:
    columns = [rows.of(own) for own in study.scores]
    heads, notes = study.names, [INDEX] * study.indexed
    if sum(map(len, heads)) > HEADER:
        heads = list(ascii_uppercase[: len(heads)])
        notes.append("; ".join(f"{letter} is {name}" for letter, name in zip(heads, study.names)) + ".")
    cells, best = [[_corner(study.scores[0]), *heads]], []
    for number, line in enumerate(zip(*columns), 1):
        means = [mean_of(group) for _, group in line]
        cells.append([line[0][0], *(f"{mean.arpd:z.2f}" + "*" * mean.indexed for mean in means)])
        least = min(round(mean.arpd or 0, 2) for mean in means)
        best += [(number, column) for column, mean in enumerate(means, 1) if round(mean.arpd or 0, 2) == least]
    return Sheet(f"{_measure(study.scores[0])} in % side by side: {study.subject}", cells, notes, best)


def _by_variant(corner: str, rows: list[tuple[str, list[Score]]]) -> list[list[str]]:
    variants = sorted({score.run.variant for _, group in rows for score in group})
    cells = [[corner, *variants, *["mean"] * (len(variants) > 1)]]
    for name, group in rows:
        parts = grouped(group, lambda score: score.run.variant)
        groups = [parts.get(variant, []) for variant in variants] + [group] * (len(variants) > 1)
        cells.append([name, *map(_cell, groups)])
    return cells


def _cell(group: list[Score]) -> str:
    mean = mean_of(group)
    if mean.arpd is None:
        return f"- [{show(group[0].value)}]" if len(group) == 1 else "-" * bool(group)
    return f"{mean.arpd:z.2f}" + ("" if mean.margin is None else f" ±{mean.margin:.2f}") + "*" * mean.indexed


def _corner(scores: list[Score]) -> str:
    return "size" if any(score.run.flow for score in scores) else "instance"


def _measure(scores: list[Score]) -> str:
    if not needs_index(scores):
        return "ARPD"
    return "RDI" if all(score.reference.needs_index for score in scores) else "ARPD or RDI"


def _runs(scores: list[Score]) -> str:
    return counted(sum(len(score.runs) for score in scores), "value" if scores[0].run.settings.rival_in else "run")


def _notes(scores: list[Score]) -> list[str]:
    notes = []
    for source, group in grouped(scores, lambda score: score.reference.source).items():
        which = f"{', '.join(sorted({score.run.variant for score in group}))} ({_runs(group)})"
        if source:
            notes.append(f"Reference for {which}: {source}.")
        else:
            notes.append(f"No gap for {which}: there is no other result to compare with. Brackets hold the value.")
    if len(hardware := sorted({run.hardware for score in scores for run in score.runs})) > 1:
        notes.append(f"The runs were made on unlike hardware: {'; '.join(hardware)}.")
    notes += filter(None, [duplicates_among(score.run.unit for score in scores)])
    rated = sum(score.reference.best is not None for score in scores)
    return notes + [INTERVAL] * (rated > 1) + [INDEX] * needs_index(scores)


def csv_rows(scores: list[Score], rows: Rows) -> Iterator[list[Any]]:
    yield "settings size variant runs mean_value arpd ci95_low ci95_high reference instances measure".split()
    for group in grouped(scores, lambda each: (each.run.settings, rows.key(each), each.run.variant)).values():
        (arpd, margin, indexed), run = mean_of(group), group[0].run
        interval = ["", ""] if arpd is None or margin is None else [arpd - margin, arpd + margin]
        sources = "; ".join(sorted({score.reference.source for score in group} - {""}))
        runs, value = sum(len(score.runs) for score in group), statistics.fmean(score.value for score in group)
        start = [str(run.settings), rows.key(group[0])[-1], run.variant, runs, value]
        yield [*start, "" if arpd is None else arpd, *interval, sources, len(group), "RDI" if indexed else "RPD"]


def instance_rows(scores: list[Score], rows: Rows) -> Iterator[list[Any]]:
    """A row for each setting and instance, with the figures from which all the statistics are computed."""
    yield "settings instance variant jobs machines runs best_value mean_value worst_value reference rpd rdi".split()
    for score in scores:
        run, values, best = score.run, [run.value for run in score.runs], score.reference.best
        gaps = ["", "", ""] if best is None else [best, score.deviation(False) if best else "", score.deviation(True)]
        start = [str(run.settings), rows.name(score), run.variant, *run.size]
        yield [*start, len(values), min(values), score.value, max(values), *gaps]

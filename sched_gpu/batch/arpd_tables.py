"""Tables of the average relative percentage deviation (ARPD), by size and variant."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from sched_gpu.batch.gaps import Rated, grouped, mean_of
from sched_gpu.model.names import counted
from sched_gpu.model.units import show
from sched_gpu.sheets.writing import printable


class Sheet(NamedTuple):
    title: str
    rows: list[list[str]]
    notes: list[str]


def row_of(each: Rated) -> tuple[Any, ...]:
    """Flow shops go by size. Flexible shops of one size have little in common, and go by name."""
    run = each.run
    return (0, run.size, "x".join(map(str, run.size))) if run.flow else (1, (), run.instance)


def sheets(runs: list[Rated]) -> list[Sheet]:
    """One for each set of settings, and where there are several, one that compares them on the instances they share."""
    by_settings = grouped(runs, lambda each: each.run.settings)
    found = []
    for settings, own in by_settings.items():
        rows = {key[-1]: group for key, group in grouped(own, row_of).items()}
        rows = _cells("size" if own[0].run.flow else "instance", list(rows.items()) + [("mean", own)] * (len(rows) > 1))
        found.append(Sheet(f"ARPD in %: {settings} ({counted(len(own), 'run')})", rows, _notes(own)))
    shared = set.intersection(*({each.run.problem for each in own} for own in by_settings.values()))
    if len(found) > 1 and shared:
        common = [(name, [each for each in own if each.run.problem in shared]) for name, own in by_settings.items()]
        found.append(
            Sheet(
                f"ARPD in % on the {counted(len(shared), 'instance')} that all have run", _cells("settings", common), []
            )
        )
    return found


def _cells(corner: str, rows: Any) -> Any:
    variants = sorted({each.run.variant for _, group in rows for each in group})
    cells = [[corner, *variants, *["mean"] * (len(variants) > 1)]]
    for name, group in rows:
        parts = grouped(group, lambda each: each.run.variant)
        cells.append(
            [name, *(_cell(parts.get(variant, [])) for variant in variants), *[_cell(group)] * (len(variants) > 1)]
        )
    return cells


def _cell(group: list[Rated]) -> str:
    mean = mean_of(group)
    if mean.arpd is None:
        return f"- [{show(group[0].run.value)}]" if len(group) == 1 else "-" * bool(group)
    return f"{mean.arpd:z.2f}" + ("" if mean.margin is None else f" ±{mean.margin:.2f}")


def _notes(runs: list[Rated]) -> list[str]:
    notes = []
    for source, group in grouped(runs, lambda each: each.source).items():
        which = f"{', '.join(sorted({each.run.variant for each in group}))} ({counted(len(group), 'run')})"
        if source:
            notes.append(f"Reference for {which}: {source}.")
        else:
            notes.append(f"No gap for {which}: a single run has nothing to be compared with. Brackets hold its value.")
    return notes + ["± is the 95% confidence interval of the mean."] * (len(runs) > 1)


def as_text(tables: list[Sheet]) -> str:
    def text(sheet: Sheet) -> str:
        rows = [[printable(cell) for cell in row] for row in sheet.rows]
        first, *widths = (max(map(len, column)) for column in zip(*rows))
        lines = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
        return "\n".join([sheet.title, *lines, *sheet.notes])

    return "\n\n".join(map(text, tables)) + "\n"


def as_markdown(tables: list[Sheet]) -> str:
    def plain(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", printable(text))

    def text(sheet: Sheet) -> str:
        header, *lines = ("| " + " | ".join(map(plain, row)) + " |" for row in sheet.rows)
        rule = "|---|" + "---:|" * (len(sheet.rows[0]) - 1)
        return "\n".join([f"## {plain(sheet.title)}", "", header, rule, *lines, "", *map(plain, sheet.notes)])

    return "\n\n".join(map(text, tables)).rstrip() + "\n"


def csv_rows(runs: list[Rated]) -> Iterator[list[Any]]:
    yield ["settings", "size", "variant", "runs", "mean_value", "arpd", "ci95_low", "ci95_high", "reference"]
    for (settings, row, variant), group in grouped(runs, lambda e: (e.run.settings, row_of(e), e.run.variant)).items():
        count, arpd, margin = mean_of(group)
        interval = ["", ""] if arpd is None or margin is None else [arpd - margin, arpd + margin]
        sources = "; ".join(sorted({each.source for each in group} - {""}))
        value = sum(each.run.value for each in group) / count
        yield [settings, row[-1], variant, count, value, "" if arpd is None else arpd, *interval, sources]

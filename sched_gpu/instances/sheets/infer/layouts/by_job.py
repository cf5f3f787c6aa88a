"""The readings of a table with a row for each job and a column of times for each machine, or the reverse."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, Grid, key_of
from sched_gpu.instances.sheets.extract.headings import Heading, heading, unit_named
from sched_gpu.instances.sheets.extract.series import stem_of
from sched_gpu.instances.sheets.extract.table_detection import counts_up
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.layouts.time_columns import (
    STAGES,
    is_a_counter,
    machine_columns,
    may_be_a_stage,
    series_among,
)
from sched_gpu.instances.sheets.infer.roles import KEYS, OF_JOBS, Reading, aside, tell

NAMELESS, REPEATED = 5, 9  # the costs of a table without names, and of one in which they repeat


def readings(grid: Grid, transpose: bool, forced: bool) -> Iterator[Reading]:
    names, notes = _names(grid)
    leaning = _leaning(grid, names) if names and grid.headed else 0
    if transpose or leaning > 0 and not (forced and leaning < 1):
        yield from _turned(grid, names, transpose)
    if not transpose and leaning < 1:
        for reading in _upright(grid, names, forced):
            yield replace(reading, guesses=notes + reading.guesses)


def turned_readings(grid: Grid, transpose: bool) -> Iterator[Reading]:
    names, _ = _names(grid)
    if transpose or names and grid.headed and _leaning(grid, names) > 0:
        yield from _turned(grid, names, transpose)


def _turned(grid: Grid, names: Column | None, asked: bool) -> Iterator[Reading]:
    others = [each for each in grid.columns if each is not names]
    of_machines = [each for each in others if each.heading.plain in ("count", "ready", "capacity", "setup")]
    jobs = [each for each in others if each in of_machines or _may_be_job(each)]
    named = [each for each in jobs if each not in of_machines]
    if (
        not named
        or not asked
        and len(named) < 3
        and all(each.heading.role not in ("", *KEYS) and not each.given for each in named)
    ):
        return
    if not asked and len(named) == 1 < len(others) - len(of_machines) and named[0].heading.role not in KEYS:
        return
    turned = grid.transposed(names, jobs)
    for column in turned.columns:
        tell(column, grid.row_roles.get(key_of(column.title)))
    notes = (
        []
        if asked or names and _corner(names).plain == "machine"
        else ["the rows were read as machines and the columns as jobs, as their names suggest"]
    )
    left = [each for each in others if each not in jobs]
    for reading in _upright(turned, turned.columns[0] if grid.headed else None, asked, by_name=False):
        reading.left_out = {each: "ignore" if aside(each) == "ignore" else "unknown" for each in left}
        yield replace(reading, turned=names.key if names else "", guesses=notes + reading.guesses)


def _may_be_job(column: Column) -> bool:
    """Jobs have all sorts of names, so only a plain word for something else rules a column out."""
    if column.given:
        return column.given in ("job", "machine", "time")
    if column.heading.role in KEYS[:3] and stem_of(column.title):
        return column.timed
    return column.timed and (column.heading.plain in ("", "time") or "stage" in column.heading.meanings)


def _names(grid: Grid) -> tuple[Column | None, list[str]]:
    if given := [each for each in grid.columns if each.given == "job"]:
        return given[0], []
    columns = [each for each in grid.columns if each.given in ("", "machine", "time")]
    if not columns:
        return None, []
    first, series = columns[0], series_among(grid.columns)
    labelled = [
        each
        for each in columns
        if not each.given and each not in series and _corner(each).role in KEYS and each.distinct
        if each is first or each.unique or not each.timed
        if not each.timed or each is first and "stage" not in each.heading.meanings or _corner(each).plain in KEYS
    ]
    if labelled and not (first.form == "text" and first.unique and not first.heading.role and labelled[0].timed):
        if _corner(first).plain not in ("machine", *STAGES) or first.timed:
            best = min(labelled, key=lambda e: (not e.unique, not re.search("job|name", e.title, re.I), e.timed))
            return best, []
    if first.given:
        return None, []
    if grid.headed and len(columns) > 1 and (not first.title or _corner(first).plain in ("machine", *STAGES)):
        return first, []
    if first.form in ("text", "pairs", "numbers") and len(columns) > 1:
        texts = [each for each in columns if each.form == "text" and each.unique and aside(each) == "unknown"]
        return (first if first.unique or not texts else texts[0]), []
    if len(columns) > 1 and first not in series and is_a_counter(first):
        return first, ["the first column holds numbers, and was read as job names"]
    if len(columns) == 1 or first in series or first.heading.role or "stage" in first.heading.meanings:
        return None, []
    ids = [first.wholes[cell] for cell in first.cells if cell in first.wholes]
    others = max(map(column_features.scale_of, columns[1:]))
    ascending = len(ids) > 5 and ids == sorted(ids) or counts_up(first.cells) and len(ids) > 2 - grid.headed
    named = len(set(ids)) == grid.size and (ascending or grid.headed and min(ids) > max(99, 10 * others))
    taken = "job names" if named else "a machine's times. If it names the jobs, head it 'job'"
    return (first if named else None), [f"the first column holds numbers, and was read as {taken}"] * (
        named or grid.headed
    )


def _corner(column: Column) -> Heading:
    """Of "Job / Machine", the first part speaks of the rows."""
    parts = re.split(r"\s*[/\\|]\s*", column.title)
    return heading(parts[0]) if len(parts) == 2 and all(heading(part).role for part in parts) else column.heading


def _leaning(grid: Grid, names: Column) -> float:
    """From 1 on, the rows are machines. Between 0 and 1 they may be."""
    if names.given:
        return 0

    def towards_machines(texts: list[str]) -> float:
        said = [heading(text) for text in texts[: column_features.SAMPLE]]
        said = [each for each in said if not each.plain or "stage" in each.meanings]
        if not said:
            return 0
        stem, _ = Counter(stem_of(text) for text in texts[: column_features.SAMPLE]).most_common(1)[0]
        series = [heading(text).role for text in texts[: column_features.SAMPLE] if stem_of(text) == stem]
        for roles, weight in ((("machine",), 2), (STAGES, 0.8), (KEYS[:3], -2)):  # O1 may also be an order
            if 2 * len(series) > len(said) and all(role in roles for role in series):
                return weight
        if len(said) > 1 and all(each.role == "time" and each.subject and not each.numbered for each in said):
            return 2
        stages = sum(bool(each.meanings & {"stage", "rest"}) for each in said)
        return 1 if stages == len(said) > 2 else 0.9 if 3 * stages > 2 * len(said) > 2 else 0

    corner = _corner(names)
    said = 1.5 if corner.role == "machine" else 1 if corner.plain in STAGES else -2 * (corner.role in KEYS[:3])
    across = [each.title for each in grid.columns if each is not names and each.timed]
    roles = [
        heading(text).plain
        for text in names.distinct[: column_features.SAMPLE]
        if "stage" not in heading(text).meanings
    ]
    if (
        "time" in roles
        and not any(map(unit_named, names.distinct[:9]))
        and 2 * sum(role in OF_JOBS for role in roles) >= grid.size - 1
    ):  # its rows are a job's fields
        return 2
    bare = all(len(title) == 1 or title.isdigit() for title in across)
    if said < 0 and bare:  # "Job" may head the row of their names
        said = 0
    fields = [each for each in grid.columns if each is not names and "stage" not in each.heading.meanings]
    if any(each.heading.plain in ("release", "due", "weight", "priority", "quantity") for each in fields):
        said -= 2  # which jobs have, and machines do not
    leaning = said + towards_machines(names.distinct) - towards_machines(across)
    return max(leaning, 1 if bare else 0.5) if {"due", "release", "weight"} & {*roles} else leaning


def _upright(grid: Grid, names: Column | None, forced: bool, by_name: bool = True) -> Iterator[Reading]:
    others = [each for each in grid.columns if each is not names]
    if not forced and any(_is_of_operations(each) for each in others):
        return
    sure, doubtful = machine_columns([each for each in others if each.timed or not each.distinct], grid)
    if not sure and not doubtful:
        return
    if not sure or not by_name and not any(each.heading.role for each in doubtful):
        sure, doubtful = [each for each in others if each in sure + doubtful], []
    if len(sure) == 1 and not sure[0].given and not forced and not _is_a_machine(sure[0], grid):
        return
    cost = REPEATED if names and not names.unique else 0 if names or not grid.having("") else NAMELESS
    if not names and (series_among(sure) or column_features.names_machines([each.title for each in sure])):
        cost = 0
    if cost == NAMELESS and not forced and grid.columns[0].form == "date":  # a log
        return
    notes = [] if grid.headed or not by_name else ["the table has no header: each row was read as a job"]
    counted = dict[Column, str]()
    if len(doubtful) == 1 and all(each.heading.pieces for each in sure) and not grid.having("quantity", "multiplier"):
        counted[doubtful.pop()] = "quantity"
    for columns in [sure + doubtful, sure][: 1 + bool(doubtful)]:
        roles = {each: _other_role(each, sure) for each in others} | counted | dict.fromkeys(columns, "times")
        yield (reading := Reading("matrix", grid, roles | ({names: "job"} if names else {}), cost, guesses=notes))
        if not forced and len(columns) > 1 and all(each.heading.meanings & {"line", "alternative"} for each in columns):
            if (
                names
                and (names.heading.role != "product" or stem_of(names.cells[0]))
                and all(_is_a_bare_line(each) for each in columns)
            ):
                notes.append("each job was taken to visit all the lines. If it takes one, give --format alternatives")
            else:
                yield replace(reading, layout="alternatives")


def _is_a_bare_line(column: Column) -> bool:
    """Whether it is headed as "Line 2" is, and has a time for every job."""
    return (
        len(column.title.split()) <= 2
        and "line" in column.heading.meanings
        and "nothing" not in map(form_of, column.cells)
    )


def _is_of_operations(column: Column) -> bool:
    if column.given:
        return (
            column.given in ("operation", "sequence", "machines", "route")
            or column.given == "machine"
            and not column.timed
        )
    plain = column.heading.plain
    return (
        plain == "route"
        or plain == "machine"
        and "stage" not in column.heading.meanings
        and not (column.timed and stem_of(column.title))
    )


def _is_a_machine(column: Column, grid: Grid) -> bool:
    """A single column of numbers is a shop only by its header, or if nothing else is there."""
    said = column.heading
    known = said.role in ("time", "machine", "rate") or "stage" in said.meanings or stem_of(column.title)
    others = [each for each in grid.columns[1:] if each.timed and each is not column]
    return bool(known) or all(aside(each) in OF_JOBS and aside(each) != "quantity" for each in others)


def _other_role(column: Column, machines: list[Column]) -> str:
    role = aside(column)
    if (
        role == "ignore" and column.timed and may_be_a_stage(column, *["id"] * (not column.unique))
    ):  # it is named as ignored if it looks like times
        return (
            "unknown" if column_features.scale_of(column) <= 2 * max(map(column_features.scale_of, machines)) else role
        )
    return "release" if role == "ready" and not column.given else "ignore" if role == "job" else role

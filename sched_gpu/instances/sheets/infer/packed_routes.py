"""Cells such as M2(26) M3(19), and which half of a pair of numbers is the machine."""

import re

from sched_gpu.instances.sheets.extract.cells import Pair, form_of, pairs_in
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.roles import Reading


def pairs_by_row(reading: Reading, columns: list[Column]) -> list[list[tuple[Column, Pair]]]:
    rows = [
        [(column, pair) for column in columns for pair in _pairs(column, row, len(columns) > 1)]
        for row in range(reading.grid.size)
    ]
    pairs = [pair for own in rows for _, pair in own]
    if not pairs or not all(form_of(pair.machine) == "number" for pair in pairs):
        return rows
    said = [heading(word).role for word in re.split(r"[(),;/:\[\]]", columns[0].title)]
    said = [role for role in said if role in ("machine", "time")]
    first, second = (_are_few([pair[half] for pair in pairs]) for half in (0, 1))
    first = first and (_visits_all(rows, 0) or not _visits_all(rows, 1))
    if said[-2:] == ["machine", "time"] or said[-2:] != ["time", "machine"] and (first or not second):
        return rows
    if len(columns) > 1 and column_features.names_machines([column.title for column in columns]):
        if any(len({pair.time for _, pair in own}) < len(own) for own in rows):
            raise columns[0].fault(HEADER, "expected a time and its place in the job's route under each machine")
        reading.notes.append("each cell was read as a time, and the place of its machine in the job's route")
        rows = [sorted(own, key=lambda each: column_features.rank_of(each[1].time)) for own in rows]
        return [[(column, Pair(column.title, pair.machine)) for column, pair in own] for own in rows]
    reading.notes.append("each pair was read as a time and then its machine")
    return [[(column, Pair(pair.time, pair.machine, pair.instead)) for column, pair in own] for own in rows]


def _pairs(column: Column, row: int, one_step: bool) -> list[Pair]:
    if form_of(cell := column.cells[row]) == "nothing":
        return []
    if not (pairs := pairs_in(cell)):
        raise column.fault(row, f"expected machines with their times, such as M1(20) M2(5), not {cell[:60]!r}")
    return [pair._replace(instead=at > 0) for at, pair in enumerate(pairs)] if one_step else pairs


def _visits_all(rows: list[list[tuple[Column, Pair]]], half: int) -> bool:
    """Whether this half has the same numbers in each row, once each."""
    sets = {frozenset(pair[half] for _, pair in own) for own in rows}
    return len(sets) == 1 and len(rows) > 1 and len(sets.pop()) == len(rows[0]) > 1


def _are_few(cells: list[object]) -> bool:
    texts = list(map(str, cells))
    return all(text.isdecimal() for text in texts) and column_features.is_dense(map(int, texts))

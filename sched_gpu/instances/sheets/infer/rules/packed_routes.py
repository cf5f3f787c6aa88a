"""Tells which half of a pair of numbers is the machine, in cells such as (2, 26) (3, 19)."""

import re

from sched_gpu.instances.sheets.build.routes.offers import pairs_at
from sched_gpu.instances.sheets.extract.cells import Pair, form_of
from sched_gpu.instances.sheets.extract.grid import HEADER
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.rules.own_table import OwnTable


def the_half_with_few_numbers_is_the_machine(own: OwnTable) -> None:
    if not (columns := own.having("route")) or own.one("time", "times"):
        return
    rows = [[pair for each in columns for pair in pairs_at(each, row, False)] for row in range(own.grid.size)]
    pairs = [pair for row in rows for pair in row]
    if not pairs or not all(form_of(pair.machine) == "number" for pair in pairs):
        return
    said = [heading(word).role for word in re.split(r"[(),;/:\[\]]", columns[0].title)]
    said = [role for role in said if role in ("machine", "time")][-2:]
    first, second = (_are_few([pair[half] for pair in pairs]) for half in (0, 1))
    first = first and (_visits_all(rows, 0) or not _visits_all(rows, 1))
    reads, words = "time-machine", "each pair was read as a time and then its machine"
    if said == ["machine", "time"] or said != ["time", "machine"] and (first or not second):
        reads, words = "", "each pair was read as a machine and then its time"
    elif len(columns) > 1 and column_features.names_machines([column.title for column in columns]):
        if any(len({pair.time for pair in row}) < len(row) for row in rows):
            raise columns[0].fault(HEADER, "expected a time and its place in the job's route under each machine")
        reads, words = "time-place", "each cell was read as a time, and the place of its machine in the job's route"
    for column in columns:
        column.use.reads = reads or None
    if len(set(said)) < 2:
        own.draft.guess(words)


def _visits_all(rows: list[list[Pair]], half: int) -> bool:
    """Whether this half has the same numbers in each row, once each."""
    sets = {frozenset(pair[half] for pair in own) for own in rows}
    return len(sets) == 1 and len(rows) > 1 and len(sets.pop()) == len(rows[0]) > 1


def _are_few(cells: list[object]) -> bool:
    texts = list(map(str, cells))
    return all(text.isdecimal() for text in texts) and column_features.is_dense(map(int, texts))

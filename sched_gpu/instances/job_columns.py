"""The columns of a flow shop's sheet that describe its jobs: release, due, weight and family."""

import logging
import re
from typing import Any

from sched_gpu.instances.columns import DASHES, meaning, times_in
from sched_gpu.model.dates import Clock, is_date
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.sheets.table import Row, Table, text_of

log = logging.getLogger("sched_gpu")

EMPTY = {"release": 0, "due": None, "weight": 1}  # what a cell stands for that has nothing in it
MEANINGS = (*EMPTY, "family")
UNIT = re.compile(r"[(\[]([^()\[\]]+)[)\]]|[\s_](days?)$", re.IGNORECASE)


def job_fields(
    table: Table, header: Row, rows: list[Row], described: list[int], timed: list[int], clock: Clock
) -> dict[str, Any]:
    """The constructor's arguments. A column that rules nothing out is left aside, with a note, if it cannot be read."""
    found: dict[str, Any] = {}
    for k in described:
        what, title = meaning(header.cells[k]), header.cells[k]
        twins = [other for other in described if other != k and meaning(header.cells[other]) == what]
        try:
            if twins:
                raise table.fault(header.line, k, f"{title!r} and {header.cells[twins[0]]!r} both give the {what}")
            if what == "family":
                found["job_families"] = _families(table, rows, k)
            else:
                found[what] = _numbers(table, rows, k, timed, what, clock)
                _note_unit(header, k, timed, what)
        except InputError as error:
            if what == "release":
                raise
            log.warning("Column %r is not used: %s.", title, error)
    if any(is_date(row.at(k)) for k in described if meaning(header.cells[k]) in found for row in rows):
        found |= clock._asdict()
    return found


def _numbers(table: Table, rows: list[Row], column: int, timed: list[int], what: str, clock: Clock) -> list[Any]:
    """They are read together with the times, so that a comma means the same in both."""
    dated = {row.line for row in rows if what != "weight" and is_date(row.at(column))}
    plain = [row for row in rows if row.line not in dated and row.at(column) not in DASHES]
    values = times_in(table, plain, [*timed, column]) if plain else {}

    def value(row: Row) -> Any:
        if row.line not in dated:
            return values.get(row.at(column), EMPTY[what])
        with blamed_on(table.place(row.line, column)):
            return clock.time_of(row.at(column), from_begin=what == "release")

    return list(map(value, rows))


def _families(table: Table, rows: list[Row], column: int) -> list[str]:
    """Spellings that differ in case or spacing alone are one family."""
    spellings: dict[str, str] = {}
    for row in rows:
        if not row.at(column):
            raise table.fault(row.line, column, "this job has no family")
    labels = [text_of(row.at(column)) for row in rows]
    return [spellings.setdefault(" ".join(label.casefold().split()), label) for label in labels]


def _note_unit(header: Row, column: int, timed: list[int], what: str) -> None:
    own, usual = (found and found[0].casefold() for found in map(UNIT.search, map(header.at, (column, timed[0]))))
    if own and own != usual and what != "weight":
        log.warning("The numbers in column %r are taken to be in the unit of the times.", header.at(column))

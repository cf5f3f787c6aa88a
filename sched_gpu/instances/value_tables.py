"""Reads tables of values by instance: a user's best values, or the results of rival algorithms."""

import logging
import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from sched_gpu.files.json_document import Node
from sched_gpu.files.numbers import decimal_mark, is_number, number_in
from sched_gpu.files.paths import Location
from sched_gpu.files.table import Row, Table, text_of
from sched_gpu.instances.sources import one_table
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values.names import counted
from sched_gpu.objectives.catalogue import OBJECTIVES

log = logging.getLogger("sched_gpu")

BY_OBJECTIVE = {name.replace("-", ""): name for name in OBJECTIVES} | {"cmax": "makespan"}
COLUMNS = {
    "instance": "(instance|problem|benchmark|shop|file)s?(name|id)?|name",
    "algorithm": "(algorithm|method|solver|rival|heuristic)s?(name)?|algo?",
    "value": "|".join(
        [
            "(best|bestknown|reference|objective)?(value|result)s?|best(known)?|bks|ub|upperbound|reference",
            *BY_OBJECTIVE,
        ]
    ),
    "variant": "variant|family",
    "objective": "objective",
    "run": "run|seed|replication",
}
NO_VALUE = ("", "-", "–", "—", "x", "X", "n/a", "N/A", "NA")


class Instance(NamedTuple):
    """What a row may say of the instance that it is about."""

    name: str
    variant: str
    objective: str
    problem: str = ""  # This tells apart shops that agree in all else.
    source: str = ""


class Entry(NamedTuple):
    instance: Instance
    algorithm: str
    value: float


class ValueTable:
    """It has the columns `instance` and `value`, and for `rivals` also `algorithm`."""

    def __init__(self, path: Location, rivals: bool, encoding: str | None = None, decimal: str | None = None) -> None:
        self.path, self._rivals, needed = path, rivals, ["instance", *["algorithm"] * rivals, "value"]
        with blamed_on(path):
            if isinstance(table := one_table(path, "rival" if rivals else "reference", encoding, decimal), Node):
                raise InputError(f"expected a table with the columns {', '.join(needed)}, not JSON")
            self._table, (header, self._columns) = table, _header_of(table, needed)
            self._rows = _rows_below(table, header) if header else list(table.rows())
            title = re.sub(r"[\W_]", "", header.cells[self._columns["value"]].casefold()) if header else ""
            self._objective = BY_OBJECTIVE.get(title, "")
            self._values = self._numbers()

    def _numbers(self) -> list[float | None]:
        table, column = self._table, self._columns["value"]

        def where(text: str) -> str:
            return next(table.place(row.line, column) for row in self._rows if row.at(column) == text)

        mark, found = decimal_mark([row.at(column) for row in self._rows], where, table.delimiter, table.decimal), []
        for row in self._rows:
            for name in {"instance", *["algorithm"] * self._rivals}:
                if not row.at(self._columns[name]):
                    raise table.fault(row.line, self._columns[name], f"the {name} is missing")
            with blamed_on(table.place(row.line, column)):
                found.append(None if row.at(column) in NO_VALUE else float(number_in(row.at(column), mark)))
        return found

    def entries_for(self, instances: Sequence[Instance]) -> list[Entry]:
        """The rows that are about these instances. A row that fits several is refused, and a note counts the others."""
        by_name: dict[str, list[Instance]] = {}
        for each in dict.fromkeys(instances):
            for name in {_key(each.name), _key(each.source), _key(PurePath(each.source).name)}:
                by_name.setdefault(name, []).append(each)
        entries, unknown, stated = [], [], dict[Instance, tuple[int, float]]()
        with blamed_on(self.path):
            for row, value in zip(self._rows, self._values):
                fitting = self._fitting(row, by_name.get(_key(self._cell(row, "instance")), []))
                unknown += [row] * (not fitting)
                for instance in fitting if value is not None else ():
                    assert value is not None
                    line, earlier = stated.setdefault(instance, (row.line, value))
                    if not self._rivals and earlier != value:
                        raise self._table.fault(row.line, None, f"{instance.name} has another value in line {line}")
                    entries.append(Entry(instance, self._cell(row, "algorithm"), value))
            if not entries:
                some = ", ".join(list(dict.fromkeys(f"{each.name} ({each.variant})" for each in instances))[:3])
                raise InputError(f"no row has a value for any of the instances here, such as {some}")
        if unknown:
            first = f"{self._cell(unknown[0], 'instance')[:40]!r} in {self._table.place(unknown[0].line)}"
            log.warning(
                "%s: %s left out for want of such an instance here, first %s.",
                self.path,
                counted(len(unknown), "row"),
                first,
            )
        return entries

    def _fitting(self, row: Row, namesakes: list[Instance]) -> list[Instance]:
        """The instances that the row is about. They are all one problem, which several files may hold."""
        variant, objective = _key(self._cell(row, "variant")), _key(self._cell(row, "objective")) or self._objective
        variant = f"family {variant}" if variant.isdigit() else variant
        found = [
            each for each in namesakes if variant in ("", _key(each.variant)) and objective in ("", each.objective)
        ]
        for field, column in (("objective", "objective"), ("variant", "variant"), ("problem", "")):
            if len(kinds := sorted({getattr(each, field) for each in found})) > 1:
                advice = (
                    f"add a column `{column}` with one of: {'; '.join(kinds)}" if column else "name its file instead"
                )
                raise self._table.fault(row.line, None, f"{found[0].name} stands for several instances here; {advice}")
        return found[:1] if self._rivals else found

    def _cell(self, row: Row, column: str) -> str:
        return text_of(row.at(self._columns[column])) if column in self._columns else ""


def _header_of(table: Table, needed: list[str]) -> tuple[Row | None, dict[str, int]]:
    """A table without a header must have just the needed columns, in their order."""
    if found := _header_in(table, set(needed)):
        return found
    if all(len(row.cells) == len(needed) and is_number(row.cells[-1]) for row in table.head):
        for row in table.rows():
            if len(row.cells) > len(needed):
                raise table.fault(row.line, len(needed), f"a table without a header has only {', '.join(needed)}")
        return None, {name: column for column, name in enumerate(needed)}
    raise table.fault(table.head[0].line, None, f"expected a header with the columns {', '.join(needed)}")


def _key(name: str) -> str:
    return name.strip().casefold()


def _header_in(table: Table, needed: set[str]) -> tuple[Row, dict[str, int]] | None:
    """The first row that heads all the needed columns, and where each meaning stands."""
    for row in table.head:
        keys = [re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", cell[:80].casefold()) for cell in row.cells[:50]]
        meanings = [next((name for name, pattern in COLUMNS.items() if re.fullmatch(pattern, key)), "") for key in keys]
        if needed <= set(meanings):
            for k, meaning in enumerate(meanings):
                if meaning and meanings.index(meaning) != k:
                    raise table.fault(row.line, k, f"two columns give the {meaning!r}")
            if unused := [repr(cell) for cell, meaning in zip(row.cells, meanings) if cell and not meaning]:
                log.warning("Column%s %s: not used by a table of values.", "s" * (len(unused) > 1), ", ".join(unused))
            return row, {meaning: k for k, meaning in enumerate(meanings) if meaning}
    return None


def _rows_below(table: Table, header: Row) -> list[Row]:
    rows = [row for row in table.rows() if row.line > header.line and row.cells != header.cells]
    for row in rows:
        if len(row.cells) > len(header.cells):
            raise table.fault(row.line, len(row.cells) - 1, f"{row.cells[-1][:40]!r} stands in a column with no header")
    return rows

"""A sheet's operators and tools, and which of them each operation needs."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from sched_gpu.files.numbers import whole_number
from sched_gpu.files.table import text_of
from sched_gpu.instances.sheets.build.fields.machines import Park, machine_key
from sched_gpu.instances.sheets.build.routes.offers import machine_of
from sched_gpu.instances.sheets.build.routes.steps import Step
from sched_gpu.instances.sheets.build.tables import MappedTable, blamed_on_entry
from sched_gpu.instances.sheets.build.values.words import tick_in
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.lists import TOGETHER, names_in
from sched_gpu.instances.sheets.extract.series import rough
from sched_gpu.instances.sheets.extract.words import meanings_of
from sched_gpu.instances.sheets.mapping.roles import OF_RESOURCES
from sched_gpu.model.values import limits

Need = list[str]  # The resources of which the operation takes any one.
TOOLS_TOGETHER = re.compile(r"\s*[+&;,]\s*")


class Staff:
    """The resources of the tables that list them, and those that only the operations name.

    An operation needs what its row or its machine's row names. If those name no person and no skill, it needs one of
    the people whose skills include its machine, its work centre or its own name.
    """

    def __init__(self, main: MappedTable, tables: Sequence[MappedTable], park: Park) -> None:
        self._columns, self._park, self._tables = main.having(*OF_RESOURCES), park, tables
        self._resources: dict[str, dict[str, Any]] = {}
        self._people: list[str] = []
        self._skilled: dict[str, list[str]] = {}  # by the key of a skill
        self._known: dict[tuple[Column, str], list[Need]] = {}
        self._is_needed = False
        for table in tables:
            with blamed_on_entry(table.entry):
                self._list(table)

    def __bool__(self) -> bool:
        return bool(
            self._columns or self._tables or any(self._park.facts(each, *OF_RESOURCES) for each in self._park.listed)
        )

    def _list(self, table: MappedTable) -> None:
        names, count = table.needed("operator", "tool"), table.only("count")
        for row, name in ((row, name) for row, name in enumerate(names.names) if name):
            if key_of(name) not in self._resources and names.role == "operator":
                self._people.append(name)
            own = self._resources.setdefault(key_of(name), {"name": name})
            own |= {"count": _count(count, row, limits.UNITS)} if count and count.cells[row] else {}
            for skill in _skills_in(table, row):
                able = self._skilled.setdefault(machine_key(skill), [])
                able += [own["name"]] * (own["name"] not in able[-50:])

    def listed(self) -> list[dict[str, Any]] | None:
        """The constructor's `resources`, once all needs have been asked for."""
        for table in (each for each in self._tables if not self._is_needed and not each.is_lent):
            with blamed_on_entry(table.entry):
                raise table.fault(f"nothing says which operations need the {table.entry.holds} of {table.grid.name}")
        return list(self._resources.values()) if self._is_needed else None

    def needs(self, row: int, step: Step, centre: str, machine: str) -> list[Any]:
        """What an option needs, as the constructor takes it."""
        cells = [(column, row) for column in self._columns if not _is_empty(column.cells[row])]
        said = {column.role for column, _ in cells}
        cells += [fact[1:] for fact in self._park.facts(machine, *set(OF_RESOURCES) - said)]
        people, tools, skills, crews = (
            [cell for cell in cells if cell[0].role == role] for role in ("operator", "tool", "skill", "crew")
        )
        found = [need for cell in people or skills for need in self._named(*cell)]
        if not found and not any(column.role in ("operator", "skill") for column in self._columns):
            keys = dict.fromkeys(map(machine_key, (machine, centre, step.name)))
            able = list(dict.fromkeys(name for key in keys for name in self._skilled.get(key, ())))
            found = [able] * bool(able)
        for column, at in crews[:1] if not people else ():
            with blamed_on_entry(column.use):
                if not self._people:
                    raise column.fault(at, "no table says how many people there are")
                found = (found or [self._people])[:1] * _count(column, at, limits.NEEDS, least=0)
        found += [need for cell in tools for need in self._named(*cell)]
        self._is_needed |= bool(found)
        return [need[0] if len(need) == 1 else need for need in found]

    def _named(self, column: Column, row: int) -> list[Need]:
        """A plus sign joins what is needed together, and a slash what may take another's place."""
        cell = column.cells[row]
        if (column, cell) not in self._known:
            together = TOOLS_TOGETHER if column.role == "tool" else TOGETHER
            with blamed_on_entry(column.use):
                self._known[column, cell] = [
                    list(
                        dict.fromkeys(
                            each for name in self._apart(part, column) for each in self._meant(name, column, row)
                        )
                    )
                    for part in ([cell] if self._is_one(cell, column) else together.split(cell))
                    if part
                ]
        return self._known[column, cell]

    def _is_one(self, text: str, column: Column) -> bool:
        key = key_of(text)
        return key in self._resources or key in self._skilled or key in map(key_of, column.use.unsplit)

    def _apart(self, text: str, column: Column) -> list[str]:
        return [text_of(text)] if self._is_one(text, column) else names_in(text)[0]

    def _meant(self, name: str, column: Column, row: int) -> Need:
        own, able = self._resources.get(key_of(name)), self._skilled.get(machine_key(name))
        if able and (column.role == "skill" or not own):
            return able
        if not own and (column.role == "skill" or column.role == "operator" and self._people):
            what = "nobody has the skill" if column.role == "skill" else "the table of operators does not list"
            raise column.fault(row, f"{what} {name[:40]!r}" if self._people else "no table says who has which skill")
        return [self._resources.setdefault(key_of(name), {"name": name})["name"]]


def _skills_in(table: MappedTable, row: int) -> Iterator[str]:
    """A column that stands for a skill holds a tick, or a level above 0."""
    for column in table.having("skill"):
        cell = column.cells[row]
        if not _is_empty(cell):
            yield from [cell] if key_of(cell) in map(key_of, column.use.unsplit) else (cell, *names_in(cell)[0])
    for column in table.having("able"):
        cell = column.cells[row]
        if (tick := tick_in(cell)) is None and form_of(cell) != "number":
            raise column.fault(row, f"{cell[:40]!r} is neither a tick nor a level")
        if tick or tick is None and rough(cell):
            yield machine_of(column)


def _is_empty(cell: str) -> bool:
    return form_of(cell) == "nothing" or "nothing" in meanings_of(cell.casefold(), stems=False)


def _count(column: Column, row: int, most: int, least: int = 1) -> int:
    if (count := whole_number(column.cells[row])) is None or not least <= count <= most:
        raise column.fault(row, f"expected a whole number from {least} to {most:,}, not {column.cells[row][:40]!r}")
    return count

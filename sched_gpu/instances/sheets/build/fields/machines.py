"""A sheet's machines: their work centres and their order, how many there are of each, and what is said of them."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from sched_gpu.files.numbers import Exact, whole_number
from sched_gpu.instances.sheets.build.fields.jobs import agreed
from sched_gpu.instances.sheets.build.routes.offers import Offer
from sched_gpu.instances.sheets.build.tables import MappedTable, blamed_on_entry
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.build.values.moments import Moments
from sched_gpu.instances.sheets.build.values.words import ticks_of
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, key_of
from sched_gpu.instances.sheets.extract.headings import unit_named
from sched_gpu.instances.sheets.extract.series import is_series, rank_of
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import Clock

BESIDE_OPERATIONS = ("count", "ready", "capacity", "interruptible", "efficiency")  # the roles that speak of a machine
FACTS = (*BESIDE_OPERATIONS, "setup", "operator", "skill", "crew")


def machine_key(name: str) -> str:
    """Other tables speak of "Cut (min)" as Cut."""
    found = re.search(r"\s*[(\[]([^()\[\]]*)[)\]]$", name)
    return key_of(name[: found.start()] if found and any(map(unit_named, found[1].split("/"))) else name)


class Fact(NamedTuple):
    """The one cell that says something of a machine."""

    role: str
    column: Column
    row: int


class Park:
    """What is known of the machines, by the keys of their names."""

    def __init__(self, tables: Sequence[MappedTable]) -> None:
        self.members: dict[str, list[str]] = {}  # of each work centre
        self.listed: dict[str, str] = {}  # the machines of the tables, with or without work
        self._facts: dict[str, list[Fact]] = {}
        self._tables: dict[Column, MappedTable] = {}
        self._values: dict[tuple[str, Column], list[Any]] = {}
        for table in tables:
            self._list(table)

    def _list(self, table: MappedTable) -> None:
        names = table.needed("machine")
        rows = [row for row, key in enumerate(names.keys) if key]
        self.listed |= {machine_key(names.names[row]): names.names[row] for row in rows}
        for centre in table.having("centre"):
            for row in (row for row in rows if centre.keys[row]):
                own = self.members.setdefault(machine_key(centre.names[row]), [])
                own += [names.names[row]] * (names.names[row] not in own[-50:])
        for column in table.having(*FACTS):
            self._add_column(table, column, [[name] if name else [] for name in names.names])

    def learn(self, table: MappedTable, offers: list[list[Offer]]) -> None:
        """Take in the columns beside the operations."""
        for column in table.having(*BESIDE_OPERATIONS):
            with blamed_on_entry(column.use):
                filled = [own for own, cell in zip(offers, column.cells) if form_of(cell) != "nothing"]
                if not table.by_operation or column.role != "capacity" and any(len(own) != 1 for own in filled):
                    raise column.fault(HEADER, "it is not clear which machine it is for")
                owners = [[each for offer in own for each in self.machines_in(offer.machine)] for own in offers]
                self._add_column(table, column, owners)

    def _add_column(self, table: MappedTable, column: Column, owners: list[list[str]]) -> None:
        rows: dict[str, list[int]] = {}
        for row, names in enumerate(owners):
            for name in names if form_of(column.cells[row]) != "nothing" or column.cells[row].isalpha() else ():
                rows.setdefault(name, []).append(row)
        with blamed_on_entry(column.use):
            for name, own in rows.items():
                agreed(
                    column, column.keys, own, f"{name!r} has another {column.role}{' time' * (column.role == 'ready')}"
                )
                self.add(name, Fact(column.role, column, own[0]), table)

    def add(self, machine: str, fact: Fact, table: MappedTable) -> None:
        self._facts.setdefault(machine_key(machine), []).append(fact)
        self._tables[fact.column] = table

    def machines_in(self, name: str) -> list[str]:
        """The machines of a work centre, or the one with this name."""
        return self.members.get(machine_key(name)) or [name]

    def facts(self, machine: str, *roles: str) -> list[Fact]:
        return [fact for fact in self._facts.get(machine_key(machine), ()) if fact.role in roles] if self._facts else []

    def values(self, machine: str, role: str, clock: Clock) -> list[Any]:
        """What the cells with this role say of a machine. The `clock` has the shop's unit."""
        found = []
        for _, column, row in self.facts(machine, role):
            if (role, column) not in self._values:
                with blamed_on_entry(column.use):
                    self._values[role, column] = _read(role, column, self._tables[column], clock)
            found.append(self._values[role, column][row])
        return [each for each in found if each is not None]

    def arguments(self, machines: list[str], stated: list[int], clock: Clock) -> dict[str, Any]:
        """The arguments of a flexible shop that have an item for each machine, where any is set."""

        def last(role: str, defaults: Iterable[Any]) -> list[Any]:
            return [[default, *self.values(name, role, clock)][-1] for name, default in zip(machines, defaults)]

        nothing = [None] * len(machines)
        counts, ready, pauses = (
            last("count", stated),
            last("ready", [0] * len(machines)),
            last("interruptible", nothing),
        )
        capacities = last("capacity", nothing)
        return (
            ({"counts": counts} if max(counts) > 1 else {})
            | ({"ready": ready} if any(ready) else {})
            | ({"capacities": capacities} if any(each not in (None, 1) for each in capacities) else {})
            | ({"interruptible": pauses} if False in pauses else {})
        )

    def pace(self, machine: str, clock: Clock) -> tuple[Exact, Exact]:
        """A machine's speed, and the setup that it adds to each operation."""
        return [1, *self.values(machine, "efficiency", clock)][-1], sum(self.values(machine, "setup", clock))


def _read(role: str, column: Column, table: MappedTable, clock: Clock) -> list[Any]:
    if role == "interruptible":
        return [tick != (column.use.reads == "stopped") for tick in ticks_of(column)]
    if role == "count":
        counts = [None if form_of(cell) == "nothing" else whole_number(cell) or 0 for cell in column.cells]
        for row in (row for row, count in enumerate(counts) if count is not None and not 1 <= count <= limits.MACHINES):
            raise column.fault(row, f"a number of machines is a whole number from 1 up, not {column.cells[row][:40]!r}")
        return counts
    amounts = Amounts(table, {}, clock)
    if role == "ready":
        return Moments(amounts, clock).of(column)
    if role == "setup":
        return amounts.spans(column)
    whole = 1 if role == "capacity" else column.use.per or 100
    return [
        number and (number if whole == 1 else Decimal(number) / whole) or None for number in amounts.numbers(column)
    ]


def in_order(machines: Iterable[str]) -> list[str]:
    """Machines that are numbered from 1 keep their numbers, even if a few are unused."""
    names = list(machines)
    numbers = [int(name) if re.fullmatch(r"[1-9][0-9]{0,3}", name) else 0 for name in names]
    if min(numbers) > 0 and max(numbers) <= 2 * len(numbers):
        return [str(k + 1) for k in range(max(numbers))]
    return sorted(names, key=rank_of) if is_series(names) else names

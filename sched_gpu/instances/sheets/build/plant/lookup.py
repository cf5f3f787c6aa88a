"""Finds the machines and resources of a shop that a cell of another table names."""

from sched_gpu.files.table import text_of
from sched_gpu.flexible.constraints.counts import counts_of
from sched_gpu.instances.sheets.build.fields.machines import Park, machine_key
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.lists import names_in
from sched_gpu.instances.sheets.extract.words import words_in
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.machine_lookup import Machines

EVERY_MACHINE = ("", "*", "all", "any")


class Lookup:
    """Machines are given by their numbers from 0, and resources by the numbers that follow those."""

    def __init__(self, shop: Shop, park: Park) -> None:
        self._park, self._counts, self.machines = park, counts_of(shop), range(shop.machines)
        kinds = self._counts.kinds
        self._kinds, self._singles = Machines(kinds.names, kinds.count), Machines(shop.machine_names, shop.machines)
        self._spelled = {machine_key(name): name for name in (*(shop.machine_names or ()), *(kinds.names or ()))}
        self._resources = {key_of(name): at for at, name in enumerate(core(shop).resource_names(), shop.machines)}
        self._known: dict[str, list[int] | None] = {}

    def find(self, label: str) -> list[int] | None:
        """The machines of a work centre, of a kind, or the one with this name or number.

        The list is empty for one that a table of machines has, but that has no work. An unknown name gives None.
        """
        if label not in self._known:
            members = self._park.members.get(machine_key(label))
            found = [k for name in members for k in self._own(name) or ()] if members else self._own(label)
            is_idle = members is not None or machine_key(label) in self._park.listed
            self._known[label] = found or self._own(label) or ([] if is_idle else None)
        return self._known[label]

    def _own(self, label: str) -> list[int] | None:
        name = label if self._singles.named(label) is not None else self._spelled.get(machine_key(label), label)
        if (kind := self._kinds.named(name)) is not None:
            return list(self._counts.machines_of(kind))
        return None if (k := self._singles.find(name)) is None else [k]

    def at(self, column: Column, row: int) -> list[int] | None:
        """The machines or the resources that a cell names or lists, or None for every machine."""
        label = text_of(column.cells[row])
        if (found := self._either(label, column.role)) is not None or label.casefold() in EVERY_MACHINE:
            return found
        parts = [self._either(part, column.role) for part in names_in(label)[0]]
        if None not in parts:
            return [each for own in parts for each in own or ()]
        if any("any" in word.meanings for word in words_in(label)[:1]):
            return None
        what = f"machines: {self._singles}" if column.role == "machine" else "operators and tools"
        raise column.fault(row, f"{label[:40]!r} is not one of the shop's {what}")

    def _either(self, label: str, role: str) -> list[int] | None:
        who = [self._resources[key_of(label)]] if key_of(label) in self._resources else None
        return who if role != "machine" or not label or self.find(label) is None else self.find(label)

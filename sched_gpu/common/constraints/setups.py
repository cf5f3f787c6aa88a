"""Setups occupy a machine between two consecutive operations, or before its first. The job need not have arrived."""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from sched_gpu.common.constraints.base import Outline, Timed, array_of, ticks_of
from sched_gpu.common.constraints.families import Families, JobFamilies
from sched_gpu.files.json_document import Node
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits, units
from sched_gpu.model.values.names import NameIndex


class SetupTables(Timed):
    """`ticks` has each table as it was given, and `table_of` says which table each machine has."""

    axes: ClassVar[int]  # The number of axes of one table.

    def __init__(self, given: Any, families: JobFamilies, outline: Outline) -> None:
        self.of_operation = families.of_operation
        self.ticks, self.table_of = np.zeros((1,) * (self.axes + 1), np.int64), np.zeros(outline.machines, np.int64)
        if given is None:
            return
        array, one = array_of(given), (families.roster.count,) * self.axes
        shapes = [one, (outline.counts.size, *one), (outline.machines, *one)]
        if array.shape not in shapes:
            wanted = f"the shape {one}, or {shapes[1]} by machine, as there are {_rows(families.roster)}"
            raise InputError(f"{self.name} must have {wanted}; not {array.shape}")
        if not families.complete:
            raise InputError(f"{self.name} go by family, so each job needs one, in job_families")
        limits.at_most(array.size, limits.SETUPS, "setup times")
        ticks, self.scale = ticks_of(array, self.name)
        self.ticks = ticks.reshape(-1, *one)
        if array.shape != one:
            self.table_of = outline.spread(len(array))

    def __bool__(self) -> bool:
        return self._any

    @cached_property
    def _any(self) -> bool:
        """Whether there is any setup. It is cached, as searches ask often and there may be millions."""
        return bool(self.ticks.any())

    @property
    def argument(self) -> np.ndarray | None:
        """One table for all machines, or a table for each machine."""
        tables = self.ticks[0].copy() if len(self.ticks) == 1 else self.ticks[self.table_of]
        return units.in_units(tables, self.scale) if self else None

    @property
    def kept(self) -> np.ndarray | None:
        return units.in_units(self.ticks[0] if len(self.ticks) == 1 else self.ticks, self.scale) if self else None

    @property
    def identity(self) -> list[Any]:
        return [[self.name, np.asarray(self.kept).tolist(), self.of_operation.tolist()]] if self else []

    @property
    def longest_delay(self) -> int:
        return int(self.ticks.max())

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any] | None:
        if not (node := fields.shop.get(cls.name)):
            return None
        roster, inner, depth = Families.roster_in(fields), node.value, 0
        while isinstance(inner, list) and inner:
            inner, depth = inner[0], depth + 1
        if depth <= cls.axes:
            return _table(node, cls.axes, roster)
        return [_table(each, cls.axes, roster) for each in fields.for_each_machine(node, "table")]


def _table(node: Node, axes: int, roster: NameIndex) -> list[Any]:
    rows = node.items("row") if axes > 1 else node.times()
    if len(rows) != roster.count:
        what = "row" if axes > 1 else "time"
        lacking = f"; {roster.label(len(rows))} has no {what}" if len(rows) < roster.count else ""
        raise node.fault(f"expected {roster.count} {what}s, as there are {_rows(roster)}, not {len(rows)}{lacking}")
    return [_table(row, 1, roster) for row in rows] if axes > 1 else rows  # type: ignore[arg-type]


def _rows(roster: NameIndex) -> str:
    return f"{roster.count} families" if roster.noun == "family" else f"{roster.count} jobs and no `families`"


class Setups(SetupTables):
    name = "setups"
    title = "setups"
    axes = 2

    def before(self, machine: np.ndarray, previous: np.ndarray) -> np.ndarray:
        """Each operation's setup, given the operation before it on its machine, or -1 for none."""
        family = self.of_operation * bool(self)
        return self.ticks[self.table_of[machine], family[previous], family] * (previous >= 0)

    def check(self, checked: CheckContext) -> None:
        previous = checked.previous
        room = checked.worked(checked.start) - checked.worked(checked.end[previous])
        short = (previous >= 0) & ~checked.joins & (room < self.before(checked.machine, previous))
        checked.forbid(short, "starts before its machine can have been set up")


class InitialSetups(SetupTables):
    name = "initial_setups"
    title = "initial setups"
    axes = 1

    def __init__(self, given: Any, families: JobFamilies, outline: Outline, ready: Timed | None = None) -> None:
        """A machine is not set up before it is `ready`."""
        super().__init__(given, families, outline)
        self._ready = ready

    def before(self, machine: np.ndarray, previous: np.ndarray) -> np.ndarray:
        return self.ticks[self.table_of[machine], self.of_operation * bool(self)] * (previous < 0)

    def check(self, checked: CheckContext) -> None:
        ready = self._ready.ticks[checked.machine] if self._ready else np.zeros_like(checked.start)
        room = checked.worked(checked.start) - checked.worked(ready)
        checked.forbid(
            room < self.before(checked.machine, checked.previous), "starts before its machine's first setup is done"
        )

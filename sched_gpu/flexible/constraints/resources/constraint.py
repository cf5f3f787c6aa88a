"""The shop's resources: operators and tools, each with a count and perhaps hours of its own."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, is_list
from sched_gpu.files.json_document import Node, distinct_names
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.breaks.calendars import Hours, hours_of
from sched_gpu.flexible.constraints.breaks.constraint import Breaks, Overtime
from sched_gpu.flexible.constraints.breaks.shifts import Shifts
from sched_gpu.flexible.constraints.counts import Counts
from sched_gpu.flexible.constraints.resources.needs import Needs
from sched_gpu.flexible.routes import Options
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import limits
from sched_gpu.model.values.names import NameIndex, checked_names, counted
from sched_gpu.model.values.validation import whole

FIELDS = ("name", "count", "shifts", "breaks", "overtime")


class _OwnBreaks(Breaks):
    def _place(self, k: int) -> str:
        return f"resources[{k}], {self.name}"


class _OwnOvertime(_OwnBreaks, Overtime):
    pass


class Resources(Constraint):
    """It holds the options' `needs` too. checker_rule.py has its rule, which depends on the machines' calendars."""

    name = "resources"
    title = "operators and tools"
    least_format = 3

    def __init__(self, given: Any, options: Options, outline: Outline) -> None:
        if given is not None and not is_list(given):
            raise InputError('resources must be a list of dicts such as {"name": "Turners", "count": 2}')
        listed = [_fields_of(each, k) for k, each in enumerate(() if given is None else given)]
        limits.at_most(len(listed), limits.RESOURCES, "resources")
        self.names = checked_names([each["name"] for each in listed], len(listed), "resource") or ()
        self.roster = NameIndex("resource", self.names, len(listed))
        self.count = np.array([each["count"] for each in listed], np.int64)
        limits.at_most(int(self.count.sum()), limits.UNITS, "resources in all pools")
        self.needs = Needs(options, self.roster, outline)
        self._parts: tuple[Any, ...] = (self.needs,)
        if listed:
            self._read_hours(listed, Outline(outline.first_operation, np.ones_like(self.count), clock=outline.clock))
        self.scale = max(each.scale for each in self._parts)

    def _read_hours(self, listed: list[dict[str, Any]], outline: Outline) -> None:
        singles = Counts(None, len(listed), None, most=limits.RESOURCES)
        with blamed_on(self.name):
            self.shifts = Shifts({k: each.get("shifts") for k, each in enumerate(listed)}, singles, outline.clock)
        self._breaks = _OwnBreaks([each.get("breaks") for each in listed], singles, outline)
        self._overtime = _OwnOvertime([each.get("overtime") for each in listed], singles, outline)
        self._parts += self.shifts, self._breaks, self._overtime

    def __bool__(self) -> bool:
        return bool(self.names)

    def refine(self, scale: int) -> None:
        self.scale = scale
        for part in self._parts:
            part.refine(scale)

    def hours(self, holidays: np.ndarray) -> list[Hours]:
        """A resource without shifts has no holidays either, so a tool serves whenever its machine works."""
        return hours_of(self.shifts, holidays, self._overtime, self._breaks, of_all=False) if self else []

    @property
    def argument(self) -> list[dict[str, Any]] | None:
        if not self:
            return None
        spans = [each.argument or [None] * len(self.names) for each in (self._breaks, self._overtime)]
        rows = zip(self.names, self.count.tolist(), self.shifts.texts, *spans)
        return [{key: value for key, value in zip(FIELDS, row) if value or key == "name"} for row in rows]

    @property
    def description(self) -> str:
        return counted(int(self.count.sum()), "resource")

    @property
    def identity(self) -> list[Any]:
        if not self:
            return []
        hours = [part for each in self._parts[1:] for part in each.identity]
        return [[self.name, self.count.tolist(), hours, self.needs.distinct, self.needs.of_option.tolist()]]

    @property
    def latest_date(self) -> int:
        return max(self._breaks.latest_date, self._overtime.latest_date) if self else 0

    @classmethod
    def roster_in(cls, fields: ShopFields) -> NameIndex:
        names = distinct_names([own["name"] for own in _objects_in(fields)])
        return NameIndex("resource", names, len(names))

    @classmethod
    def read(cls, fields: ShopFields) -> list[dict[str, Any]] | None:
        readers = {
            "name": Node.name,
            "count": lambda node: node.whole(1, limits.UNITS),
            "shifts": lambda node: Shifts.read_text(node, fields),
            "breaks": lambda node: Breaks.read_pairs(node, fields),
            "overtime": lambda node: Overtime.read_pairs(node, fields),
        }
        return [{key: readers[key](node) for key, node in own.items()} for own in _objects_in(fields)] or None


def _fields_of(given: Any, k: int) -> dict[str, Any]:
    own = {"name": given} if isinstance(given, str) else given
    with blamed_on(f"resources[{k}]"):
        if not isinstance(own, Mapping) or own.get("name") is None:
            raise InputError('expected a name, or a dict with a "name"')
        if unknown := [key for key in own if key not in FIELDS]:
            raise InputError(_unknown(unknown[0]))
        return {**own, "count": whole("the count", 1 if own.get("count") is None else own["count"], 1, limits.UNITS)}


def _objects_in(fields: ShopFields) -> list[dict[str, Node]]:
    """The fields of each resource. One that is only a name has just that."""
    nodes = fields.shop[Resources.name].items("resource") if Resources.name in fields.shop else []
    objects = [node.require("name") if isinstance(node.value, dict) else {"name": node} for node in nodes]
    for node, own in zip(nodes, objects):
        if unknown := own.keys() - {*FIELDS}:
            raise node.fault(_unknown(min(unknown)))
    return objects


def _unknown(field: Any) -> str:
    return f"{field!r} is not a field of a resource, which has {', '.join(FIELDS)}"

"""Families are the rows and columns of the tables of setups. If none are given, each job is a family of its own."""

from numbers import Integral
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, is_list
from sched_gpu.files.json_document import Node
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import limits
from sched_gpu.model.values.names import NameIndex, checked_names
from sched_gpu.model.values.validation import whole


class Families(Constraint):
    """The list of families.

    If only the jobs' families are given, numbers are rows of the tables, and names define the list.
    """

    name = "families"
    title = "families"
    restricts = False

    def __init__(self, given: Any, of_jobs: Any, tables: list[Any], outline: Outline) -> None:
        if given is None and is_list(of_jobs):
            given = _implied([each for own in of_jobs for each in (own if is_list(own) else [own])], _width(tables), 0)
        self._given = given is not None
        if given is None:
            self.roster = NameIndex("job", outline.job_names, outline.jobs)
        elif is_list(given):
            count = whole("the number of families", len(given), 1, limits.OPERATIONS)
            self.roster = NameIndex("family", checked_names(given, count, "family"), count)
        else:
            self.roster = NameIndex("family", None, whole(self.name, given, 1, limits.OPERATIONS))

    def __bool__(self) -> bool:
        return self._given

    @property
    def argument(self) -> list[str] | int | None:
        return (list(self.roster.names or ()) or self.roster.count) if self else None

    @property
    def description(self) -> str:
        return f"{self.roster.count} families"

    @property
    def identity(self) -> list[Any]:
        return []

    @classmethod
    def read(cls, fields: ShopFields) -> list[str] | int | None:
        if node := fields.shop.get(cls.name):
            return node.distinct_names("family") if isinstance(node.value, list) else node.whole(1, limits.OPERATIONS)
        nodes = [each for job in fields.jobs if "family" in job for each in job["family"].one_or_more()]
        tables = [fields.shop[name].value for name in ("setups", "initial_setups") if name in fields.shop]
        try:
            return _implied([node.value for node in nodes], _width(tables), 1) if nodes else None
        except InputError as error:
            raise nodes[0].fault(str(error)) from None

    @classmethod
    def roster_in(cls, fields: ShopFields) -> NameIndex:
        given = cls.read(fields)
        if given is None:
            return NameIndex("job", fields.job_names, len(fields.jobs))
        return NameIndex("family", given, len(given)) if isinstance(given, list) else NameIndex("family", None, given)


def _width(tables: list[Any]) -> int:
    """The length of the innermost lists of the first table that is given."""
    table: Any = next((table for table in tables if is_list(table) and len(table)), [])
    while len(table) and is_list(table[0]):
        table = table[0]
    return len(table)


def _implied(used: list[Any], width: int, base: int) -> list[str] | int:
    if not any(isinstance(each, str) for each in used):
        numbers = [int(each) for each in used if isinstance(each, Integral)]
        return width or min(max(1, max(numbers, default=0) + 1 - base), limits.OPERATIONS)
    if width:
        raise InputError("the families have names, so `families` must list them in the order of the setups' rows")
    return list(dict.fromkeys(str(each).strip() for each in used if each is not None))


class JobFamilies(Constraint):
    name = "job_families"
    title = "families"
    of_jobs = True
    restricts = False

    def __init__(self, given: Any, families: Families, outline: Outline) -> None:
        self._first, self._given, self.roster = outline.first_operation, given is not None, families.roster
        steps = np.diff(self._first)
        self.of_operation = np.repeat(np.arange(outline.jobs), steps)
        self.complete = self._given or self.roster.count == outline.jobs
        for job, own in enumerate(() if given is None else outline.for_each_job(given, self.name)):
            with blamed_on(f"{self.name}[{job}]"):
                if is_list(own) and len(own) != steps[job]:
                    raise InputError(_one_for_each(steps[job], len(own)))
                places = list(map(self.roster.place_of, own if is_list(own) else [own]))
            self.of_operation[self._first[job] : self._first[job + 1]] = places

    def __bool__(self) -> bool:
        return self._given

    @classmethod
    def field(cls) -> str:
        return "family"

    @property
    def argument(self) -> list[Any] | None:
        return self.listed(range(self.roster.count)) if self else None

    def listed(self, labels: Any) -> list[Any]:
        """Each job's family as a label, or a list of labels where its operations differ."""
        jobs = (own.tolist() for own in np.split(self.of_operation, self._first[1:-1]))
        return [labels[own[0]] if len(set(own)) == 1 else [labels[each] for each in own] for own in jobs]

    @property
    def description(self) -> str:
        return ""

    @property
    def identity(self) -> list[Any]:
        return []

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any] | None:
        roster = Families.roster_in(fields)
        needed = roster.count != len(fields.jobs) and fields.shop.keys() & {"setups", "initial_setups"}
        if not needed and not any(cls.field() in job for job in fields.jobs):
            return None

        def places(node: Node, steps: int) -> Any:
            if not isinstance(node.value, list):
                return node.among(roster)
            if len(node.value) != steps:
                raise node.fault(_one_for_each(steps, len(node.value)))
            return [each.among(roster) for each in node.items()]

        return [places(job.require("family")["family"], steps) for job, steps in zip(fields.job_nodes, fields.steps)]

    def write(self, shop: dict[str, Any], jobs: list[dict[str, Any]]) -> None:
        for job, own in zip(jobs, self.listed(self.roster.names or range(1, self.roster.count + 1)) if self else ()):
            job[self.field()] = own


def _one_for_each(steps: int, given: int) -> str:
    return f"expected one family, or a list of {steps}, one for each operation, not {given}"

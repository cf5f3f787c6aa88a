"""Operation names are labels. They constrain nothing and may repeat."""

from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, is_list
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.names import NameIndex


class OperationNames(Constraint):
    name = "operation_names"
    title = "names of operations"
    of_jobs = True
    restricts = False

    def __init__(self, given: Any, outline: Outline) -> None:
        self._steps, self._names = np.diff(outline.first_operation).tolist(), []
        for job, own in enumerate(() if given is None else outline.for_each_job(given, self.name)):
            if own is not None and (not is_list(own) or len(own) != self._steps[job]):
                raise InputError(f"{self.name}[{job}]: {_expected(self._steps[job])}")
            self._names.append(None if own is None else [str(name).encode(errors="replace").decode() for name in own])

    def __bool__(self) -> bool:
        return any(self._names)

    @property
    def argument(self) -> list[list[str] | None] | None:
        return [own and list(own) for own in self._names] if self else None

    def of_job(self, job: int) -> list[str] | None:
        return self._names[job] if self._names else None

    @property
    def of_operation(self) -> list[str]:
        """Each operation's name, job by job. The operations of a job without names are numbered from 1."""
        return [str(each) for own, steps in zip(self._names, self._steps) for each in own or range(1, steps + 1)]

    @property
    def identity(self) -> list[Any]:
        return []

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any] | None:
        names = [[each.name() for each in job[cls.name].items()] if cls.name in job else None for job in fields.jobs]
        for job, own, steps in zip(fields.jobs, names, fields.steps):
            if own is not None and len(own) != steps:
                raise job[cls.name].fault(_expected(steps))
        return names if any(names) else None


def _expected(steps: int) -> str:
    return f"expected a list of {steps} names, one for each operation"


def operation_called(given: Any, names: list[str] | None, count: int) -> int:
    """The operation that a user means.

    A name such as "10 Saw" answers to either part, and any other number is a position.
    """
    if not isinstance(given, str) or not names:
        return NameIndex("operation", None, count).place_of(given)
    parts = [name.casefold().split(" ", 1) if name[:1].isdigit() else [] for name in names]
    for matches in (
        [name == given for name in names],
        [name.casefold() == given.casefold() for name in names],
        [given.casefold() in own for own in parts],
    ):
        if sum(matches) > 1:
            alike = ", ".join(f"{at + 1} ({names[at]})" for at, fits in enumerate(matches) if fits)
            raise InputError(f"the job has several operations named {given!r}; give its number: {alike}")
        if any(matches):
            return matches.index(True)
    numbered = given.isdigit() and all(int(own[0]) > count for own in parts if own and own[0].isdecimal())
    return NameIndex("operation", None if numbered else names, count).place_of(given)

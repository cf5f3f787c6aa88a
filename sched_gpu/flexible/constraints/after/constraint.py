"""Assemblies: a job starts only when the jobs that it is `after`, its *parts*, are complete."""

from collections.abc import Callable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, is_list
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import limits
from sched_gpu.model.values.names import NameIndex, labels


class After(Constraint):
    """Each arc leads from a `part` to an `assembly`. All arcs into a job are listed before any arc out of it."""

    name = "after"
    title = "jobs that come after others"
    of_jobs = True

    def __init__(self, given: Any, outline: Outline) -> None:
        self._first, jobs, parts = outline.first_operation, NameIndex("job", outline.job_names, outline.jobs), {}
        for job, own in enumerate(() if given is None else outline.for_each_job(given, self.name)):
            listed = [] if own is None else own if is_list(own) or isinstance(own, set) else [own]
            if len(listed):
                with blamed_on(f"after[{job}]"):
                    parts[job] = sorted(set(map(jobs.place_of, listed)))
        limits.at_most(sum(map(len, parts.values())), limits.OPTIONS, "pairs of jobs in `after`")
        order = _in_order(parts, outline.job_names or range(outline.jobs), lambda _, cause: InputError(cause))
        arcs = [(part, job) for job in order for part in parts.get(job, ())]
        self.part, self.assembly = np.array(arcs, np.int64).reshape(-1, 2).T

    def __bool__(self) -> bool:
        return bool(self.part.size)

    @property
    def argument(self) -> list[list[int]] | None:
        if not self:
            return None
        parts: list[list[int]] = [[] for _ in self._first[1:]]
        for part, job in zip(self.part.tolist(), self.assembly.tolist()):
            parts[job].append(part)
        return parts

    @classmethod
    def read(cls, fields: ShopFields) -> list[list[int]] | None:
        jobs = NameIndex("job", fields.job_names, len(fields.jobs))
        nodes = {job: own[cls.name] for job, own in enumerate(fields.jobs) if cls.name in own}
        parts = {job: [each.among(jobs) for each in node.one_or_more()] for job, node in nodes.items()}
        _in_order(parts, labels(fields.job_names, len(fields.jobs), ""), lambda job, cause: nodes[job].fault(cause))
        return [parts.get(job, []) for job in range(len(fields.jobs))] if parts else None

    def write(self, shop: dict[str, Any], jobs: list[dict[str, Any]]) -> None:
        for part, job in zip(self.part.tolist(), self.assembly.tolist()):
            jobs[job].setdefault(self.name, []).append(jobs[part].get("name", part + 1))

    def check(self, checked: CheckContext) -> None:
        first, last = self._first[self.assembly], self._first[self.part + 1] - 1
        checked.forbid(
            checked.start[first] < checked.leaves[last], "starts before a job that it comes after is complete", first
        )


def _in_order(parts: dict[int, list[int]], names: Sequence[Any], fault: Callable[[int, str], InputError]) -> list[int]:
    try:
        return list(TopologicalSorter(parts).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        shown = ", which is after ".join(f"job {names[job]}" for job in cycle[1:12]) + ", ..." * (len(cycle) > 12)
        raise fault(cycle[0], f"there is a cycle in `after`: job {names[cycle[0]]} is after {shown}") from None

"""A flow shop as the rest of the library sees it. The search's modules are loaded when they are asked for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sched_gpu.flow import bounds, objectives, rules
from sched_gpu.flow.data import FlowData
from sched_gpu.flow.timetable import timetable
from sched_gpu.model.audit import Audit
from sched_gpu.model.core import Core, Routes
from sched_gpu.model.errors import InputError
from sched_gpu.model.news import News, Revision
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.units import in_units


class FlowCore(FlowData, Core):
    objectives = objectives.OBJECTIVES
    sequenced = True
    layouts = ("machine-rows", "job-rows", "pairs")
    sheet_layout = "matrix"
    json_names = ("flow-shop", "times")
    published_in = ("taillard", "orlib")

    @property
    def problem(self) -> str:
        return ", ".join(["flow shop", *(each.description for each in self.in_force)])

    @property
    def routes(self) -> Routes:
        return [[{k: time} for k, time in enumerate(times)] for times in self.json_work()]

    def json_work(self) -> list[Any]:
        return in_units(self.ticks, self.scale).tolist()

    def fingerprinted(self) -> list[Any]:
        return [[self.jobs, self.machines, self.scale], self.ticks.ravel()]

    def published_column(self, objective: str) -> str:
        if not self.in_force:
            return f"{objective}_best"
        return self.in_force[0].published_column(objective) if len(self.in_force) == 1 else ""

    def bands(self) -> list[tuple[int, int, str]]:
        return [band for each in self.in_force for band in each.bands()]

    def check(self, audit: Audit) -> None:
        rules.check(self, audit)

    def value(self, schedule: Schedule, objective: str) -> int:
        return objectives.value(self, schedule, objective)

    def lower_bound(self, objective: str) -> int:
        return bounds.lower_bound(self, objective)

    @property
    def encoding_parts(self) -> tuple[int, ...]:
        return (self.jobs,)

    def fault_in(self, row: np.ndarray, base: int = 0) -> str:
        if row.size != self.jobs:
            return f"expected {self.jobs} jobs, not {row.size} values"
        if fault := self.stray_job(row, base):
            return fault
        counts = np.bincount(row.astype(np.int64), minlength=self.jobs)
        if counts.all():
            return ""
        repeated, missing = counts.argmax() + base, counts.argmin() + base
        return f"not a permutation: job {repeated} appears {counts.max()} times, and job {missing} is missing"

    def timetable(self, permutation: np.ndarray) -> Schedule:
        return timetable(self, permutation)

    def algorithms(self) -> Mapping[str, Any]:
        from sched_gpu.flow.algorithms.catalogue import ALGORITHMS

        return ALGORITHMS

    def problem_for(self, objective: str) -> Any:
        from sched_gpu.flow.problem import FlowProblem

        return FlowProblem(self, objective)

    def revised(self, shop: Any, plan: Schedule, news: News, objective: str) -> Revision:
        raise InputError("only a flexible job shop can be rescheduled, and this result is a flow shop's")

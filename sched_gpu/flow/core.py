"""Answers the library's questions about a flow shop. The searches are imported only when one is needed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Dates
from sched_gpu.common.shared_core import SharedCore
from sched_gpu.flow.model import bounds, checker_rules
from sched_gpu.flow.model.data import BASIC_OBJECTIVES, FlowData
from sched_gpu.flow.model.timetable import timetable
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.core import Routes
from sched_gpu.model.errors import InputError
from sched_gpu.model.events import Events, Revision
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.values.units import in_units
from sched_gpu.objectives import job_costs
from sched_gpu.objectives.catalogue import OF_LATENESS


class FlowCore(FlowData, SharedCore):
    objectives = (*BASIC_OBJECTIVES, *OF_LATENESS)
    sequenced = True
    layouts = ("machine-rows", "job-rows", "pairs")
    sheet_layout = "matrix"
    json_names = ("flow-shop", "times")
    published_in = ("setups", "tardiness", "taillard", "orlib", "vrf")

    def __init__(self, ticks: np.ndarray, scale: int, constraints: Sequence[Constraint]) -> None:
        # Dates with more decimals must not change the instance's fingerprint.
        self._as_given = [[*ticks.shape, scale], ticks.ravel()]
        super().__init__(ticks, scale, constraints)
        for rule in self.rules:
            if other := next((each for each in self.rules if each.name in rule.excludes), None):
                raise InputError(f"{rule.title} machines cannot be combined with {other.title} in a flow shop")

    @property
    def problem(self) -> str:
        return ", ".join(["flow shop", *(each.description for each in self.rules)])

    @property
    def routes(self) -> Routes:
        return [[{k: time} for k, time in enumerate(times)] for times in self.json_work()]

    def json_work(self) -> list[Any]:
        return in_units(self.ticks, self.scale).tolist()

    def work_of(self, routes: Routes) -> dict[str, Any]:
        m, pairs = self.machines, [sorted(pair for step in route for pair in step.items()) for route in routes]
        for job, (route, own) in enumerate(zip(routes[self.jobs :], pairs[self.jobs :]), 1):
            if len(route) != m or [k for k, _ in own] != list(range(m)):
                raise InputError(f"new job {job} must have one time on each of the flow shop's {m} machines")
        return {"times": [[time for _, time in own] for own in pairs]}

    def fingerprinted(self) -> list[Any]:
        return self._as_given

    def identity(self, objective: str) -> list[Any]:
        """Only fields that bear on the value count, so runs stored without a sheet's due dates still match."""
        counted = [each for each in self.constraints if each.restricts or objective not in BASIC_OBJECTIVES]
        dates = [[each.name, self.scale, *each.identity] for each in counted if isinstance(each, Dates) and each]
        return [part for each in counted if not isinstance(each, Dates) for part in each.identity] + dates

    def needs_format_2(self, objective: str) -> bool:
        return objective in OF_LATENESS or any(rule.needs_format_2 for rule in self.rules)

    def facts(self) -> dict[str, object]:
        more = [each.description for each in self.in_force if each not in self.rules and each.description]
        return {"also": more} if more else {}

    def published_column(self, objective: str) -> str:
        if not self.rules:
            return "" if objective == "tardiness" and self.constraint("weight") else f"{objective}_best"
        return self.rules[0].published_column(objective) if len(self.rules) == 1 else ""

    def bands(self) -> list[tuple[int, int, str]]:
        return [band for each in self.rules for band in each.bands()]

    def stops(self, schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
        none, breaks = super().stops(schedule)
        if not (self.constraint("setups") or self.constraint("initial_setups")):
            return none, breaks
        setups = self.setups_in(schedule)
        return np.c_[schedule.machine, schedule.start - setups, schedule.start][setups > 0], breaks

    def check(self, checked: CheckContext) -> None:
        checker_rules.check(self, checked)

    def defaults_for(self, objective: str) -> dict[str, Any]:
        job_costs.note_lack_of_dates(self, objective)
        return {}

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
        from sched_gpu.flow.search.catalogue import ALGORITHMS

        return ALGORITHMS

    def problem_for(self, objective: str) -> Any:
        from sched_gpu.flow.problem import FlowProblem

        return FlowProblem(self, objective)

    def revised(self, shop: Any, plan: Schedule, events: Events, objective: str) -> Revision:
        from sched_gpu.flow.rescheduling.apply_events import revised

        return revised(shop, plan, events, objective)

    def problem_after(self, objective: str, past: Schedule, now: int) -> tuple[Any, np.ndarray]:
        from sched_gpu.flow.rescheduling.residual_shop import ResidualProblem

        problem = ResidualProblem(self, objective, past, now)
        return problem, problem.plain_individual()

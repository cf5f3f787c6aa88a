"""A flexible shop as the rest of the library sees it. The search's modules are loaded when they are asked for."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np

from sched_gpu.flexible import bounds, encodings, merging, objectives, rules
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.data import FlexibleData
from sched_gpu.model.audit import Audit
from sched_gpu.model.core import Core, Routes
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.units import in_units

log = logging.getLogger("sched_gpu")


class FlexibleCore(FlexibleData, Core):
    objectives = objectives.OBJECTIVES
    sequenced = False
    layouts = ("fjs", "jsp")
    sheet_layout = "operations"
    json_names = ("flexible-job-shop", "operations")
    published_in = ("flexible", "job_shop")

    @property
    def problem(self) -> str:
        return "flexible job shop" if self.ticks.size > self.operations else "job shop"

    @property
    def routes(self) -> Routes:
        pairs = list(zip(self.option_machine.tolist(), in_units(self.ticks, self.scale).tolist()))
        options, operations = self.first_option.tolist(), self.first_operation.tolist()
        steps = [dict(pairs[first:last]) for first, last in zip(options, options[1:])]
        return [steps[first:last] for first, last in zip(operations, operations[1:])]

    def json_work(self) -> list[Any]:
        return [[[{"machine": k + 1, "time": t} for k, t in step.items()] for step in route] for route in self.routes]

    def fingerprinted(self) -> list[Any]:
        return [[self.scale], self.first_operation, self.first_option, self.option_machine, self.ticks]

    def published_column(self, objective: str) -> str:
        return "best" if objective == "makespan" and not any(each.restricts for each in self.in_force) else ""

    def facts(self) -> dict[str, object]:
        return {"also": [f"{each.name} times" for each in self.in_force] or None}

    def check(self, audit: Audit) -> None:
        rules.check(self, audit)

    def value(self, schedule: Schedule, objective: str) -> int:
        return objectives.value(self, schedule, objective)

    def divisor(self, objective: str) -> int:
        return self.scale * (self.jobs if objective == "earliness-tardiness" else 1)

    def defaults_for(self, objective: str) -> dict[str, Any]:
        if objective != "earliness-tardiness" or self.constraint("due"):
            return {}
        log.warning("No due dates were given; using %s.", objectives.DEFAULT_DUE)
        return {"due": objectives.default_due_dates(self)}

    def lower_bound(self, objective: str) -> int:
        return bounds.lower_bound(Backlog(self), objective)

    @property
    def encoding_parts(self) -> tuple[int, ...]:
        return self.operations, self.operations

    def fault_in(self, row: np.ndarray, base: int = 0) -> str:
        return encodings.fault_in(self, row, base)

    def algorithms(self) -> Mapping[str, Any]:
        from sched_gpu.flexible.algorithms.catalogue import ALGORITHMS

        return ALGORITHMS

    def problem_for(self, objective: str) -> Any:
        return _problem(Backlog(self), objective)

    def with_jobs(self, shop: Any, new: Any, at: Any, machines_from: int | None) -> Any:
        return merging.with_jobs(shop, new, at, machines_from)

    def problem_after(self, objective: str, past: Schedule, now: int) -> tuple[Any, np.ndarray]:
        backlog = Backlog(self, past, now)
        return _problem(backlog, objective), merging.old_then_new(backlog, past)


def _problem(backlog: Backlog, objective: str) -> Any:
    from sched_gpu.flexible.problem import FlexibleProblem

    return FlexibleProblem(backlog, objective)

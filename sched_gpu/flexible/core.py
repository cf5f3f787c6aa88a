"""Answers the library's questions about a flexible shop. The searches are imported only when one is needed."""

import logging
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.common.shared_core import SharedCore
from sched_gpu.flexible.model import bounds, checker_rules, due_dates, encodings
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.model.stages import stages_of
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.core import Routes, Work
from sched_gpu.model.errors import InputError
from sched_gpu.model.events import Events, Revision
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.support import is_sum
from sched_gpu.model.values.names import Names
from sched_gpu.model.values.units import in_units
from sched_gpu.objectives import job_costs
from sched_gpu.objectives.catalogue import OBJECTIVES, counts_changes, objective_called
from sched_gpu.objectives.changes import NO_PLAN

log = logging.getLogger("sched_gpu")


class FlexibleCore(FlexibleData, SharedCore):
    objectives = OBJECTIVES
    sequenced = False
    layouts = ("fjs", "jsp")
    sheet_layout = "operations"
    json_names = ("flexible-job-shop", "operations")
    published_in = ("parallel_setups", "flexible", "job_shop", "batch_job_shop")

    @cached_property
    def problem(self) -> str:
        if self.constraint("counts") and stages_of(self) is not None:
            return "hybrid flow shop"
        first = self.first_option[:-1]
        chooses = np.minimum.reduceat(self.option_machine, first) < np.maximum.reduceat(self.option_machine, first)
        return "flexible job shop" if chooses.any() else "job shop"

    @property
    def routes(self) -> Routes:
        pairs = list(zip(self.option_machine.tolist(), in_units(self.ticks, self.scale).tolist()))
        return self._nested(pairs, _least_times if self.by_option else dict)

    def options(self, by_name: bool = False) -> Work:
        """Each operation as a list of options. Their needs are as they were given, or else all by name."""
        needs = self.constraint("resources").needs
        given, times = needs.as_given(by_name), in_units(self.ticks, self.scale).tolist()
        options = [
            {"machine": k, "time": time, "needs": given[own]} if own else {"machine": k, "time": time}
            for k, time, own in zip(self.option_machine.tolist(), times, needs.of_option.tolist())
        ]
        return self._nested(options, list)

    def _nested(self, options: list[Any], make: Callable[[list[Any]], Any]) -> Work:
        """Make an operation of each one's options, and list those job by job."""
        firsts, operations = self.first_option.tolist(), self.first_operation.tolist()
        steps = [make(options[first:last]) for first, last in zip(firsts, firsts[1:])]
        return [steps[first:last] for first, last in zip(operations, operations[1:])]

    @property
    def work(self) -> Work:
        return self.options(by_name=True) if self.crews else self.routes

    def json_work(self) -> list[Any]:
        work = self.constraint("counts").gathered(self.work)
        if self.crews:
            return [[[own | {"machine": own["machine"] + 1} for own in step] for step in route] for route in work]
        return [[[{"machine": k + 1, "time": t} for k, t in step.items()] for step in route] for route in work]

    def json_machines(self, names: Names) -> list[str] | int:
        kinds = self.constraint("counts").kinds
        return list(kinds.names or ()) or kinds.count

    def fingerprinted(self) -> list[Any]:
        return [[self.scale], self.first_operation, self.first_option, self.option_machine, self.ticks]

    def published_column(self, objective: str) -> str:
        rules = tuple(each.name for each in self.in_force if each.restricts)
        if "capacities" in rules and {*rules} <= {"release", "setups", "capacities"}:
            return objective if objective in ("weighted-flowtime", "tardiness") else ""
        columns = {(): "best", ("setups",): "setups_best", ("blocking",): "blocking_best"}
        return columns.get(rules, "") if objective == "makespan" else ""

    def facts(self) -> dict[str, object]:
        return {"also": [each.description for each in self.in_force if each.description] or None}

    def least_format(self, objective: str) -> int:
        return max([objective_called(objective).least_format, *(each.least_format for each in self.in_force)])

    def stops(self, schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
        calendars, setups = self.calendars(until := int(schedule.end.max())), self.setups_in(schedule)
        lists = (calendars.of(k)[calendars.of(k)[:, 0] < until] for k in range(calendars.list_of.size))
        breaks = np.concatenate([np.c_[np.full(len(own), k), own] for k, own in enumerate(lists)])
        busy = zip(*(each[setups > 0].tolist() for each in (schedule.machine, schedule.start, setups)))
        spans = [(k, *calendars.latest(k, start, setup)) for k, start, setup in busy]
        return np.array(spans, np.int64).reshape(-1, 3), breaks

    def resource_names(self) -> tuple[str, ...]:
        return self.constraint("resources").names

    def holds(self, schedule: Schedule) -> np.ndarray:
        return self.holding(schedule).rows() if self.crews else super().holds(schedule)

    def check(self, checked: CheckContext) -> None:
        checker_rules.check(self, checked)

    def checked_objective(self, objective: Any) -> str:
        if not is_sum(objective):
            return super().checked_objective(objective)
        objective_called(objective)
        return objective

    def defaults_for(self, objective: str) -> dict[str, Any]:
        due = self.constraint("due")
        job_costs.note_lack_of_dates(self, objective)
        if objective == "earliness-tardiness" and self.constraint("weight"):
            log.warning("The weights are not used: earliness-tardiness counts all jobs alike.")
        if objective != "earliness-tardiness" or due.dated.all():
            return {}
        lacking = "Some jobs have no due date" if due else "No due dates were given"
        log.warning("%s; using %s.", lacking, due_dates.DEFAULT_DUE)
        return {"due": due_dates.with_default_due_dates(self)}

    def lower_bound(self, objective: str) -> int:
        return bounds.lower_bound(ResidualShop(self), objective)

    @property
    def encoding_parts(self) -> tuple[int, ...]:
        return self.operations, self.operations

    def fault_in(self, row: np.ndarray, base: int = 0) -> str:
        return encodings.fault_in(self, row, base)

    def fault_in_part(self, row: np.ndarray, length: int) -> str:
        return encodings.fault_in_part(self, row, length)

    def encoding_of(self, schedule: Schedule) -> np.ndarray:
        whole, options = ResidualShop(self), self.options_in(schedule)
        choices = options - self.first_option[:-1] if self.by_option else schedule.machine
        return np.r_[whole.job_of[whole.in_order(whole.ranks_in(schedule, options))], choices]

    def algorithms(self) -> Mapping[str, Any]:
        from sched_gpu.flexible.search.catalogue import ALGORITHMS

        return ALGORITHMS

    def problem_for(self, objective: str) -> Any:
        if counts_changes(objective):
            raise InputError(NO_PLAN)
        return _problem(ResidualShop(self), objective)

    def revised(self, shop: Any, plan: Schedule, events: Events, objective: str) -> Revision:
        from sched_gpu.flexible.rescheduling.apply_events import revised

        return revised(shop, plan, events, objective)

    def problem_after(self, objective: str, past: Schedule, now: int) -> tuple[Any, np.ndarray]:
        problem = _problem(ResidualShop(self, past, now, stays=counts_changes(objective)), objective)
        return problem, problem.old_then_new

    def frozen(self, past: Schedule, planned: np.ndarray, now: int, until: int) -> Schedule:
        from sched_gpu.flexible.rescheduling.freezing import frozen_plan

        residual = ResidualShop(self, past, now, max(until, int(past.end.max())))
        return frozen_plan(residual, planned, until) if residual.operations else past

    def carried_over(self, places: Schedule, known: np.ndarray, until: int) -> Schedule:
        from sched_gpu.flexible.rescheduling.freezing import carried_over

        return carried_over(self, places, known, until)

    def stranded(self, schedule: Schedule) -> np.ndarray:
        return schedule.end >= self.outages[:, 1].min()


def _least_times(pairs: list[tuple[int, Any]]) -> dict[int, Any]:
    return dict(sorted(pairs, key=lambda pair: (pair[0], -pair[1])))


def _problem(residual: ResidualShop, objective: str) -> Any:
    from sched_gpu.flexible.problem import FlexibleProblem

    return FlexibleProblem(residual, objective)

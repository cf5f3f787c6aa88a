"""Answers the library's questions about a flow shop. The searches are imported only when one is needed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Dates
from sched_gpu.common.shared_core import SharedCore
from sched_gpu.flow.model import bounds, checker_rules, distributed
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
        kind = "distributed flow shop" if self.factories > 1 else "flow shop"
        return ", ".join([kind, *(each.description for each in self._restrictions)])

    @property
    def _restrictions(self) -> list[Constraint]:
        """The factories, if there are several, and the rules within each."""
        return [*filter(None, [self.constraint("factories")]), *self.rules]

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

    def least_format(self, objective: str) -> int:
        return max(
            [
                3 if self.overdue else 2 if objective in OF_LATENESS else 1,
                *(each.least_format for each in self._restrictions),
            ]
        )

    def facts(self) -> dict[str, object]:
        more = [each.description for each in self.in_force if each not in self._restrictions and each.description]
        return {"also": more} if more else {}

    def published_column(self, objective: str) -> str:
        if self.factories > 1:
            return f"factories_{self.factories}_best" if objective == "makespan" and not self.rules else ""
        if not self.rules:
            return "" if objective == "tardiness" and self.constraint("weight") else f"{objective}_best"
        return self.rules[0].published_column(objective) if len(self.rules) == 1 else ""

    def bands(self) -> list[tuple[int, int, str]]:
        """The marks of the rules in each factory, or failing those the factories themselves."""
        m, marks = self.machines, [band for each in self.rules for band in each.bands()]
        if self.factories > 1 and not marks:
            return [(factory * m, factory * m + m - 1, f"F{factory + 1}") for factory in range(self.factories)]
        return [(at + first, at + last, text) for at in range(0, self.factories * m, m) for first, last, text in marks]

    def stops(self, schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
        none, breaks = super().stops(schedule)
        if not (self.constraint("setups") or self.constraint("initial_setups")):
            return none, breaks
        setups = self.setups_in(schedule)
        return np.c_[schedule.lane, schedule.start - setups, schedule.start][setups > 0], breaks

    def check(self, checked: CheckContext) -> None:
        checker_rules.check(self, checked)

    def defaults_for(self, objective: str) -> dict[str, Any]:
        job_costs.note_lack_of_dates(self, objective)
        return {}

    def lower_bound(self, objective: str) -> int:
        return (distributed if self.factories > 1 else bounds).lower_bound(self, objective)

    @property
    def encoding_parts(self) -> tuple[int, ...]:
        return (self.jobs + self.factories - 1,)

    def fault_in(self, row: np.ndarray, base: int = 0) -> str:
        if self.factories == 1:
            return self.fault_in_order(row, base)
        n, (length,) = self.jobs, self.encoding_parts
        wanted = f"the jobs {base} to {n - 1 + base}, and {n + base} to {length - 1 + base} between the factories"
        if row.size != length:
            return f"expected {length} values, not {row.size}: {wanted}"
        if (missing := np.setdiff1d(np.arange(length), row)).size:
            return f"{missing[0] + base} is missing; a row has each of {wanted}"
        return ""

    def fault_in_part(self, row: np.ndarray, length: int) -> str:
        part, (items,) = row[:length], self.encoding_parts
        if (outside := part[(part < 0) | (part >= items)]).size:
            return f"{'job' if self.factories == 1 else 'item'} {outside[0]} is not between 0 and {items - 1}"
        counts = np.bincount(part.astype(np.int64), minlength=1)
        return f"job {counts.argmax()} appears {counts.max()} times among the first {length}" * int(counts.max() > 1)

    def encoding_of(self, schedule: Schedule) -> np.ndarray:
        assert schedule.permutation is not None
        return distributed.row_of(schedule.by_factory(schedule.permutation, self.factories), self.jobs)

    def timetable(self, permutation: np.ndarray, jobs_per_factory: Sequence[int] = ()) -> Schedule:
        if self.factories == 1:
            return timetable(self, permutation)
        orders = np.split(permutation, np.cumsum(jobs_per_factory)[:-1])
        return distributed.timetable(self, distributed.row_of(orders, self.jobs))

    def algorithms(self) -> Mapping[str, Any]:
        from sched_gpu.flow.search.catalogue import ALGORITHMS, DISTRIBUTED_ALGORITHMS

        return DISTRIBUTED_ALGORITHMS if self.factories > 1 else ALGORITHMS

    def problem_for(self, objective: str) -> Any:
        if self.factories > 1:
            from sched_gpu.flow.distributed_problem import DistributedProblem

            return DistributedProblem(self, objective)
        from sched_gpu.flow.problem import FlowProblem

        return FlowProblem(self, objective)

    def revised(self, shop: Any, plan: Schedule, events: Events, objective: str) -> Revision:
        from sched_gpu.flow.rescheduling.apply_events import revised

        return revised(shop, plan, events, objective)

    def problem_after(self, objective: str, past: Schedule, now: int) -> tuple[Any, np.ndarray]:
        from sched_gpu.flow.rescheduling.residual_shop import ResidualProblem

        problem = ResidualProblem(self, objective, past, now)
        return problem, problem.plain_individual()

    def frozen(self, past: Schedule, planned: np.ndarray, now: int, until: int) -> Schedule:
        assert past.permutation is not None
        if planned[~past.begun_by(now)].all() and past.booked is None:
            return past
        problem, order = self.problem_after("makespan", past, now)
        found, old = problem.timetable(order), past.start.size
        return replace(past, start=found.start[:old], end=found.end[:old])

    def carried_over(self, places: Schedule, known: np.ndarray, until: int) -> Schedule:
        is_old = known[self.first_operation[:-1]]
        order = np.lexsort((places.ranks[self.first_operation[:-1]] * is_old, ~is_old))
        floor = np.where(known, np.maximum(places.start, 0), until).reshape(self.jobs, -1)
        return timetable(self, order, floor[order])

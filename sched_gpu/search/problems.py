"""Each kind of shop as a run needs it: operations, a bound, and the way between individuals and schedules."""

from typing import Any

import numpy as np

from sched_gpu.backend.arrays import as_array
from sched_gpu.backend.base import Backend
from sched_gpu.backend.flexible import FlexibleOperations
from sched_gpu.backend.flow import FlowOperations
from sched_gpu.files import blamed_on
from sched_gpu.model import flexible_bounds, flow_bounds
from sched_gpu.model.backlog import Backlog
from sched_gpu.model.encodings import fault_in
from sched_gpu.model.errors import InputError
from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.flow_timetable import flow_timetable
from sched_gpu.model.result import Result
from sched_gpu.model.schedule import Schedule, Shop, jobs_and_steps


class FlowProblem:
    def __init__(self, shop: FlowShop, objective: str) -> None:
        self.shop, self.subject, self.objective = shop, shop, objective
        self.default_seconds = min(max(0.0015 * shop.operations, 1), 60)

    def operations(self, backend: Backend, seed: int) -> FlowOperations:
        return FlowOperations(backend, self.shop, self.objective, seed)

    def lower_bound(self) -> int:
        return flow_bounds.lower_bound(self.shop, self.objective)

    def plain_individual(self) -> np.ndarray:
        return np.arange(self.shop.jobs)

    def individual_of(self, start: Any) -> np.ndarray:
        if not isinstance(start, Result):
            return _encoding(self.shop, start)
        if start.permutation is None or start.shop.jobs != self.shop.jobs:
            raise InputError(f"the warm start is for {start.shop!r}, not a flow shop of {self.shop.jobs} jobs")
        old, new = start.shop.job_names, self.shop.job_names
        if old and new and set(old) == set(new):  # the rows may have been sorted since
            numbers = {name: job for job, name in enumerate(new)}
            return np.array([numbers[old[job]] for job in start.permutation])
        return start.permutation

    def timetable(self, individual: np.ndarray) -> Schedule:
        return flow_timetable(self.shop, individual)


class FlexibleProblem:
    def __init__(self, backlog: Backlog, objective: str) -> None:
        self.shop, self.subject, self.objective = backlog.shop, backlog, objective
        self.default_seconds = min(max(0.04 * backlog.operations, 1), 60)

    def operations(self, backend: Backend, seed: int) -> FlexibleOperations:
        return FlexibleOperations(backend, self.subject, self.objective, seed)

    def lower_bound(self) -> int:
        return flexible_bounds.lower_bound(self.subject, self.objective)

    def plain_individual(self) -> np.ndarray:
        return self.subject.plain_genes()

    def individual_of(self, start: Any) -> np.ndarray:
        shop = self.shop
        if not isinstance(start, Result):
            order, machines = np.split(_encoding(shop, start), 2)
            return self.subject.genes_of(np.argsort(order, kind="stable"), machines)
        if not np.array_equal(start.shop._first_operation, shop._first_operation):
            raise InputError(f"the warm start is for {start.shop!r}, whose jobs are not those of {shop!r}")
        schedule = start._schedule
        if fault := fault_in(shop, np.r_[jobs_and_steps(shop)[0], schedule.machine], base=1):
            raise InputError(f"the warm start does not fit the shop: {fault}")
        return self.subject.genes_of(schedule.ranks, schedule.machine)

    def timetable(self, individual: np.ndarray) -> Schedule:
        return self.subject.timetable(individual, self.objective)


Problem = FlowProblem | FlexibleProblem


def problem_of(shop: Shop, objective: str) -> Problem:
    return FlowProblem(shop, objective) if isinstance(shop, FlowShop) else FlexibleProblem(Backlog(shop), objective)


def _encoding(shop: Shop, given: Any) -> np.ndarray:
    with blamed_on("the warm start"):
        row = as_array(given).ravel()
    if fault := fault_in(shop, row) if row.dtype.kind in "iu" else "expected a result, its file, or an encoding":
        raise InputError(f"the warm start: {fault}")
    return row

"""Connects a flow shop and an objective to a run. An individual is a permutation of the jobs."""

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.flow.model.bounds import lower_bound
from sched_gpu.flow.model.data import FlowData
from sched_gpu.flow.model.reference import reference_score
from sched_gpu.flow.model.timetable import timetable
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.search.problem import Problem
from sched_gpu.search.rows.operators import RowOperators


class FlowProblem(Problem):
    def __init__(self, shop: FlowData, objective: str) -> None:
        self.shop, self.objective, self.scoring = shop, objective, shop.scoring(objective)
        self.default_seconds = min(max(0.0015 * shop.operations, 1), 60)
        self.radix, self.constraint_names = self.scoring.radix, shop.constraint_names

    def operators(self, backend: Backend, seed: int) -> FlowOperators:
        return FlowOperators(backend, self.shop, self.objective, seed)

    def row_operators(self, ops: FlowOperators) -> RowOperators:
        from sched_gpu.flow.rows.operators import LineRows

        return LineRows(ops)

    def score(self, shop: Shop, schedule: Schedule) -> int:
        value = core(shop).value(schedule, self.objective)
        return value if self.objective == "makespan" else self.scoring.score(value, int(schedule.end.max()))

    def lower_bound(self) -> int:
        bound = lower_bound(self.shop, self.objective)
        return bound if self.radix == 1 else self.scoring.score(bound, lower_bound(self.shop, "makespan"))

    def plain_individual(self) -> np.ndarray:
        return np.arange(self.shop.jobs)

    def individual_of(self, encoding: np.ndarray) -> np.ndarray:
        return encoding

    def individual_like(self, shop: Shop, other: Shop, schedule: Schedule) -> np.ndarray:
        if schedule.permutation is None or other.jobs != shop.jobs:
            raise InputError(f"the warm start is for {other!r}, not a flow shop of {shop.jobs} jobs")
        old, new = other.job_names, shop.job_names
        if old and new and set(old) == set(new):  # The sheet's rows may have been sorted since the warm start was made.
            numbers = {name: job for job, name in enumerate(new)}
            return self.individual_of(np.array([numbers[old[job]] for job in schedule.permutation]))
        return self.individual_of(schedule.permutation.copy())

    def timetable(self, individual: np.ndarray) -> Schedule:
        return timetable(self.shop, individual)

    def reference_value(self, individual: np.ndarray) -> int | None:
        if not np.array_equal(np.sort(individual), np.arange(self.shop.jobs)):
            return None
        return reference_score(self.shop, individual, self.objective)

    def shown(self, individual: np.ndarray) -> str:
        return f"permutation {(individual + 1).tolist()}"

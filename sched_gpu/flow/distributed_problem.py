"""Connects a flow shop with several factories and an objective to a run. An individual is a row with separators."""

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.flow.model import distributed
from sched_gpu.flow.model.data import FlowData
from sched_gpu.flow.operators.distributed import DistributedOperators
from sched_gpu.flow.problem import FlowProblem
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.search.problem import Problem
from sched_gpu.search.rows.operators import RowOperators


class DistributedProblem(Problem):
    def __init__(self, shop: FlowData, objective: str) -> None:
        self.shop, self.objective, self._line = shop, objective, FlowProblem(shop.line, objective)
        self.default_seconds, self.radix = self._line.default_seconds, self._line.radix
        self.constraint_names = shop.constraint_names

    def operators(self, backend: Backend, seed: int) -> DistributedOperators:
        return DistributedOperators(backend, self.shop, self.objective, seed)

    def row_operators(self, ops: DistributedOperators) -> RowOperators:
        from sched_gpu.flow.rows.operators import FlowRows

        return FlowRows(ops)

    def score(self, shop: Shop, schedule: Schedule) -> int:
        return self._line.score(shop, schedule)

    def _score(self, value: int, makespan: int) -> int:
        return value if self.radix == 1 else self._line.scoring.score(value, makespan)

    def lower_bound(self) -> int:
        return self._score(*(distributed.lower_bound(self.shop, each) for each in (self.objective, "makespan")))

    def plain_individual(self) -> np.ndarray:
        jobs, count = np.arange(self.shop.jobs), self.shop.factories
        return distributed.row_of([jobs[factory::count] for factory in range(count)], jobs.size)

    def individual_of(self, encoding: np.ndarray) -> np.ndarray:
        return encoding

    def individual_like(self, shop: Shop, other: Shop, schedule: Schedule) -> np.ndarray:
        """A schedule for fewer factories leaves the others empty."""
        order, count = self._line.individual_like(shop, other, schedule), self.shop.factories
        if (theirs := core(other).factories) > count:
            raise InputError(f"the warm start is for {theirs} factories, and this shop has {count}")
        return distributed.row_of(schedule.by_factory(order, count), order.size)

    def timetable(self, individual: np.ndarray) -> Schedule:
        return distributed.timetable(self.shop, individual)

    def reference_value(self, individual: np.ndarray) -> int | None:
        if not np.array_equal(np.sort(individual), np.arange(self.shop.jobs + self.shop.factories - 1)):
            return None
        return self._score(*distributed.reference_value(self.shop, individual, self.objective))

    def shown(self, individual: np.ndarray) -> str:
        return f"orders {[(order + 1).tolist() for order in distributed.orders_in(individual, self.shop.jobs)]}"

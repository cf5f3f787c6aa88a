"""A flexible shop as a run needs it. An individual is a row of genes: see backlog.py."""

from contextlib import AbstractContextManager, nullcontext
from functools import cached_property

import numpy as np

from sched_gpu.common.stakes import OF_LATENESS
from sched_gpu.engine.backend import Backend
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.bounds import lower_bound
from sched_gpu.flexible.encodings import unable
from sched_gpu.flexible.operations import FlexibleOperations
from sched_gpu.flexible.reference import reference_value
from sched_gpu.flexible.settling import settling
from sched_gpu.flexible.timetable import timetable
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.search.problem import Problem
from sched_gpu.search.run import Run


class FlexibleProblem(Problem):
    def __init__(self, backlog: Backlog, objective: str) -> None:
        self.backlog, self.objective, self._scoring = backlog, objective, backlog.scoring(objective)
        self.default_seconds, self.radix = min(max(0.04 * backlog.operations, 1), 60), self._scoring.radix
        self.has_finish = backlog.past is not None

    def operations(self, backend: Backend, seed: int) -> FlexibleOperations:
        return FlexibleOperations(backend, self.backlog, self.objective, seed)

    def score(self, shop: Shop, schedule: Schedule) -> int:
        return self._scoring.score(core(shop).value(schedule, self.objective), int(schedule.end.max()))

    def lower_bound(self) -> int:
        makespan = lower_bound(self.backlog, "makespan") if self.objective in OF_LATENESS else 0
        return self._scoring.score(lower_bound(self.backlog, self.objective), makespan)

    def plain_individual(self) -> np.ndarray:
        return self.backlog.plain_genes()

    def individual_of(self, encoding: np.ndarray) -> np.ndarray:
        order, machines = np.split(encoding, 2)
        return self.backlog.genes_of(np.argsort(order, kind="stable"), machines)

    def individual_like(self, shop: Shop, other: Shop, schedule: Schedule) -> np.ndarray:
        if not np.array_equal(core(other).first_operation, core(shop).first_operation):
            raise InputError(f"the warm start is for {other!r}, whose jobs are not those of {shop!r}")
        if fault := unable(self.backlog.shop, schedule.machine, base=1):
            raise InputError(f"the warm start does not fit the shop: {fault}")
        return self.backlog.genes_of(schedule.ranks, schedule.machine)

    @cached_property
    def old_then_new(self) -> np.ndarray:
        return self.backlog.old_then_new()

    def finishing(self, ops: FlexibleOperations, run: Run) -> AbstractContextManager[None]:
        return settling(ops, run, self.old_then_new) if self.has_finish else nullcontext()

    def timetable(self, individual: np.ndarray) -> Schedule:
        return timetable(self.backlog, individual, self.objective)

    def reference_value(self, individual: np.ndarray) -> int | None:
        found = reference_value(self.backlog, individual, self.objective)
        return None if found is None else self._scoring.score(*found)

    def shown(self, individual: np.ndarray) -> str:
        order, option = np.split(individual + 1, 2)
        return f"operation order {order.tolist()}, options {option.tolist()}"

"""A flexible shop as a run needs it. An individual is a row of genes: see backlog.py."""

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.bounds import lower_bound
from sched_gpu.flexible.operations import FlexibleOperations
from sched_gpu.flexible.timetable import is_timed_exactly, timetable
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.search.problem import Problem


class FlexibleProblem(Problem):
    def __init__(self, backlog: Backlog, objective: str) -> None:
        self.backlog, self.objective = backlog, objective
        self.default_seconds = min(max(0.04 * backlog.operations, 1), 60)

    def operations(self, backend: Backend, seed: int) -> FlexibleOperations:
        return FlexibleOperations(backend, self.backlog, self.objective, seed)

    def lower_bound(self) -> int:
        return lower_bound(self.backlog, self.objective)

    def plain_individual(self) -> np.ndarray:
        return self.backlog.plain_genes()

    def individual_of(self, encoding: np.ndarray) -> np.ndarray:
        order, machines = np.split(encoding, 2)
        return self.backlog.genes_of(np.argsort(order, kind="stable"), machines)

    def individual_like(self, shop: Shop, other: Shop, schedule: Schedule) -> np.ndarray:
        if not np.array_equal(core(other).first_operation, core(shop).first_operation):
            raise InputError(f"the warm start is for {other!r}, whose jobs are not those of {shop!r}")
        if fault := core(shop).fault_in(np.r_[core(shop).jobs_and_steps()[0], schedule.machine], base=1):
            raise InputError(f"the warm start does not fit the shop: {fault}")
        return self.backlog.genes_of(schedule.ranks, schedule.machine)

    def timetable(self, individual: np.ndarray) -> Schedule:
        return timetable(self.backlog, individual, self.objective)

    def reference_value(self, individual: np.ndarray) -> int | None:
        from sched_gpu.cpu_reference.flexible import decode, least_deviation

        b, (order, option) = self.backlog, np.split(individual, 2)
        each = np.arange(b.operations)
        if (np.sort(order) != each).any() or (order[np.argsort(b.job_of[order], kind="stable")] != each).any():
            return None
        if ((option < b.first_option[:-1]) | (option >= b.first_option[1:])).any():
            return None
        machine, time = b.machine[option], b.time[option]
        holds_back = self.objective == "earliness-tardiness"
        if is_timed_exactly(b, self.objective):
            return b.past_deviation + least_deviation(order, b.job_of, machine, time, b.earliest[option], b.lags, b.due)
        end = decode(order, b.job_of, machine, time, b.earliest[option], b.lags, b.due, holds_back)
        if holds_back:
            return b.past_deviation + int(np.abs(end[b.first_operation[1:] - 1] - b.due).sum())
        if self.objective == "makespan":
            return int(max(end.max(), b.past_makespan))
        loads = b.loads + np.bincount(machine, time, b.machines).astype(np.int64)
        return int(loads.max() if self.objective == "max-workload" else loads.sum())

    def shown(self, individual: np.ndarray) -> str:
        order, option = np.split(individual + 1, 2)
        return f"operation order {order.tolist()}, options {option.tolist()}"

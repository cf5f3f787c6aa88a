"""The operations of a flexible shop that are still to be scheduled: all of them, unless some have started."""

import numpy as np

from sched_gpu.model.flexible_shop import FlexibleShop
from sched_gpu.model.schedule import Schedule, jobs_and_steps


class Backlog:
    """Jobs, operations and options are numbered afresh. What has started survives as earliest starts and loads.

    *Genes* encode a schedule in one row: the operations in an order that respects each job, then each one's option.
    """

    def __init__(self, shop: FlexibleShop, past: Schedule | None = None, now: int = 0) -> None:
        """`past` schedules the shop's first jobs, and is kept where it starts before `now`."""
        self.shop, self.machines, self.transport = shop, shop.machines, shop._transport
        self._kept = np.zeros((3, shop.operations), np.int64)
        started = np.zeros(shop.operations, bool)
        if past is not None:
            started[: past.start.size] = past.start < now
            self._kept[:, : past.start.size] = past.machine, past.start, past.end
        machine, start, end = self._kept * started
        job, step = jobs_and_steps(shop)
        self._open = np.flatnonzero(~started)
        self.operations = self._open.size

        jobs, self.job_of, counts = np.unique(job[self._open], return_inverse=True, return_counts=True)
        self.jobs, self.first_operation = jobs.size, np.r_[0, counts.cumsum()]
        choices = np.diff(shop._first_option)
        options = np.repeat(~started, choices)
        self.machine, self.time = shop._option_machine[options], shop._ticks[options]
        self.first_option = np.r_[0, choices[self._open].cumsum()]
        self.operation_of = np.repeat(np.arange(self.operations), choices[self._open])

        ready, self.loads = np.maximum(shop._ready, now), np.zeros(shop.machines, np.int64)
        np.maximum.at(ready, machine, end)
        np.add.at(self.loads, machine, end - start)
        own = self._open[self.operation_of]
        under_way = (step[own] > 0) & started[own - 1]
        arrival = (end[own - 1] + self.transport[machine[own - 1], self.machine]) * under_way
        self.earliest = np.maximum.reduce([ready[self.machine], shop._release[job[own]], arrival])

        due = np.zeros(shop.jobs, np.int64) if shop._due is None else shop._due
        last = shop._first_operation[1:] - 1
        self.due = due[jobs]
        self.past_makespan = int(end.max())
        self.past_deviation = int(np.abs(end[last] - due)[started[last]].sum())
        self.horizon = shop._horizon + max(now, self.past_makespan)

    def plain_genes(self) -> np.ndarray:
        """The jobs take turns, on their fastest machines."""
        steps = np.arange(self.operations) - self.first_operation[self.job_of]
        fastest = np.lexsort((self.time, self.operation_of))[self.first_option[:-1]]
        return np.r_[np.argsort(steps, kind="stable"), fastest]

    def genes_of(self, ranks: np.ndarray, machines: np.ndarray) -> np.ndarray:
        """From each of the shop's operations' place in an order, and its machine."""
        return np.r_[
            np.argsort(ranks[self._open]), np.flatnonzero(self.machine == machines[self._open][self.operation_of])
        ]

    def timetable(self, genes: np.ndarray, objective: str) -> Schedule:
        """The whole shop's schedule, with each operation appended to its machine in turn."""
        order, option = genes[: self.operations].tolist(), genes[self.operations :]
        on, job = self.machine[option], self.job_of.tolist() + [-1]
        lag = self.transport[np.roll(on, 1), on].tolist()
        machine, time, start = on.tolist(), self.time[option].tolist(), self.earliest[option].tolist()
        free = [0] * self.machines
        for i in order:
            arrival = start[i - 1] + time[i - 1] + lag[i] if job[i - 1] == job[i] else 0
            start[i] = max(start[i], arrival, free[machine[i]])
            free[machine[i]] = start[i] + time[i]
        if objective == "earliness-tardiness":  # hold early jobs back, as far as that makes no job later
            due, taken = self.due.tolist(), [self.horizon] * self.machines
            for i in reversed(order):
                wanted = start[i + 1] - lag[i + 1] if job[i + 1] == job[i] else due[job[i]]
                start[i] = taken[machine[i]] = max(start[i], min(wanted, taken[machine[i]]) - time[i])
        whole = self._kept.copy()
        whole[:, self._open] = machine, start, np.add(start, time)
        return Schedule(*whole)

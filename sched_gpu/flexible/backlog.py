"""The operations of a flexible shop that are still to be scheduled: all of them, unless some have started."""

import numpy as np

from sched_gpu.flexible.constraints.base import EARLIEST
from sched_gpu.flexible.data import FlexibleData
from sched_gpu.model.schedule import Schedule


class Backlog:
    """Jobs, operations and options are numbered afresh. What has started survives as earliest starts and loads.

    *Genes* encode a schedule in one row: the operations in an order that respects each job, then each one's option.
    """

    def __init__(self, shop: FlexibleData, past: Schedule | None = None, now: int = 0) -> None:
        """`past` schedules the shop's first jobs, and is kept where it starts before `now`."""
        self.shop, self.machines, self.lags = shop, shop.machines, shop.lags()
        self._kept = np.zeros((3, shop.operations), np.int64)
        started = np.zeros(shop.operations, bool)
        if past is not None:
            started[: past.start.size] = past.start < now
            self._kept[:, : past.start.size] = past.machine, past.start, past.end
        machine, start, end = self._kept * started
        job, step = shop.jobs_and_steps()
        self._open = np.flatnonzero(~started)
        self.operations = self._open.size

        jobs, self.job_of, counts = np.unique(job[self._open], return_inverse=True, return_counts=True)
        self.jobs, self.first_operation = jobs.size, np.r_[0, counts.cumsum()]
        choices = np.diff(shop.first_option)
        options = np.repeat(~started, choices)
        self.machine, self.time = shop.option_machine[options], shop.ticks[options]
        self.first_option = np.r_[0, choices[self._open].cumsum()]
        self.operation_of = np.repeat(np.arange(self.operations), choices[self._open])

        free, self.loads = np.full(shop.machines, now, np.int64), np.zeros(shop.machines, np.int64)
        np.maximum.at(free, machine, end)
        np.add.at(self.loads, machine, end - start)
        own = self._open[self.operation_of]
        under_way = (step[own] > 0) & started[own - 1]
        arrival = (end[own - 1] + self.lags[machine[own - 1], self.machine]) * under_way
        self.earliest = np.maximum(free[self.machine], arrival)
        for constraint in shop.in_force:
            self.earliest = constraint.earliest_starts(self.earliest, job[own], self.machine)
        wanted = [each.recurrence for each in shop.in_force if each.recurrence] + [EARLIEST] * bool(self.earliest.any())
        self.recurrences = tuple(sorted(set(wanted)))

        due = shop.constraint("due").ticks
        last = shop.first_operation[1:] - 1
        self.due = due[jobs]
        self.past_makespan = int(end.max())
        self.past_deviation = int(np.abs(end[last] - due)[started[last]].sum())
        self.horizon = shop.horizon + max(now, self.past_makespan)

    def plain_genes(self) -> np.ndarray:
        """The jobs take turns, on their fastest machines."""
        steps = np.arange(self.operations) - self.first_operation[self.job_of]
        fastest = np.lexsort((self.time, self.operation_of))[self.first_option[:-1]]
        return np.r_[np.argsort(steps, kind="stable"), fastest]

    def by_middles(self, genes: np.ndarray) -> np.ndarray:
        """The same machines, with the operations in the order of their job's work before them less that after them."""
        options = genes[self.operations :]
        done = np.r_[0, self.time[options].cumsum()]
        first, stop = self.first_operation[self.job_of], self.first_operation[self.job_of + 1]
        before, after = self.earliest[options[first]] + done[:-1] - done[first], done[stop] - done[1:]
        return np.r_[np.argsort(before - after, kind="stable"), options]

    def genes_of(self, ranks: np.ndarray, machines: np.ndarray) -> np.ndarray:
        """From each of the shop's operations' place in an order, and its machine."""
        return np.r_[
            np.argsort(ranks[self._open]), np.flatnonzero(self.machine == machines[self._open][self.operation_of])
        ]

    def with_the_past(self, machine: list[int], start: list[int], time: list[int]) -> Schedule:
        """The whole shop's schedule, from that of these operations."""
        whole = self._kept.copy()
        whole[:, self._open] = machine, start, np.add(start, time)
        return Schedule(*whole)

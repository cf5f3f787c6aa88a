"""Computes the schedule of a row of genes, on the host."""

from collections.abc import Callable

import numpy as np

from sched_gpu.flexible.model import optimal_timing
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.model.schedule import Schedule
from sched_gpu.objectives.catalogue import WORKLOADS


def is_timed_optimally(residual: ResidualShop, objective: str) -> bool:
    """Whether idle time is inserted optimally, by optimal_timing.py, rather than by holding early jobs back."""
    small = residual.operations <= optimal_timing.MOST_OPERATIONS
    return objective == "earliness-tardiness" and small and not residual.calendars and not residual.part.size


def timetable(residual: ResidualShop, genes: np.ndarray, objective: str) -> Schedule:
    """The schedule of the whole shop, in which each operation is appended to its machine in turn."""
    table = Timetable(residual, genes)
    table.forwards()
    if objective == "earliness-tardiness":  # Early jobs are held back, as far as that makes no job later.
        table.start, table.end = table.backwards(residual.due.tolist())
    elif residual.past is not None and residual.operations:
        _keep_planned_starts(residual, table, objective)
    if is_timed_optimally(residual, objective):
        _time_optimally(residual, table)
    return residual.with_the_past(table.order, table.machine, table.start, table.end)


class Timetable:
    """Lists with an item for each operation.

    `previous` and `setup` are on its machine, and `lag` precedes it in its job.
    """

    def __init__(self, residual: ResidualShop, genes: np.ndarray) -> None:
        b, n, setup_table = residual, residual.operations, residual.setup_table
        order, option = genes[:n], genes[n:]
        on, previous = b.machine[option], np.full(n, -1)
        lined_up = order[np.argsort(on[order], kind="stable")]
        previous[lined_up[1:]] = np.where(np.diff(on[lined_up]) == 0, lined_up[:-1], -1)
        row = np.where(previous < 0, setup_table.first_row[on], setup_table.rows(on, setup_table.family[previous]))
        self.order, self.machine, self.previous = order.tolist(), on.tolist(), previous.tolist()
        self.time, self.setup = b.time[option].tolist(), setup_table.times[row + setup_table.family].tolist()
        self.lag, self.job = (b.lags[np.roll(on, 1), on] + np.roll(b.wait, 1)).tolist(), b.job_of.tolist() + [-1]
        self.start, self.end = [0] * n, [0] * n
        self._release, self._opens = b.earliest[option].tolist(), setup_table.opens.tolist()
        first = b.first_operation
        self._parts = {int(first[job]): (first[parts + 1] - 1).tolist() for job, parts in b.assemblies()}
        self._earliest = b.calendars.earliest if b.calendars else lambda _, ready, work: (ready, ready + work)
        self._latest = b.calendars.latest if b.calendars else lambda _, deadline, work: (deadline - work, deadline)

    def needs(self, i: int) -> list[int]:
        """The operations that must end directly before operation i: in its job, among its parts, and on its machine."""
        by_job = i - 1 if self.job[i - 1] == self.job[i] else -1
        return [other for other in (*self._parts.get(i, ()), by_job, self.previous[i]) if other >= 0]

    def ready(self, i: int) -> int:
        """When operation i could start, given the ends of those, if its machine had no break then."""
        k, end, ready = self.machine[i], self.end, self._release[i]
        if self.job[i - 1] == self.job[i]:
            ready = max(ready, end[i - 1] + self.lag[i])
        elif i in self._parts:
            ready = max(ready, *(end[last] for last in self._parts[i]))
        free = end[self.previous[i]] if self.previous[i] >= 0 else self._opens[k]
        return max(ready, self._earliest(k, free, self.setup[i])[1] if self.setup[i] else free)

    def put(self, i: int, ready: int) -> None:
        self.start[i], self.end[i] = self._earliest(self.machine[i], ready, self.time[i])

    def forwards(self, wanted: Callable[[int], int] = lambda _: 0) -> None:
        """Start each operation as early as it can, but not before it is `wanted`."""
        for i in self.order:
            self.put(i, max(self.ready(i), wanted(i)))

    def backwards(self, deadlines: list[int]) -> tuple[list[int], list[int]]:
        """The latest starts and ends at which no job ends after both its deadline and its present end."""
        start, end, limit = self.start.copy(), self.end.copy(), [2**62] * len(self.order)
        for i in reversed(self.order):
            k, job = self.machine[i], self.job[i]
            wanted = start[i + 1] - self.lag[i + 1] if self.job[i + 1] == job else deadlines[job]
            if (deadline := min(wanted, limit[i])) > end[i]:
                start[i], end[i] = self._latest(k, deadline, self.time[i])
            if (previous := self.previous[i]) >= 0:
                free = self._latest(k, start[i], self.setup[i])[0] if self.setup[i] else start[i]
                limit[previous] = min(limit[previous], free)
            for last in self._parts.get(i, ()):
                limit[last] = min(limit[last], start[i])
        return start, end


def _keep_planned_starts(residual: ResidualShop, table: Timetable, objective: str) -> None:
    """Give each operation that kept its machine its planned start, where that is feasible and costs nothing."""
    assert residual.past is not None
    past, (job_costs, cost) = residual.past, residual.job_costs(objective)
    completions = np.array(table.end)[residual.first_operation[1:] - 1]
    makespan = max(
        int(completions.max()), residual.past_makespan, int(past.end.max(initial=0)) * (objective in WORKLOADS)
    )
    deadlines = job_costs.due + job_costs.cost(completions, objective, cost) * (objective == "max-tardiness")
    indifferent = (job_costs.weight == 0) | (completions > job_costs.due) & (objective == "late-jobs")
    latest, _ = table.backwards(np.where(indifferent, makespan, np.minimum(deadlines, makespan)).tolist())
    old = residual.open[residual.open < past.start.size]
    planned = np.zeros(residual.operations, np.int64)
    planned[: old.size] = past.start[old] * (past.machine[old] == np.array(table.machine)[: old.size])
    table.forwards(np.where(planned <= latest, planned, 0).tolist().__getitem__)


def _time_optimally(residual: ResidualShop, table: Timetable) -> None:
    n = residual.operations
    graph = optimal_timing.Timing(
        operations=n,
        end=table.end,
        due=residual.due[residual.job_of].tolist(),
        head=[n] * 2 * n,
        into=[-1] * 2 * n,
        **{name: [0] * 2 * n for name in ("length", "flow", "pull", "distance", "way", "reached")},
    )
    for i in table.order:
        by_job = i - 1 if table.job[i - 1] == table.job[i] else -1
        for kind, previous, wait in (
            (optimal_timing.JOB, by_job, table.lag[i]),
            (optimal_timing.MACHINE, table.previous[i], table.setup[i]),
        ):
            if previous >= 0:
                arc = graph.into[2 * i + kind] = 2 * previous + kind
                graph.head[arc], graph.length[arc] = i, wait + table.time[i]
    optimal_timing.time_optimally(graph)
    table.start = np.subtract(table.end, table.time).tolist()

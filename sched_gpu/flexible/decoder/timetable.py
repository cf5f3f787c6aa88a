"""Computes the schedule of a row of genes on the host, by the decoder's own steps."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from sched_gpu.engine import host_steps
from sched_gpu.flexible.decoder import placing
from sched_gpu.flexible.decoder.plant_tables import recurrences_of
from sched_gpu.flexible.decoder.rules import settling
from sched_gpu.flexible.decoder.tables import scratch_of, shop_of
from sched_gpu.flexible.model import optimal_timing
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence import plain
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch
from sched_gpu.model.schedule import Schedule
from sched_gpu.objectives.catalogue import WORKLOADS


def timetable(residual: ResidualShop, genes: np.ndarray, objective: str) -> Schedule:
    """The schedule of the whole shop, in which each operation is appended to its machine in turn."""
    if not residual.operations:
        return residual.with_the_past(genes, genes, genes, genes)
    table = Timetable(residual, genes)
    table.forwards()
    if objective == "earliness-tardiness":  # Early jobs are held back, as far as that makes no job later.
        table.start[:], table.end[:] = table.backwards(residual.due)
    elif residual.past is not None and not (residual.rules or residual.staying):  # Their floors keep the starts.
        _keep_planned_starts(residual, table, objective)
    if residual.is_timed_optimally(objective):
        _time_optimally(residual, table)
    return residual.with_the_past(genes, table.start, table.end, table.crew)


class Timetable:
    """The arrays have an item for each operation. `previous` is the one before it on its machine, or none."""

    def __init__(self, residual: ResidualShop, genes: np.ndarray) -> None:
        n = residual.operations
        self.order, self.option = genes[:n], genes[n : 2 * n]
        self.shop, self._choice = (
            shop_of(host_steps.table, residual, "makespan", np.int64),
            host_steps.table(genes[n:].copy()),
        )
        self._arrays = DecoderScratch(
            *(np.zeros(space.size, np.int64) for space in scratch_of(residual, "makespan", np.int64))
        )
        self._scratch = DecoderScratch(*map(host_steps.table, self._arrays))
        self.start, self.end = self._arrays.start[:n], self._arrays.end[:n]
        self.previous, self.crew = self._arrays.before[:n], self._arrays.crew[:n]
        self._recurrences = recurrences_of(residual, "makespan")

    def step(self, step: Any) -> Callable[..., Any]:
        """One of the kernels' steps, under this shop's recurrences. It takes the arguments that follow the shop."""
        return partial(host_steps.linked(step, self._recurrences), self.shop)

    def forwards(self, wanted: np.ndarray | None = None) -> None:
        """Start each operation as early as it can, but not before it is `wanted`."""
        scratch, choice, arrival, append = (
            self._scratch,
            self._choice,
            *map(self.step, (placing.arrival, placing.append)),
        )
        floor = host_steps.table(np.zeros_like(self.order) if wanted is None else wanted)
        self.step(placing.clear)(scratch)
        for i in host_steps.table(self.order):
            append(scratch, choice, i, max(arrival(scratch, choice, i, choice[i]), floor[i]))

    def settled_genes(self) -> np.ndarray:
        """The genes with the floors that longest waits and blocking need: see rules/settling.py."""
        genes, passes = np.r_[self.order, np.asarray(self._choice)], 0
        self._choice = host_steps.table(genes[self.order.size :])
        while True:
            self.forwards()
            if not self.step(settling.raise_floors)(
                self._scratch, host_steps.table(self.order), self._choice, self.order.size, passes
            ):
                return genes
            passes += 1

    def keep_crews(self) -> None:
        """Keep the crews that were taken, whatever the starts are from now on."""
        if self.shop.plant and self.shop.plant.staff:
            first_crew = np.asarray(self.shop.plant.staff.first_crew)[self.option]
            np.asarray(self._choice)[self.option.size : 2 * self.option.size] = 1 + self.crew - first_crew

    def backwards(self, deadlines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The latest starts and ends at which no job is complete after both its deadline and its present completion."""
        end = self._arrays.end.copy()
        scratch = self._scratch._replace(end=end.data)
        self.step(placing.delay)(scratch, host_steps.table(self.order), self._choice, host_steps.table(deadlines))
        return self._arrays.key[:-1].copy(), end[:-1]


def _keep_planned_starts(residual: ResidualShop, table: Timetable, objective: str) -> None:
    """Give each operation that kept its machine its planned start, where that is feasible and costs nothing."""
    assert residual.past is not None
    past, completions = residual.past, (table.end + residual.wait)[residual.first_operation[1:] - 1]
    makespan = max(
        int(completions.max()), residual.past_makespan, int(past.end.max(initial=0)) * (objective in WORKLOADS)
    )
    deadlines = np.full(residual.jobs, makespan)
    for term in residual.terms(objective):
        job_costs, cost = residual.job_costs(term)
        due = job_costs.due + job_costs.cost(completions, term, cost) * (term == "max-tardiness")
        indifferent = (job_costs.weight == 0) | (completions > job_costs.due) & (term == "late-jobs")
        deadlines = np.where(indifferent, deadlines, np.minimum(due, deadlines))
    latest, _ = table.backwards(deadlines)
    table.keep_crews()
    old = residual.open[residual.open < past.start.size]
    planned = np.zeros(residual.operations, np.int64)
    planned[: old.size] = past.start[old] * (past.machine[old] == residual.machine[table.option][: old.size])
    table.forwards(np.where(planned <= latest, planned, 0))


def _time_optimally(residual: ResidualShop, table: Timetable) -> None:
    n, option, time = residual.operations, table.option.tolist(), residual.time[table.option]
    graph = optimal_timing.Timing(
        operations=n,
        end=table.end.data,
        due=(residual.due[residual.job_of] - residual.wait).tolist(),
        head=[n] * 2 * n,
        into=[-1] * 2 * n,
        **{name: [0] * 2 * n for name in ("length", "flow", "pull", "distance", "way", "reached")},
    )
    lag_between, setup_after = table.step(plain.lag_between), table.step(plain.setup_after)
    for i in table.order.tolist():
        for kind, previous in (
            (optimal_timing.JOB, table.shop.job_before[i]),
            (optimal_timing.MACHINE, table.previous[i]),
        ):
            if previous != n:
                own = option[previous]
                wait = lag_between(own, option[i]) if kind == optimal_timing.JOB else setup_after(own, i)
                arc = graph.into[2 * i + kind] = 2 * int(previous) + kind
                graph.head[arc], graph.length[arc] = i, wait + int(time[i])
    optimal_timing.time_optimally(graph)
    table.start[:] = table.end - time

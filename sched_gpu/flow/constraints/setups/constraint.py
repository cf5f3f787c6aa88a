"""Setups in a flow shop, where all operations of a job have one family."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sched_gpu.common.constraints import setups
from sched_gpu.flow.constraints.base import FlowConstraint
from sched_gpu.flow.recurrence.kernel_data import TO


class FlowSetups(setups.SetupTables, FlowConstraint):
    recurrence = "sched_gpu.flow.constraints.setups.recurrence"
    fuses_with = ("setups", "initial_setups", "blocking")
    extra = TO + 1

    @cached_property
    def family(self) -> np.ndarray:
        """Each job's family."""
        return self.of_operation[:: self.table_of.size]


class Setups(setups.Setups, FlowSetups):
    moves_runs = True
    cell_instructions = 3

    def published_column(self, objective: str) -> str:
        return "setups_best" if objective == "makespan" else ""

    def gaps(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        family = self.family * bool(self)
        return self.ticks[self.table_of, family[earlier][..., None], family[later][..., None]]

    def least_gaps(self) -> np.ndarray:
        """Every job but the first follows some job, and one job of each family follows a job of another family."""
        used, members = np.unique(self.family, return_counts=True)
        tables = self.ticks[:, used[:, None], used]
        own, into = np.diagonal(tables, axis1=1, axis2=2), tables + np.eye(used.size, dtype=np.int64) * tables.max()
        changes = into.min(axis=1)
        return (changes.sum(axis=1) - changes.max(axis=1) + np.minimum(own, changes) @ (members - 1))[self.table_of]


class InitialSetups(setups.InitialSetups, FlowSetups):
    def of_jobs_first(self, jobs: np.ndarray) -> np.ndarray:
        """For each of these jobs, the setup on every machine if it comes first."""
        return self.ticks[self.table_of, self.family[jobs][:, None] * bool(self)]

    def hold_back(self, floor: np.ndarray, order: np.ndarray) -> None:
        floor[:1] = np.maximum(floor[:1], self.of_jobs_first(order[:1]))

    def earliest_starts(self, starts: np.ndarray, loads: np.ndarray, pair: Callable[[int, int], int]) -> np.ndarray:
        return np.maximum(starts, self.ticks[:, np.unique(self.family)].min(axis=1)[self.table_of])

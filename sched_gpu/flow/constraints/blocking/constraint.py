"""Blocking in a flow shop, where each job holds a machine until it starts on the next."""

from typing import Any

import numpy as np

from sched_gpu.common.constraints import blocking
from sched_gpu.flow.constraints.base import FlowConstraint, StagedSequence, successive
from sched_gpu.flow.constraints.setups.constraint import Setups
from sched_gpu.model.check_context import CheckContext


class Blocking(blocking.Blocking, FlowConstraint):
    fuses_with = ("blocking", "setups", "initial_setups")
    moves_runs = True

    def __init__(self, given: Any, machines: int, setups: Setups) -> None:
        super().__init__(given)
        self._machines, self._setups = machines, setups

    @property
    def monotone(self) -> bool:
        return True

    def recurrences_for(self, basic: bool) -> tuple[str, ...]:
        """A single machine is never blocked, and so keeps the plain recurrence."""
        return ("sched_gpu.flow.constraints.blocking.recurrence",) * (self._machines > 1)

    def published_column(self, objective: str) -> str:
        return "blocking_best" if objective == "makespan" else ""

    def check(self, checked: CheckContext) -> None:
        earlier, later = successive(checked)
        taken_on, later = checked.start[earlier[:, 1:]], later[:, :-1]
        checked.forbid(checked.start[later] < taken_on, "starts while the previous job still blocks its machine", later)
        if self._setups:
            short = checked.start[later] - taken_on < self._setups.before(checked.machine, checked.previous)[later]
            checked.forbid(short, "starts before its machine, which was blocked, can have been set up", later)

    def pulls(self, links: np.ndarray) -> np.ndarray:
        """A job leaves a machine when it starts on the next one, so each no-wait link acts one item earlier."""
        return np.r_[links, False][1:]

    def entries(self, sequence: StagedSequence) -> np.ndarray:
        elapsed, entries = sequence.through.cumsum(axis=1) - sequence.through, sequence.floor.copy()
        for i, own in enumerate(entries):
            if i:
                np.maximum(own, entries[i - 1] + sequence.after_previous[i - 1], out=own)
                np.maximum(own[:-1], entries[i - 1, 1:] + sequence.cleared[i - 1, :-1], out=own[:-1])
            own[:] = np.maximum.accumulate(own - elapsed[i]) + elapsed[i]
        return entries

    def longest_makespan(self, makespan: int, ticks: np.ndarray, staged: np.ndarray) -> int:
        """A critical path may go back a stage at each job.

        So it has as many operations as in the plain shop, but any.
        """
        return int(np.partition(staged, -(count := sum(staged.shape) - 1), axis=None)[-count:].sum())

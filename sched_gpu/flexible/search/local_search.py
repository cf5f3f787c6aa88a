"""Chooses the local search that suits a flexible shop and its objective. `auto` and `hga` improve children by it."""

from typing import Protocol

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing.host import Annealing
from sched_gpu.flexible.search.simple_annealing.host import SimpleAnnealing
from sched_gpu.flexible.search.tabu import host as tabu
from sched_gpu.flexible.search.time_windows.host import SUPPORT as WINDOWS_SUPPORT
from sched_gpu.objectives.catalogue import OF_COMPLETIONS, is_composite


class LocalSearch(Protocol):
    kernel: Launch

    def improve(self, genes: Array, values: Array, steps: int) -> None:
        """Improve each individual in place, by up to so many steps."""


class FastestMachines:
    """The total workload is least when every operation takes its fastest machine, so there is nothing to search."""

    def __init__(self, ops: FlexibleOperators) -> None:
        self._ops, self.kernel = ops, ops.filling_gaps

    def improve(self, genes: Array, values: Array, steps: int) -> None:
        ops = self._ops
        genes[:, ops.operations :] = ops.backend.to_device(ops.residual.plain_genes()[ops.operations :], np.int32)
        values[...] = ops.evaluate(genes, fill_gaps=True)


def anneals(ops: FlexibleOperators) -> bool:
    """Whether the shop is searched by the annealing of critical paths, in annealing/."""
    if ops.objective != "makespan":
        return ops.objective in OF_COMPLETIONS or is_composite(ops.objective)
    return not ops.can_use(tabu.SUPPORT) or ops.operations > tabu.LARGE and not ops.can_use(WINDOWS_SUPPORT)


def local_search(ops: FlexibleOperators) -> LocalSearch:
    if anneals(ops):
        return ops.shared(Annealing)
    if ops.objective == "makespan":
        return ops.shared(tabu.TabuSearch)
    return ops.shared(FastestMachines) if ops.objective == "total-workload" else ops.shared(SimpleAnnealing)

"""Operators on the rows of a flow shop with several factories. model/distributed.py describes the rows."""

from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.launch import Launch
from sched_gpu.engine.operators import Operators
from sched_gpu.flow.model.data import FlowData
from sched_gpu.flow.model.distributed import SUPPORT
from sched_gpu.flow.operators import distributed_kernel
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.model.errors import InputError


class DistributedOperators(Operators):
    """`line` has the operators of one factory, whose tables and scans serve them all."""

    def __init__(self, backend: Backend, shop: FlowData, objective: str, seed: int = 0) -> None:
        super().__init__(backend, objective, shop.constraint_names, seed)
        self.require(SUPPORT, "the evaluation of a distributed flow shop")
        self.shop, self.line = shop, FlowOperators(backend, shop.line, objective, seed)
        self.length = shop.jobs + shop.factories - 1
        self.individual_bytes = 4 * self.length
        self.radix = shop.line.scoring(objective).radix
        self.factories = distributed_kernel.Factories(
            number=shop.factories,
            radix=self.radix if objective != "makespan" else 1 << 62,
            greatest=int(objective == "max-tardiness"),
        )
        self.evaluating = self.line.scan_launch(distributed_kernel.evaluate)

    def scan_launch(self, kernel: Any, spaces: Any) -> Launch:
        """The launch of a kernel that scans insertions, with scratch memory of its own."""
        tables = self.line.tables
        return self.launch(
            kernel, spaces, tables.shop, constants=tables.constants + (("RUNS", True),) * self.line.moves_runs
        )

    def evaluate(self, rows: Array) -> Array:
        """The score of each row."""
        values = self.backend.empty((len(rows),), np.int64)
        self.run(self.evaluating, len(rows), self.factories, rows, values)
        return values

    def evaluate_checked(self, given: Array) -> tuple[Array, Array]:
        """The values of a user's rows, and a flag for each row that is not a permutation."""
        faulty = (self.xp.sort(given, axis=1) != self.xp.arange(self.length)).any(axis=1)
        return None if faulty.any() else self.evaluate(given.astype(np.int32)) // self.radix, faulty

    def best_insertions_checked(self, given: Array) -> tuple[Array, Array, Array]:
        raise InputError("best_insertions is for a flow shop with one factory")

"""Connects a flexible shop and an objective to a run. An individual is a row of genes: see model/residual_shop.py."""

from contextlib import AbstractContextManager, nullcontext
from functools import cached_property

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.flexible.decoder.timetable import timetable
from sched_gpu.flexible.model.bounds import lower_bounds
from sched_gpu.flexible.model.encodings import unable
from sched_gpu.flexible.model.reference import reference_value
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.rescheduling.stability import keeping_to_the_plan
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.objectives.catalogue import breaks_ties
from sched_gpu.search.problem import Problem
from sched_gpu.search.rows.operators import RowOperators
from sched_gpu.search.run import Run


class FlexibleProblem(Problem):
    def __init__(self, residual: ResidualShop, objective: str) -> None:
        self.residual, self.objective, self._scoring = residual, objective, residual.scoring(objective)
        self.default_seconds, self.radix = min(max(0.04 * residual.operations, 1), 60), self._scoring.radix
        self.has_finish, self.constraint_names = residual.past is not None, residual.constraint_names

    def operators(self, backend: Backend, seed: int) -> FlexibleOperators:
        return FlexibleOperators(backend, self.residual, self.objective, seed)

    def row_operators(self, ops: FlexibleOperators) -> RowOperators:
        from sched_gpu.flexible.rows.operators import FlexibleRows

        return FlexibleRows(ops)

    def score(self, shop: Shop, schedule: Schedule) -> int:
        return self._scoring.score(core(shop).value(schedule, self.objective), core(shop).makespan(schedule))

    def lower_bound(self) -> int:
        bounds = lower_bounds(self.residual, self.objective, *["makespan"] * breaks_ties(self.objective))
        return self._scoring.score(bounds[0], sum(bounds[1:]))

    def plain_individual(self) -> np.ndarray:
        return self.residual.plain_genes()

    def individual_of(self, encoding: np.ndarray) -> np.ndarray:
        (order, choices), shop = np.split(encoding, 2), self.residual.shop
        options = shop.first_option[:-1] + choices if shop.by_option else np.flatnonzero(shop.options_on(choices))
        return self.residual.genes_of(np.argsort(order, kind="stable"), options)

    def encoding_of(self, individual: np.ndarray) -> np.ndarray:
        b, (order, options, *_) = self.residual, individual.reshape(-1, self.residual.operations)
        return np.r_[b.job_of[order], options - b.first_option[:-1] if b.shop.by_option else b.machine[options]]

    def individual_like(self, shop: Shop, other: Shop, schedule: Schedule) -> np.ndarray:
        if not np.array_equal(core(other).first_operation, core(shop).first_operation):
            raise InputError(f"the warm start is for {other!r}, whose jobs are not those of {shop!r}")
        if fault := unable(self.residual.shop, schedule.machine, base=1):
            raise InputError(f"the warm start does not fit the shop: {fault}")
        return self.residual.genes_like(schedule)

    @cached_property
    def old_then_new(self) -> np.ndarray:
        return self.residual.old_then_new()

    def finishing(self, ops: FlexibleOperators, run: Run) -> AbstractContextManager[None]:
        return keeping_to_the_plan(ops, run, self.old_then_new) if self.has_finish else nullcontext()

    def timetable(self, individual: np.ndarray) -> Schedule:
        return timetable(self.residual, individual, self.objective)

    def reference_value(self, individual: np.ndarray) -> int | None:
        found = reference_value(self.residual, individual, self.objective)
        return None if found is None else self._scoring.score(*found)

    def shown(self, individual: np.ndarray) -> str:
        order, option, *crews = individual.reshape(-1, self.residual.operations)
        text = f"operation order {(order + 1).tolist()}, options {(option + 1).tolist()}"
        return "".join([text, *(f", crews {own.tolist()}" for own in crews)])

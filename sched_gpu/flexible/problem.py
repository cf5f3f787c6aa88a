"""Connects a flexible shop and an objective to a run. An individual is a row of genes: see model/residual_shop.py."""

from contextlib import AbstractContextManager, nullcontext
from functools import cached_property

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.flexible.clashes import Clashes
from sched_gpu.flexible.constraints.names import HARD_RULES
from sched_gpu.flexible.decoder.timetable import Timetable, timetable
from sched_gpu.flexible.model.bounds import lower_bounds
from sched_gpu.flexible.model.checker_rules import breaches
from sched_gpu.flexible.model.encodings import unable
from sched_gpu.flexible.model.reference import reference_value
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.model.rules.messages import Wording, broken_rules, joined
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.rescheduling.stability import keeping_to_the_plan
from sched_gpu.model.errors import InputError, NoScheduleError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.broken import BROKEN, MOST_BREACH
from sched_gpu.objectives.catalogue import breaks_ties
from sched_gpu.search.problem import Problem
from sched_gpu.search.rows.operators import RowOperators
from sched_gpu.search.run import Run


class FlexibleProblem(Problem):
    def __init__(self, residual: ResidualShop, objective: str) -> None:
        self.residual, self.objective, self._scoring = residual, objective, residual.scoring(objective)
        self.default_seconds, self.radix = min(max(0.04 * residual.operations, 1), 60), self._scoring.radix
        self.has_finish, self.constraint_names = residual.past is not None, residual.constraint_names
        self.may_break, self.hard_rules = bool(residual.shop.breakable), self.constraint_names & {*HARD_RULES}

    def require_possible(self, shop: Shop) -> None:
        b = self.residual
        if not b.rules:
            return
        words = Wording(b.shop, shop.job_names, shop.machine_names)
        clashes = list(Clashes(b, words)) if b.operations else []
        if b.past is not None and not clashes:
            has_started = np.isin(np.arange(shop.operations), b.open, invert=True)
            broken = broken_rules(b.shop, self.timetable(self.old_then_new), words, has_started)
            clashes = [f"after what has happened, {text}" for text in broken]
        if clashes:
            raise NoScheduleError(f"a schedule is impossible: {joined(clashes)}")

    def admit(self, shop: Shop, schedule: Schedule) -> None:
        words = Wording(self.residual.shop, shop.job_names, shop.machine_names)
        if self.may_break and (broken := broken_rules(self.residual.shop, schedule, words)):
            raise NoScheduleError(
                f"no schedule was found that keeps every rule. In the closest attempt, {joined(broken)}"
            )

    def operators(self, backend: Backend, seed: int) -> FlexibleOperators:
        if self.residual.rules and (
            clashes := list(Clashes(self.residual, Wording(self.residual.shop, None, None)).too_large())
        ):
            raise NoScheduleError(f"a schedule is impossible: {joined(clashes)}")
        return FlexibleOperators(backend, self.residual, self.objective, seed)

    def row_operators(self, ops: FlexibleOperators) -> RowOperators:
        from sched_gpu.flexible.rows.operators import FlexibleRows
        from sched_gpu.flexible.rows.under_rules import RowsUnderRules

        return RowsUnderRules(ops) if self.residual.rules else FlexibleRows(ops)

    def score(self, shop: Shop, schedule: Schedule) -> int:
        if breach := sum(int(ticks.sum()) for _, ticks in breaches(self.residual.shop, schedule)):
            return BROKEN + min(breach, MOST_BREACH)
        return self._scoring.score(core(shop).value(schedule, self.objective), core(shop).makespan(schedule))

    def lower_bound(self) -> int:
        bounds = lower_bounds(self.residual, self.objective, *["makespan"] * breaks_ties(self.objective))
        return self._scoring.score(bounds[0], sum(bounds[1:]))

    def plain_individual(self) -> np.ndarray:
        return self.residual.plain_genes() if not self._is_coupled else self._settled(self.residual.job_after_job())

    @property
    def _is_coupled(self) -> bool:
        return bool(self.residual.rules and self.residual.rules.couplings)

    def _settled(self, genes: np.ndarray) -> np.ndarray:
        return Timetable(self.residual, genes).settled_genes() if self._is_coupled else genes

    def individual_of(self, encoding: np.ndarray) -> np.ndarray:
        (order, choices), shop = np.split(encoding, 2), self.residual.shop
        options = shop.first_option[:-1] + choices if shop.by_option else np.flatnonzero(shop.options_on(choices))
        return self._settled(self.residual.genes_of(np.argsort(order, kind="stable"), options))

    def encoding_of(self, individual: np.ndarray) -> np.ndarray:
        b, (order, options, *_) = self.residual, individual.reshape(-1, self.residual.operations)
        return np.r_[b.job_of[order], b.option_numbers[options] if b.shop.by_option else b.machine[options]]

    def individual_like(self, shop: Shop, other: Shop, schedule: Schedule) -> np.ndarray:
        if not np.array_equal(core(other).first_operation, core(shop).first_operation):
            raise InputError(f"the warm start is for {other!r}, whose jobs are not those of {shop!r}")
        if fault := unable(self.residual.shop, schedule.machine, base=1):
            raise InputError(f"the warm start does not fit the shop: {fault}")
        return self.residual.genes_like(schedule, schedule.start * core(shop).scale // core(other).scale)

    @cached_property
    def old_then_new(self) -> np.ndarray:
        return self.residual.old_then_new()

    def finishing(self, ops: FlexibleOperators, run: Run) -> AbstractContextManager[None]:
        return keeping_to_the_plan(ops, run, self.old_then_new) if self.has_finish else nullcontext()

    def timetable(self, individual: np.ndarray) -> Schedule:
        return timetable(self.residual, individual, self.objective)

    def reference_value(self, individual: np.ndarray) -> int | None:
        found = reference_value(self.residual, individual, self.objective)
        return None if found is None else found[0] if found[0] >= BROKEN else self._scoring.score(*found)

    def shown(self, individual: np.ndarray) -> str:
        order, option, *more = individual.reshape(-1, self.residual.operations)
        text = f"operation order {(order + 1).tolist()}, options {(option + 1).tolist()}"
        parts = ["crews"] * bool(self.residual.staffing) + ["floors", "their high bits"]
        return "".join([text, *(f", {part} {own.tolist()}" for part, own in zip(parts, more))])

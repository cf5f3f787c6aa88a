"""A flow shop's times and constraints."""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from sched_gpu.flow.constraints.base import FlowConstraint
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.core import ShopData
from sched_gpu.model.support import STARTED_WORK, Support
from sched_gpu.model.values import units
from sched_gpu.objectives.job_costs import JobCosts
from sched_gpu.objectives.scoring import Scoring

BASIC_OBJECTIVES = ("makespan", "flowtime")
# A *basic* shop has the fastest kernels, and a beam search that branches from both ends of the sequence.
BASIC_SHOPS = Support(BASIC_OBJECTIVES, ("no_wait", "no_idle"))
RUNNING_MACHINES = "running no-idle machines"  # In a reschedule, they have started and may not pause.


class Past(NamedTuple):
    """The jobs that have started, where a shop is the rest of a plan. Its initial setups say when they are through."""

    ends: np.ndarray
    job_costs: JobCosts  # under the objective of the search
    running: np.ndarray  # for each machine, whether it has started and may not pause


class FlowData(ShopData):
    """`ticks[job, machine]`. `stages` has the first machine of each run that a job goes through in one piece."""

    def __init__(
        self, ticks: np.ndarray, scale: int, constraints: Sequence[Constraint], past: Past | None = None
    ) -> None:
        self.ticks, self.scale, self.constraints, self.past = ticks, scale, constraints, past
        self.jobs, self.machines = ticks.shape
        self.operations = ticks.size
        self.first_operation = np.arange(self.jobs + 1) * self.machines
        self.in_force = [each for each in constraints if each]
        self.rules = [each for each in self.in_force if isinstance(each, FlowConstraint)]
        every = np.ones(self.machines, bool)
        self.stages = np.flatnonzero(reduce(lambda starts, rule: rule.stage_starts(starts), self.rules, every))
        self.unbroken = reduce(lambda marks, rule: rule.unbroken(marks), self.rules, ~every)
        self.refine(max(each.scale for each in constraints))

    def refine(self, scale: int) -> None:
        before, self.scale = self.scale, max(self.scale, scale)
        self.ticks = units.finer(self.ticks, self.scale // before)
        self.ticks.flags.writeable = False
        for each in self.constraints:
            each.refine(self.scale)
        vars(self).pop("horizon", None)
        weights = max(self.jobs, self.constraint("weight").whole.sum(dtype=float))
        units.check_total((self.ticks.sum(dtype=float) + self._longest_wait) * weights)

    @property
    def _longest_wait(self) -> int:
        """On one path, for floors and gaps."""
        first = self.constraint("initial_setups").longest_delay
        return self.constraint("release").latest_date + first + self.jobs * self.constraint("setups").longest_delay

    @cached_property
    def horizon(self) -> int:
        """No sequence of any of the jobs ends later."""
        # As if a job held a whole stage. A longest path turns once at each job and each stage.
        staged = np.add.reduceat(self.ticks, self.stages, axis=1)
        makespan = int(staged.max(axis=1).sum() + staged.max(axis=0).sum())
        for rule in self.rules:
            makespan = rule.longest_makespan(makespan, self.ticks, staged)
        return min(makespan, int(self.ticks.sum())) + self._longest_wait

    @property
    def constraint_names(self) -> frozenset[str]:
        of_the_past = [STARTED_WORK] * (self.past is not None) + [RUNNING_MACHINES] * self.may_fail
        return super().constraint_names.union(of_the_past)

    def is_basic(self, objective: str) -> bool:
        """Whether it has neither lateness to count, nor rules beyond no-wait groups or all machines in one piece."""
        return BASIC_SHOPS.covers(objective, self.constraint_names)

    def counts_costs(self, objective: str) -> bool:
        """Whether its fronts carry a cost, so that no tails can rate a move."""
        return not self.is_basic(objective) and (objective != "makespan" or self.may_fail)

    @property
    def may_fail(self) -> bool:
        """Whether some orders would make a running machine pause."""
        return self.past is not None and bool(self.past.running.any())

    def past_cost(self, objective: str, delay: int = 0) -> int:
        return self.past.job_costs.cost(self.past.ends + delay, objective) if self.past else 0

    def highest_cost(self, objective: str) -> int:
        """Of any sequence that does not fail. The makespan is no cost, but a failure must outweigh it."""
        if objective == "makespan":
            return self.horizon
        past = self.past_cost(objective, self.horizon * bool(self.unbroken.any()))
        return JobCosts.of(self, objective).cost(np.full(self.jobs, self.horizon), objective, past)

    def cost_limit(self, objective: str) -> int:
        """One that fails costs more than any other, by the pauses that it would need."""
        return self.highest_cost(objective) + (self.horizon + 1) * self.may_fail

    def scoring(self, objective: str) -> Scoring:
        """Its grain is a power of two, as lanes do not divide."""
        if not self.counts_costs(objective) or objective == "flowtime":
            return Scoring()
        if objective == "makespan":
            return Scoring(radix=1, grain=1)
        radix, grain = Scoring.fitting(self.cost_limit(objective), self.horizon)
        return Scoring(radix, 1 << (grain - 1).bit_length())

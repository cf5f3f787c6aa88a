"""Holds a flow shop's processing times and constraints."""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from sched_gpu.flow.constraints.base import FlowConstraint
from sched_gpu.flow.constraints.factories.constraint import Factories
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
    """In a reschedule, the jobs that have started. The shop's initial setups say when they leave each machine."""

    ends: np.ndarray
    job_costs: JobCosts  # These are under the objective of the search.
    running: np.ndarray  # For each machine, whether it is a no-idle machine that has started.


class FlowData(ShopData):
    """The times are `ticks[job, machine]`, and `rules` are the constraints in force that rule out schedules.

    A *stage* is a run of machines that a job passes without waiting: a no-wait group, or a single machine. `stages` has
    the first machine of each, and `unbroken` marks the no-idle machines.
    """

    def __init__(
        self, ticks: np.ndarray, scale: int, constraints: Sequence[Constraint], past: Past | None = None
    ) -> None:
        self.ticks, self.scale, self.constraints, self.past = ticks, scale, constraints, past
        self.jobs, self.machines = ticks.shape
        self.operations, self.factories = ticks.size, self.constraint("factories").count
        self.first_operation = np.arange(self.jobs + 1) * self.machines
        self.in_force = [each for each in constraints if each]
        self.rules = [each for each in self.in_force if isinstance(each, FlowConstraint)]
        every = np.ones(self.machines, bool)
        self.stages = np.flatnonzero(reduce(lambda starts, rule: rule.stage_starts(starts), self.rules, every))
        self.unbroken = reduce(lambda marks, rule: rule.unbroken(marks), self.rules, ~every)
        self.refine(max(each.scale for each in constraints))

    def refine(self, scale: int) -> None:
        """Express all times in ticks of which at least `scale` make the user's unit."""
        before, self.scale = self.scale, max(self.scale, scale)
        self.ticks = units.finer(self.ticks, self.scale // before)
        self.ticks.flags.writeable = False
        for each in self.constraints:
            each.refine(self.scale)
        for cached in ("horizon", "line"):
            vars(self).pop(cached, None)
        weights = max(self.jobs, self.constraint("weight").whole.sum(dtype=float))
        units.check_total((self.ticks.sum(dtype=float) + self._longest_wait + self.overdue) * weights)

    @property
    def overdue(self) -> int:
        """The most ticks by which a job is late at time 0. Those that have started count too."""
        return max(self.constraint("due").overdue, -int(self.past.job_costs.due.min(initial=0)) if self.past else 0)

    @cached_property
    def line(self) -> "FlowData":
        """One factory by itself, with all the jobs."""
        alone = [Factories(1) if each.name == Factories.name else each for each in self.constraints]
        return FlowData(self.ticks, self.scale, alone, self.past)

    @property
    def _longest_wait(self) -> int:
        """The most that release times and setups can add to one path through the schedule."""
        first = self.constraint("initial_setups").longest_delay
        return self.constraint("release").latest_date + first + self.jobs * self.constraint("setups").longest_delay

    @cached_property
    def horizon(self) -> int:
        """An upper bound on the makespan of any sequence of any of the jobs."""
        # Suppose that a job holds a whole stage. A longest path then turns once at each job and at each stage.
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
        """Whether the shop has at most no-wait groups or no-idle on all machines, under the makespan or flow time."""
        return BASIC_SHOPS.covers(objective, self.constraint_names)

    def counts_costs(self, objective: str) -> bool:
        """Whether the kernels must add up a cost for each job, so that heads and tails cannot rate a move."""
        return not self.is_basic(objective) and (objective != "makespan" or self.may_fail)

    @property
    def may_fail(self) -> bool:
        """Whether some orders are infeasible, because a no-idle machine that has started would have to pause."""
        return self.past is not None and bool(self.past.running.any())

    def past_cost(self, objective: str, delay: int = 0) -> int:
        """The cost of the jobs that have started, if they end `delay` later than planned."""
        return self.past.job_costs.cost(self.past.ends + delay, objective) if self.past else 0

    def highest_cost(self, objective: str) -> int:
        """An upper bound on the cost of any feasible sequence. Under the makespan it is the horizon."""
        if objective == "makespan":
            return self.horizon
        past = self.past_cost(objective, self.horizon * bool(self.unbroken.any()))
        return JobCosts.of(self, objective).cost(np.full(self.jobs, self.horizon), objective, past)

    def cost_limit(self, objective: str) -> int:
        """An upper bound on any cost. An infeasible sequence costs `highest_cost` plus the pauses that it needs."""
        return self.highest_cost(objective) + (self.horizon + 1) * self.may_fail

    def scoring(self, objective: str) -> Scoring:
        """How ties are broken by the makespan. The grain is a power of two, because lanes can shift but not divide."""
        if not self.counts_costs(objective) or objective == "flowtime":
            return Scoring()
        if objective == "makespan":
            return Scoring(radix=1, grain=1)
        radix, grain = Scoring.fitting(self.cost_limit(objective), self.horizon)
        return Scoring(radix, 1 << (grain - 1).bit_length())

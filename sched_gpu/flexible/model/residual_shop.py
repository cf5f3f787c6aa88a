"""The operations of a flexible shop that are still to be scheduled. That is all of them, except in a reschedule."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from sched_gpu.flexible.constraints.base import EARLIEST
from sched_gpu.flexible.constraints.names import HARD_RULES
from sched_gpu.flexible.model import optimal_timing
from sched_gpu.flexible.model.checker_rules import first_lots_done
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.flexible.model.rules.open_rules import OpenRules, possible_options, with_blocked_time
from sched_gpu.flexible.model.rules.staying import Staying
from sched_gpu.flexible.model.setup_table import SetupTable
from sched_gpu.flexible.model.staffing import Staffing
from sched_gpu.flexible.recurrence import floors
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule, greatest_in
from sched_gpu.model.support import CHANGES, STARTED_WORK
from sched_gpu.model.values import limits, units
from sched_gpu.objectives.catalogue import OF_COMPLETIONS, breaks_ties, is_composite, objective_called
from sched_gpu.objectives.job_costs import JobCosts
from sched_gpu.objectives.scoring import Scoring


class ResidualShop:
    """The open jobs, operations and options, numbered afresh. Work that has started remains as earliest starts and
    loads.

    *Genes* encode a schedule in one row. First come the operations, in an order that respects each job's route and its
    parts. Then comes the option that each operation takes, in a shop with resources its crew, and under hard
    rules its floor: see recurrence/floors.py. The *side constraints* are setups, breaks, assemblies, resources and the
    hard rules. An option that a pin or a capacity rules out is not open, unless its operation has no other. In a
    reschedule, nor is one on a machine that is down with no end.
    """

    def __init__(
        self, shop: FlexibleData, past: Schedule | None = None, now: int = 0, until: int = 0, stays: bool = False
    ) -> None:
        """`past` schedules the shop's first jobs, and is kept wherever it starts before `now`.

        The horizon exceeds `until`. With `stays`, operations may wait for their previous starts: see rules/staying.py.
        """
        self.shop, self.machines, self.lags, self.past = shop, shop.machines, shop.lags(), past
        self._kept = np.zeros((3, shop.operations), np.int64)
        started = np.zeros(shop.operations, bool)
        if past is not None:
            started[: past.start.size] = past.begun_by(now)
            self._kept[:, : past.start.size] = past.machine, past.start, past.end
        machine, _, end = self._kept * started
        job, step = shop.jobs_and_steps()
        self.open = np.flatnonzero(~started)
        self.operations = self.open.size

        self._jobs, self.job_of, counts = np.unique(job[self.open], return_inverse=True, return_counts=True)
        self.jobs, self.first_operation = self._jobs.size, np.r_[0, counts.cumsum()]
        choices, has_rules = np.diff(shop.first_option), not shop.constraint_names.isdisjoint(HARD_RULES)
        options = np.repeat(~started, choices)
        is_out = shop.outages[:, 0] <= now if past is not None else np.zeros(0, bool)
        if has_rules:
            options = _narrowed(shop, options, possible_options(shop))
        if is_out.any():
            options = _narrowed(shop, options, ~is_out[shop.option_machine])
        self._options, waits = np.flatnonzero(options), shop.waits  # These are the open options' numbers in the shop.
        self.staying = Staying(shop, self._options, started, Schedule(*self._kept)) if stays else None
        if self.staying:
            self._options, until = self.staying.options, max(until, int(self.staying.floor.max(initial=0)))
        self.machine, self.time = shop.option_machine[self._options], shop.ticks[self._options]
        self.first_option = np.searchsorted(self._options, shop.first_option[np.r_[self.open, -1]])
        self.operation_of = np.repeat(np.arange(self.operations), np.diff(self.first_option))
        self.wait = waits[self.open]  # This is the wait after each operation, or after a job's last one its tail.

        last = shop.first_operation[1:] - 1
        after, self._done = shop.constraint("after"), started[last]
        self._completions = (end + waits)[last] * self._done
        arcs = np.c_[after.part, after.assembly][
            ~self._done[after.part] & ~started[shop.first_operation[after.assembly]]
        ]
        self.part, self.assembly = np.searchsorted(self._jobs, arcs).T
        parts_done = np.zeros(shop.jobs, np.int64)
        np.maximum.at(parts_done, after.assembly, self._completions[after.part])

        free, self.loads = np.full(shop.machines, now, np.int64), np.zeros(shop.machines, np.int64)
        np.maximum.at(free, machine, end)
        self._old = self._whole_past()
        done = shop.planned_options(self._old)[started] if started.any() else np.zeros(0, np.int64)
        np.add.at(self.loads, shop.option_machine[done], shop.ticks[done])
        own = self.open[self.operation_of]
        under_way = (step[own] > 0) & started[own - 1]
        arrival = (end[own - 1] + waits[own - 1] + self.lags[machine[own - 1], self.machine]) * under_way
        last_lot = arrival
        if (lots := shop.constraint("transfer_lots")) and under_way.any():
            lead = (end - first_lots_done(shop, self._old))[own - 1]
            arrival = arrival - lead * (under_way & lots.passes_between(own, machine[own - 1], self.machine))
        self.earliest = np.maximum(np.maximum(free[self.machine], arrival), parts_done[job[own]])
        for constraint in shop.delaying:
            self.earliest = constraint.earliest_starts(self.earliest, own, self.machine)
        if self.staying:
            self.earliest = np.maximum(self.earliest, self.staying.floor)
        wanted = [each.recurrence for each in shop.in_force if each.recurrence] + [EARLIEST] * bool(self.earliest.any())
        self.recurrences = tuple(sorted(set(wanted)))

        self.past_makespan = int(max(end.max(), self._completions.max()))
        self.horizon = shop.horizon + max(now, self.past_makespan, until)
        self.horizon = 2 * self.horizon + 2 if has_rules else self.horizon  # Floors reach to the middle of this.
        self.rules = OpenRules(shop, self._old, started, last_lot, self.horizon) if has_rules else None
        units.check_total(self.horizon * shop.constraint("weight").whole.sum(dtype=float) / 4)
        due = shop.constraint("due")
        self.due = np.where(due.dated | (not due), due.ticks, self.horizon)[self._jobs]
        self.past_deviation = int(np.abs(self._completions - due.ticks)[self._done].sum())

        self.calendars = shop.calendars(shop.listed_until(self.horizon))
        self.setup_table = SetupTable(shop, self.open, np.maximum(free, shop.constraint("ready").ticks))
        if past is not None:
            self.setup_table.carry_over(
                with_blocked_time(shop, past) if shop.constraint("blocking") else past, now, self.calendars
            )
        self.staffing = None
        if shop.crews and (shop.constraint("resources").needs or shop.by_option):
            holds = shop.holding(self._old).rows() if started.any() else np.zeros((0, 4), np.int64)
            self.staffing = Staffing(shop, shop.crews, self._options, holds[started[holds[:, 0]]])
        self.gene_count = (2 + bool(self.staffing) + 2 * has_rules) * self.operations
        self.has_side_constraints = has_rules or bool(
            self.setup_table or self.calendars or self.part.size or self.staffing
        )

    @property
    def option_numbers(self) -> np.ndarray:
        """Each open option's number among all those of its operation, as users count them."""
        return self._options - self.shop.first_option[self.open[self.operation_of]]

    def _whole_past(self) -> Schedule:
        """The old plan with a row for every operation of the shop. Those of the new jobs mean nothing."""
        past, n = self.past, self.shop.operations
        booked = (
            None if past is None or past.booked is None else np.r_[past.booked, np.zeros(n - past.start.size, bool)]
        )
        if past is None or past.resources is None or past.option is None:
            return replace(Schedule(*self._kept), booked=booked)
        width = max(past.resources.shape[1], self.shop.constraint("resources").needs.width)
        resources, option = np.full((n, width), -1), np.zeros(n, np.int64)
        resources[: past.start.size, : past.resources.shape[1]], option[: past.start.size] = past.resources, past.option
        return replace(Schedule(*self._kept), resources=resources, option=option, booked=booked)

    @cached_property
    def constraint_names(self) -> frozenset[str]:
        """The shop's constraints, less those that bear on none of the open operations."""
        moot = ["breaks", "shifts", "holidays", "overtime"] * (not self.calendars) + ["after"] * (not self.part.size)
        moot += ["waits", "tail"] * (not self.wait.any()) + ["resources"] * (not self.staffing)
        return self.shop.constraint_names.difference(moot).union([STARTED_WORK] * (self.past is not None))

    def rescaled(self, exponent: int, horizon: float) -> "ResidualShop":
        """A copy for the decoder alone, in ticks that are 2 ** `exponent` times finer, and without processing times.

        The `horizon` is in the old ticks.
        """

        def finer(ticks: np.ndarray | float) -> np.ndarray:
            return np.rint(np.ldexp(np.minimum(ticks, horizon), exponent)).astype(np.int64)

        other = copy(self)
        other.lags, other.earliest, other.wait, other.due = map(finer, (self.lags, self.earliest, self.wait, self.due))
        other.time, other.horizon, other.setup_table = 0 * self.time + 1, int(finer(horizon)), copy(self.setup_table)
        other.setup_table.times, other.setup_table.opens = finer(self.setup_table.times), finer(self.setup_table.opens)
        other.setup_table.whole_times = other.setup_table.times
        other.calendars = self.shop.calendars(self.shop.listed_until(int(min(horizon, limits.TOTAL_TICKS))))
        other.calendars = other.calendars.rescaled(exponent, horizon)
        other.rules = self.rules and self.rules.rescaled(finer)
        if self.staffing:
            other.staffing = copy(self.staffing)
            other.staffing.lengths = np.maximum(finer(self.staffing.lengths), 1)
        return other

    def is_timed_optimally(self, objective: str) -> bool:
        """Whether idle time is inserted optimally, by optimal_timing.py, rather than by holding early jobs back."""
        small = self.operations <= optimal_timing.MOST_OPERATIONS
        return objective == "earliness-tardiness" and small and not self.calendars and not self.part.size

    def scoring(self, objective: str) -> Scoring:
        if not breaks_ties(objective):
            return Scoring()
        most = sum(factor * self._most(name) for name, factor in self.terms(objective).items())
        if is_composite(objective) and most >= limits.TOTAL_TICKS:
            raise InputError(
                f"the sum {objective} may be too large; give its factors fewer digits, or use a coarser unit"
            )
        return Scoring.fitting(most, self.horizon)

    def _most(self, objective: str) -> int:
        """A value that no schedule exceeds."""
        if objective not in OF_COMPLETIONS:
            return self.shop.operations if objective == CHANGES else self.horizon
        job_costs, past = self.job_costs(objective)
        return job_costs.cost(np.full(self.jobs, self.horizon), objective, past)

    def terms(self, objective: str) -> dict[str, int]:
        """The objectives that this one adds up, each with its whole factor."""
        return {name: factor for name, factor in objective_called(objective).terms(self.shop).items() if factor}

    def leading_term(self, objective: str) -> str:
        """The objective that stands for a sum where only one can guide, as in a dispatching rule."""
        if not is_composite(objective):
            return objective
        return next((name for name in OF_COMPLETIONS if name in self.terms(objective)), "makespan")

    @cached_property
    def past_setups(self) -> int:
        """The time of the setups before the operations that have started."""
        if self.past is None:
            return 0
        started = np.isin(np.arange(self.shop.operations), self.open, invert=True)
        turns = np.argsort(self.past.ranks)
        start, end = np.where(started, self._kept[1:], self.horizon)
        return int(self.shop.setups_in(Schedule(self._kept[0], start, end, ties=turns))[started].sum())

    def old_then_new(self) -> np.ndarray:
        """The genes of the old plan with the new jobs after it. The search starts there, and so ends no worse."""
        assert self.past is not None
        old, total, n = self.past.start.size, self.shop.operations, self.operations
        fastest = self._options[self.plain_genes()[2 * n - (total - old) : 2 * n]]
        options = np.r_[self.shop.planned_options(self._old)[:old], fastest]
        ranks = np.r_[self.ranks_in(self.past, options[:old]), old:total]
        return self.genes_of(ranks, options, self._old.resources, self._old.start)

    def ranks_in(self, schedule: Schedule, options: np.ndarray) -> np.ndarray:
        """Each operation's place in the order of time. A batch begins with its longest member, which then leads it."""
        if not (joins := self.shop.joins(schedule)).any():
            return schedule.ranks
        ranks, batch = schedule.ranks, schedule.batches(joins)
        return np.argsort(np.lexsort((ranks, -self.shop.ticks[options], greatest_in(batch, ranks))))

    def job_costs(self, objective: str) -> tuple[JobCosts, int]:
        """The costs of the open jobs, and the total cost of those whose last operation has started."""
        job_costs = JobCosts.of(self.shop, objective)
        return job_costs.among(self._jobs), job_costs.among(self._done).cost(self._completions[self._done], objective)

    def assemblies(self) -> Iterator[tuple[int, np.ndarray]]:
        """Each job that has parts, together with its parts. No job comes before one of its parts."""
        for job, arcs in groupby(range(self.part.size), self.assembly.__getitem__):
            yield job, self.part[list(arcs)]

    def in_order(self, ranks: np.ndarray) -> np.ndarray:
        """Sort the operations by each row of ranks, but put none before an operation that it must wait for."""
        apart = self.job_of * (int(ranks.max(initial=0)) + 1)
        ranks, first = np.maximum.accumulate(ranks + apart, axis=-1) - apart, self.first_operation
        for job, parts in self.assemblies():
            own = ranks[..., first[job] : first[job + 1]]
            np.maximum(own, ranks[..., first[parts + 1] - 1].max(axis=-1, keepdims=True), out=own)
        return np.argsort(ranks * self.jobs + self.depths[self.job_of], axis=-1, kind="stable")

    @cached_property
    def depths(self) -> np.ndarray:
        """For each job, the length of the longest chain of parts that leads to it."""
        depths = np.zeros(self.jobs, np.int64)
        for job, parts in self.assemblies():
            depths[job] = depths[parts].max() + 1
        return depths

    def plain_genes(self) -> np.ndarray:
        """A simple schedule, in which the jobs take turns and every operation has its fastest machine."""
        steps = np.arange(self.operations) - self.first_operation[self.job_of]
        fastest = np.lexsort((self.time, self.operation_of))[self.first_option[:-1]]
        return np.r_[self.in_order(steps), fastest, np.zeros(self.gene_count - 2 * self.operations, np.int64)]

    def job_after_job(self) -> np.ndarray:
        """The same with one whole job after another, which longest waits and blocking always allow."""
        return np.r_[self.in_order(self.job_of), self.plain_genes()[self.operations :]]

    def by_middles(self, genes: np.ndarray) -> np.ndarray:
        """Keep the machines, and order the operations by their job's work before them less its work after them."""
        options = genes[self.operations :]
        done = np.r_[0, self.time[options].cumsum()]
        first, stop = self.first_operation[self.job_of], self.first_operation[self.job_of + 1]
        before, after = self.earliest[options[first]] + done[:-1] - done[first], done[stop] - done[1:]
        return np.r_[np.argsort(before - after, kind="stable"), options]

    def genes_of(
        self, ranks: np.ndarray, options: np.ndarray, resources: np.ndarray | None = None, starts: Any = 0
    ) -> np.ndarray:
        """The genes for these ranks, options, rows of resources and starts, which are given for all of the whole shop.

        Only hard rules make use of the starts. An option that they rule out gives way to a neighbour.
        """
        own = np.searchsorted(self._options, options[self.open]).clip(self.first_option[:-1], self.first_option[1:] - 1)
        parts = [self.in_order(ranks[self.open]), own]
        if self.staffing:
            parts.append(0 * own if resources is None else self.staffing.genes_for(own, resources[self.open]))
        if self.rules:
            parts.append(floors.genes_for(np.broadcast_to(starts, ranks.shape)[self.open].clip(0, self.horizon // 2)))
        return np.concatenate(parts)

    def genes_like(self, schedule: Schedule, starts: Any = 0) -> np.ndarray:
        """The genes with the sequences, the options and the crews of a schedule of the whole shop."""
        options, n = self.shop.options_in(schedule), self.operations
        genes = self.genes_of(self.ranks_in(schedule, options), options, schedule.resources, starts)
        if self.staying:
            genes[n : 2 * n] += self.staying.floor[genes[n : 2 * n]] > np.broadcast_to(starts, options.shape)[self.open]
        return genes

    def with_the_past(self, genes: np.ndarray, start: np.ndarray, end: np.ndarray, crew: np.ndarray) -> Schedule:
        """The schedule of the whole shop, from that of the open operations."""
        whole, order, option = self._kept.copy(), genes[: self.operations], genes[self.operations : 2 * self.operations]
        whole[:, self.open] = self.machine[option], start, end
        schedule = replace(Schedule(*whole), booked=self._old.booked)
        if self.staffing:
            schedule = self._with_crews(schedule, option, self.staffing.members[crew])
        if not self.setup_table and not self.staffing and not self.rules:
            return schedule
        before = np.zeros(0, np.int64) if self.past is None else np.argsort(self.past.ranks)
        turns = np.r_[before[~np.isin(before, self.open)], self.open[order]]
        ties = turns[whole[1, turns] == whole[2, turns]]
        return replace(schedule, ties=ties if ties.size > 1 else None)

    def _with_crews(self, schedule: Schedule, option: np.ndarray, members: np.ndarray) -> Schedule:
        old, n, width = self._old, self.shop.operations, members.shape[1]
        resources, number = np.full((n, width), -1), np.zeros(n, np.int64) if old.option is None else old.option.copy()
        if old.resources is not None:
            resources[:, : old.resources.shape[1]] = old.resources[:, :width]
        resources[self.open], number[self.open] = members, self.option_numbers[option]
        return replace(schedule, resources=resources, option=number)


def _narrowed(shop: FlexibleData, options: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The flags of those `options` that are `wanted`. An operation that has no such option keeps all."""
    has_any = np.logical_or.reduceat(options & wanted, shop.first_option[:-1])
    return options & (wanted | np.repeat(~has_any, np.diff(shop.first_option)))

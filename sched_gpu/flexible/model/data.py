"""Holds a flexible shop's routes and constraints."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sched_gpu.flexible.constraints.base import Breakable, FlexibleConstraint
from sched_gpu.flexible.constraints.breaks.calendars import NO_SPANS, Calendars, hours_of, require_room
from sched_gpu.flexible.constraints.breaks.outages import outage_in
from sched_gpu.flexible.constraints.resources.checker_rule import Holding
from sched_gpu.flexible.constraints.resources.crews import Crews
from sched_gpu.flexible.routes import Options
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.core import ShopData
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.values import units

LISTED_WEEKS = 100


class FlexibleData(ShopData):
    """`ticks` and `option_machine` have an item for each option.

    No search builds a schedule that ends after `horizon`.
    """

    def __init__(self, options: Options, machines: int, constraints: Sequence[Constraint], crews: Crews | None) -> None:
        """Only a shop with resources has `crews`."""
        self.crews, self.by_option = crews, options.by_option
        self.first_operation, self.first_option = options.first_operation, options.first_option
        self.jobs, self.operations = len(self.first_operation) - 1, len(self.first_option) - 1
        self.machines, self.option_machine = machines, options.machine
        self.constraints, self.in_force = constraints, [each for each in constraints if each]
        self.delaying = [each for each in self.in_force if isinstance(each, FlexibleConstraint)]
        self.breakable = [each for each in self.in_force if isinstance(each, Breakable)]

        self.ticks, self.scale = options.ticks, options.scale
        self.refine(max(each.scale for each in constraints))

    def refine(self, scale: int) -> None:
        """Express all times in ticks of which at least `scale` make the user's unit."""
        before, self.scale = self.scale, max(self.scale, scale)
        self.ticks = units.finer(self.ticks, self.scale // before)
        for each in self.constraints:
            each.refine(self.scale)

        self.horizon = int(self.horizon_for(np.maximum.reduceat(self.ticks, self.first_option[:-1]).sum(dtype=float)))
        units.check_total(self.horizon * max(self.jobs, self.constraint("weight").whole.sum(dtype=float)))

    def horizon_for(self, work: float) -> float:
        """A time by which every schedule ends, if all processing times together are no more than this.

        It has room for the time by which jobs are overdue, so that no tardiness exceeds it either.
        """
        delays = float(sum(each.longest_delay for each in self.in_force)) * self.operations
        latest = max(each.latest_date for each in self.constraints) + self.constraint("due").overdue
        return latest + self._time_for(work + delays)

    @property
    def week(self) -> int:
        """The ticks in a week, or 0 if nobody has shifts."""
        resources = self.constraint("resources")
        return max(self.constraint("shifts").week, resources.shifts.week if resources else 0)

    def _time_for(self, work: float) -> float:
        """A length of time in which so much work gets done, whenever it begins and whoever does it."""
        shifts, resources, week = self.constraint("shifts"), self.constraint("resources"), self.week
        if not week:
            return work
        weekly = min(week - int(np.diff(shifts.breaks_of(each)).sum()) for each in set(shifts.pattern_of.tolist()))
        waits = 2 * bool(np.ptp(shifts.pattern_of))  # For each operation, its setup and its work may wait a week.
        if self.crews and resources.shifts:
            weekly, waits = max(1, int(0.999 * week * self.crews.least_share)), 2 + resources.needs.width
        if self.constraint("interruptible") or self.constraint("longest_waits"):
            waits += 2  # It may look for a week for a shift that is long enough.
        breaks = max(len(shifts.breaks_of(each)) for each in set(shifts.pattern_of.tolist()))
        require_room(int(work // weekly), max(1, breaks))  # Work goes over its breaks one by one.
        return (work // weekly + 2 + waits * self.operations) * week

    @property
    def waits(self) -> np.ndarray:
        """The wait after each operation. After a job's last one, it is the job's tail."""
        waits = self.constraint("waits").ticks.copy()
        waits[self.first_operation[1:] - 1] = self.constraint("tail").ticks
        return waits

    def completions(self, schedule: Schedule) -> np.ndarray:
        return super().completions(schedule) + self.constraint("tail").ticks

    def joins(self, schedule: Schedule) -> Any:
        return capacities.joins(schedule) if (capacities := self.constraint("capacities")) else np.False_

    def takes_lots(self, machine: np.ndarray) -> Any:
        return lots.takes_lots(machine) if (lots := self.constraint("transfer_lots")) else np.False_

    def lags(self) -> np.ndarray:
        """The least times from the end of an operation on machine a to its job's next start on machine b."""
        lags = np.zeros((self.machines, self.machines), np.int64)
        for constraint in self.delaying:
            lags = constraint.lags(lags)
        return lags

    @property
    def outages(self) -> np.ndarray:
        """A row for each machine and then for each resource, with the start and the end of its outage or NO_DATE."""
        lists, clock = self.constraint("breaks").lists, self.constraint("begin").clock
        own = [lists[k] for k in self.constraint("breaks").list_of]
        own += [each.breaks for each in self.constraint("resources").hours(NO_SPANS)]
        return np.array([outage_in(each, clock, self.scale) for each in own])

    def listed_until(self, horizon: int) -> int:
        """How far the calendars are listed for a search. Beyond that their weeks repeat, which takes a division."""
        return min(horizon, LISTED_WEEKS * self.week)

    def calendars(self, until: int) -> Calendars:
        shifts, holidays, overtime, breaks = map(self.constraint, ("shifts", "holidays", "overtime", "breaks"))
        machines = hours_of(shifts, holidays.ticks, overtime, breaks, of_all=True)
        return Calendars(machines + self.constraint("resources").hours(holidays.ticks), until)

    def processing_times(self, schedule: Schedule) -> np.ndarray:
        return self.ticks[self.options_in(schedule)]

    def options_on(self, machine: np.ndarray) -> np.ndarray:
        """A flag for each option that is on its operation's machine, where the operations are on these machines."""
        return self.option_machine == np.repeat(machine, np.diff(self.first_option))

    def options_in(self, schedule: Schedule) -> np.ndarray:
        """The option that each operation takes in a schedule. One on a wrong machine counts as taking its first."""
        return self.holding(schedule).option if self.by_option else np.flatnonzero(self._candidates(schedule))

    def planned_options(self, plan: Schedule) -> np.ndarray:
        """The same for an old plan, whose word is taken for it, as its times may no longer fit."""
        return self.options_in(plan) if plan.option is None else self.first_option[:-1] + plan.option

    def turns_on_machines(self, plan: Schedule) -> np.ndarray:
        """How many of each operation's options on its machine come before the one that it takes.

        Unlike the option's number, that stays true when other machines come or go.
        """
        before = np.r_[0, self.options_on(plan.machine).cumsum()]
        return before[self.planned_options(plan)] - before[self.first_option[:-1]]

    def with_options(self, plan: Schedule, turns: np.ndarray) -> Schedule:
        """The plan with the numbers of the options that have these turns, in a shop with resources."""
        if not self.crews:
            return plan
        own, first = np.flatnonzero(self.options_on(plan.machine)), self.first_option[:-1]
        return replace(plan, option=own[np.searchsorted(own, first) + turns] - first)

    def holding(self, schedule: Schedule) -> Holding:
        """What each operation holds and when, in a shop with resources."""
        calendars, resources = self.calendars(int(schedule.end.max())), self.constraint("resources")
        batch = schedule.batches(joins) if (joins := self.joins(schedule)).any() else None
        return Holding(resources, self.first_option, self._candidates(schedule), self.ticks, calendars, schedule, batch)

    def _candidates(self, schedule: Schedule) -> np.ndarray:
        flags = self.options_on(schedule.machine)
        flags[self.first_option[:-1]] |= ~np.logical_or.reduceat(flags, self.first_option[:-1])
        return flags

"""The jobs of a flow shop's plan that have not started. An individual is an order of these jobs alone.

A search sees them as a shop of their own, whose initial setups last until each machine can take its first job.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline
from sched_gpu.common.constraints.due import Due
from sched_gpu.common.constraints.families import Families, JobFamilies
from sched_gpu.common.constraints.weight import Weight
from sched_gpu.flow.constraints.release.constraint import Release
from sched_gpu.flow.constraints.setups.constraint import InitialSetups, Setups
from sched_gpu.flow.model.data import FlowData, Past
from sched_gpu.flow.model.timetable import starts_of, timetable
from sched_gpu.flow.problem import FlowProblem
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop
from sched_gpu.model.values.names import labels
from sched_gpu.objectives.job_costs import JobCosts
from sched_gpu.objectives.scoring import Scoring


class ResidualProblem(FlowProblem):
    def __init__(self, whole: FlowData, objective: str, past: Schedule, now: int) -> None:
        """The plain individual is the old plan's order, with the new jobs after it."""
        assert past.permutation is not None
        (whole, floors), self._past = _for_timing(whole, past), past
        self._whole, self._now, m = whole, now, whole.machines
        planned = floors.reshape(-1, m)[past.permutation]
        count = int(past.begun_by(now)[::m].sum())
        self._started, self._free = np.split(np.r_[past.permutation, len(planned) : whole.jobs], [count])
        self._running = whole.unbroken & (planned[:count] < now).any(axis=0)
        # The times on these machines depend on the jobs that follow.
        loose = (whole.unbroken & ~self._running).cumsum() > 0
        self._starts = np.where(loose, now, planned[:count])
        self._starts = starts_of(whole, self._started, self._starts) if count else self._starts
        if self._free.size:
            self._ready = self._ready_times(planned[count : count + 1])
        super().__init__(self._as_a_shop(objective) if self._free.size else whole, objective)
        if past.booked is not None and not self._free.size:  # There are no ties, and facts may lie past the horizon.
            self.scoring, self.radix = Scoring(), 1

    def _ready_times(self, planned: np.ndarray) -> np.ndarray:
        """For each open job and machine, when the machine could take that job as the first of the rest.

        The setup for the job that was `planned` next may be under way. Any other setup begins now or later.
        """
        whole, last, now = self._whole, self._started[-1:], self._now
        if last.size:
            setups = whole.constraint("setups").gaps(last, self._free)
            free = self._starts[-1] + whole.ticks[last[0]]
            free = np.r_[self._starts[-1, 1:], free[-1]] if whole.constraint("blocking") else free
        else:
            setups, free = whole.constraint("initial_setups").of_jobs_first(self._free), np.zeros(whole.machines, int)
        ready = setups + (free if whole.unbroken.any() else np.maximum(free, now))
        family = whole.constraint("setups").family
        if len(planned):
            alike = family[self._free] == family[self._free[0]]
            ready[alike] = np.minimum(ready[alike], np.maximum(np.maximum(free + setups[0], now), planned[0]))
        return ready

    def _as_a_shop(self, objective: str) -> FlowData:
        whole, free, m = self._whole, self._free, self._whole.machines
        outline, between = Outline(np.arange(free.size + 1) * m, np.ones(m, np.int64)), whole.constraint("setups")
        has_families = bool(between or whole.constraint("initial_setups"))
        used, first, family = np.unique(between.family[free] * has_families, return_index=True, return_inverse=True)
        listed = Families(used.size, None, [], outline)
        members, due = JobFamilies(family, listed, outline), whole.constraint("due")
        tables = between.ticks[:, used[:, None], used] if between else [None]
        release = np.maximum(whole.constraint("release").ticks[free], self._now)
        dates = Due([0 if is_dated else None for is_dated in due.dated[free]], outline)
        dates.ticks = due.ticks[free]  # An overdue job's is negative, which no argument may be without a begin.
        own = (
            Setups(tables[0] if len(tables) == 1 else tables, members, outline),
            InitialSetups(self._ready[first].T, members, outline),
            Release(release if release.max() > self._ready[:, 0].min() else None, outline),
            dates,
            Weight(whole.constraint("weight").whole[free], outline),
        )
        kept: list[Any] = [each for each in whole.constraints if each.name not in {other.name for other in own}]
        ends = self._starts[:, -1] + whole.ticks[self._started, -1]
        last = whole.first_operation[self._started + 1] - 1
        ends = np.where(self._past.is_booked()[last], self._past.end[last], ends)
        past = Past(ends, JobCosts.of(whole, objective).among(self._started), self._running) if ends.size else None
        return FlowData(whole.ticks[free], whole.scale, [*kept, *(_in_ticks(each, whole.scale) for each in own)], past)

    def score(self, shop: Shop, schedule: Schedule) -> int:
        if not (pauses := int(self._pauses(schedule).max())):
            return super().score(shop, schedule)
        return self.scoring.score(self.shop.highest_cost(self.objective) + pauses, int(schedule.end.max()))

    def admit(self, shop: Shop, schedule: Schedule) -> None:
        if (pauses := self._pauses(schedule)).any():
            machine = labels(shop.machine_names, shop.machines, "M")[np.flatnonzero(pauses)[0]]
            raise InputError(f"machine {machine} has started and may not idle, but no order found keeps it at work")

    def _pauses(self, schedule: Schedule) -> np.ndarray:
        """For each no-idle machine that has started, how much later it would have had to start."""
        first = schedule.start.reshape(-1, self._whole.machines)[self._started[:1]]
        return (first - self._starts[:1]).sum(axis=0) * self._running

    def plain_individual(self) -> np.ndarray:
        return np.arange(self._free.size)

    def individual_of(self, encoding: np.ndarray) -> np.ndarray:
        return np.argsort(np.argsort(encoding)[self._free])

    def timetable(self, individual: np.ndarray) -> Schedule:
        floor = np.r_[self._starts, np.full((individual.size, self._whole.machines), self._now)]
        if individual.size:
            floor[self._started.size] = np.maximum(self._ready[individual[0]], self._now)
        found, past = timetable(self._whole, np.r_[self._started, self._free[individual]], floor), self._past
        if past.booked is None:
            return found
        facts = np.flatnonzero(past.booked)
        found.start[facts], found.end[facts] = past.start[facts], past.end[facts]
        return replace(found, booked=np.isin(np.arange(found.start.size), facts))


def _for_timing(whole: FlowData, past: Schedule) -> tuple[FlowData, np.ndarray]:
    """The shop and the least starts from which the timetable follows.

    All that counts of a booked operation is its end. So it takes no time there, and whatever rules it broke delay
    nothing. Under blocking its start counts too, as its job then leaves the machine before.
    """
    if past.booked is None:
        return whole, past.start
    ticks, booked = whole.ticks.copy(), np.flatnonzero(past.booked)
    floors = past.start if whole.constraint("blocking") else np.where(past.booked, past.end, past.start)
    ticks.flat[booked] = (past.end - floors)[booked]
    return FlowData(ticks, whole.scale, whole.constraints), floors


def _in_ticks(constraint: Any, scale: int) -> Any:
    """Give the shop's scale to a constraint that was built from ticks."""
    constraint.scale = scale
    return constraint

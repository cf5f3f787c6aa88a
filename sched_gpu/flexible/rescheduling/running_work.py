"""Applies bookings to a flexible shop, and says when the booked work that is still running will end."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from sched_gpu.common.bookings import as_booked, work_left
from sched_gpu.flexible.constraints.breaks.constraint import merged
from sched_gpu.flexible.constraints.counts import counts_of
from sched_gpu.flexible.constraints.resources.checker_rule import done_at, paused_before
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.model.events import Booking
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core


def with_booked_machines(shop: Shop, bookings: Sequence[Booking]) -> Shop:
    """An operation that was done on a machine outside its routing gains that as an option, with its least time."""
    data, counts = cast(FlexibleData, core(shop)), counts_of(shop)
    able = data.first_option.tolist()
    strays = [each for each in bookings if each.machine not in data.option_machine[able[each[0]] : able[each[0] + 1]]]
    routes, (job, step) = core(shop).work if strays else [], data.jobs_and_steps()
    for i, k, *_ in strays:
        options, machines = routes[job[i]][step[i]], counts.machines_of(counts.kind_of[k])
        if isinstance(options, dict):
            options |= dict.fromkeys(machines, min(options.values())) | options
        else:
            time, known = min(each["time"] for each in options), {each["machine"] for each in options}
            options += [{"machine": each, "time": time} for each in machines if each not in known]
    return shop.replace(routes=routes) if strays else shop


class Pauses:
    """The breaks that hold up an operation: those of its machine, and of the resources that it needs to its end."""

    def __init__(self, shop: FlexibleData, until: int) -> None:
        self._shop, self.calendars = shop, shop.calendars(max(until, shop.listed_until(shop.horizon + until)))

    def kept_to_the_end(self, option: int, crew: Sequence[int]) -> list[int]:
        needs = self._shop.constraint("resources").needs
        own = needs.distinct[needs.of_option[option]] if self._shop.crews else ()
        return [who for who, need in zip(crew, own) if who >= 0 and need.length >= self._shop.ticks[option]]

    def of(self, option: int, crew: Sequence[int]) -> np.ndarray:
        resources = (self._shop.machines + who for who in self.kept_to_the_end(option, crew))
        return merged(np.concatenate(list(map(self.calendars.of, (self._shop.option_machine[option], *resources)))))

    def end_of(self, option: int, crew: Sequence[int], begin: int, work: int) -> int:
        return int(done_at(self.of(option, crew), np.array(begin), np.array(work))) if work > 0 else begin


def with_bookings(shop: Shop, plan: Schedule, bookings: Sequence[Booking], now: int, last_at: int) -> Schedule:
    """Work that is running goes on from now, in the order of its starts, with the crew that is done soonest."""
    data = cast(FlexibleData, core(shop))
    old, plan, pauses = plan, as_booked(shop, plan, bookings, now, last_at), Pauses(data, now)
    plan = data.with_options(plan, data.turns_on_machines(old) * (plan.machine == old.machine))
    width = data.constraint("resources").needs.width if data.crews else 0
    held = np.full((data.operations, width), -1)
    if plan.resources is not None:
        held[:, : plan.resources.shape[1]] = plan.resources[:, :width]
    for booking in bookings:
        held[booking.operation] = [*booking.resources, *[-1] * width][:width]
    options, free = data.planned_options(plan), _Turns(data, now)
    for i in np.flatnonzero(plan.is_booked() & (plan.end > now)).tolist():
        free.take(plan, i, pauses.kept_to_the_end(options[i], held[i]))
    for booking in sorted((each for each in bookings if each.end is None), key=lambda each: each.start):
        i, k, option = booking.operation, booking.machine, options[booking.operation]
        worked = partial(pauses.calendars.worked, k, int(plan.start[i]), now)
        left = work_left(shop, booking, int(data.ticks[option]), worked, by_pieces=not free.is_shared[k])
        ends = {
            crew: pauses.end_of(option, crew, free.begin(plan, i, pauses.kept_to_the_end(option, crew)), left)
            for crew in (data.crews.lists[data.crews.list_of[option]] if data.crews else [()])
        }
        crew = min(ends, key=lambda own: (not set(booking.resources) <= set(own), ends[own]))
        plan.end[i], held[i] = ends[crew], [*crew, *[-1] * width][:width]
        free.take(plan, i, pauses.kept_to_the_end(option, crew))
    return replace(plan, resources=held) if data.crews else plan


class _Turns:
    """When the machines and the resources are free of the running work that has been given its end."""

    def __init__(self, shop: FlexibleData, now: int) -> None:
        ovens, self._machines = shop.constraint("capacities"), [now] * shop.machines
        self.is_shared = ovens.is_shared if ovens else np.zeros(shop.machines, bool)
        self._units = [[now] * min(count, shop.machines) for count in shop.constraint("resources").count.tolist()]

    def begin(self, plan: Schedule, i: int, crew: Sequence[int]) -> int:
        return max([self._machines[plan.machine[i]], *(min(self._units[who]) for who in crew)])

    def take(self, plan: Schedule, i: int, crew: Sequence[int]) -> None:
        if not self.is_shared[k := plan.machine[i]]:
            self._machines[k] = max(self._machines[k], int(plan.end[i]))
        for who in crew:
            self._units[who] = [*sorted(self._units[who])[1:], int(plan.end[i])]


def with_new_ends(old: Shop, shop: Shop, plan: Schedule, since: int, retimed: Sequence[int]) -> Schedule:
    """Booked work that was to end after `since` does what it had left under the new calendars.

    One that is `retimed` takes its new processing time from its start. Both shops have the plan's ticks and options.
    """
    data: Any = core(shop)
    if not (running := [i for i in np.flatnonzero(plan.is_booked()) if plan.end[i] > since or i in retimed]):
        return plan
    before, after = (Pauses(cast(FlexibleData, core(each)), int(plan.end.max())) for each in (old, shop))
    end, options, crews = plan.end.copy(), data.planned_options(plan), plan.resources
    for i in running:
        crew, begin = () if crews is None else crews[i], max(int(plan.start[i]), since * (i not in retimed))
        paused = paused_before(before.of(options[i], crew), np.array([begin, end[i]]))
        work = data.ticks[options[i]] if i in retimed else end[i] - begin - (paused[1] - paused[0])
        end[i] = after.end_of(options[i], crew, begin, int(work))
    return replace(plan, end=end)

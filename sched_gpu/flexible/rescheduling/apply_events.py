"""Applies the events of a reschedule to a flexible shop, and works out which operations have started."""

import logging
from dataclasses import replace
from typing import Any, cast

import numpy as np

from sched_gpu.common import job_changes
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.flexible.rescheduling import history, parse_events, running_work
from sched_gpu.flexible.rescheduling.more_machines import with_counts
from sched_gpu.flexible.rescheduling.overtaken_rules import overtaken_rules
from sched_gpu.model.core import NO_DATE
from sched_gpu.model.errors import NoScheduleError
from sched_gpu.model.events import Events, Revision
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, memory_of, ready_for, remember
from sched_gpu.model.values.names import counted, labels
from sched_gpu.model.values.units import in_units, scale_of

log = logging.getLogger("sched_gpu")


def revised(original: Shop, plan: Schedule, events: Events, objective: str) -> Revision:
    cancelled, machines = job_changes.cancelled(original, events.cancel), np.arange(original.machines)
    state = _State(original, plan, events)
    if events.bookings is not None:
        state.change_to(running_work.with_booked_machines(state.shop, events.bookings))
        state.plan = running_work.with_bookings(state.shop, state.plan, events.bookings, state.now, state.last_at)
    if events.counts:
        shop, machines = with_counts(state.shop, events.counts, events.at)
        state.change_to(shop, machines)
    _catch_up(state, events)
    _steer(state, events)

    shop, plan, job = state.shop, state.plan, core(state.shop).jobs_and_steps()[0]
    kept = np.flatnonzero(state.started | ~np.isin(job, cancelled))
    if cancelled:
        shop = _without(shop, cancelled, np.bincount(job[kept], minlength=shop.jobs), plan, objective, events.add)
    if events.add is not None:
        shop = job_changes.with_jobs(shop, _on_pinned_machines(events.add), events.at, events.machines_from)
    shop = ready_for(shop, objective)
    core(shop).refine(core(state.shop).scale)
    past = _waiting_until(plan, state.started, state.now).of_operations(kept)
    past = past.finer(core(shop).scale // core(state.shop).scale)
    _require_machines(shop, past, int(events.at * core(shop).scale))
    return Revision(shop, past, np.unique(job[kept]), kept, machines)


class _State:
    """A copy of the shop and its plan, which the events change one after another. Both always have the same ticks."""

    def __init__(self, shop: Shop, plan: Schedule, events: Events) -> None:
        if (data := cast(FlexibleData, core(shop))).crews:  # The events may change the times by which options are told.
            holding = data.holding(plan)
            plan = replace(plan, resources=holding.held, option=holding.option - data.first_option[:-1])
        self.shop, self.plan, self.last_at, self._at = shop, plan, events.last_at, events.at
        self.change_to(shop.replace(), scale=max(map(scale_of, events.times)))
        self.started = self.plan.begun_by(self.now)

    @property
    def now(self) -> int:
        return int(self._at * core(self.shop).scale)

    def change(self, changes: dict[str, Any]) -> None:
        if changes:
            self.change_to(self.shop.replace(**changes))

    def change_to(self, shop: Shop, machines: np.ndarray | None = None, scale: int = 1) -> None:
        """Go on with a shop of the same operations. One whose machine is gone, or ruled out, gets another."""
        old, new, plan = cast(FlexibleData, core(self.shop)), cast(FlexibleData, core(shop)), self.plan
        if shop is self.shop:
            return
        new.refine(max(scale, old.scale))
        turns, plan = (
            old.turns_on_machines(plan),
            plan if machines is None else replace(plan, machine=machines[plan.machine]),
        )
        is_able = np.logical_or.reduceat(new.options_on(plan.machine), new.first_option[:-1])
        plan = replace(plan, machine=np.where(is_able, plan.machine, new.option_machine[new.first_option[:-1]]))
        self.plan, self.shop = new.with_options(plan, turns * is_able).finer(new.scale // old.scale), shop
        self.last_at *= new.scale // old.scale
        if (counts := old.constraint("counts")) and not new.constraint("counts") and (names := shop.machine_names):
            kinds = {name: [names[k] for k in counts.machines_of(at)] for at, name in enumerate(counts.kinds.names)}
            remember(shop, centres=kinds | dict(memory_of(shop).centres))  # New jobs may still name a kind.


def _catch_up(state: _State, events: Events) -> None:
    """Apply the events that bear on what has started, and find out what has."""
    old, last_end = state.shop, in_units(int(state.plan.end.max()), core(state.shop).scale)
    changes, retimed = parse_events.corrected_times(old, events.takes)
    state.change(changes | parse_events.downtime(old, events.down, events.at, last_end))
    state.change(parse_events.overtime(state.shop, events.overtime, events.at))
    if state.shop is not old:
        core(old).refine(core(state.shop).scale)
        since = state.last_at if events.bookings is None else state.now
        state.plan = running_work.with_new_ends(old, state.shop, state.plan, since, retimed)
    if events.bookings is not None:
        state.started = state.plan.is_booked()
    elif state.shop is not old:
        state.plan, state.started = history.as_it_went(state.shop, state.plan, state.now)
    named = parse_events.restarted(state.shop, events.restart, state.started)
    state.plan, started = history.without_restarted(state.shop, state.plan, state.started, named)
    has_facts, state.started = events.bookings is not None or (started != state.started).any(), started
    if has_facts:
        state.change(overtaken_rules(state.shop, _waiting_until(state.plan, started, state.now), state.now))


def _steer(state: _State, events: Events) -> None:
    """Apply the planner's own choices."""
    state.change(parse_events.pins(state.shop, events.pin, state.started, events.at))
    state.change(parse_events.forbidden(state.shop, events.forbid, state.started))
    data, plan = cast(FlexibleData, core(state.shop)), state.plan
    if plan.resources is not None:  # A crew with a member who is out is chosen afresh.
        is_out = np.r_[data.outages[data.machines :, 0] < NO_DATE, False][plan.resources].any(axis=1) & ~state.started
        state.plan = replace(plan, resources=np.where(is_out[:, None], -1, plan.resources))


def _waiting_until(plan: Schedule, started: np.ndarray, now: int) -> Schedule:
    """The plan in which the operations that are overdue start now, in their old order."""
    waiting = ~started & (plan.start < now)
    start, end = (np.where(waiting, now, times) for times in (plan.start, plan.end))
    return replace(plan, start=start, end=end, ties=np.argsort(plan.ranks))


def _require_machines(shop: Shop, past: Schedule, now: int) -> None:
    data = cast(FlexibleData, core(shop))
    is_stranded = np.logical_and.reduceat((data.outages[:, 0] <= now)[data.option_machine], data.first_option[:-1])
    is_stranded[: past.start.size] &= ~past.begun_by(now)
    if is_stranded.any():
        raise NoScheduleError(f"a schedule is impossible: {job_changes.stranded(shop, is_stranded)}")


def _on_pinned_machines(new: Shop) -> Shop:
    """The new jobs without the options that their pins rule out, as only routes are matched to the shop's machines."""
    pins = core(new).constraint("pins").argument if core(new).takes("pins") else None
    if not any("machine" in pin for pin in pins or ()):
        return new
    routes, first, allows = core(new).work, core(new).first_operation, core(new).constraint("pins").allows
    for pin in pins or ():
        own, step = first[pin["job"]] + pin["operation"], routes[pin["job"]][pin["operation"]]
        routes[pin["job"]][pin["operation"]] = (
            {k: time for k, time in step.items() if allows(own, k)}
            if isinstance(step, dict)
            else [option for option in step if allows(own, option["machine"])]
        )
    narrowed = new.replace(routes=routes, pins=None)
    return narrowed.replace(pins=[pin | {"machine": None} for pin in pins or () if "start" in pin])


def _without(shop: Shop, cancelled: list[int], left: np.ndarray, plan: Schedule, objective: str, add: Any) -> Shop:
    """The shop without the cancelled jobs. What has started of such a job stays, and is neither late nor early."""
    job_changes.require_some(left, add)
    names, after = labels(shop.job_names, shop.jobs, ""), core(shop).constraint("after")
    for job in cancelled:
        if left[job]:
            log.warning(
                "Job %s is cancelled, but keeps the %s that started.", names[job], counted(int(left[job]), "operation")
            )
        for other in set(after.assembly[after.part == job].tolist()) - set(cancelled):
            log.warning("Job %s no longer waits for job %s, which is cancelled.", names[other], names[job])
    ends = in_units(plan.end[core(shop).first_operation[:-1] + left - 1], core(shop).scale).tolist()
    return job_changes.without(
        shop, left, {job: ends[job] if objective == "earliness-tardiness" else None for job in cancelled}
    )

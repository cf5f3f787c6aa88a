"""Applies the events of a reschedule to a flexible shop, and works out which operations have started."""

import logging
import math
from dataclasses import replace
from typing import Any, cast

import numpy as np

from sched_gpu.common import job_changes
from sched_gpu.flexible.decoder.timetable import Timetable
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.rescheduling import parse_events
from sched_gpu.model.events import Events, Revision
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.values.names import counted, labels
from sched_gpu.model.values.units import in_units, scale_of

log = logging.getLogger("sched_gpu")


def revised(original: Shop, plan: Schedule, events: Events, objective: str) -> Revision:
    shop, scale = original, core(original).scale
    cancelled = job_changes.cancelled(shop, events.cancel)
    if (data := cast(FlexibleData, core(shop))).crews:  # The events may change the times by which options are told.
        holding = data.holding(plan)
        plan = replace(plan, resources=holding.held, option=holding.option - data.first_option[:-1])
    if changes := parse_events.downtime(shop, events.down, events.at) | parse_events.corrected_times(
        shop, events.takes
    ):
        shop = shop.replace(**changes)
        core(shop).refine(scale)
        plan, scale = plan.finer(core(shop).scale // scale), core(shop).scale
    started = plan.start < math.ceil(events.at * scale)
    if changes:
        plan, started = _as_it_went(shop, plan, started)

    job = core(shop).jobs_and_steps()[0]
    kept = np.flatnonzero(started | ~np.isin(job, cancelled))
    if cancelled:
        shop = _without(shop, cancelled, np.bincount(job[kept], minlength=shop.jobs), plan, objective, events.add)
    if events.add is not None:
        shop = job_changes.with_jobs(shop, _on_pinned_machines(events.add), events.at, events.machines_from)
    shop = ready_for(shop.replace() if shop is original else shop, objective)
    core(shop).refine(max(scale, scale_of(events.at)))

    plan, now = plan.finer(core(shop).scale // scale), int(events.at * core(shop).scale)
    waiting = ~started & (plan.start < now)
    start, end = (np.where(waiting, now, times)[kept] for times in (plan.start, plan.end))
    return Revision(shop, replace(plan.of_operations(kept), start=start, end=end), np.unique(job[kept]), kept)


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


def _as_it_went(shop: Shop, plan: Schedule, due_to_start: np.ndarray) -> tuple[Schedule, np.ndarray]:
    """The plan with the true ends of the operations that have started, and a flag for each of those.

    An operation that the events have made impossible has not started, whatever was planned.
    """
    residual = ResidualShop(cast(FlexibleData, core(shop)), until=int(plan.end.max()))
    options = residual.shop.planned_options(plan)
    table = Timetable(residual, residual.genes_of(residual.ranks_in(plan, options), options, plan.resources))
    table.forwards(plan.start)
    started = (due_to_start & (table.start == plan.start)).tolist()
    count = None
    while count != (count := sum(started)):  # Under blocking, an operation may need one that comes later in the order.
        for i in filter(started.__getitem__, table.order.tolist()):
            started[i] = all(started[other] for other in table.needs(i))
    if (held_up := np.flatnonzero(due_to_start & ~np.array(started))).size:
        job, step = (int(each[held_up[plan.start[held_up].argmin()]]) for each in core(shop).jobs_and_steps())
        log.warning(
            "%s cannot have started as planned, and will be planned again. The first is job %s, operation %d.",
            counted(held_up.size, "operation"), labels(shop.job_names, shop.jobs, "")[job], step + 1,
        )  # fmt: skip
    ends = np.where(started, table.end, plan.end)
    return replace(plan, end=ends, ties=table.order), np.array(started)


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

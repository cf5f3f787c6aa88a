"""Applies new and cancelled jobs to a flow shop and its plan. A job that has started stays whole."""

import logging
import math

import numpy as np

from sched_gpu.common import job_changes
from sched_gpu.model.errors import InputError
from sched_gpu.model.events import Events, Revision
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import scale_of

log = logging.getLogger("sched_gpu")


def revised(original: Shop, plan: Schedule, events: Events, objective: str) -> Revision:
    if core(original).factories > 1:
        raise InputError("a plan with several factories cannot be rescheduled; solve what is left of it as a new shop")
    for flag, items in (("--down", events.down), ("--takes", events.takes)):
        if items:
            raise InputError(f"{flag} is not supported for a flow shop, whose plan takes --add and --cancel")
    shop, scale, m = original, core(original).scale, original.machines
    kept, started = np.ones(shop.jobs, bool), plan.start[::m] < math.ceil(events.at * scale)
    for job in job_changes.cancelled(shop, events.cancel):
        kept[job] = started[job]
        if started[job]:
            name = labels(shop.job_names, shop.jobs, "")[job]
            log.warning("Job %s is not cancelled: it has started, and in a flow shop it must go through.", name)
    if not kept.all():
        job_changes.require_some(kept, events.add)
        shop = job_changes.without(shop, kept * m, {})
    if events.add is not None:
        shop = job_changes.with_jobs(shop, events.add, events.at, events.machines_from)
    shop = ready_for(shop.replace() if shop is original else shop, objective)
    core(shop).refine(max(scale, scale_of(events.at)))

    assert plan.permutation is not None
    order = (kept.cumsum() - 1)[plan.permutation[kept[plan.permutation]]]
    plan, operations = plan.finer(core(shop).scale // scale), np.flatnonzero(np.repeat(kept, m))
    past = Schedule(plan.machine[operations], plan.start[operations], plan.end[operations], order)
    return Revision(shop, past, np.flatnonzero(kept), operations)

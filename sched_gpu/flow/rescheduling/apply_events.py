"""Applies new and cancelled jobs to a flow shop and its plan. A job that has started stays whole."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sched_gpu.common import job_changes
from sched_gpu.common.bookings import as_booked, work_left
from sched_gpu.model.errors import InputError
from sched_gpu.model.events import Booking, Events, Revision
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import scale_of

log = logging.getLogger("sched_gpu")

OF_FLEXIBLE_SHOPS = ("down", "takes", "pin", "forbid", "restart", "overtime", "counts")
TAKEN = "--add, --cancel, --bookings and --freeze"
BOOKABLE = ("setups", "initial_setups", "release", "blocking")


def revised(original: Shop, plan: Schedule, events: Events, objective: str) -> Revision:
    if core(original).factories > 1:
        raise InputError("a plan with several factories cannot be rescheduled; solve what is left of it as a new shop")
    for name in (name for name in OF_FLEXIBLE_SHOPS if getattr(events, name)):
        raise InputError(f"--{name} is not supported for a flow shop, whose plan takes {TAKEN}")
    shop, m = original.replace(), original.machines
    core(shop).refine(max(core(original).scale, *map(scale_of, events.times)))
    scale, finer = core(shop).scale, core(shop).scale // core(original).scale
    plan, now = plan.finer(finer), int(events.at * scale)
    if events.bookings is not None:
        plan = with_bookings(shop, plan, events.bookings, now, events.last_at * finer)
    kept, started = np.ones(shop.jobs, bool), plan.begun_by(now)[::m]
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
    core(shop := ready_for(shop, objective)).refine(scale)

    assert plan.permutation is not None
    order = (kept.cumsum() - 1)[plan.permutation[kept[plan.permutation]]]
    plan, operations = plan.finer(core(shop).scale // scale), np.flatnonzero(np.repeat(kept, m))
    booked = None if plan.booked is None else plan.booked[operations]
    past = Schedule(plan.machine[operations], plan.start[operations], plan.end[operations], order, booked=booked)
    return Revision(shop, past, np.flatnonzero(kept), operations, np.arange(m))


def with_bookings(shop: Shop, plan: Schedule, bookings: Sequence[Booking], now: int, last_at: int) -> Schedule:
    """The jobs that are furthest along now lead the order. What is not booked waits for all that is."""
    for rule in (each for each in core(shop).in_force if each.restricts and each.name not in BOOKABLE):
        raise InputError(f"a flow shop with {rule.title} takes no bookings, as they may leave no way to keep that rule")
    plan, m = as_booked(shop, plan, bookings, now, last_at), shop.machines
    booked, free = plan.is_booked(), np.maximum((plan.end * plan.is_booked()).reshape(-1, m).max(axis=0), now)
    for each in sorted((each for each in bookings if each.end is None), key=lambda each: each.start):
        worked = partial(int, now - plan.start[each.operation])
        free[each.machine] += work_left(shop, each, int(core(shop).ticks.flat[each.operation]), worked)
        plan.end[each.operation] = free[each.machine]
    start = np.where(booked, plan.start, np.maximum(plan.start * ~np.repeat(booked[::m], m), free[plan.machine]))
    progress = booked.reshape(-1, m).sum(axis=1)
    latest = start.reshape(-1, m)[np.arange(shop.jobs), progress - 1] * (progress > 0)
    order = np.lexsort((plan.turns[::m], latest, -progress))
    return replace(
        plan, start=start, end=np.where(booked, plan.end, start + core(shop).ticks.ravel()), permutation=order
    )

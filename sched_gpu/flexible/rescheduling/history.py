"""Works out how the day went up to a reschedule, where no bookings say so: work slips, but keeps its order."""

import logging
from dataclasses import replace
from typing import cast

import numpy as np

from sched_gpu.flexible.decoder.timetable import Timetable
from sched_gpu.flexible.model.checker_rules import breaches
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, operation_labels
from sched_gpu.model.values.names import counted, labels, some_of

log = logging.getLogger("sched_gpu")

BEFORE_ALL = -1  # At this time only what is booked has started.


def as_it_went(shop: Shop, plan: Schedule, now: int) -> tuple[Schedule, np.ndarray]:
    """The plan with the true times of the operations that have started, and a flag for each of those.

    If the slips have broken a hard rule, that is how it was: all that has started then counts as booked.
    """
    data = cast(FlexibleData, core(shop))
    if plan.is_booked().all():
        return plan, plan.is_booked()
    residual = ResidualShop(
        data, None if plan.booked is None else plan, BEFORE_ALL * (plan.booked is not None), int(plan.end.max())
    )
    options = data.planned_options(plan)
    genes = residual.genes_of(residual.ranks_in(plan, options), options, plan.resources, plan.start)
    if data.constraint("blocking") and not data.constraint("longest_waits"):
        genes = Timetable(residual, genes).settled_genes()
    table = Timetable(residual, genes)
    table.forwards(plan.start[residual.open])
    went = residual.with_the_past(genes, table.start, table.end, table.crew)
    started = went.begun_by(now)
    _report(shop, plan, started & (went.start != plan.start), "started later than planned")
    _report(shop, plan, ~started & (plan.start < now), "cannot have started as planned, and will be planned again")
    is_broken = any(ticks[started].any() for rule, ticks in breaches(data, went) if rule.name != "deadline")
    start, end = (np.where(started, *pair) for pair in ((went.start, plan.start), (went.end, plan.end)))
    ties = np.r_[np.flatnonzero(plan.is_booked()), residual.open[table.order]]
    return replace(plan, start=start, end=end, ties=ties, booked=started if is_broken else plan.booked), started


def _report(shop: Shop, plan: Schedule, flags: np.ndarray, what: str) -> None:
    if (found := np.flatnonzero(flags)).size:
        job, step = (int(each[found[plan.start[found].argmin()]]) for each in core(shop).jobs_and_steps())
        name = labels(shop.job_names, shop.jobs, "")[job]
        log.warning("%s %s. The first is job %s, operation %d.", counted(found.size, "operation"), what, name, step + 1)


def without_restarted(shop: Shop, plan: Schedule, started: np.ndarray, named: list[int]) -> tuple[Schedule, np.ndarray]:
    """Take back the operations that are `named`, those that an outage would hold for ever, and what followed them.

    The work around them may have depended on them for its setups, its batch or its room. It then counts as booked.
    """
    data = cast(FlexibleData, core(shop))
    undone = started & (plan.end >= data.outages[:, 1].min())
    undone[named] = True
    if not undone.any():
        return plan, started
    first = data.first_operation
    for job in np.unique(data.jobs_and_steps()[0][undone]).tolist():
        np.logical_or.accumulate(own := undone[first[job] : first[job + 1]], out=own)
    undone &= started
    if further := np.setdiff1d(np.flatnonzero(undone), named).tolist():
        names = operation_labels(shop)
        log.warning("Also done again from the beginning: %s.", some_of([names[i] for i in further]))
    depends = any(map(data.constraint, ("setups", "initial_setups", "capacities", "blocking", "after")))
    started = started & ~undone
    return replace(plan, booked=started if depends or plan.booked is not None else None), started

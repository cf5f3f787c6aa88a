"""Adds new jobs to a flexible shop."""

import logging
from decimal import Decimal
from typing import Any, cast

import numpy as np

from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.data import FlexibleData
from sched_gpu.flexible.matching import matched_machines
from sched_gpu.flexible.objectives import DEFAULT_DUE, default_due_dates
from sched_gpu.model.errors import blamed_on
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.units import exact

log = logging.getLogger("sched_gpu")


def with_jobs(shop: Shop, new: Shop, at: int | Decimal, machines_from: int | None) -> Shop:
    """The new jobs, of any kind of shop, follow the old, and are released at `at` or later."""
    routes, ours, theirs = core(new).routes, core(shop).arguments, core(new).arguments
    if theirs.keys() & {"ready", "transport"}:
        log.warning("The ready and transport times of the new jobs' file are not used: the shop keeps its own.")
    for each in core(new).in_force:
        if not core(shop).takes(each.name):
            log.warning("The new jobs' file has %s, which the plan ignores: this shop has no such rule.", each.title)
    with blamed_on(core(new).source or new.name):
        numbers = matched_machines(shop, new, routes, machines_from)
    releases = theirs["release"].tolist() if "release" in theirs else [0] * new.jobs
    merged = shop.replace(
        routes=core(shop).routes + [[{numbers[k]: t for k, t in step.items()} for step in route] for route in routes],
        release=core(shop).constraint("release").argument.tolist() + [max(exact(each), at) for each in releases],
        job_names=_job_names(shop, new),
        due=None,
    )
    if "due" not in ours and "due" not in theirs:
        return merged
    due: list[Any] = default_due_dates(cast(FlexibleData, core(merged))).tolist()
    for which, part, given in (("old", slice(shop.jobs), ours), ("new", slice(shop.jobs, None), theirs)):
        if "due" in given:
            due[part] = given["due"].tolist()
        else:
            log.warning("The %s jobs have no due dates; using %s.", which, DEFAULT_DUE)
    return merged.replace(due=due)


def old_then_new(backlog: Backlog, past: Schedule) -> np.ndarray:
    """The encoding of the old plan with the new jobs behind it, so that the search ends no worse than that."""
    jobs, old = backlog.shop.jobs_and_steps()[0], past.start.size
    fastest = backlog.machine[backlog.plain_genes()[old - jobs.size :]]
    return np.r_[jobs[np.argsort(past.ranks)], jobs[old:], past.machine, fastest]


def _job_names(shop: Shop, new: Shop) -> list[str] | None:
    if not shop.job_names and not new.job_names:
        return None
    names = dict.fromkeys(shop.job_names or map(str, range(1, shop.jobs + 1)))
    for given in new.job_names or map(str, range(shop.jobs + 1, shop.jobs + new.jobs + 1)):
        name, copy = given, 1
        while name in names:
            copy += 1
            name = f"{given} ({copy})"
        if copy > 1:
            log.warning("There is a job %r already; the new one is named %r.", given, name)
        names[name] = None
    return list(names)

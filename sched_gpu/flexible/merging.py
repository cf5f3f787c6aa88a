"""Adds new jobs to a flexible shop."""

import logging
from decimal import Decimal
from typing import Any, cast

import numpy as np

from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.data import FlexibleData
from sched_gpu.flexible.objectives import DEFAULT_DUE, default_due_dates
from sched_gpu.model.core import Routes
from sched_gpu.model.errors import InputError
from sched_gpu.model.names import machine_number
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.units import exact

log = logging.getLogger("sched_gpu")


def with_jobs(shop: Shop, new: Shop, at: int | Decimal) -> Shop:
    """The new jobs, of any kind of shop, follow the old, and are released at `at` or later."""
    routes, ours, theirs = core(new).routes, core(shop).arguments, core(new).arguments
    if theirs.keys() & {"ready", "transport"}:
        log.warning("The ready and transport times of the new jobs' file are not used: the shop keeps its own.")
    for each in core(new).in_force:
        if not core(shop).takes(each.name):
            log.warning("The new jobs' file has %s, which the plan ignores: this shop has no such rule.", each.title)
    numbers = _machine_numbers(shop, new, routes)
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


def _machine_numbers(shop: Shop, new: Shop, routes: Routes) -> dict[int, int]:
    """By name where the new jobs name their machines, and otherwise by number."""
    numbers: dict[int, int] = {}
    for job, route in enumerate(routes, 1):
        for step, choices in enumerate(route, 1):
            for k in choices.keys() - numbers.keys():
                label = new.machine_names[k] if new.machine_names else str(k + 1)
                number = machine_number(label, shop.machine_names if new.machine_names else None, shop.machines)
                if number is None or number in numbers.values():
                    known = ", ".join(shop.machine_names[:20]) if shop.machine_names else f"1 to {shop.machines}"
                    cause = "is not one of the shop's" if number is None else "is a second name for one of"
                    raise InputError(f"new job {job}, operation {step}: machine {label!r} {cause}: {known}")
                numbers[k] = number
    return numbers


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

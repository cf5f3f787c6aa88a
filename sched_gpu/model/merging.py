"""Adds new jobs to a flexible shop."""

import logging
from decimal import Decimal
from typing import Any

from sched_gpu.model.errors import InputError
from sched_gpu.model.flexible_shop import FlexibleShop, default_due_dates
from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.names import machine_number
from sched_gpu.model.objectives import DEFAULT_DUE
from sched_gpu.model.schedule import Shop
from sched_gpu.model.units import exact

log = logging.getLogger("sched_gpu")


def with_jobs(shop: FlexibleShop, new: Shop, at: int | Decimal) -> FlexibleShop:
    """The new jobs follow the old, and are released at `at` or later."""
    if isinstance(new, FlowShop):
        routes = [[{k: time} for k, time in enumerate(times)] for times in new.times.tolist()]
        new = FlexibleShop(routes, job_names=new.job_names, machine_names=new.machine_names)
    if new._ready.any() or new._transport.any():
        log.warning("The ready and transport times of the new jobs' file are not used: the shop keeps its own.")
    numbers = _machine_numbers(shop, new)
    merged = shop.replace(
        routes=shop.routes + [[{numbers[k]: t for k, t in step.items()} for step in route] for route in new.routes],
        release=shop.release.tolist() + [max(exact(release), at) for release in new.release.tolist()],
        job_names=_job_names(shop, new),
        due=None,
    )
    if shop.due is None and new.due is None:
        return merged
    due: list[Any] = default_due_dates(merged).tolist()
    for which, part, dates in (("old", slice(shop.jobs), shop.due), ("new", slice(shop.jobs, None), new.due)):
        if dates is None:
            log.warning("The %s jobs have no due dates; using %s.", which, DEFAULT_DUE)
        else:
            due[part] = dates.tolist()
    return merged.replace(due=due)


def _machine_numbers(shop: FlexibleShop, new: FlexibleShop) -> dict[int, int]:
    """By name where the new jobs name their machines, and otherwise by number."""
    numbers: dict[int, int] = {}
    for job, route in enumerate(new.routes, 1):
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


def _job_names(shop: FlexibleShop, new: FlexibleShop) -> list[str] | None:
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

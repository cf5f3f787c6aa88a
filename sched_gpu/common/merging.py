"""Adds new jobs to a flexible shop, and takes cancelled ones out."""

import logging
from decimal import Decimal
from typing import Any

import numpy as np

from sched_gpu.common.matching import matched_routes
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.units import exact

log = logging.getLogger("sched_gpu")

OF_JOBS = {"release": 0, "due": None, "weight": 1, "after": (), "waits": None, "operation_names": None}
OF_THE_SHOP = {name: f"{name} times" for name in ("ready", "transport")}
OF_THE_SHOP |= {name: name.replace("_", " ") for name in ("setups", "initial_setups", "breaks", "shifts")}


def _columns(shop: Shop) -> dict[str, list[Any]]:
    """The arguments that have an item for each job, but for the families."""
    given = {each.name: each.kept for each in core(shop).in_force if each.name in OF_JOBS}
    lists = {name: own.tolist() if isinstance(own, np.ndarray) else own for name, own in given.items()}
    return {name: lists.get(name) or [default] * shop.jobs for name, default in OF_JOBS.items()}


def _families(shop: Shop) -> dict[str, Any]:
    """They are spelled out where each job is its own, so that they outlast a change of the jobs."""
    members, roster = core(shop).constraint("job_families"), core(shop).constraint("families").roster
    if not members and not _has_setups(shop):
        return {}
    return {"families": roster.names or roster.count, "job_families": members.listed(range(roster.count))}


def _has_setups(shop: Shop) -> bool:
    return bool(core(shop).constraint("setups") or core(shop).constraint("initial_setups"))


def with_jobs(shop: Shop, new: Shop, at: int | Decimal, machines_from: int | None) -> Shop:
    """The new jobs, of any kind of shop, follow the old, and are released at `at` or later."""
    if unused := [OF_THE_SHOP[each.name] for each in core(new).in_force if each.name in OF_THE_SHOP]:
        log.warning("The %s of the new jobs' file are not used: the shop keeps its own.", " and ".join(unused))
    for each in core(new).in_force:
        if not core(shop).takes(each.name):
            log.warning("The new jobs' file has %s, which the plan ignores: this shop has no such rule.", each.title)
    ours, theirs = core(shop).clock, core(new).clock
    with blamed_on(core(new).source or new.name or "the new jobs"):
        if theirs.begin not in (None, ours.begin) or theirs.unit and theirs.seconds != ours.seconds:
            raise InputError("its begin or its unit is not that of the plan")
        routes, families = matched_routes(shop, new, machines_from), _with_families(shop, new)
    columns, more = _columns(shop), _columns(new)
    more["release"] = [max(exact(each), at) for each in more["release"]]
    more["after"] = [[shop.jobs + part for part in parts] for parts in more["after"]]
    if core(shop).constraint("due") and not any(each is not None for each in more["due"]):
        log.warning("The new jobs have no due dates.")
    merged = {name: columns[name] + more[name] for name in OF_JOBS}
    return shop.replace(routes=core(shop).routes + routes, job_names=_job_names(shop, new), **merged, **families)


def _with_families(shop: Shop, new: Shop) -> dict[str, Any]:
    """The new jobs' go by name, or else by number. Where no setups depend on them, they may be left out."""
    ours, roster = _families(shop), core(shop).constraint("families").roster
    theirs = core(new).constraint("job_families") if core(new).takes("job_families") else None
    if not _has_setups(shop):
        return {"families": None, "job_families": None}
    if not theirs:
        raise InputError(f"the shop has setups, so each new job needs a family, from {roster}")
    labels = theirs.listed(theirs.roster.names or range(1, theirs.roster.count + 1))
    places = [
        [roster.place_of(each, 1) for each in own] if isinstance(own, list) else roster.place_of(own, 1)
        for own in labels
    ]
    return ours | {"job_families": ours["job_families"] + places}


def without(shop: Shop, left: np.ndarray, due: dict[int, Any]) -> Shop:
    """With the first `left` operations of each job. `due` has the cancelled jobs, for which nothing waits any more.

    Those that go altogether leave their numbers to the rest as names.
    """
    columns: dict[str, Any] = _columns(shop) | _families(shop) | {"routes": core(shop).routes}
    families, jobs = columns.pop("families", None), np.flatnonzero(left).tolist()
    for job, date in due.items():
        columns["due"][job] = date
        for name in ("routes", "job_families", "operation_names", "waits"):
            if name in columns and isinstance(columns[name][job], list):
                columns[name][job] = columns[name][job][: max(0, left[job] - (name == "waits"))]
    numbers = {job: number for number, job in enumerate(jobs)}
    columns["after"] = [[numbers[part] for part in parts if part not in due] for parts in columns["after"]]
    if shop.job_names or len(jobs) < shop.jobs:
        columns["job_names"] = list(shop.job_names or range(1, shop.jobs + 1))
    changes = {name: [column[job] for job in jobs] for name, column in columns.items()}
    return shop.replace(**changes, families=families)


def _job_names(shop: Shop, new: Shop) -> list[str] | None:
    if not shop.job_names and not new.job_names:
        return None
    names = dict.fromkeys(shop.job_names or map(str, range(1, shop.jobs + 1)))
    last = max([shop.jobs, *(int(name) for name in names if name.isascii() and name.isdigit() and len(name) < 19)])
    for given in new.job_names or map(str, range(last + 1, last + new.jobs + 1)):
        name, copy = given, 1
        while name in names:
            copy += 1
            name = f"{given} ({copy})"
        if copy > 1:
            log.warning("There is a job %r already; the new one is named %r.", given, name)
        names[name] = None
    return list(names)

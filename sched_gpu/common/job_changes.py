"""Adds new jobs to a shop, and takes cancelled jobs out of it."""

import logging
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from sched_gpu.common.machine_matching import matched_routes
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, memory_of, note_guesses, note_ignored, operation_labels, remember
from sched_gpu.model.values.names import NameIndex, finder, labels, some_of
from sched_gpu.model.values.units import exact

log = logging.getLogger("sched_gpu")

OF_JOBS = {
    "release": 0, "due": None, "weight": 1, "after": (), "waits": None, "operation_names": None, "tail": 0,
    "deadline": None, "longest_waits": None, "size": 1, "transfer_lots": 1,
}  # fmt: skip


def _columns(shop: Shop) -> dict[str, list[Any]]:
    """The constructor's arguments that have an item for each job, other than the families."""
    given = {each.name: each.kept for each in core(shop).in_force if each.name in OF_JOBS}
    lists = {name: own.tolist() if isinstance(own, np.ndarray) else own for name, own in given.items()}
    return {name: lists.get(name) or [default] * shop.jobs for name, default in OF_JOBS.items()}


def _families(shop: Shop) -> dict[str, Any]:
    """The arguments for the families.

    Where each job is its own family they are spelled out, so that they survive the change.
    """
    members, roster = core(shop).constraint("job_families"), core(shop).constraint("families").roster
    if not members and not _has_setups(shop):
        return {}
    return {"families": roster.names or roster.count, "job_families": members.listed(range(roster.count))}


def _has_setups(shop: Shop) -> bool:
    return bool(core(shop).constraint("setups") or core(shop).constraint("initial_setups"))


def with_jobs(shop: Shop, new: Shop, at: int | Decimal, machines_from: int | None) -> Shop:
    """The shop with the new jobs after the old, released at `at` or later.

    The new jobs may come from any kind of shop.
    """
    shop_wide = [each for each in core(new).in_force if each.restricts and not each.of_jobs and not each.in_routes]
    if unused := [
        each.title for each in shop_wide if core(shop).takes(each.name) and each.name not in ("resources", "pins")
    ]:
        log.warning("The new jobs' file has %s, but the shop keeps its own.", " and ".join(unused))
    for each in core(new).in_force:
        if not core(shop).takes(each.name):
            log.warning("The new jobs' file has %s, which the plan ignores: this shop has no such rule.", each.title)
            unused.append(each.title)
    ours, theirs = core(shop).clock, core(new).clock
    with blamed_on(core(new).source or new.name or "the new jobs"):
        if theirs.begin not in (None, ours.begin) or theirs.unit and theirs.seconds != ours.seconds:
            raise InputError("its begin or its unit is not that of the plan")
        work = core(shop).work_of(core(shop).work + matched_routes(shop, new, machines_from))
        families = _with_families(shop, new)
    columns, more = _columns(shop), _columns(new)
    more["release"] = [_not_before(each, at) for each in more["release"]]
    notes = list(map(memory_of(new).notes_on, labels(new.job_names, new.jobs, "")))
    old = NameIndex("job", shop.job_names, shop.jobs)
    more["after"] = [
        [*map(old.place_of, own.waits_for), *(shop.jobs + part for part in parts)]
        for own, parts in zip(notes, more["after"])
    ]
    if any(own.waits_for for own in notes) and not core(shop).takes("after"):
        raise InputError("in a flow shop, a job cannot wait for another")
    more["weight"] = weights_by_ranks(new, shop) or more["weight"]
    if core(shop).constraint("due") and not any(each is not None for each in more["due"]):
        log.warning("The new jobs have no due dates.")
    merged = {name: columns[name] + more[name] for name in OF_JOBS if core(shop).takes(name)}
    if core(shop).takes("pins"):
        merged["pins"] = _pins(shop) + [pin | {"job": shop.jobs + pin["job"]} for pin in _pins(new)]
    made = shop.replace(**work, job_names=_job_names(shop, new), **merged, **families, **_with_resources(shop, new))
    note_ignored(made, [*core(new).provenance.ignored, *(f"the new jobs' {title}" for title in unused)])
    note_guesses(made, core(new).provenance.guesses)
    added = zip(labels(made.job_names, made.jobs, "")[shop.jobs :], notes)
    remember(made, jobs={**memory_of(shop).jobs, **{name: own._replace(waits_for=()) for name, own in added}})
    return made


def weights_by_ranks(shop: Shop, plan: Shop) -> list[Any] | None:
    """The weights of jobs that have ranks, on the scale of a plan. They are None if either shop has no such thing.

    In a plan that remembers no ranks, rank 1 has the greatest weight. No rank has a weight below 1.
    """
    weights, last = core(plan).constraint("weight"), memory_of(plan).last_rank
    if memory_of(shop).last_rank is None or last is None and not weights:
        return None
    last = float(weights.argument.max()) if last is None else last
    ranks = [memory_of(shop).notes_on(name).rank for name in labels(shop.job_names, shop.jobs, "")]
    return [1 if rank is None else max(1, round(last + 1 - rank, 6)) for rank in ranks]


def _pins(shop: Shop) -> list[dict[str, Any]]:
    return core(shop).takes("pins") and core(shop).constraint("pins").argument or []


def _not_before(release: Any, at: int | Decimal) -> Any:
    return [max(exact(release[0]), at), *release[1:]] if isinstance(release, list) else max(exact(release), at)


def _with_resources(shop: Shop, new: Shop) -> dict[str, Any]:
    """The shop's resources, followed by any that only the new jobs have. They are matched by name."""
    if not core(new).resource_names() or not core(shop).takes("resources"):
        return {}
    ours, theirs = (core(each).constraint("resources").argument or [] for each in (shop, new))
    known = finder(core(shop).resource_names())
    if further := [each for each in theirs if known(each["name"]) is None]:
        log.warning("The new jobs bring resources of their own: %s.", ", ".join(each["name"] for each in further[:20]))
    return {"resources": ours + further}


def _with_families(shop: Shop, new: Shop) -> dict[str, Any]:
    """The families of all jobs.

    New ones are matched by name or by number, and may be dropped if no setups or batches depend on them.
    """
    ours, roster = _families(shop), core(shop).constraint("families").roster
    theirs = core(new).constraint("job_families")
    labels = theirs.listed(theirs.roster.names or range(1, theirs.roster.count + 1))
    if not _has_setups(shop):
        if ours and theirs and roster.names and theirs.roster.names:
            names = dict.fromkeys([*roster.names, *(name for name in theirs.roster.names if roster.find(name) is None)])
            return {"families": list(names), "job_families": ours["job_families"] + labels}
        if not (ours and core(shop).takes("capacities") and core(shop).constraint("capacities")):
            if ours:
                log.warning("The jobs' families are left out, as the old jobs and the new do not both have named ones.")
            return {"families": None, "job_families": None}
    if not theirs:
        rule = "setups" if _has_setups(shop) else "batches by family"
        raise InputError(f"the shop has {rule}, so each new job needs a family, from {roster}")
    places = [
        [roster.place_of(each, 1) for each in own] if isinstance(own, list) else roster.place_of(own, 1)
        for own in labels
    ]
    return ours | {"job_families": ours["job_families"] + places}


def without(shop: Shop, left: np.ndarray, due: dict[int, Any]) -> Shop:
    """The shop with only the first `left` operations of each job. `due` has the cancelled jobs and their new due dates.

    Nothing waits for a cancelled job any more. If whole jobs go, the others keep their old numbers as names.
    """
    columns: dict[str, Any] = _columns(shop) | _families(shop) | {"routes": core(shop).work}
    families, jobs = columns.pop("families", None), np.flatnonzero(left).tolist()
    for job, date in due.items():
        columns["due"][job], columns["tail"][job], columns["deadline"][job] = date, 0, None
        for name in ("routes", "job_families", "operation_names", "waits", "longest_waits", "release"):
            if name in columns and isinstance(columns[name][job], list):
                columns[name][job] = columns[name][job][: max(0, left[job] - (name == "waits"))]
    numbers = {job: number for number, job in enumerate(jobs)}
    columns["after"] = [[numbers[part] for part in parts if part not in due] for parts in columns["after"]]
    if shop.job_names or len(jobs) < shop.jobs:
        columns["job_names"] = list(shop.job_names or range(1, shop.jobs + 1))
    wanted = [name for name in columns if name not in OF_JOBS or core(shop).takes(name)]
    changes = {name: [columns[name][job] for job in jobs] for name in wanted}
    if pins := _pins(shop):
        changes["pins"] = [pin | {"job": numbers[pin["job"]]} for pin in pins if pin["operation"] < left[pin["job"]]]
    return shop.replace(**core(shop).work_of(changes.pop("routes")), **changes, families=families)


def cancelled(shop: Shop, cancel: Sequence[Any]) -> list[int]:
    with blamed_on("cancel"):
        return sorted(set(map(NameIndex("job", shop.job_names, shop.jobs).place_of, cancel)))


def require_some(left: np.ndarray, add: Shop | None) -> None:
    if not left.any():
        raise InputError("nothing would be left of the plan" + "; solve the new jobs by themselves" * (add is not None))


def stranded(shop: Shop, flags: np.ndarray) -> str:
    """What to tell of the operations that an outage keeps from being done."""
    names = np.array(operation_labels(shop), object)[flags].tolist()
    return f"{some_of(names)} can only wait for what is down with no end. Give that an end, or cancel the job"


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

"""Matches the machines of new jobs, which come from another file, to the machines of a shop."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

from sched_gpu.model.core import Routes, Work
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core, memory_of
from sched_gpu.model.values.machine_lookup import Machines, number_in
from sched_gpu.model.values.names import Names, finder, labels, nearest

log = logging.getLogger("sched_gpu")

SETTLE = "if the new jobs count the shop's machines in order, say from which number, with --machines-from 0 or 1"


class Side(NamedTuple):
    """The machines of one of the two shops, or their kinds."""

    machine_names: Names
    machines: int
    first: int | None  # The number that its file gives to the first machine.


def matched_routes(shop: Shop, new: Shop, machines_from: int | None) -> Work:
    """The new jobs' routes on the shop's machines. Where the shop has counts, a kind stands for all its machines."""
    ours, theirs = (Side(each.machine_names, each.machines, core(each).machines_from) for each in (shop, new))
    counts: Any = core(shop).takes("counts") and core(shop).constraint("counts")
    routes, work = core(new).routes, core(new).work if core(shop).takes("resources") else core(new).routes
    singles: dict[int, list[int]] = {}
    by_kind = counts and (theirs.machine_names or theirs.machines != ours.machines)
    if by_kind:
        if core(new).takes("counts") and (own := core(new).constraint("counts")):
            routes, work = own.gathered(routes), own.gathered(work)
            theirs = Side(own.kinds.names, own.kinds.count, theirs.first)
        single, ours = finder(ours.machine_names), Side(counts.kinds.names, counts.kinds.count, ours.first)
        singles = {k: [at] for k, name in enumerate(theirs.machine_names or ()) if (at := single(name)) is not None}
    singles |= _centres(shop, theirs.machine_names or ())
    rest = [[{k: time for k, time in step.items() if k not in singles} for step in route] for route in routes]
    found = _matched(ours, theirs, rest, machines_from)
    machines = singles | {k: list(counts.machines_of(at)) if by_kind else [at] for k, at in found.items()}

    def moved(step: Any) -> Any:
        if isinstance(step, dict):
            return {at: time for k, time in step.items() for at in machines[k]}
        return [option | {"machine": at} for option in step for at in machines[option["machine"]]]

    return [list(map(moved, route)) for route in work]


def _centres(shop: Shop, names: Sequence[str]) -> dict[int, list[int]]:
    """The shop's machines for those of the names that are its work centres, and neither machines nor kinds."""
    counts: Any = core(shop).takes("counts") and core(shop).constraint("counts")
    single, kind = finder(shop.machine_names), finder(counts.kinds.names if counts else ())

    def called(name: str) -> list[int]:
        if (k := single(name)) is not None:
            return [k]
        return [] if (k := kind(name)) is None else list(counts.machines_of(k))

    def within(centre: str, depth: int = 2) -> list[int]:  # A kind that was split up is a centre within a centre.
        members = memory_of(shop).machines_in(centre) if depth else ()
        return [k for name in members for k in called(name) or within(name, depth - 1)]

    return {at: own for at, name in enumerate(names) if not called(name) and (own := within(name))}


def _matched(shop: Side, new: Side, routes: Routes, machines_from: int | None) -> dict[int, int]:
    """The shop's machine for each machine that the new jobs use.

    They are matched by name, or by the numbers that the two files give them. New jobs from Python or JSON may have
    neither, and are then matched by position. `machines_from` is the user's word that the numbers are positions,
    counted from it.
    """
    uses: dict[int, str] = {}
    for job, route in enumerate(routes, 1):
        for step, choices in enumerate(route, 1):
            uses |= {k: f"new job {job}, operation {step}" for k in choices.keys() - uses.keys()}
    theirs = new.first
    given = {k: new.machine_names[k] if new.machine_names else str(k + (theirs != 0)) for k in uses}
    by_place = not new.machine_names and theirs is None
    if machines_from is not None and all(number_in(label) is not None for label in given.values()):
        machines = Machines(None, shop.machines, machines_from)
    elif by_place:
        machines = Machines(None, shop.machines)
    else:
        machines = Machines(shop.machine_names, shop.machines, _first_number(shop, list(given.values())))

    found: dict[int, int] = {}
    for k, label in given.items():
        machine = machines.find(label)
        if machine is None or machine in found.values():
            cause = "is not one of the shop's" if machine is None else "is a second name for one of"
            number = number_in(label) if label.isdigit() else None
            settled = by_place or machines_from is not None or number is None or number > shop.machines
            advice = f"; {SETTLE}" if not settled else nearest(label, shop.machine_names) * (machine is None)
            raise InputError(f"{uses[k]}: machine {label!r} {cause}: {machines}{advice}")
        found[k] = machine
    if machines_from is None:
        _say_what_is_not_obvious(shop, {given[k]: found[k] for k in sorted(found)}, machines, by_place)
    return found


def _first_number(shop: Side, given: list[str]) -> int:
    """The number of the shop's first machine: that in its own file, if that is known."""
    ours, has_zero = shop.first, 0 in map(number_in, given)
    if ours == 0 and not has_zero and not shop.machine_names:
        if label := next((label for label in given if number_in(label) and not label.isdigit()), None):
            raise InputError(
                f"machine {label!r} is unclear: the shop's file counts from 0, its plans from M1; {SETTLE}"
            )
    return int(not has_zero) if ours is None else ours


def _say_what_is_not_obvious(shop: Side, found: dict[str, int], machines: Machines, by_place: bool) -> None:
    """Warn of every match but those by a machine's own name, or by its number in a shop that counts from 1."""
    names, ours = labels(shop.machine_names, shop.machines, "M"), shop.first
    if by_place:
        doubtful = [label for label, k in found.items() if ours == 0 or number_in(names[k]) not in (None, k + 1)]
    else:
        doubtful = [label for label in found if machines.counted and machines.named(label) is None and ours != 1]
    if doubtful:
        pairs = ", ".join(f"{label} is {names[found[label]]}" for label in doubtful[:5]) + ", ..." * (len(doubtful) > 5)
        why = " (the shop's file counts from 0, its plans from 1)" * (ours == 0)
        log.warning("Of the new jobs' machines, %s%s. --machines-from 0 or 1 counts them otherwise.", pairs, why)

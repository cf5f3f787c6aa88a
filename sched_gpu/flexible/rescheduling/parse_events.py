"""Reads a reschedule's events, from Python's tuples, which count from 0, or from the command line's text.

Most functions return the changes to the shop's arguments.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from sched_gpu.common.constraints.operation_names import operation_called
from sched_gpu.flexible.constraints.breaks.constraint import EVERY
from sched_gpu.flexible.constraints.breaks.outages import far_end, is_an_outage
from sched_gpu.flexible.constraints.counts import counts_of
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, memory_of
from sched_gpu.model.values.machine_lookup import Machines
from sched_gpu.model.values.names import NameIndex, finder, labels, nearest

Time = int | Decimal


def downtime(shop: Shop, down: Sequence[Any], at: Time, last_end: float) -> dict[str, Any]:
    """Each machine or resource that is down gets a break. That takes the place of any outage which it has.

    `last_end` is the end of the old plan.
    """
    hours, clock = _Hours(shop, "breaks"), core(shop).clock
    for item in down:
        with blamed_on(f"down {item}"[:100]):
            label, start, end = _parts(item, _span_in, "MACHINE=FROM..TO", "a machine and two times")
            start = at if start in ("", None) else clock.read(start, from_begin=True)
            end = far_end(clock, 4 * max(last_end, float(start))) if end in ("", None) else clock.read(end)
            for own in hours.lists_of(label, start, end):
                if own and is_an_outage(own[-1][0], own[-1][1], clock):
                    since = own.pop()[0]
                    own += [[since, end]] * (since < end)
                own.append([start, end])
    return hours.changes if down else {}


def overtime(shop: Shop, items: Sequence[Any], at: Time) -> dict[str, Any]:
    """A span that names nobody is for all machines and resources. What lies in the past is left out."""
    hours, clock = _Hours(shop, "overtime"), core(shop).clock
    for item in items:
        with blamed_on(f"overtime {item}"[:100]):
            given = f"{EVERY}={item}" if isinstance(item, str) and "=" not in item else item
            given = (EVERY, *given) if isinstance(given, list | tuple) and len(given) == 2 else given
            label, start, end = _parts(given, _span_in, "[MACHINE=]FROM..TO", "perhaps a machine, and two times")
            start, end = at if start in ("", None) else clock.read(start, from_begin=True), clock.read(end)
            if not core(shop).constraint("shifts") and not core(shop).constraint("holidays") and not hours.has_shifts:
                raise InputError("the shop has no shifts and no holidays, so there is no time to add")
            for own in hours.lists_of(label, start, end):
                if end <= at:
                    raise InputError("it is over by the time of the reschedule")
                own.append([max(start, at), end])
    return hours.changes if items else {}


class _Hours:
    """The breaks or the overtime of all machines and resources, as lists that may be changed."""

    def __init__(self, shop: Shop, field: str) -> None:
        self._shop, self._field = shop, field
        self._machines = [list(own) for own in core(shop).constraint(field).argument or [[]] * shop.machines]
        self._resources = core(shop).constraint("resources").argument or []
        self.has_shifts = any("shifts" in each for each in self._resources)

    def lists_of(self, label: Any, start: Time, end: Time) -> list[list[Any]]:
        """The lists to which a span for this label belongs."""
        if end <= start:
            raise InputError("it must end after it begins")
        if label == EVERY:
            return self._machines + [each.setdefault(self._field, []) for each in self._resources]
        if (who := _resource_called(self._shop, label)) is not None:
            return [self._resources[who].setdefault(self._field, [])]
        return [self._machines[k] for k in machines_called(self._shop, label)]

    @property
    def changes(self) -> dict[str, Any]:
        return {self._field: self._machines, "resources": self._resources or None}


def _resource_called(shop: Shop, label: Any) -> int | None:
    """The resource with this name, or None. A number means a machine."""
    names = core(shop).resource_names()
    if not isinstance(label, str) or not names:
        return None
    who, is_machine = finder(names)(label), bool(_machines_named(shop, label))
    if who is None and not is_machine:
        machines, resources = Machines(shop.machine_names, shop.machines), NameIndex("resource", names, len(names))
        near = nearest(label, [*(shop.machine_names or ()), *memory_of(shop).centres, *names])
        raise InputError(
            f"{label[:40]!r} is not one of the shop's machines, {machines}; or resources, {resources}{near}"
        )
    if who is not None and _machines_named(shop, label, or_centre=False):
        raise InputError(f"{label[:40]!r} is both a machine and a resource; give the resource another name")
    return who


def _machines_named(shop: Shop, label: str, or_centre: bool = True) -> Sequence[int]:
    counts, machines = counts_of(shop), Machines(shop.machine_names, shop.machines)
    if (kind := Machines(counts.kinds.names, counts.kinds.count).named(label)) is not None:
        return counts.machines_of(kind)
    if (found := machines.find(label)) is not None:
        return [found]
    members = memory_of(shop).machines_in(label) if or_centre else ()
    return [k for name in members for k in _machines_named(shop, name, or_centre=False)]


def machines_called(shop: Shop, label: Any) -> Sequence[int]:
    """The machines that a label means: one by its name or number, or all of a kind or of a work centre by its name."""
    if not isinstance(label, str):
        return [NameIndex("machine", None, shop.machines).place_of(label)]
    if not (found := _machines_named(shop, label)):
        machines, names = Machines(shop.machine_names, shop.machines), shop.machine_names or ()
        near = nearest(label, [*names, *memory_of(shop).centres])
        raise InputError(f"{label[:40]!r} is not one of the shop's machines: {machines}{near}")
    return found


def operation_at(shop: Shop, job: Any, step: Any) -> tuple[int, int]:
    """The job and the place in it of the operation that a user names."""
    job, names = NameIndex("job", shop.job_names, shop.jobs).place_of(job), core(shop).constraint("operation_names")
    first, stop = core(shop).first_operation[job : job + 2].tolist()
    return job, operation_called(step, names.of_job(job), stop - first)


def corrected_times(shop: Shop, takes: Sequence[Any]) -> tuple[dict[str, Any], list[int]]:
    """The changes for operations that take another time than planned, on whichever machine, and those operations."""
    routes, found = core(shop).work if takes else [], []
    for item in takes:
        with blamed_on(f"takes {item}"[:100]):
            job, step, time = _parts(item, _setting_in, "JOB:OPERATION=TIME", "a job, an operation and a time")
            job, step = operation_at(shop, job, step)
            time, options = core(shop).known_clock._replace(begin=None).length(time), routes[job][step]
            is_plain = isinstance(options, dict)
            routes[job][step] = dict.fromkeys(options, time) if is_plain else [o | {"time": time} for o in options]
            found.append(int(core(shop).first_operation[job]) + step)
    return {"routes": routes} if takes else {}, found


def restarted(shop: Shop, restart: Sequence[Any], started: np.ndarray) -> list[int]:
    found = []
    for item in restart:
        with blamed_on(f"restart {item}"[:100]):
            parts = _parts(item, lambda text: text.rsplit(":", 1), "JOB:OPERATION", "a job and an operation", (2,))
            job, step = operation_at(shop, *parts)
            found.append(int(core(shop).first_operation[job]) + step)
            if not started[found[-1]]:
                raise InputError("it has not started")
    return found


def _open_operation(shop: Shop, job: Any, step: Any, started: np.ndarray) -> tuple[int, int]:
    job, step = operation_at(shop, job, step)
    if started[core(shop).first_operation[job] + step]:
        raise InputError("it has started; to do it again from its beginning, give --restart too")
    return job, step


def pins(shop: Shop, items: Sequence[Any], started: np.ndarray, at: Time) -> dict[str, Any]:
    """A pin takes the place of the operation's old one. With neither a machine nor a time, it only lifts that."""
    found = {(pin["job"], pin["operation"]): pin for pin in core(shop).constraint("pins").argument or ()}
    for item in items:
        with blamed_on(f"pin {item}"[:100]):
            words = "JOB:OPERATION=[MACHINE][@TIME]", "a job, an operation, a machine or None, and perhaps a time"
            job, step, machine, start = [*_parts(item, _pin_in, *words, (3, 4)), None][:4]
            job, step = _open_operation(shop, job, step, started)
            pin = {} if machine in ("", None) else {"machine": _pinned_machine(shop, job, step, machine)}
            pin |= {} if start in ("", None) else {"start": core(shop).clock.read(start)}
            if pin.get("start", at) < at:
                raise InputError("that is before the time of the reschedule; a booking says what has happened")
            found.pop((job, step), None)
            found |= {(job, step): {"job": job, "operation": step} | pin} if pin else {}
    return {"pins": list(found.values()) or None} if items else {}


def _pinned_machine(shop: Shop, job: int, step: int, label: Any) -> Any:
    """The machine as a pin names it: by the number of its kind, or by its name if it is one of several."""
    counts, machines, able = counts_of(shop), list(machines_called(shop, label)), core(shop).routes[job][step]
    names, kind = labels(shop.machine_names, shop.machines, "M"), int(counts.kind_of[machines[0]])
    if able.keys().isdisjoint(machines):
        raise InputError(f"it cannot run on {label}, only on {', '.join(names[k] for k in list(able)[:20])}")
    if machines == list(counts.machines_of(kind)):
        return kind
    if len(machines) > 1 or not shop.machine_names:
        raise InputError(f"name one machine, or all of one kind; it can run on {', '.join(names[k] for k in able)}")
    return names[machines[0]]


def forbidden(shop: Shop, items: Sequence[Any], started: np.ndarray) -> dict[str, Any]:
    routes = core(shop).work if items else []
    for item in items:
        with blamed_on(f"forbid {item}"[:100]):
            job, step, label = _parts(item, _setting_in, "JOB:OPERATION=MACHINE", "a job, an operation and a machine")
            (job, step), machines = _open_operation(shop, job, step, started), machines_called(shop, label)
            options, i = routes[job][step], core(shop).first_operation[job] + step
            if isinstance(options, dict):
                left = routes[job][step] = {k: time for k, time in options.items() if k not in machines}
            else:
                routes[job][step] = [each for each in options if each["machine"] not in machines]
                left = {each["machine"]: each for each in routes[job][step]}
            if not left:
                raise InputError("no other machine can do it")
            if not core(shop).constraint("pins").allows(i, np.array(list(left))).any():
                raise InputError("it is pinned there; lift the pin with --pin JOB:OPERATION=")
    return {"routes": routes} if items else {}


def _parts(item: Any, split: Callable[[str], list[str]], text: str, items: str, sizes: Any = (3,)) -> list[Any]:
    parts = [part.strip() for part in split(item)] if isinstance(item, str) else item
    if not isinstance(parts, list | tuple) or len(parts) not in sizes or parts[0] == "":
        raise InputError(f"expected {text if isinstance(item, str) else items}")
    return list(parts)


def _span_in(text: str) -> list[str]:
    machine, _, span = text.rpartition("=")
    return [machine, *span.split("..")]


def _setting_in(text: str) -> list[str]:
    operation, _, value = text.rpartition("=")
    return [*operation.rsplit(":", 1), value]


def _pin_in(text: str) -> list[str]:
    *operation, place = _setting_in(text)
    return [*operation, *place.rsplit("@", 1)] if len(operation) == 2 else []

"""Reads breakdowns and corrected times, from Python's tuples, which count from 0, or from the command line's text."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from sched_gpu.common.constraints.operation_names import operation_called
from sched_gpu.flexible.constraints.counts import counts_of
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.machine_lookup import Machines
from sched_gpu.model.values.names import NameIndex, finder


def downtime(shop: Shop, down: list[Any], at: int | Decimal) -> dict[str, Any]:
    """The changes to the shop's arguments for machines and resources that are down. Each gets a break."""
    breaks, clock = core(shop).constraint("breaks").argument or [[]] * shop.machines, core(shop).clock
    resources = core(shop).constraint("resources").argument
    for item in down:
        with blamed_on(f"down {item}"[:100]):
            label, start, end = _parts(item, _down_in, "MACHINE=FROM..TO", "a machine and two times")
            span = [at if start == "" else clock.read(start, from_begin=True), clock.read(end)]
            if span[1] <= span[0]:
                raise InputError("it must end after it begins")
            if (who := _resource_called(shop, label)) is not None:
                resources[who]["breaks"] = [*resources[who].get("breaks", ()), span]
            for k in machines_called(shop, label) if who is None else ():
                breaks[k] = [*breaks[k], span]
    return {"breaks": breaks, "resources": resources} if down else {}


def _resource_called(shop: Shop, label: Any) -> int | None:
    """The resource with this name, or None. A number means a machine."""
    names, kinds = core(shop).resource_names(), counts_of(shop).kinds
    if not isinstance(label, str) or not names:
        return None
    who = finder(names)(label)
    is_machine = Machines(shop.machine_names, shop.machines).find(label) is not None or kinds.find(label) is not None
    if who is None and not is_machine:
        machines, resources = Machines(shop.machine_names, shop.machines), NameIndex("resource", names, len(names))
        raise InputError(f"{label[:40]!r} is not one of the shop's machines, {machines}; or resources, {resources}")
    if who is not None and is_machine:
        raise InputError(f"{label[:40]!r} is both a machine and a resource; give the resource another name")
    return who


def machines_called(shop: Shop, label: Any) -> range:
    """The machines that a label means: one by its name or number, or all of a kind by the kind's name."""
    counts = counts_of(shop)
    if not isinstance(label, str):
        k = NameIndex("machine", None, shop.machines).place_of(label)
        return range(k, k + 1)
    machines = Machines(shop.machine_names, shop.machines)
    if (kind := Machines(counts.kinds.names, counts.kinds.count).named(label)) is not None:
        return counts.machines_of(kind)
    if (found := machines.find(label)) is None:
        raise InputError(f"{label[:40]!r} is not one of the shop's machines: {machines}")
    return range(found, found + 1)


def corrected_times(shop: Shop, takes: list[Any]) -> dict[str, Any]:
    """The changes to the shop's arguments for operations that take another time than planned, on whichever machine."""
    if not takes:
        return {}
    routes, jobs = core(shop).work, NameIndex("job", shop.job_names, shop.jobs)
    names = core(shop).constraint("operation_names").argument or [None] * shop.jobs
    for item in takes:
        with blamed_on(f"takes {item}"[:100]):
            job, step, time = _parts(item, _takes_in, "JOB:OPERATION=TIME", "a job, an operation and a time")
            route, own = routes[job := jobs.place_of(job)], names[job]
            step = operation_called(step, own, len(route))
            time, options = core(shop).clock._replace(begin=None).read(time), route[step]
            is_plain = isinstance(options, dict)
            route[step] = dict.fromkeys(options, time) if is_plain else [each | {"time": time} for each in options]
    return {"routes": routes}


def _parts(item: Any, split: Callable[[str], list[str]], text: str, items: str) -> list[Any]:
    parts = [part.strip() for part in split(item)] if isinstance(item, str) else item
    if not isinstance(parts, list | tuple) or len(parts) != 3 or parts[0] == "":
        raise InputError(f"expected {text if isinstance(item, str) else items}")
    return list(parts)


def _down_in(text: str) -> list[str]:
    machine, _, span = text.rpartition("=")
    return [machine, *span.split("..")]


def _takes_in(text: str) -> list[str]:
    operation, _, time = text.rpartition("=")
    return [*operation.rsplit(":", 1), time]

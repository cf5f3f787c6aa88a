"""What a mapping's own fields add to any shop: its begin and unit, machine counts, shifts, and side files of JSON."""

from collections import abc
from typing import Any

from sched_gpu.common.constraints.setups import InitialSetups, Setups
from sched_gpu.files.json_document import Node
from sched_gpu.files.numbers import whole_number
from sched_gpu.flexible import shop as flexible
from sched_gpu.flexible.constraints.breaks.constraint import Breaks
from sched_gpu.flexible.constraints.breaks.weekly_hours import by_nights
from sched_gpu.flow.constraints.no_wait.constraint import NoWait
from sched_gpu.instances.json_shop import fields_of
from sched_gpu.instances.no_wait import with_no_wait
from sched_gpu.instances.sheets.mapping.mapping import Mapping, clock_of
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, inherit, kept_arguments
from sched_gpu.model.values.machine_lookup import Machines


def with_settings(shop: Shop, mapping: Mapping) -> Shop:
    """The shop with the mapping's begin, unit, shifts and counts."""
    changes: dict[str, Any] = {}
    for name, given, own in zip(("begin", "unit"), clock_of(mapping), core(shop).clock):
        if None not in (given, own) and given != own:
            raise InputError(f"--{name} differs from the shop's own, {own}")
        changes |= {name: given} if given is not None and own is None else {}
    if "begin" in changes and not (mapping.unit or core(shop).clock.unit) and core(shop).provenance.unit:
        changes["unit"] = core(shop).provenance.unit
    changes |= {} if mapping.shifts is None else {"shifts": _as_planners_mean(mapping.shifts)}
    changes |= {} if mapping.counts is None else {"counts": _counts(shop, mapping.counts)}
    return shop.replace(**changes) if changes else shop


def _as_planners_mean(shifts: Any) -> Any:
    if isinstance(shifts, abc.Mapping):
        return {machine: _as_planners_mean(own) for machine, own in shifts.items()}
    return by_nights(shifts) if isinstance(shifts, str) else shifts


def with_document(shop: Shop, flag: str, document: Node) -> Shop:
    """The shop with the setups, breaks or transport times of a JSON file. Breaks add to its own."""
    if flag == "transport":
        rows = document.require(flag)[flag] if isinstance(document.value, dict) else document
        return shop.replace(transport=[row.times() for row in rows.items("row")])
    fields = fields_of(shop, document, flag)
    if flag == "setups":
        return shop.replace(**{e.name: table for e in (Setups, InitialSetups) if (table := e.read(fields)) is not None})
    own, more = (core(each).constraint(flag).argument for each in (shop, shop.replace(breaks=Breaks.read(fields))))
    return shop.replace(breaks=[a + b for a, b in zip(own, more)] if own and more else own or more)


def as_flexible(shop: Shop) -> Shop:
    if core(shop).takes("counts"):
        return shop
    taken = {each.name for each in flexible.CONSTRAINTS}
    if rules := [each for each in core(shop).in_force if each.name not in (*taken, NoWait.name)]:
        raise InputError(f"{rules[0].title} cannot be combined with --counts, --breaks or --shifts")
    fields = {name: own for name, own in kept_arguments(shop).items() if name in taken or not core(shop).takes(name)}
    made = flexible.FlexibleShop(core(shop).routes, shop.machines, **fields)
    inherit(made, shop)
    return with_no_wait(made, groups) if (groups := core(shop).constraint(NoWait.name).argument) else made


def _counts(shop: Shop, given: Any) -> Any:
    """From text such as Bake=3,Pack=2, which leaves the other machines' counts as they are; or such as 1,3,2."""
    own = core(shop).constraint("counts")
    if not isinstance(given, str):
        return dict(enumerate(own.of_kind.tolist())) | dict(given) if isinstance(given, abc.Mapping) else given
    machines, counts, seen = Machines(own.kinds.names, own.kinds.count), own.of_kind.tolist(), set()
    items = [item.rpartition("=") for item in given.split(",")]
    with blamed_on("--counts"):
        if not any(equals for _, equals, _ in items) and len(items) != len(counts):
            raise InputError(f"expected MACHINE=COUNT,... or {len(counts)} counts, one for each machine")
        for place, (label, equals, text) in enumerate(items):
            k = machines.find(label.strip()) if equals else place
            if k is None or k in seen or not equals and any(each for _, each, _ in items):
                cause = "is given twice" if k in seen else f"is not one of the shop's machines: {machines}"
                raise InputError(f"{label.strip()[:40]!r} {cause}" if equals else f"{text[:40]!r} is not MACHINE=COUNT")
            if (count := whole_number(text.strip())) is None or count < 1:
                raise InputError(f"a count is a whole number from 1 up, not {text[:40]!r}")
            counts[k] = count
            seen.add(k)
    return counts

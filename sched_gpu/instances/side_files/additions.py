"""What flags and further files add to a shop: machine counts, a calendar, shifts, breaks and setups."""

import logging
from collections.abc import Mapping
from typing import Any, NamedTuple

from sched_gpu.files.numbers import whole_number
from sched_gpu.files.paths import Location
from sched_gpu.flexible import shop as flexible
from sched_gpu.flow.constraints.no_wait.constraint import NoWait
from sched_gpu.instances.no_wait import with_no_wait
from sched_gpu.instances.side_files.breaks import read_breaks
from sched_gpu.instances.side_files.setups import read_setups
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, inherit, kept_arguments
from sched_gpu.model.values.dates import Clock
from sched_gpu.model.values.machine_lookup import Machines

log = logging.getLogger("sched_gpu")


class Additions(NamedTuple):
    setups: Location | None = None
    breaks: Location | None = None
    counts: Any = None
    shifts: str | None = None
    begin: Any = None
    unit: str | None = None

    @property
    def clock(self) -> Clock:
        return Clock.of(self.begin, self.unit)

    @property
    def overtaking(self) -> bool:
        """Whether they make a flexible shop of a flow shop."""
        return any(each is not None for each in (self.breaks, self.counts, self.shifts))

    def applied_to(self, shop: Shop, encoding: str | None = None, decimal: str | None = None) -> Shop:
        if all(each is None for each in self):
            return shop
        if self.overtaking:
            shop = as_flexible(shop)
        changes = {name: value for name, value in zip(("begin", "unit"), self.clock) if value is not None}
        for name, own in zip(("begin", "unit"), core(shop).clock):
            if own is not None and changes.get(name, own) != own:
                raise InputError(f"--{name} differs from the shop's own, {own}")
        if self.begin is not None and not (self.unit or core(shop).clock.unit):
            if not (unit := core(shop).provenance.unit):
                log.warning("The times are taken as minutes. If they are not, give --unit.")
            changes |= {"unit": unit} if unit else {}
        changes |= {} if self.shifts is None else {"shifts": self.shifts}
        changes |= {} if self.counts is None else {"counts": _counts(shop, self.counts)}
        shop = shop.replace(**changes) if changes else shop
        files = {} if self.breaks is None else {"breaks": read_breaks(self.breaks, shop, encoding, decimal)}
        files |= {} if self.setups is None else read_setups(self.setups, shop, encoding, decimal)
        return shop.replace(**files) if files else shop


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
        return dict(enumerate(own.of_kind.tolist())) | dict(given) if isinstance(given, Mapping) else given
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

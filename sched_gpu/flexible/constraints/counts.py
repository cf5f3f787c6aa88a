"""Counts say how many identical machines there are of each kind. The shop holds the machines one by one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import is_list
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.routes import Options
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.core import Work
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.names import NameIndex, Names, checked_names, finder
from sched_gpu.model.values.validation import whole


class Counts(Constraint):
    name = "counts"
    title = "machine counts"
    in_routes = True

    def __init__(self, given: Any, kinds: int, names: Names, most: int = limits.MACHINES) -> None:
        self.kinds, self.of_kind = NameIndex("machine", names, kinds), np.ones(kinds, np.int64)
        if not isinstance(given, Mapping | None) and (not is_list(given) or len(given) != kinds):
            raise InputError(f"counts must have a number for each of the {kinds} machines")
        for key, count in given.items() if isinstance(given, Mapping) else enumerate(() if given is None else given):
            with blamed_on("counts"):
                self.of_kind[self.kinds.place_of(key)] = whole(f"that of machine {key}", count, 1, limits.MACHINES)
        self.first, self.machines = np.r_[0, self.of_kind.cumsum()], int(self.of_kind.sum())
        limits.at_most(self.machines, most, "machines")
        self.kind_of = np.repeat(np.arange(kinds), self.of_kind)
        own = [
            f"{name} {number + 1}" if count > 1 else name
            for name, count in zip(names or (), self.of_kind)
            for number in range(count)
        ]
        self.machine_names = checked_names(own or None, self.machines, "machine")

    def __bool__(self) -> bool:
        return self.machines > self.kinds.count

    @property
    def argument(self) -> list[int] | None:
        return self.of_kind.tolist() if self else None

    @property
    def description(self) -> str:
        return "machine counts " + " ".join(map(str, self.of_kind[:40]))

    def machines_of(self, kind: int) -> range:
        return range(self.first[kind], self.first[kind + 1])

    def machines_called(self, key: Any) -> range:
        """The machines that a key means: one by its own name, or all of a kind by the kind's name or number."""
        if isinstance(key, str) and (k := finder(self.machine_names)(key)) is not None:
            return range(k, k + 1)
        return self.machines_of(self.kinds.place_of(key))

    def spread(self, options: Options) -> Options:
        """Turn options on kinds of machine into options on single machines."""
        if not self:
            return options
        copies = self.of_kind[options.machine]
        first = np.r_[0, copies.cumsum()]
        limits.at_most(int(first[-1]), limits.OPTIONS, "machine options")
        machine = np.repeat(self.first[options.machine] - first[:-1], copies) + np.arange(first[-1])
        ticks = np.repeat(options.ticks, copies)
        needs = [own for own, count in zip(options.needs, copies.tolist()) for _ in range(count)]
        return options._replace(first_option=first[options.first_option], machine=machine, ticks=ticks, needs=needs)

    def gathered(self, routes: Work) -> Work | None:
        """The routes by kind of machine, or None if they tell two machines of one kind apart."""
        if not self:
            return routes
        kind_of, first = self.kind_of.tolist(), self.first.tolist()

        def by_kind(step: Any) -> Any:
            if isinstance(step, Mapping):
                few = {kind_of[k]: time for k, time in step.items()}
                spread = {k: time for kind, time in few.items() for k in range(first[kind], first[kind + 1])}
                return few if spread == step else None
            some = [
                o | {"machine": kind_of[o["machine"]]} for o in step if o["machine"] == first[kind_of[o["machine"]]]
            ]
            every = [o | {"machine": k} for o in some for k in range(first[o["machine"]], first[o["machine"] + 1])]
            return some if every == step else None

        gathered = [list(map(by_kind, route)) for route in routes]
        return None if any(None in route for route in gathered) else gathered

    @classmethod
    def read(cls, fields: ShopFields) -> list[int] | None:
        return fields.counts


def counts_of(shop: Shop) -> Counts:
    """A shop's counts. A kind of shop that takes none has one of each machine."""
    return (
        core(shop).constraint("counts")
        if core(shop).takes("counts")
        else Counts(None, shop.machines, shop.machine_names)
    )

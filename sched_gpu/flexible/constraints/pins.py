"""A pin fixes an operation's machine, its start, or both."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, Timed, is_list
from sched_gpu.common.constraints.operation_names import OperationNames, operation_called
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.base import Breakable, FlexibleConstraint
from sched_gpu.flexible.constraints.counts import Counts
from sched_gpu.flexible.routes import Options
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Json
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import units
from sched_gpu.model.values.names import NameIndex, counted, labels

FIELDS = ("job", "operation", "machine", "start")


class PinError(InputError):
    """A pin does not fit the shop. A reader of files makes its own message of the attributes."""

    index, cause = 0, ""


class Pins(Timed, Breakable, FlexibleConstraint):
    """The arrays go by operation. `ticks` has the start of each that is `timed`.

    An operation may take the machines from `first_machine` up to `stop_machine`, as a pin may name a kind of machine.
    """

    name = "pins"
    title = "pins"
    fault = "does not start when it is pinned"

    def __init__(self, given: Any, options: Options, counts: Counts, names: OperationNames, outline: Outline) -> None:
        self._options, self._counts, self._outline = options, counts, outline
        self._machines, self._starts = dict[int, range](), dict[int, Any]()
        if given is not None and not is_list(given):
            raise InputError('pins must be a list of dicts such as {"job": 0, "operation": 1, "start": 30}')
        jobs, steps = NameIndex("job", outline.job_names, outline.jobs), None if given is None else names.argument
        for index, pin in enumerate(() if given is None else given):
            try:
                self._add(pin, jobs, steps)
            except InputError as cause:
                error = PinError(f"pins[{index}]: {cause}")
                error.index, error.cause = index, str(cause)
                raise error from None
        n = int(outline.first_operation[-1])
        self.timed, self.ticks = np.zeros(n, bool), np.zeros(n, np.int64)
        self.first_machine, self.stop_machine = np.broadcast_to(0, n), np.broadcast_to(counts.machines, n)
        ticks, self.scale = units.to_ticks(np.array([*self._starts.values()], object), lambda _: self.name)
        self.timed[[*self._starts]], self.ticks[[*self._starts]] = True, ticks
        if self._machines:
            self.first_machine, self.stop_machine = self.first_machine.copy(), self.stop_machine.copy()
        for operation, machines in self._machines.items():
            self.first_machine[operation], self.stop_machine[operation] = machines.start, machines.stop

    def _add(self, pin: Any, jobs: NameIndex, names: list[Any] | None) -> None:
        if not isinstance(pin, Mapping) or pin.get("job") is None or pin.get("operation") is None:
            raise InputError('expected a "job", an "operation", and a "machine", a "start" or both')
        if unknown := [key for key in pin if key not in FIELDS]:
            raise InputError(f"{unknown[0]!r} is not a field of a pin, which has {', '.join(FIELDS)}")
        if pin.get("machine") is None and pin.get("start") is None:
            raise InputError('it fixes nothing; give a "machine", a "start" or both')
        first, stop = self._outline.first_operation[(job := jobs.place_of(pin["job"])) :][:2].tolist()
        operation = first + operation_called(pin["operation"], names[job] if names else None, stop - first)
        if pin.get("start") is not None:
            start = units.exact(self._outline.clock.time_of(pin["start"]))
            if self._starts.setdefault(operation, start) != start:
                raise InputError("an earlier pin gives this operation another start")
        if pin.get("machine") is not None:
            machines = self._counts.machines_called(pin["machine"])
            able = self._options.machine[slice(*self._options.first_option[operation : operation + 2])].tolist()
            if not any(k in machines for k in able):
                shown = labels(self._counts.machine_names, self._counts.machines, "M")
                choices = ", ".join(shown[k] for k in sorted(set(able))[:20])
                raise InputError(f"the operation cannot run on {shown[machines[0]]}, only on {choices}")
            if self._machines.setdefault(operation, machines) != machines:
                raise InputError("an earlier pin gives this operation another machine")

    def __bool__(self) -> bool:
        return bool(self._machines or self._starts)

    @property
    def argument(self) -> list[dict[str, Any]] | None:
        """A machine is the number of a kind, or the name of one of several."""
        first, counts, pins = self._outline.first_operation, self._counts, list[dict[str, Any]]()
        for operation in sorted({*self._machines, *self._starts}):
            job = int(np.searchsorted(first, operation, "right")) - 1
            pins.append({"job": job, "operation": operation - int(first[job])})
            if machines := self._machines.get(operation):
                kind = int(counts.kind_of[machines[0]])
                is_a_kind = machines == counts.machines_of(kind)
                pins[-1]["machine"] = kind if is_a_kind else (counts.machine_names or ())[machines[0]]
            if operation in self._starts:
                pins[-1]["start"] = units.in_units(int(self.ticks[operation]), self.scale)
        return pins or None

    def on_single_machines(self) -> list[dict[str, Any]] | None:
        """The argument for a copy that has no counts. A pin to a kind of machine then takes its first machine."""
        pinned = iter(machines[0] for _, machines in sorted(self._machines.items()))
        return [pin | {"machine": next(pinned)} if "machine" in pin else pin for pin in self.argument or ()] or None

    @property
    def description(self) -> str:
        return counted(len({*self._machines, *self._starts}), "pin")

    @property
    def latest_date(self) -> int:
        return int(self.ticks.max())

    @classmethod
    def read(cls, fields: ShopFields) -> list[dict[str, Any]] | None:
        jobs, pins = NameIndex("job", fields.job_names, len(fields.jobs)), []
        for node in fields.shop[cls.name].items("pin") if cls.name in fields.shop else ():
            own = node.require("job", "operation")
            job, step = own["job"].among(jobs), own["operation"]
            is_a_place = isinstance(step.value, int | Decimal) and step.value <= fields.steps[job]
            pins.append(dict.fromkeys(own) | {"job": job})
            pins[-1]["operation"] = step.whole(1, fields.steps[job]) - 1 if is_a_place else step.name()
            pins[-1] |= {"machine": fields.machine_or_one_of_it(own["machine"])} if "machine" in own else {}
            pins[-1] |= {"start": fields.moment(own["start"])} if "start" in own else {}
        return pins or None

    def write(self, shop: Json, jobs: list[Json]) -> None:
        for pin in self.kept or ():
            numbers = {key: pin[key] + 1 for key in FIELDS[:3] if isinstance(pin.get(key), int)}
            shop.setdefault(self.name, []).append(pin | numbers)

    def allows(self, operation: np.ndarray | slice, machine: np.ndarray) -> np.ndarray:
        return (self.first_machine[operation] <= machine) & (machine < self.stop_machine[operation])

    def earliest_starts(self, starts: np.ndarray, operation: np.ndarray, machine: np.ndarray) -> np.ndarray:
        return np.maximum(starts, self.ticks[operation])

    def breach(self, checked: CheckContext) -> np.ndarray:
        return np.abs(checked.start - self.ticks) * self.timed

    def check(self, checked: CheckContext) -> None:
        checked.forbid(~self.allows(slice(None), checked.machine), "is not on the machine that it is pinned to")
        super().check(checked)

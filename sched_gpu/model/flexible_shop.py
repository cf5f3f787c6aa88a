"""The flexible job shop."""

from collections.abc import Iterable, Mapping, Sized
from numbers import Integral
from typing import Any

import numpy as np

from sched_gpu.model import limits, units
from sched_gpu.model.errors import InputError
from sched_gpu.model.names import checked_names

Routes = list[list[dict[int, Any]]]


class FlexibleShop:
    """Each job is a chain of operations, and each operation runs on one of its machines.

    `routes[job][operation]` maps machines to processing times, as a dict or as pairs. `release` and `due` have a
    time for each job, `ready` one for each machine, and `transport[a, b]` is the delay between an operation on
    machine a and its job's next one on machine b.
    """

    objectives = ("makespan", "max-workload", "total-workload", "earliness-tardiness")

    def __init__(
        self,
        routes: Any,
        machines: int | None = None,
        *,
        release: Any = None,
        ready: Any = None,
        due: Any = None,
        transport: Any = None,
        name: str = "",
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
    ) -> None:
        if machines is not None and (not isinstance(machines, Integral) or machines < 1):
            raise InputError(f"the number of machines must be a whole number from 1 up, not {machines!r}")
        if machines is None and isinstance(machine_names, Sized):
            machines = len(machine_names)
        limits.at_most(machines or 0, limits.MACHINES, "machines")
        # Operations are numbered job by job, and their options operation by operation, in order of machine.
        first_operation, first_option, options = _flatten(routes, machines or limits.MACHINES)
        self._first_operation, self._first_option = np.array(first_operation), np.array(first_option)
        self._option_machine = np.array([machine for machine, _ in options], np.int64)
        self.jobs, self.operations = len(first_operation) - 1, len(first_option) - 1
        self.machines = int(machines or self._option_machine.max() + 1)
        self.name = str(name)
        self.job_names = checked_names(job_names, self.jobs, "job")
        self.machine_names = checked_names(machine_names, self.machines, "machine")

        times = np.fromiter((time for _, time in options), object, len(options))
        parts = [
            units.to_ticks(times, self._locate),
            _ticks("release", release, (self.jobs,)),
            _ticks("ready", ready, (self.machines,)),
            _ticks("due", due, (self.jobs,)),
            _ticks("transport", transport, (self.machines, self.machines)),
        ]
        self._scale = max(scale for _, scale in parts)
        for ticks, scale in parts:
            units.check_total(float(ticks.max()) * (self._scale // scale))
        self._ticks, self._release, self._ready, dates, self._transport = (t * (self._scale // s) for t, s in parts)
        self._due = None if due is None else dates
        longest = np.maximum.reduceat(self._ticks, self._first_option[:-1]).sum(dtype=float)
        waits = max(self._release.max(), self._ready.max(), dates.max())
        self._horizon = int(longest + waits + float(self._transport.max()) * self.operations)
        units.check_total(self._horizon * self.jobs)

    def _locate(self, option: int) -> str:
        operation = np.searchsorted(self._first_option, option, "right") - 1
        job = np.searchsorted(self._first_operation, operation, "right") - 1
        return f"job {job}, operation {operation - self._first_operation[job]}"

    @property
    def routes(self) -> Routes:
        pairs = list(zip(self._option_machine.tolist(), units.in_units(self._ticks, self._scale).tolist()))
        options, operations = self._first_option.tolist(), self._first_operation.tolist()
        steps = [dict(pairs[first:last]) for first, last in zip(options, options[1:])]
        return [steps[first:last] for first, last in zip(operations, operations[1:])]

    @property
    def release(self) -> np.ndarray:
        return units.in_units(self._release.copy(), self._scale)

    @property
    def ready(self) -> np.ndarray:
        return units.in_units(self._ready.copy(), self._scale)

    @property
    def due(self) -> np.ndarray | None:
        return None if self._due is None else units.in_units(self._due.copy(), self._scale)

    @property
    def transport(self) -> np.ndarray:
        return units.in_units(self._transport.copy(), self._scale)

    @property
    def problem(self) -> str:
        return "flexible job shop" if self._ticks.size > self.operations else "job shop"

    def replace(self, **changes: Any) -> "FlexibleShop":
        """A copy with some of the constructor's arguments changed."""
        keys = ("routes", "machines", "release", "ready", "due", "transport", "name", "job_names", "machine_names")
        return FlexibleShop(**{key: getattr(self, key) for key in keys if key not in changes} | changes)

    def __repr__(self) -> str:
        size = f"{self.jobs} jobs x {self.machines} machines, {self.operations} operations"
        return f"<{self.name or 'shop'}: {self.problem}, {size}>"


def default_due_dates(shop: FlexibleShop) -> np.ndarray:
    """release + (1 + 0.3 n/m) x the job's sum of mean operation times, to the nearest tick."""
    means = np.add.reduceat(shop._ticks, shop._first_option[:-1]) / np.diff(shop._first_option)
    allowance = (1 + 0.3 * shop.jobs / shop.machines) * np.add.reduceat(means, shop._first_operation[:-1])
    return units.in_units(shop._release + np.floor(allowance + 0.5).astype(np.int64), shop._scale)


def _flatten(routes: Any, machines: int) -> tuple[list[int], list[int], list[tuple[int, Any]]]:
    if not isinstance(routes, list | tuple) or not routes:
        raise InputError("routes must be a list of jobs, each a list of operations such as {machine: time}")
    first_operation, first_option, options = [0], [0], []
    for job, route in enumerate(routes):
        if not isinstance(route, list | tuple) or not route:
            raise InputError(f"job {job} must be a list of one or more operations")
        limits.at_most(first_operation[-1] + len(route), limits.OPERATIONS, "operations")
        for index, choices in enumerate(route):
            where = f"job {job}, operation {index}"
            try:
                pairs = [(k, time) for k, time in (choices.items() if isinstance(choices, Mapping) else choices)]
            except (TypeError, ValueError):
                raise InputError(f"{where}: expected {{machine: time}} or (machine, time) pairs") from None
            if not pairs:
                raise InputError(f"{where} has no machine")
            for machine, _ in pairs:
                if not isinstance(machine, int | np.integer) or not 0 <= machine < machines:
                    raise InputError(f"{where}: machine {machine!r} is not between 0 and {machines - 1}")
            if len(dict(pairs)) < len(pairs):
                raise InputError(f"{where} lists a machine twice")
            options += sorted(pairs)
            first_option.append(len(options))
        limits.at_most(len(options), limits.OPTIONS, "machine options")
        first_operation.append(len(first_option) - 1)
    return first_operation, first_option, options


def _ticks(what: str, values: Any, shape: tuple[int, ...]) -> tuple[np.ndarray, int]:
    if values is None:
        return np.zeros(shape, np.int64), 1
    array = values if isinstance(values, np.ndarray) else np.array(values, object)
    if array.shape != shape:
        raise InputError(f"{what} must have the shape {shape}, not {array.shape}")
    return units.to_ticks(array, lambda index: f"{what}{[int(i) for i in np.unravel_index(index, shape)]}")

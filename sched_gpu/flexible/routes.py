"""Checks a user's routes, and turns them into flat arrays."""

from collections.abc import Mapping, Sized
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits, units


class Options(NamedTuple):
    """An *option* is a machine that an operation may take. Options are numbered operation by operation, by machine."""

    first_operation: np.ndarray  # Each job's first operation, and then the number of operations.
    first_option: np.ndarray  # Each operation's first option, and then the number of options.
    machine: np.ndarray  # This field and the next have an item for each option.
    ticks: np.ndarray
    scale: int


def from_times(routes: Any) -> Any:
    """Turn each job that is a row of times into a route through the machines in order. Other jobs stay as they are."""
    routes = routes.tolist() if isinstance(routes, np.ndarray) else routes
    if not isinstance(routes, list | tuple):
        return routes
    rows = [route.tolist() if isinstance(route, np.ndarray) else route for route in routes]
    timed = [isinstance(row, list | tuple) and all(isinstance(each, Number) for each in row) for row in rows]
    if len({len(row) for row, is_timed in zip(rows, timed) if is_timed}) > 1:
        raise InputError("each job's row of times must have one for each machine")
    return [[{k: time} for k, time in enumerate(row)] if is_timed else row for row, is_timed in zip(rows, timed)]


def options_of(routes: Any, machines: int) -> Options:
    first_operation, first_option, options = _flatten(routes, machines)

    def place(option: int) -> str:
        operation = np.searchsorted(first_option, option, "right") - 1
        job = np.searchsorted(first_operation, operation, "right") - 1
        return f"job {job}, operation {operation - first_operation[job]}"

    ticks, scale = units.to_ticks(np.fromiter((time for _, time in options), object, len(options)), place)
    machine = np.array([machine for machine, _ in options], np.int64)
    return Options(np.array(first_operation), np.array(first_option), machine, ticks, scale)


def _flatten(routes: Any, machines: int) -> tuple[list[int], list[int], list[tuple[int, Any]]]:
    if not isinstance(routes, list | tuple) or not routes:
        raise InputError("routes must be a list of jobs, each a list of operations such as {machine: time}")
    limits.at_most(sum(len(route) for route in routes if isinstance(route, Sized)), limits.OPERATIONS, "operations")
    first_operation, first_option, options = [0], [0], []
    for job, route in enumerate(routes):
        if not isinstance(route, list | tuple) or not route:
            raise InputError(f"job {job} must be a list of one or more operations")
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
        limits.at_most(len(options), limits.OPTIONS, "or more machine options")
        first_operation.append(len(first_option) - 1)
    return first_operation, first_option, options

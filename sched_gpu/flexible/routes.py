"""Checks a user's routes, and turns them into flat arrays."""

from collections.abc import Mapping, Sequence, Sized
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import limits, units
from sched_gpu.model.values.names import NameIndex

OPTION_FIELDS = ("machine", "time", "needs")


class Options(NamedTuple):
    """An *option* is a way to do an operation: a machine, a time, and perhaps needs.

    Options are numbered operation by operation. They are sorted by machine, unless the shop is `by_option`.
    """

    first_operation: np.ndarray  # Each job's first operation, and then the number of operations.
    first_option: np.ndarray  # Each operation's first option, and then the number of options.
    machine: np.ndarray  # This field and the next have an item for each option.
    ticks: np.ndarray
    scale: int
    needs: Sequence[Any] = ()  # By option, its needs as they were given. It is empty if no option has any.
    by_option: bool = False  # Whether some operation has two options on one machine, so that a machine does not tell.

    def place(self, option: int) -> tuple[int, int]:
        """An option's job, and its operation's number in that job."""
        operation = int(np.searchsorted(self.first_option, option, "right")) - 1
        job = int(np.searchsorted(self.first_operation, operation, "right")) - 1
        return job, operation - int(self.first_operation[job])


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


def options_of(routes: Any, machines: NameIndex, may_repeat: bool) -> Options:
    """In a shop with resources, an operation's options `may_repeat` a machine."""
    first_operation, first_option, listed, repeats = _flatten(routes, machines, may_repeat)
    machine = np.array([option[0] for option in listed], np.int64)
    options = Options(np.array(first_operation), np.array(first_option), machine, machine, 1)
    times = np.fromiter((option[1] for option in listed), object, len(listed))
    ticks, scale = units.to_ticks(times, lambda option: "job {}, operation {}".format(*options.place(option)))
    owner = np.repeat(np.arange(len(first_option) - 1), np.diff(first_option))
    order = np.arange(machine.size) if repeats else np.argsort(owner * machines.count + machine, kind="stable")
    needy = max(map(len, listed)) > 2
    needs = [listed[at][2] if len(listed[at]) > 2 else () for at in order.tolist()] if needy else ()
    return options._replace(machine=machine[order], ticks=ticks[order], scale=scale, needs=needs, by_option=repeats)


def _flatten(
    routes: Any, machines: NameIndex, may_repeat: bool
) -> tuple[list[int], list[int], list[tuple[Any, ...]], bool]:
    """Each option becomes a tuple of its machine, its time and any needs."""
    if not isinstance(routes, list | tuple) or not routes:
        raise InputError("routes must be a list of jobs, each a list of operations such as {machine: time}")
    limits.at_most(sum(len(route) for route in routes if isinstance(route, Sized)), limits.OPERATIONS, "operations")
    first_operation, first_option, options, repeats = [0], [0], [], False
    for job, route in enumerate(routes):
        if not isinstance(route, list | tuple) or not route:
            raise InputError(f"job {job} must be a list of one or more operations")
        for index, choices in enumerate(route):
            where = f"job {job}, operation {index}"
            own = _options_in(choices, machines, where)
            if not own:
                raise InputError(f"{where} has no machine")
            for machine, *_ in own:
                if not isinstance(machine, int | np.integer) or not 0 <= machine < machines.count:
                    raise InputError(f"{where}: machine {machine!r} is not between 0 and {machines.count - 1}")
            if len(own) > 1 and len({option[0] for option in own}) < len(own):
                if not may_repeat and max(map(len, own)) == 2:
                    raise InputError(f"{where} lists a machine twice")
                repeats = True
            options += own
            first_option.append(len(options))
        limits.at_most(len(options), limits.OPTIONS, "or more machine options")
        first_operation.append(len(first_option) - 1)
    return first_operation, first_option, options, repeats


def _options_in(choices: Any, machines: NameIndex, where: str) -> list[tuple[Any, ...]]:
    if type(choices) is dict or isinstance(choices, Mapping):
        if "machine" not in choices:
            return list(choices.items())
        choices = [choices]
    try:
        return [_option(each, machines, where) if isinstance(each, Mapping) else _pair(*each) for each in choices]
    except TypeError:
        raise InputError(
            f"{where}: expected {{machine: time}} or (machine, time) pairs, or a list of options"
        ) from None


def _pair(machine: Any, time: Any) -> tuple[Any, ...]:
    return machine, time


def _option(given: Mapping[str, Any], machines: NameIndex, where: str) -> tuple[Any, ...]:
    if not {"machine", "time"} <= given.keys() <= {*OPTION_FIELDS}:
        raise InputError(f'{where}: an option has a "machine", a "time" and perhaps "needs", not {list(given)}')
    machine, needs = given["machine"], given.get("needs")
    if isinstance(machine, str):
        with blamed_on(where):
            machine = machines.place_of(machine)
    empty = needs is None or isinstance(needs, list | tuple) and not needs
    return (machine, given["time"]) if empty else (machine, given["time"], needs)

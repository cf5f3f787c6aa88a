"""The public function `reschedule`, for new and cancelled jobs, machines that go down, and times that prove wrong."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from sched_gpu.files.paths import Location
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.reader import shop_in
from sched_gpu.model.checker import check_frozen
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.events import Events, Revision
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.units import in_units, show
from sched_gpu.model.values.validation import one_of, whole
from sched_gpu.results.lateness import lateness_of
from sched_gpu.results.reschedule_diff import Before, LastReschedule
from sched_gpu.results.result import Result
from sched_gpu.results.solution import last_reschedule_of, schedule_of
from sched_gpu.solving.options import SolveOptions
from sched_gpu.solving.own_algorithms.failure import with_users_errors
from sched_gpu.solving.solver import carry_out


def reschedule(
    result: Result | Location,
    add: Shop | Location | None = None,
    at: Any = None,
    *,
    down: Iterable[Any] = (),
    cancel: Iterable[Any] = (),
    takes: Iterable[Any] = (),
    objective: str | None = None,
    machines_from: int | None = None,
    **options: Any,
) -> Result:
    """Plan a schedule again from some time on, after jobs have arrived or things have gone wrong.

    Operations that started before `at` stay as they are. The rest start at `at` or later, and among equally good plans
    they stay where they were. A flow shop takes only `add` and `cancel`, and its jobs that have started keep their
    places. In `down`, `cancel` and `takes`, numbers count from 0. The command line's text, which counts from 1, serves
    as an item too.

    Args:
        result: The plan: a Result, or its file.
        add: A shop of new jobs, or its file. They are numbered after the old jobs.
        at: The time or the date from which the plan may change. It is required.
        down: Items `(machine, from, to)` for machines that are down. A resource's name may stand for the machine, as
            when someone is ill.
        cancel: The jobs that are cancelled, by name or number.
        takes: Items `(job, operation, time)` for operations that take another time than planned.
        objective: What to minimise. The default is the objective of `result`.
        machines_from: 0 or 1, to say that the new jobs' file counts the shop's machines in order from that number.
            Otherwise machines are matched by name, or by the numbers in the two files.
        **options: Any further options of `solve`.

    Returns:
        A Result for the changed shop. Its summary says which operations have moved.

    Raises:
        InputError: An event does not fit the plan, nothing would be left of the plan, or an option is wrong.
        NoScheduleError: No schedule was found that keeps the shop's hard rules after the events.
        CheckError: The file of `result` holds an infeasible schedule.

    Example:
        >>> from sched_gpu import FlowShop, reschedule, solve
        >>> plan = solve(FlowShop([[3, 6], [5, 2], [1, 2]]), time_limit=1)
        >>> reschedule(plan, FlowShop([[2, 1]]), at=2, time_limit=1).value
        13
    """
    for name in options:
        one_of("option", name, [field.name for field in fields(SolveOptions)])
    result = Result.load(result) if isinstance(result, str | os.PathLike) else result
    if not isinstance(result, Result) or not isinstance(add, Shop | str | os.PathLike | None):
        raise InputError("reschedule takes a Result or its file, and then a shop of new jobs or its file")
    old, objective = core(result.shop), objective or result.objective
    new = shop_in(add, Hints(joining=result.shop)) if isinstance(add, str | os.PathLike) else add
    if at is None:
        raise InputError("reschedule needs the time `at`")
    with blamed_on("the time of the insertion"):
        when = old.clock.read(at)
    if (last := last_reschedule_of(result)) and when * old.scale < last.at:
        raise InputError(
            f"this plan was rescheduled at {show(in_units(last.at, old.scale))}, and what had started by then "
            f"cannot be undone at {when}; give a time from then on, or reschedule the plan from before"
        )
    first = None if machines_from is None else whole("machines_from", machines_from, 0, 1)
    events = Events(when, new, first, _items(down), _items(cancel), _items(takes))
    revision = old.revised(result.shop, schedule_of(result), events, objective)
    shop, now = revision.shop, int(when * core(revision.shop).scale)

    problem, old_then_new = core(shop).problem_after(objective, revision.past, now)
    last_reschedule = LastReschedule(now, revision.jobs.size, _before(result, revision))
    found = with_users_errors(lambda: carry_out(shop, problem, SolveOptions(**options), last_reschedule, old_then_new))
    check_frozen(shop, schedule_of(found), revision.past, now)
    return found


def _items(given: Any) -> list[Any]:
    """The events as a list.

    A single item stands for a list of one, and a mapping has each item's last part as its value.
    """
    if isinstance(given, Mapping):
        return [
            tuple(part for each in pair for part in (each if isinstance(each, tuple | list) else [each]))
            for pair in given.items()
        ]
    return (
        [] if given is None else list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )


def _before(result: Result, revision: Revision) -> Before:
    plan = schedule_of(result).finer(core(revision.shop).scale // core(result.shop).scale)
    lateness = lateness_of(result.shop, schedule_of(result))
    late = np.zeros(result.shop.jobs, bool) if lateness is None else lateness > 0
    return Before(plan.machine[revision.operations], plan.start[revision.operations], late[revision.jobs])

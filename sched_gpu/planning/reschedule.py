"""The public function `reschedule`, for new and cancelled jobs, machines that go down, and times that prove wrong."""

import os
from collections.abc import Iterable
from typing import Any

from sched_gpu.files.paths import Location
from sched_gpu.instances.follow_ups.bookings import read_bookings
from sched_gpu.instances.hints import Hints
from sched_gpu.model.errors import InputError
from sched_gpu.model.events import Events
from sched_gpu.model.shop import Shop
from sched_gpu.model.values.validation import whole
from sched_gpu.planning.quoting.promises import plan_as_quoted
from sched_gpu.planning.replan import Replan, items_of, new_jobs_in, options_of, plan_of, time_of
from sched_gpu.results.result import Result
from sched_gpu.results.solution import schedule_of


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
    bookings: Location | None = None,
    booking_columns: Any = None,
    freeze: Any = None,
    tolerance: Any = None,
    pin: Iterable[Any] = (),
    forbid: Iterable[Any] = (),
    restart: Iterable[Any] = (),
    overtime: Iterable[Any] = (),
    counts: Any = (),
    as_quoted: bool = False,
    **options: Any,
) -> Result:
    """Plan a schedule again from some time on, after jobs have arrived or things have gone wrong.

    Operations that started before `at` stay as they are. The rest start at `at` or later, and among equally good plans
    they stay where they were. A flow shop takes `add`, `cancel`, `bookings` and `freeze`, and its jobs that have
    started keep their places. In the items of events, numbers count from 0. The command line's text, which counts from
    1, serves as an item too.

    Args:
        result: The plan: a Result, its file or its workbook.
        add: A shop of new jobs, or its file, which may give only products and quantities. They come after the old jobs.
        at: The time or the date from which the plan may change. It is required.
        down: Items `(machine, from, to)` for machines that are down. A resource's name may stand for the machine, as
            when someone is ill. With None for `to`, there is no end.
        cancel: The jobs that are cancelled, by name or number.
        takes: Items `(job, operation, time)` for operations that take another time than planned.
        objective: What to minimise. The default is the objective of `result`.
        machines_from: 0 or 1, to say that the new jobs' file counts the shop's machines in order from that number.
            Otherwise machines are matched by name, or by the numbers in the two files.
        bookings: A sheet of what was really done. It overrides the plan, and what it does not list is still to do.
        booking_columns: The roles of that sheet's columns by their headers, where the headers do not say them.
        freeze: For how long from `at` the plan stays as it is, such as "4h".
        tolerance: Under the term `changes`, by how much a start may differ without being one.
        pin: Items `(job, operation, machine, time)` for operations to fix. The machine or the time may be None.
        forbid: Items `(job, operation, machine)` for machines that an operation may not take.
        restart: Items `(job, operation)` for operations that have started, and must be done again from the beginning.
        overtime: Items `(machine, from, to)` for further hours of a machine or a resource, or `(from, to)` for all.
        counts: The new numbers of machines, by the names of their kinds or work centres.
        as_quoted: Whether to make the plan that keeps the dates of `quote`, not the best under the objective.
        **options: Any further options of `solve`.

    Returns:
        A Result for the changed shop. Its summary says which operations have moved.

    Raises:
        InputError: An event does not fit the plan, nothing would be left of the plan, or an option is wrong.
        NoScheduleError: No schedule was found that keeps the shop's hard rules after the events.
        CheckError: The file of `result` holds an infeasible schedule.

    Examples:
        >>> from sched_gpu import FlowShop, reschedule, solve
        >>> plan = solve(FlowShop([[3, 6], [5, 2], [1, 2]]), time_limit=1)
        >>> reschedule(plan, FlowShop([[2, 1]]), at=2, time_limit=1).value
        13
    """
    checked, plan = options_of(options), plan_of(result, "reschedule")
    new = new_jobs_in(add, plan)
    if at is None:
        raise InputError("reschedule needs the time `at`")
    if not isinstance(bookings, str | os.PathLike | None):
        raise InputError(f"the bookings are a file, not a {type(bookings).__name__}")
    when, first = time_of(plan, at), None if machines_from is None else whole("machines_from", machines_from, 0, 1)
    items = map(items_of, (down, cancel, takes, pin, forbid, restart, overtime, counts))
    events = Events(when, new, first, *items)  # type: ignore[arg-type]
    if bookings is not None:
        hints = booking_columns if isinstance(booking_columns, Hints) else Hints.of(columns=booking_columns)
        events = events._replace(bookings=read_bookings(bookings, plan.shop, schedule_of(plan), when, hints))
    replan = Replan(plan, events, objective or plan.objective, freeze, tolerance)
    return plan_as_quoted(replan, checked) if as_quoted else replan.search(checked)

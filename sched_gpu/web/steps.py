"""Turns what a form asks for into one call of the library. The same options give the command that would do it."""

import csv
import io
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from sched_gpu import InputError, Result, quote, reschedule, solve
from sched_gpu.web.commands import source_of, words_of
from sched_gpu.web.projects import Project
from sched_gpu.web.reading import arguments_of, reading_of

Form = dict[str, Any]
ORDER_HEADERS = {"order": "Order", "product": "Product", "quantity": "Quantity", "due": "Due", "priority": "Priority"}


class Step(NamedTuple):
    title: str
    command: list[str]
    call: Callable[..., Any]  # It takes further options of `solve`.
    follows: int | None = None  # The number of the plan that it replans.
    makes_a_plan: bool = True
    is_watched: bool = True  # A quote searches a variant of the shop, whose schedules are not for the user.


def solving(project: Project, form: Form, hardware: dict[str, Any]) -> Step:
    if (reading := reading_of(project)).error:
        raise InputError(reading.error)
    sources, read_by = arguments_of(project)
    options = _said(form, "objective") | _time_limit(form) | hardware
    title = f"Solved for {options.get('objective', 'makespan')}"
    return Step(title, words_of("solve", sources, read_by | options), partial(solve, reading.shop, **options))


def replanning(project: Project, form: Form, hardware: dict[str, Any]) -> Step:
    plan, files = project.result(number := form["plan"]), _files(project, form, "add", "bookings")
    events = {
        "pin": [_pin(plan, each) for each in form.get("pins", ())],
        "down": [f"{_machine(plan, each['machine'])}={each['from']}..{each['to']}" for each in form.get("downs", ())],
    }
    options: Form = _said(form, "at", "freeze", "objective") | files | events | _time_limit(form) | hardware
    counts = [f"{len(own)} {words}" for own, words in zip(events.values(), ("pinned", "down")) if own]
    title = ", ".join(["Replanned", *counts, *(f"with {path.name}" for path in files.values())])
    command = words_of("reschedule", [source_of(project, number)], options)
    return Step(title, command, partial(reschedule, plan, **options), number)


def quoting(project: Project, form: Form, hardware: dict[str, Any]) -> Step:
    """With `accept`, this makes the plan that keeps the quoted dates."""
    plan, source = project.result(number := form["plan"]), [source_of(project, number)]
    options: Form = {"add": project.file(form["add"])} | _said(form, "at", "freeze") | hardware
    if not form.get("accept"):
        return Step("Quote", words_of("quote", source, options), partial(quote, plan, **options), makes_a_plan=False)
    options |= {"as_quoted": True}
    command = words_of("reschedule", source, options)
    return Step(f"As quoted for {form['add']}", command, partial(reschedule, plan, **options), number, is_watched=False)


def order_sheet(orders: list[Form]) -> io.BytesIO:
    """The orders that were typed in, as the file that `--add` takes.

    Where some have names, the others are called after their products.
    """
    rows, text = [_said(each, *ORDER_HEADERS) for each in orders], io.StringIO()
    fields = [name for name in ORDER_HEADERS if any(name in row for row in rows)]
    for number, row in enumerate(rows, 1):
        row.setdefault("order", f"{row.get('product')} {number}")
        # As in the library's own CSV files, an apostrophe keeps a spreadsheet from evaluating a name.
        row |= {key: f"'{row[key]}" for key in ("order", "product") if row.get(key, "").startswith(tuple("=+-@"))}
    writer = csv.DictWriter(text, fields, extrasaction="ignore")
    writer.writerows([ORDER_HEADERS, *rows])
    return io.BytesIO(text.getvalue().encode())


def _said(form: Form, *names: str) -> dict[str, Any]:
    return {name: text for name in names if (text := str(form.get(name, "")).strip())}


def _files(project: Project, form: Form, *names: str) -> dict[str, Any]:
    return {name: project.file(form[name]) for name in names if form.get(name)}


def _time_limit(form: Form) -> dict[str, Any]:
    try:
        return {name: float(text) for name, text in _said(form, "time_limit").items()}
    except ValueError:
        raise InputError("the time limit must be a number of seconds") from None


def _machine(plan: Result, machine: int) -> str:
    """A name with one of the signs that separate an event's parts gives way to the machine's number."""
    names = plan.shop.machine_names
    return names[machine] if names and not {"=", "@"} & set(names[machine]) else str(machine + 1)


def _pin(plan: Result, pin: Form) -> str:
    """A pin as the command line has it. An operation goes by its name where that is unmistakable."""
    shop: Any = plan.shop
    job, step = pin["job"], pin["step"]
    names = shop.operation_names and shop.operation_names[job]
    is_named = names and names.count(names[step]) == 1 and ":" not in names[step]
    operation = f"{shop.job_names[job] if shop.job_names else job + 1}:{names[step] if is_named else step + 1}"
    machine = "" if pin["machine"] is None else _machine(plan, pin["machine"])
    return f"{operation}={machine}" + (f"@{pin['start']}" if pin["start"] else "")

"""The public function `quote`, which says when new orders could be complete."""

from decimal import Decimal
from typing import Any

from sched_gpu.files.paths import Location
from sched_gpu.model.errors import InputError
from sched_gpu.model.events import Events
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.names import counted, labels
from sched_gpu.model.values.units import exact
from sched_gpu.model.values.validation import whole
from sched_gpu.planning.answers import Answer, Answers, Times, table_of
from sched_gpu.planning.quoting.promises import plan_as_quoted
from sched_gpu.planning.replan import Replan, last_at, new_jobs_in, options_of, plan_of, time_of
from sched_gpu.results.result import Result
from sched_gpu.results.solution import schedule_of


class Quotes(Answers):
    plan: Result
    origin = ""  # A sentence that says from when they count, if that was not given.


def quote(
    plan: Result | Location,
    add: Shop | Location,
    at: Any = None,
    *,
    freeze: Any = None,
    machines_from: int | None = None,
    **options: Any,
) -> Quotes:
    """Find the earliest completion of new jobs that makes no other job later than it is due, or than it already is.

    One plan keeps all the dates at once. They are the earliest that a short search finds, and are not proved so. No
    file is changed. `reschedule` with the same arguments and `as_quoted=True` makes that plan.

    Args:
        plan: A Result, its file or its workbook.
        add: A shop of new jobs, or its file, which may give only products and quantities.
        at: The time or the date from which the plan may change. The default is that of its last reschedule, or 0.
        freeze: For how long from `at` the plan stays as it is, such as "4h".
        machines_from: As for `reschedule`.
        **options: Any further options of `solve`. Without a budget, the search depends on no clock.

    Returns:
        A list with a dict for each new job: its `job`, `start`, `completion`, `due` and `late_by`, as `--json` has
        them. Its attribute `plan` is the checked Result that keeps the dates, and it prints as a table.

    Raises:
        InputError: The new jobs do not fit the plan, or an option is wrong.
        NoScheduleError: No plan was found that keeps the new jobs' own hard rules too.
        CheckError: The file of `plan` holds an infeasible schedule.

    Examples:
        >>> from sched_gpu import FlowShop, quote, solve
        >>> plan = solve(FlowShop([[3, 6], [5, 2]], due=[9, 20]), objective="tardiness", time_limit=1)
        >>> quote(plan, FlowShop([[2, 1]]))[0]["completion"]
        10
    """
    checked, plan = options_of(options), plan_of(plan, "quote")
    if (new := new_jobs_in(add, plan)) is None:
        raise InputError("a quote needs new jobs")
    when = exact(Decimal(last_at(plan)) / core(plan.shop).scale) if at is None else time_of(plan, at)
    first = None if machines_from is None else whole("machines_from", machines_from, 0, 1)
    replan = Replan(plan, Events(when, new, first), plan.objective, freeze)
    found = _quotes_in(plan_as_quoted(replan, checked), replan)
    if at is None:
        origin = "the plan's last reschedule" if last_at(plan) else "the plan's time 0"
        found.origin = (
            f"This counts from {Times(replan.shop).moment(replan.record.at)}, {origin}; --at gives another time."
        )
        found.text += f"{found.origin}\n"
    return found


def _quotes_in(plan: Result, replan: Replan) -> Quotes:
    shop, schedule, times = core(plan.shop), schedule_of(plan), Times(plan.shop)
    names, completions, due = (
        labels(plan.shop.job_names, shop.jobs, ""),
        shop.completions(schedule),
        shop.constraint("due"),
    )
    found, rows = Quotes(), [("job", "starts", "is complete", "is due", "")]
    for job in range(replan.record.jobs, shop.jobs):
        start, date = schedule.start[shop.first_operation[job]], due.ticks[job] if due.dated[job] else None
        late = 0 if date is None else max(0, completions[job] - date)
        fields = times.fields(start=start, completion=completions[job], due=date)
        found.append(Answer(job=names[job], **fields, late_by=times.number(late)))
        verdict = "" if date is None else f"late by {times.length(late)}" if late else "in time"
        shown = times.moment(start), times.moment(completions[job]), "" if date is None else times.moment(date)
        rows.append((names[job], *shown, verdict))
    moved = counted(replan.record.replanned(schedule).size, "operation")
    found.plan, found.text = plan, table_of(rows, left=5)
    found.text += f"\nThat moves {moved}, and makes no other job later than it is due or already is.\n"
    found.text += "`reschedule --as-quoted` makes this plan.\n"
    return found

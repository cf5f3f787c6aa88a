"""`reschedule`: new jobs arrive while a schedule is under way."""

import os
from dataclasses import fields, replace
from typing import Any

from sched_gpu.instances.reader import read
from sched_gpu.model.checker import check_frozen
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.options import one_of, whole
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.units import exact, in_units, scale_of, show
from sched_gpu.request import Request
from sched_gpu.results.result import Result
from sched_gpu.results.solution import Insertion, insertion_of, schedule_of
from sched_gpu.sheets.files import Location
from sched_gpu.solver import carry_out


def reschedule(
    result: Result | Location,
    add: Shop | Location,
    at: float,
    *,
    objective: str | None = None,
    machines_from: int | None = None,
    **options: Any,
) -> Result:
    """Add the jobs of the shop `add` to a flexible shop's result at the time `at`, with the options of `solve`.

    Operations that started before `at` stay exactly as they are. The rest, and the new jobs, start at `at` or later.
    The new jobs are numbered after the old, and the objective is the result's unless another is given. They find
    their machines by name, or by the numbers in the two files; `machines_from`, 0 or 1, says which number is the first.
    """
    for name in options:
        one_of("option", name, [field.name for field in fields(Request)])
    result = Result.load(result) if isinstance(result, str | os.PathLike) else result
    new = read(add) if isinstance(add, str | os.PathLike) else add
    if not isinstance(result, Result) or not isinstance(new, Shop):
        raise InputError("reschedule takes a Result or its file, and then a shop of new jobs or its file")
    with blamed_on("the time of the insertion"):
        when = exact(at)
    objective, scale = objective or result.objective, core(result.shop).scale
    if (last := insertion_of(result)) and when * scale < last.at:
        raise InputError(
            f"this plan was rescheduled at {show(in_units(last.at, scale))}, and what had started by then cannot be "
            f"undone at {when}; give a time from then on, or reschedule the plan from before"
        )
    first = None if machines_from is None else whole("machines_from", machines_from, 0, 1)
    shop = ready_for(core(result.shop).with_jobs(result.shop, new, when, first), objective)
    core(shop).refine(max(scale, scale_of(when)))
    now, old, finer = int(when * core(shop).scale), schedule_of(result), core(shop).scale // scale
    past = Schedule(old.machine, old.start * finer, old.end * finer)

    problem, old_then_new = core(shop).problem_after(objective, past, now)
    request = Request(**options)
    if request.start is None:
        request = replace(request, start=old_then_new)
    found = carry_out(shop, problem, request, Insertion(now, result.shop.jobs))
    check_frozen(shop, schedule_of(found), past, now)
    return found

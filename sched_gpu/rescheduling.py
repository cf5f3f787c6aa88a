"""`reschedule`: new jobs arrive while a schedule is under way."""

import math
import os
from dataclasses import fields, replace
from typing import Any

import numpy as np

from sched_gpu.files import Location, blamed_on
from sched_gpu.instances.reader import read
from sched_gpu.model.backlog import Backlog
from sched_gpu.model.checker import check_frozen
from sched_gpu.model.errors import InputError
from sched_gpu.model.flexible_shop import FlexibleShop
from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.merging import with_jobs
from sched_gpu.model.objectives import ready_for
from sched_gpu.model.options import one_of
from sched_gpu.model.result import Insertion, Result
from sched_gpu.model.schedule import Schedule, Shop, jobs_and_steps
from sched_gpu.model.units import exact
from sched_gpu.search.problems import FlexibleProblem
from sched_gpu.solver import Request, carry_out


def reschedule(
    result: Result | Location, add: Shop | Location, at: float, *, objective: str | None = None, **options: Any
) -> Result:
    """Add the jobs of the shop `add` to a flexible shop's result at the time `at`, with the options of `solve`.

    Operations that started before `at` stay exactly as they are. The rest, and the new jobs, start at `at` or later.
    The new jobs are numbered after the old, and the objective is the result's unless another is given.
    """
    for name in options:
        one_of("option", name, [field.name for field in fields(Request)])
    result = Result.load(result) if isinstance(result, str | os.PathLike) else result
    new = read(add) if isinstance(add, str | os.PathLike) else add
    if not isinstance(result, Result) or not isinstance(new, FlowShop | FlexibleShop):
        raise InputError("reschedule takes a Result or its file, and then a shop of new jobs or its file")
    if not isinstance(result.shop, FlexibleShop):
        raise InputError("only a flexible job shop can be rescheduled, and this result is a flow shop's")
    with blamed_on("the time of the insertion"):
        when = exact(at)
    objective = objective or result.objective
    shop = ready_for(with_jobs(result.shop, new, when), objective)
    assert isinstance(shop, FlexibleShop)
    old, finer, now = result._schedule, shop._scale // result.shop._scale, math.ceil(when * shop._scale)
    past = Schedule(old.machine, old.start * finer, old.end * finer)

    backlog, request = Backlog(shop, past, now), Request(**options)
    if request.start is None:
        request = replace(request, start=_old_then_new(backlog, past))
    found = carry_out(FlexibleProblem(backlog, objective), request, Insertion(now, result.shop.jobs))
    check_frozen(shop, found._schedule, past, now)
    return found


def _old_then_new(backlog: Backlog, past: Schedule) -> np.ndarray:
    """The encoding of the old plan with the new jobs behind it, so that the search ends no worse than that."""
    jobs, old = jobs_and_steps(backlog.shop)[0], past.start.size
    fastest = backlog.machine[backlog.plain_genes()[old - jobs.size :]]
    return np.r_[jobs[np.argsort(past.ranks)], jobs[old:], past.machine, fastest]

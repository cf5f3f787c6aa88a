"""Searches for the plan that completes the new jobs soonest, and keeps every promise to the old ones.

An old job is promised for its due date, or for its planned completion if that is later or it has no due date.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from sched_gpu.model.errors import InputError, NoScheduleError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import core
from sched_gpu.model.values.units import in_units
from sched_gpu.planning.replan import Replan
from sched_gpu.results.result import Result
from sched_gpu.results.solution import schedule_of, with_shop
from sched_gpu.solving.options import SolveOptions

# Without a budget, the search depends on no clock and no hardware, so that a reschedule finds the same plan again.
WORK, ITERATIONS, CHAINS = 200_000, (20, 200), 2  # It makes WORK / operations iterations, within those limits.
FINE = 1000  # In a flow shop, a tick by which a promise is broken costs as much as so many of a new job.


def plan_as_quoted(replan: Replan, options: SolveOptions) -> Result:
    """A result under the plan's own objective."""
    shop, old = core(replan.shop), replan.record.jobs
    if old == shop.jobs:
        raise InputError("a quote needs new jobs")
    if options.time_limit is None and options.iterations is None:
        iterations = int(np.clip(WORK // shop.operations, *ITERATIONS))
        options = replace(options, iterations=iterations, population=options.population or CHAINS)
        if options.backend == "auto" and options.device is None:  # A GPU would find the same plan, but far later.
            options = replace(options, backend="cpu")
    problem, start = shop.problem_after("makespan", replan.past, replan.until)
    planned = _old_completions(replan, problem, start)
    due = shop.constraint("due")
    promised = np.where(due.dated[:old], np.maximum(due.ticks[:old], planned), planned)
    found = _in_a_line(replan, promised, options) if shop.sequenced else _under_deadlines(replan, promised, options)
    return with_shop(found, replan.shop, replan.objective)


def _old_completions(replan: Replan, problem: Any, start: np.ndarray) -> np.ndarray:
    """The old jobs' completions as planned, or as the events have delayed them."""
    shop, old, past = core(replan.shop), replan.record.jobs, replan.past
    planned = np.r_[past.end, np.zeros(shop.operations - past.end.size, np.int64)]
    completions = shop.completions(Schedule(planned, planned, planned))[:old]
    return (
        completions
        if shop.sequenced and past.booked is None
        else np.maximum(completions, shop.completions(problem.timetable(start))[:old])
    )


def _variant(replan: Replan, **changes: Any) -> Any:
    made = replan.shop.replace(**changes)
    core(made).refine(core(replan.shop).scale)
    return made


def _under_deadlines(replan: Replan, promised: np.ndarray, options: SolveOptions) -> Result:
    """The promises are deadlines, and a new job is late from time 0."""
    shop, old = core(replan.shop), promised.size
    deadline = shop.constraint("deadline")
    limits = np.where(deadline.dated, deadline.ticks, np.inf)
    limits[:old] = np.minimum(limits[:old], promised)
    dates = [None if each == np.inf else in_units(int(each), shop.scale) for each in limits]
    variant = _variant(replan, deadline=dates, due=[None] * old + [0] * (shop.jobs - old))
    return replan.search(options, variant, "tardiness")


def _in_a_line(replan: Replan, promised: np.ndarray, options: SolveOptions) -> Result:
    """A flow shop has no deadlines. Each new job is inserted where it ends first, and a search with fines follows."""
    shop, old = core(replan.shop), promised.size
    dates = [*in_units(promised, shop.scale).tolist(), *[0] * (shop.jobs - old)]
    variant = _variant(replan, due=dates, weight=[FINE] * old + [1] * (shop.jobs - old))
    problem, order = core(variant).problem_after("tardiness", replan.past, replan.until)

    def rating(each: np.ndarray) -> tuple[bool, int]:
        schedule = problem.timetable(each)
        return bool((shop.completions(schedule)[:old] > promised).any()), problem.score(variant, schedule)

    for job in order[order.size - (shop.jobs - old) :].tolist():
        rest = order[order != job]
        order = min((np.insert(rest, place, job) for place in range(rest.size, -1, -1)), key=rating)
    for attempt in (options, replace(options, iterations=None, time_limit=0)):
        found = replan.search(attempt, variant, "tardiness", order)
        if (shop.completions(schedule_of(found))[:old] <= promised).all():
            return found
    raise NoScheduleError("no order was found in which the new jobs make no other job later than it may be")

"""Carries yesterday's plan over to today's shop, and searches from there as a reschedule does."""

import logging
import math
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.common.job_changes import weights_by_ranks
from sched_gpu.instances.plans import PlanFile, is_result, own_shop, read_plan
from sched_gpu.model.checker import check_frozen
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.remembered.previous_plan import PreviousPlan
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, memory_of, ready_for, remember
from sched_gpu.model.support import CHANGES
from sched_gpu.model.values.units import scale_of
from sched_gpu.objectives.catalogue import factors_of
from sched_gpu.results.changes.matching import Match
from sched_gpu.results.changes.news import news_of
from sched_gpu.results.result import Result
from sched_gpu.results.solution import schedule_of
from sched_gpu.results.workbook.reading import has_a_plan
from sched_gpu.solving.keeping.prices import price_of_a_change, tolerance_of
from sched_gpu.solving.keeping.steady_order import steadied
from sched_gpu.solving.options import SolveOptions

log = logging.getLogger("sched_gpu")

OF_THE_PLANT = ("setups", "shifts", "holidays", "overtime", "breaks", "transport", "resources", "pins", "blocking")


class Yesterday(NamedTuple):
    shop: Shop
    schedule: Schedule
    objective: str = "makespan"


def yesterday_of(previous: Any) -> Yesterday:
    """From a Result, its file, or any sheet with starts and ends, as the workbook of an earlier release is."""
    if isinstance(previous, str | os.PathLike) and not (is_result(previous) or has_a_plan(previous)):
        return Yesterday(*read_plan(PlanFile(previous), own_shop(PlanFile(previous)))[:2])
    found = Result.load(previous) if isinstance(previous, str | os.PathLike) else previous
    if not isinstance(found, Result):
        raise InputError(f"the previous plan must be a Result or its file, not a {type(found).__name__}")
    return Yesterday(found.shop, schedule_of(found), found.objective)


def keep_to(
    old: Yesterday, shop: Shop, objective: str | None, freeze: Any, tolerance: Any, options: SolveOptions,
    carry_out: Callable[..., Result],
) -> Result:  # fmt: skip
    """Without an objective, it is that of the old plan."""
    shop = _with_old_ranks(ready_for(shop, "makespan"), old.shop)
    if core(shop).factories > 1:
        raise InputError("a shop with several factories cannot keep to a previous plan; give that as --start")
    objective = _with_changes(shop, core(shop).checked_objective(objective or old.objective))
    shop, clock = ready_for(shop, objective), core(shop).known_clock
    with blamed_on("the freeze"):
        frozen = 0 if freeze is None else clock.length(freeze)
    match = _matched(old, shop)
    core(shop).refine(max(scale_of(frozen), _scale_for(match, old.schedule)))
    places, known, until = match.places(old.schedule), match.operations >= 0, int(frozen * core(shop).scale)
    if tolerance is None and (earlier := core(old.shop).previous) and core(old.shop).known_clock.unit == clock.unit:
        tolerance = earlier.tolerance
    counts = known & (places.start >= 0)
    kept = PreviousPlan(counts, places.machine, places.start * counts, tolerance_of(shop, tolerance), news_of(match))
    core(shop).previous = kept

    past = core(shop).carried_over(places, known, until)
    problem, start = core(shop).problem_after(objective, past, until)
    found = carry_out(shop, problem, options, None, start)
    if core(shop).sequenced:
        found = steadied(found, problem, start, float(price_of_a_change(shop, objective)))
    check_frozen(shop, schedule_of(found), past, until)
    return found


def _with_old_ranks(shop: Shop, old: Shop) -> Shop:
    """A copy of the shop. A priority keeps its weight, even if the last rank has no order today."""
    ours, theirs = memory_of(shop).last_rank, memory_of(old).last_rank
    if ours is None or theirs is None or ours >= theirs:
        return shop.replace()
    remember(copy := shop.replace(weight=weights_by_ranks(shop, old)), last_rank=theirs)
    return copy


def _with_changes(shop: Shop, objective: str) -> str:
    if core(shop).sequenced or CHANGES in factors_of(objective):
        return objective
    if objective == "earliness-tardiness":
        log.warning("Under earliness-tardiness the changes cannot count, so any gain may move operations.")
        return objective
    return f"{objective}+{price_of_a_change(shop, objective):f}*{CHANGES}"


def _matched(old: Yesterday, shop: Shop) -> Match:
    match = Match(old.shop, shop)
    if (match.jobs < 0).all():
        log.warning("No job of the previous plan is in this shop, so there is nothing to keep to.")
    begins = core(old.shop).clock.begin, core(shop).clock.begin
    if begins[0] and begins[1] and begins[1] < begins[0]:
        log.warning("The shop begins before the previous plan does.")
    lacking = [
        each.title
        for each in core(old.shop).in_force
        if each.name in OF_THE_PLANT and not (core(shop).takes(each.name) and core(shop).constraint(each.name))
    ]
    if lacking:
        log.warning("The previous plan had %s, and this shop has none.", " and ".join(lacking))
    return match


def _scale_for(match: Match, plan: Schedule) -> int:
    """The coarsest scale that holds the old starts. Those that need a much finer one than either shop's are rounded."""
    scale, starts = core(match.new).scale, match.times(plan.start[match.operations[match.operations >= 0]])
    finest = max(scale, core(match.old).scale, 100)
    for factor in (10**digits for digits in range(round(math.log10(finest // scale)) + 1)):
        if np.allclose(starts * factor, np.rint(starts * factor), 0, 1e-3):
            return scale * factor
    return max(scale, core(match.old).scale)

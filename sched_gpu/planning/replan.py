"""The steps that `reschedule` and `quote` share: from a plan and its events to the problem that is left."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import fields
from decimal import Decimal
from typing import Any

import numpy as np

from sched_gpu.common.job_changes import stranded
from sched_gpu.instances.follow_ups.later_files import jobs_joining
from sched_gpu.instances.hints import Hints
from sched_gpu.model.checker import check_frozen
from sched_gpu.model.errors import InputError, NoScheduleError, blamed_on
from sched_gpu.model.events import Events
from sched_gpu.model.remembered.previous_plan import PreviousPlan
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.support import CHANGES
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import in_units, scale_of, show
from sched_gpu.model.values.validation import one_of
from sched_gpu.objectives.catalogue import factors_of
from sched_gpu.results.lateness import lateness_of
from sched_gpu.results.reschedule_diff import Before, LastReschedule
from sched_gpu.results.result import Result
from sched_gpu.results.solution import last_reschedule_of, schedule_of
from sched_gpu.solving.keeping.prices import tolerance_of
from sched_gpu.solving.options import SolveOptions
from sched_gpu.solving.own_algorithms.failure import with_users_errors
from sched_gpu.solving.solver import carry_out


def plan_of(given: Any, function: str) -> Result:
    found = Result.load(given) if isinstance(given, str | os.PathLike) else given
    if not isinstance(found, Result):
        raise InputError(f"{function} takes a Result or its file, not a {type(found).__name__}")
    return found


def new_jobs_in(given: Any, plan: Result) -> Shop | None:
    if not isinstance(given, Shop | str | os.PathLike | None):
        raise InputError(f"the new jobs are a shop or its file, not a {type(given).__name__}")
    return jobs_joining(given, Hints(), plan.shop) if isinstance(given, str | os.PathLike) else given


def options_of(given: Mapping[str, Any]) -> SolveOptions:
    for name in given:
        one_of("option", name, [field.name for field in fields(SolveOptions)])
    return SolveOptions(**given)


def last_at(plan: Result) -> int:
    """The time of the plan's last reschedule in its ticks, or 0."""
    return last.at if (last := last_reschedule_of(plan)) else 0


def time_of(plan: Result, at: Any) -> int | Decimal:
    with blamed_on("the time of the insertion"):
        when, scale = core(plan.shop).clock.read(at), core(plan.shop).scale
    if when * scale < last_at(plan):
        raise InputError(
            f"this plan was rescheduled at {show(in_units(last_at(plan), scale))}, and what had started by then "
            f"cannot be undone at {when}; give a time from then on, or reschedule the plan from before"
        )
    return when


def items_of(given: Any) -> list[Any]:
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


class Replan:
    """`shop` is the shop after the events. Its `past` stays as it is up to the time `until`, which ends any freeze."""

    def __init__(self, plan: Result, events: Events, objective: str, freeze: Any = None, tolerance: Any = None) -> None:
        old, self.objective = core(plan.shop), core(plan.shop).checked_objective(objective)
        with blamed_on("the freeze"):
            frozen = 0 if freeze is None else old.known_clock.length(freeze)
        revision = old.revised(plan.shop, schedule_of(plan), events._replace(last_at=last_at(plan)), objective)
        self.shop, scale = revision.shop, core(revision.shop).scale
        core(self.shop).refine(scale_of(frozen))
        self.past, scale = revision.past.finer(core(self.shop).scale // scale), core(self.shop).scale
        now, self.until = int(events.at * scale), int((events.at + frozen) * scale)

        planned, lateness = schedule_of(plan).finer(scale // old.scale), lateness_of(plan.shop, schedule_of(plan))
        late = np.zeros(plan.shop.jobs, bool) if lateness is None else lateness > 0
        kept = revision.operations
        before = Before(revision.machines[planned.machine[kept]], planned.start[kept], late[revision.jobs])
        if CHANGES in factors_of(objective):
            given = old.previous.tolerance if tolerance is None and old.previous else tolerance
            arrays = (~self.past.begun_by(now), before.machine, before.start)
            padded = (np.r_[each, np.zeros(self.shop.operations - kept.size, each.dtype)] for each in arrays)
            core(self.shop).previous = PreviousPlan(*padded, tolerance_of(self.shop, given))  # type: ignore[call-arg]
        elif tolerance is not None:
            raise InputError("a tolerance is for an objective with the term `changes`, such as tardiness+10*changes")
        if frozen:
            is_planned = (self.past.start == before.start) & (self.past.machine == before.machine)
            self.past = core(self.shop).frozen(self.past, is_planned, now, self.until)
        names, lost = labels(plan.shop.job_names, plan.shop.jobs, ""), np.delete(old.jobs_and_steps()[0], kept)
        cancelled = tuple(names[job] for job in np.unique(lost))
        self.record = LastReschedule(now, revision.jobs.size, before, self.until if frozen else None, cancelled)

    def search(self, options: SolveOptions, shop: Shop | None = None, objective: str = "", start: Any = None) -> Result:
        """Search the shop, or a variant with the same operations and ticks under another objective."""
        shop = shop or self.shop
        problem, old_then_new = core(shop).problem_after(objective or self.objective, self.past, self.until)
        first = old_then_new if start is None else start
        found = with_users_errors(lambda: carry_out(shop, problem, options, self.record, first))
        check_frozen(shop, schedule_of(found), self.past, self.until)
        if (waiting := core(shop).stranded(schedule_of(found))).any():
            raise NoScheduleError(f"no schedule was found: in the closest attempt, {stranded(shop, waiting)}")
        return found

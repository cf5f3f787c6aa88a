"""The public function `compare`, which sets plans side by side."""

import os
from typing import Any

import numpy as np

from sched_gpu.files.paths import Location
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import core
from sched_gpu.model.values.names import labels, some_of
from sched_gpu.model.values.units import in_units, show
from sched_gpu.planning.answers import Answer, Answers, Times, table_of
from sched_gpu.planning.replan import plan_of
from sched_gpu.results.changes.matching import Match
from sched_gpu.results.lateness import lateness_of
from sched_gpu.results.load import loads_of
from sched_gpu.results.result import Result
from sched_gpu.results.solution import schedule_of
from sched_gpu.solving.keeping.prices import tolerance_of

BUSIEST = 5  # The text has the load of so many machines of each plan.
LISTS = {"new_jobs": "new", "gone_jobs": "gone", "became_late": "became late", "no_longer_late": "no longer late"}


def compare(*plans: Result | Location, tolerance: Any = None) -> Answers:
    """Set plans side by side: their lateness, setups and load, and what has moved since the first.

    Args:
        *plans: Two or more Results, their files or their workbooks. Jobs and operations are matched by name.
        tolerance: By how much a start may differ without having moved. The default is 15 minutes in a shop with dates,
            and otherwise 0.

    Returns:
        A list with a dict for each plan, as `--json` has it: its `makespan`, `tardiness`, `late_jobs`, `setup_time`,
        `load` and `moved`, and more. It prints as a table.

    Raises:
        InputError: There are fewer than two plans, or a file is none.
        CheckError: A file holds an infeasible schedule.

    Examples:
        >>> from sched_gpu import FlowShop, compare, reschedule, solve
        >>> plan = solve(FlowShop([[3, 6], [5, 2], [1, 2]]), time_limit=1)
        >>> later = reschedule(plan, FlowShop([[2, 1]]), at=2, time_limit=1)
        >>> [each["makespan"] for each in compare(plan, later)]
        [12, 13]
    """
    given = list(plans[0]) if len(plans) == 1 and isinstance(plans[0], list | tuple) else list(plans)
    if len(given) < 2:
        raise InputError("compare takes two plans or more")
    results, found = [plan_of(each, "compare") for each in given], Answers()
    for number, (source, plan) in enumerate(zip(given, results), 1):
        name = str(source) if isinstance(source, str | os.PathLike) else f"plan {number}"
        found.append(Answer(plan=name, **_figures(plan), **_since(results[0], plan, tolerance)))
    found.text = _text(found, results)
    return found


def _late(plan: Result) -> np.ndarray:
    lateness = lateness_of(plan.shop, schedule_of(plan))
    return np.zeros(plan.shop.jobs, np.int64) if lateness is None else lateness


def _figures(plan: Result) -> dict[str, Any]:
    shop, schedule, times = core(plan.shop), schedule_of(plan), Times(plan.shop)
    loads = [each for each in loads_of(plan) if not each.is_a_resource]
    return {
        "jobs": shop.jobs,
        **times.fields(makespan=shop.makespan(schedule)),
        "tardiness": in_units(shop.value(schedule, "tardiness"), shop.divisor("tardiness")),
        "late_jobs": int(np.count_nonzero(_late(plan))),
        "max_tardiness": times.number(_late(plan).max()),
        "setup_time": times.number(shop.setups_in(schedule).sum()),
        "load": [
            {"machine": each.name} | {key: times.number(getattr(each, key).sum()) for key in ("open", "work", "setup")}
            for each in loads
        ],
    }


def _since(first: Result, plan: Result, tolerance: Any) -> dict[str, Any]:
    match, old, schedule = Match(first.shop, plan.shop), schedule_of(first), schedule_of(plan)
    known, limit = match.operations >= 0, float(tolerance_of(plan.shop, tolerance) * core(plan.shop).scale)
    elsewhere = known & (match.places(old).machine != schedule.lane)
    retimed = known & (np.abs(match.times(old.start[match.operations]) - schedule.start) > limit + 1e-3)
    names, old_names = (np.array(labels(each.shop.job_names, each.shop.jobs, ""), object) for each in (plan, first))
    is_late, was_late, is_old = _late(plan) > 0, _late(first)[match.jobs] > 0, match.jobs >= 0
    return {
        "moved": int((elsewhere | retimed).sum()),
        "other_machine": int(elsewhere.sum()),
        "new_jobs": names[~is_old].tolist(),
        "gone_jobs": np.delete(old_names, match.jobs[is_old]).tolist(),
        "became_late": names[is_old & is_late & ~was_late].tolist(),
        "no_longer_late": names[is_old & was_late & ~is_late].tolist(),
    }


def _text(found: Answers, plans: list[Result]) -> str:
    def row(title: str, key: str, has_unit: bool = False) -> list[str]:
        units = (f" {core(plan.shop).known_clock.unit or ''}".rstrip() * has_unit for plan in plans)
        return [title, *(show(each[key]) + unit for each, unit in zip(found, units))]

    rows = [["", *(each["plan"] for each in found)], row("jobs", "jobs"), row("late jobs", "late_jobs")]
    rows += [
        row("tardiness", "tardiness"),
        row("the latest by", "max_tardiness", True),
        row("makespan", "makespan", True),
    ]
    rows += [["ends", *(each.get("makespan_date", "") for each in found)]] * any("makespan_date" in e for e in found)
    rows += [
        row("setup time", "setup_time", True),
        row("operations moved", "moved"),
        row("  to another machine", "other_machine"),
    ]
    shares = [{e["machine"]: (e["work"] + e["setup"]) / (e["open"] or 1) for e in each["load"]} for each in found]
    for name in dict.fromkeys(name for own in shares for name in sorted(own, key=own.__getitem__)[: -BUSIEST - 1 : -1]):
        rows.append([f"load of {name}", *(f"{own[name]:.0%}" if name in own else "" for own in shares)])
    notes = [
        (each["plan"], f"{title}: {some_of(each[key])}") for each in found for key, title in LISTS.items() if each[key]
    ]
    return table_of(rows) + (f"\n{table_of(notes, left=2)}" if notes else "")

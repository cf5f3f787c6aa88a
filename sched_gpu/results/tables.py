"""A schedule as the columns of the table that programs read. They count from 1."""

import json

import numpy as np

from sched_gpu.instances.plans import BOOKED, FACT, HOLDS, SEPARATOR
from sched_gpu.model.shop import core
from sched_gpu.model.values.units import in_units
from sched_gpu.results.solution import Solution

Columns = dict[str, np.ndarray]


def names_of(result: Solution) -> Columns:
    """The names of the jobs, the machines and the operations, as far as the shop has any."""
    shop = result.shop
    given = {"job": shop.job_names, "machine": shop.machine_names, "operation": core(shop).operation_names()}
    return {key: np.array(own, object) for key, own in given.items() if own}


def schedule_columns(
    result: Solution, at: np.ndarray, names: Columns, jobs_and_steps: tuple[np.ndarray, ...], in_json: bool = False
) -> Columns:
    """The columns of the schedule's table, for these operations. Newer columns follow those of format 1."""
    schedule, clock, (job, step) = result._schedule, core(result.shop).clock, jobs_and_steps
    found: Columns = {}
    for key, numbers in (("job", job[at]), ("operation", step[at]), ("machine", schedule.machine[at])):
        found[key] = numbers + 1
        if key in names and key != "operation":
            found[f"{key}_name"] = names[key][numbers]
    found |= {key: in_units(getattr(schedule, key)[at], core(result.shop).scale) for key in ("start", "end")}
    found |= {f"{key}_date": clock.dates_of(found[key]) for key in ("start", "end") if clock.begin}
    found |= {"operation_name": names["operation"][at]} if "operation" in names else {}
    found |= {} if schedule.factory is None else {"factory": schedule.factory[at] + 1}
    found |= _resource_columns(result, at, in_json) if core(result.shop).resource_names() else {}
    if schedule.booked is not None:
        found[BOOKED] = np.array(["false", "true"] if in_json else ["", FACT], object)[schedule.booked[at].astype(int)]
    return found


def _resource_columns(result: Solution, at: np.ndarray, in_json: bool) -> Columns:
    """What each operation took. A table has the names in one cell, and JSON has lists of the numbers and the names."""
    schedule, names = result._schedule, core(result.shop).resource_names()
    held = schedule.held(at)
    if not in_json:
        return {HOLDS: np.array([SEPARATOR.join(names[who] for who in own) for own in held], object)}
    found = {
        "resources": np.array([json.dumps([who + 1 for who in own]) for own in held], object),
        "resource_names": np.array([json.dumps([names[who] for who in own]) for own in held], object),
    }
    has_options = core(result.shop).by_option and schedule.option is not None
    return found | ({"option": schedule.option[at] + 1} if has_options else {})  # type: ignore[index]

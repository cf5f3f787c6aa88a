"""A schedule as columns: the table that programs read, and the sheets that a planner prints. They count from 1."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sched_gpu.files.workbook_writing import Sheet, sheet_of
from sched_gpu.instances.plans import HOLDS, SEPARATOR
from sched_gpu.model.core import NO_DATE
from sched_gpu.model.shop import core
from sched_gpu.model.values.units import in_units
from sched_gpu.results.batches import members_of_batches
from sched_gpu.results.lateness import lateness_of
from sched_gpu.results.solution import Solution
from sched_gpu.results.summary import title_of

Columns = dict[str, np.ndarray]
OWN_SHEETS = 50  # the most machines that get one each, and the most resources
NUMBER = re.compile(r"(\d+(?:\.\d+)?)(?: \((.*)\))?")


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
    return found | (_resource_columns(result, at, in_json) if core(result.shop).resource_names() else {})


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


def sheets_of(result: Solution) -> Iterator[Sheet]:
    order, title = np.argsort(result._schedule.ranks), title_of(result)
    table = schedule_columns(result, order, names_of(result), core(result.shop).jobs_and_steps())
    yield Sheet("Schedule", list(table.items()), title)
    yield sheet_of("Summary", [("field", "value", "remark"), *_summary(result)])
    jobs = _jobs(result)
    yield Sheet("Jobs", list(jobs.items()), title, alarm=_headed(result, "late by"))
    yield from (Sheet(name, list(own.items()), title) for name, own in _work_lists(result, table, jobs))


def _summary(result: Solution) -> Iterator[tuple[str, Any, str | None]]:
    """The rows of the summary sheet, in which figures are numbers and dates are dates."""
    for field, text in result._summary():
        if field == "dates":
            first, last = _moments(result, np.array([result._schedule.start.min(), result._schedule.end.max()]))
            yield from (("start", first, None), ("end", last, None))
        elif field == "late" and (late := lateness_of(result.shop, result._schedule)) is not None:
            yield field, int(np.count_nonzero(late)), text
        elif field != "guess" and (figure := NUMBER.fullmatch(text)):
            yield field, float(figure[1]) if "." in figure[1] else int(figure[1]), figure[2]
        else:
            yield field, text, None


def _headed(result: Solution, title: str) -> str:
    """The header of a column of durations, with its unit."""
    unit = core(result.shop).known_clock.unit
    return f"{title} ({unit})" if unit else title


def _moments(result: Solution, ticks: np.ndarray) -> np.ndarray:
    times, clock = in_units(ticks, core(result.shop).scale), core(result.shop).clock
    return clock.dates_of(times) if clock.begin else times


def _dates_or_none(result: Solution, ticks: np.ndarray, is_set: np.ndarray) -> np.ndarray:
    none: Any = np.datetime64("NaT") if core(result.shop).clock.begin else None
    return np.where(is_set, _moments(result, ticks * is_set), none)


def _notes_of_rules(result: Solution) -> Columns:
    """The columns of a work list that tell of hard rules, job by job."""
    shop, schedule, found = core(result.shop), result._schedule, Columns()
    if members := members_of_batches(result):
        found["in one batch"] = np.array(members, object)
    if shop.takes("pins") and (pins := shop.constraint("pins").argument):
        found["pinned"] = np.full(shop.operations, "", object)
        for pin in pins:
            fixed = " and ".join(key for key in ("machine", "start") if key in pin)
            found["pinned"][shop.first_operation[pin["job"]] + pin["operation"]] = fixed
    if shop.takes("longest_waits") and (waits := shop.constraint("longest_waits")):
        found["go on by"] = _dates_or_none(result, schedule.end + waits.ticks, waits.limited)
    if shop.takes("longest_waits") and shop.constraint("blocking"):
        goes_on = np.diff(shop.jobs_and_steps()[0], append=-1) == 0
        found["leaves"] = _moments(result, np.maximum(schedule.end, np.roll(schedule.start, -1) * goes_on))
    return found


def _jobs(result: Solution) -> Columns:
    shop, schedule = core(result.shop), result._schedule
    found = {"job": names_of(result).get("job", np.arange(1, shop.jobs + 1))}
    if schedule.factory is not None:
        found["factory"] = schedule.factory[shop.first_operation[:-1]] + 1
    if schedule.permutation is not None:
        earlier = np.r_[0, 0, schedule.jobs_per_factory(shop.factories).cumsum()]  # by factory, from 1
        found["position"] = np.argsort(schedule.permutation) + 1 - earlier[found.get("factory", 1)]
    found["start"] = _moments(result, schedule.start[shop.first_operation[:-1]])
    found["end"] = _moments(result, shop.completions(schedule))
    if (due := shop.due_dates()) is not None:
        found["due"] = _dates_or_none(result, due, due != NO_DATE)
        found[_headed(result, "late by")] = in_units(lateness_of(result.shop, schedule), shop.scale)
    if shop.takes("deadline") and (deadline := shop.constraint("deadline")):
        found["deadline"] = _dates_or_none(result, deadline.ticks, deadline.dated)
    found |= {
        each.name.replace("_", " "): np.array(each.argument)
        for each in shop.in_force
        if each.name in ("size", "transfer_lots")
    }
    return found | ({"weight": weight.argument} if (weight := shop.constraint("weight")) else {})


def _setups(result: Solution) -> np.ndarray | None:
    """The setup before each operation, job by job."""
    shop, schedule = core(result.shop), result._schedule
    has_any = shop.constraint("setups") or shop.constraint("initial_setups")
    return in_units(shop.setups_in(schedule), shop.scale) if has_any else None


def _work_lists(result: Solution, table: Columns, jobs: Columns) -> Iterator[tuple[str, Columns]]:
    """A work list for each machine and each resource, from the schedule's table, which is in the order of time."""
    shop, job, dated = core(result.shop), table["job"] - 1, "_date" * ("start_date" in table)
    at = shop.first_operation[job] + table["operation"] - 1
    every = {"job": jobs["job"][job], "operation": table.get("operation_name", table["operation"])}
    every |= {"start": table[f"start{dated}"], "end": table[f"end{dated}"]}
    every[lasting := _headed(result, "elapsed" if dated else "time")] = np.round(table["end"] - table["start"], 6)
    due = {"job due": jobs["due"][job]} if "due" in jobs else {}
    setups = {} if (times := _setups(result)) is None else {_headed(result, "setup before"): times[at]}
    crews = {HOLDS: table[HOLDS]} if HOLDS in table else {}
    notes = {title: cells[at] for title, cells in _notes_of_rules(result).items()}
    machines, lane = shop.lane_labels(result.shop.machine_names), result._schedule.lane[at]
    yield from _by_owner("machine", machines, lane, every | setups | due | crews | notes, "Work lists")

    holds = shop.holds(result._schedule)
    operation, resource, start, end = holds[np.argsort(holds[:, 2], kind="stable")].T
    row = np.argsort(at)[operation]
    own = {title: cells[row] for title, cells in ({"machine": np.array(machines, object)[lane]} | every | due).items()}
    own |= {"end": _moments(result, end), lasting: in_units(end - start, shop.scale)}
    yield from _by_owner("resource", shop.resource_names(), resource, own, "Resource lists")


def _by_owner(
    noun: str, names: Sequence[str], owner: np.ndarray, columns: Columns, together: str
) -> Iterator[tuple[str, Columns]]:
    """A sheet for each owner of some rows; or, where there are too many, one sheet with the name `together`."""
    order = np.argsort(owner, kind="stable")
    lists = np.split(order, np.flatnonzero(np.diff(owner[order])) + 1) if order.size else []
    if len(lists) > OWN_SHEETS:
        columns = {noun: np.array(names, object)[owner]} | columns
        yield together, {title: cells[order] for title, cells in columns.items()}
        return
    for rows in lists:
        own = {"no.": np.arange(1, rows.size + 1)} | {title: cells[rows] for title, cells in columns.items()}
        yield names[owner[rows[0]]], own

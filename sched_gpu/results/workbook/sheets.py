"""The visible sheets of a plan's workbook. They count from 1."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from sched_gpu.files.workbook_writing import Sheet, sheet_of
from sched_gpu.model.core import NO_DATE
from sched_gpu.model.shop import core
from sched_gpu.model.values.units import in_units
from sched_gpu.results.lateness import lateness_of
from sched_gpu.results.load import days_of, loads_of
from sched_gpu.results.solution import Solution
from sched_gpu.results.summary import title_of
from sched_gpu.results.tables import Columns, names_of, schedule_columns
from sched_gpu.results.workbook.cells import dates_or_none, headed, moments_of, own_columns
from sched_gpu.results.workbook.changes import changes_sheet
from sched_gpu.results.workbook.work_lists import work_lists

NUMBER = re.compile(r"(\d+(?:\.\d+)?)(?: \((.*)\))?")
OF_NAMES = ("guess", "new", "gone", "changed")  # These rows of the summary are text, even if a job's name is a number.


def sheets_of(result: Solution) -> Iterator[Sheet]:
    order, title = np.argsort(result._schedule.ranks), title_of(result)
    table = schedule_columns(result, order, names_of(result), core(result.shop).jobs_and_steps())
    yield Sheet("Schedule", list(table.items()), title)
    yield sheet_of("Summary", [("field", "value", "remark"), *_summary(result)])
    jobs = _jobs(result)
    yield Sheet("Jobs", list((jobs | own_columns(result, False, list(jobs))).items()), title, headed(result, "late by"))
    yield Sheet("Load", list(_load(result).items()), title, yields_its_name=True)
    yield from changes_sheet(result)
    yield from work_lists(result, table, jobs)


def _load(result: Solution) -> Columns:
    """A row for each machine or resource and each day on which it is open or at work, and then one for its total."""
    loads, (days, _), scale = loads_of(result), days_of(result), core(result.shop).scale
    rows = []
    for each in loads:
        table = np.c_[each.open, each.work, each.setup]
        rows += [(each.name, day, *own) for day, own in zip(days, table.tolist()) if any(own)]
        rows.append((each.name, "total", *table.sum(axis=0).tolist()))
    names, dates, *times = zip(*rows)
    found = {"machine or resource" if loads[-1].is_a_resource else "machine": np.array(names, object)}
    found |= {"day": np.fromiter(dates, object)} if len(days) else {}
    open_, work, setup = map(np.array, times)
    found |= {
        headed(result, key): in_units(own, scale) for key, own in (("open", open_), ("work", work), ("setup", setup))
    }
    return found | {"load (%)": np.round(100 * (work + setup) / np.maximum(open_, 1), 1)}


def _summary(result: Solution) -> Iterator[tuple[str, Any, str | None]]:
    """The rows of the summary sheet, in which figures are numbers and dates are dates."""
    for field, text in result._summary():
        if field == "dates":
            first, last = moments_of(result, np.array([result._schedule.start.min(), result._schedule.end.max()]))
            yield from (("start", first, None), ("end", last, None))
        elif field == "late" and (late := lateness_of(result.shop, result._schedule)) is not None:
            yield field, int(np.count_nonzero(late)), text
        elif field not in OF_NAMES and (figure := NUMBER.fullmatch(text)):
            yield field, float(figure[1]) if "." in figure[1] else int(figure[1]), figure[2]
        else:
            yield field, text, None


def _jobs(result: Solution) -> Columns:
    shop, schedule = core(result.shop), result._schedule
    found = {"job": names_of(result).get("job", np.arange(1, shop.jobs + 1))}
    if schedule.factory is not None:
        found["factory"] = schedule.factory[shop.first_operation[:-1]] + 1
    if schedule.permutation is not None:
        earlier = np.r_[0, 0, schedule.jobs_per_factory(shop.factories).cumsum()]  # by factory, from 1
        found["position"] = np.argsort(schedule.permutation) + 1 - earlier[found.get("factory", 1)]
    found["start"] = moments_of(result, schedule.start[shop.first_operation[:-1]])
    found["end"] = moments_of(result, shop.completions(schedule))
    if (due := shop.due_dates()) is not None:
        found["due"] = dates_or_none(result, due, due != NO_DATE)
        found[headed(result, "late by")] = in_units(lateness_of(result.shop, schedule), shop.scale)
    if shop.takes("deadline") and (deadline := shop.constraint("deadline")):
        found["deadline"] = dates_or_none(result, deadline.ticks, deadline.dated)
    found |= {
        each.name.replace("_", " "): np.array(each.argument)
        for each in shop.in_force
        if each.name in ("size", "transfer_lots")
    }
    return found | ({"weight": weight.argument} if (weight := shop.constraint("weight")) else {})

"""The sheet of what has changed since the last plan."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sched_gpu.files.workbook_writing import Sheet, sheet_of
from sched_gpu.model.shop import core
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import in_units
from sched_gpu.results.solution import Solution
from sched_gpu.results.summary import title_of
from sched_gpu.results.workbook.cells import headed, moments_of


def changes_sheet(result: Solution) -> Iterator[Sheet]:
    """A first plan has none."""
    shop, last, previous = result.shop, result._last_reschedule, core(result.shop).previous
    jobs = labels(shop.job_names, shop.jobs, "")
    if last and last.before:
        news = [("new", name) for name in jobs[last.jobs :]]
        news += [("cancelled", name) for name in last.cancelled]
        news += [("became late", jobs[job]) for job in last.became_late(shop, result._schedule)]
        moves = _moves(result, last.moved(result._schedule), last.before.machine, last.before.start, last.at)
    elif previous and previous.news is not None:
        news = [(title, item) for title, items in previous.news._asdict().items() for item in items]
        moved = np.flatnonzero(previous.moved(result._schedule, core(shop).scale))
        moves = _moves(result, moved[np.argsort(previous.start[moved])], previous.machine, previous.start, 0)
    else:
        return
    header = "change", "job", "operation", "was on", "was at", "is on", "is at", headed(result, "later by")
    rows = [(*each, *[None] * 6) for each in news] + moves or [("nothing", *[None] * 7)]
    yield sheet_of("Changes", [header, *rows])._replace(title=title_of(result), yields_its_name=True)


def _moves(result: Solution, moved: np.ndarray, machine: np.ndarray, start: np.ndarray, now: int) -> list[Any]:
    """The operations that are still to do come first."""
    shop, schedule, (job, step) = result.shop, result._schedule, core(result.shop).jobs_and_steps()
    moved = moved[np.argsort(schedule.begun_by(now)[moved], kind="stable")]
    machines = np.array([*core(shop).lane_labels(shop.machine_names), "(gone)"], object)
    kind = np.where(schedule.lane[moved] != machine[moved], "other machine", "moved")
    columns = (
        np.where(schedule.begun_by(now)[moved], "went otherwise", kind).astype(object),
        np.array(labels(shop.job_names, shop.jobs, ""), object)[job[moved]],
        np.array(core(shop).operation_names() or (step + 1).tolist(), object)[moved],
        machines[machine[moved]],
        moments_of(result, start[moved]),
        machines[schedule.lane[moved]],
        moments_of(result, schedule.start[moved]),
        in_units(schedule.start[moved] - start[moved], core(shop).scale),
    )
    return list(zip(*(each if each.dtype.kind == "M" else each.tolist() for each in columns)))

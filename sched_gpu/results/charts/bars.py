"""What a Gantt chart shows, for both the picture and the page."""

import logging
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.model.core import NO_DATE
from sched_gpu.model.shop import core
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import in_units
from sched_gpu.results.batches import members_of_batches
from sched_gpu.results.charts.view import View, closed_time, range_of
from sched_gpu.results.lateness import lateness_of
from sched_gpu.results.solution import Solution
from sched_gpu.results.summary import title_of

log = logging.getLogger("sched_gpu")

# Light enough for black labels, and in an order in which neighbours differ.
PALETTE = (
    "#77aadd", "#ee8866", "#44bb99", "#eedd88", "#bb99dd", "#99ddff", "#ffaabb", "#bbcc33", "#dd99aa", "#66cccc",
    "#ffbb66", "#aabbff", "#99dd99", "#ddaa77", "#ee99ee", "#aaaa44", "#88bbbb", "#ffccaa", "#ccccee", "#ddee99",
)  # fmt: skip


class Bars(NamedTuple):
    title: str
    jobs: list[str]
    machines: list[str]  # The names of the lanes.
    machine_lanes: int  # Any further lanes are those of resources, whose bars come last.
    colours: list[str]  # by job
    bands: list[tuple[int, int, str]]  # the first and last of some machines, and their label
    last_reschedule: float | None
    setups: list[list[float]]  # machine, start and end
    breaks: list[list[float]]
    due: list[float | None]  # by job, or empty
    late: list[float]
    begin: str | None  # the date of time 0
    seconds: int  # in a unit
    unit: str | None
    caveats: list[str]  # a sentence for what the plan ignores, and one for each guess
    since: float  # This and the next are the range that is shown.
    until: float
    closed: list[list[float]]  # The spans in which the shop is closed, and whether they are left out.
    skips_closed: bool
    name: np.ndarray  # From here on the arrays go by bar. This one is empty if operations have no names.
    batch: np.ndarray  # The names of all jobs in a batch of several, or else no text. It is empty if there is none.
    job: np.ndarray
    step: np.ndarray
    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray


def bars_of(result: Solution, view: View = View()) -> Bars:  # noqa: B008
    """Any resources that are asked for have lanes below the machines'."""
    shop, schedule, resources, (since, until) = result.shop, result._schedule, view.resources, range_of(result, view)
    scale, clock, due, lateness = (
        core(shop).scale,
        core(shop).clock,
        core(shop).due_dates(),
        lateness_of(shop, schedule),
    )
    places = range(shop.jobs) if schedule.permutation is None else np.argsort(schedule.permutation).tolist()
    (setups, breaks), (job, step) = core(shop).stops(schedule), core(shop).jobs_and_steps()
    lanes = core(shop).lane_labels(shop.machine_names)
    bars = Bars(
        title=title_of(result),
        jobs=labels(shop.job_names, shop.jobs, ""),
        machines=lanes,
        machine_lanes=len(lanes),
        colours=[PALETTE[place % len(PALETTE)] for place in places],
        bands=core(shop).bands(),
        last_reschedule=in_units(result._last_reschedule.at, scale) if result._last_reschedule else None,
        setups=_spans(setups, scale),
        breaks=_spans(breaks[breaks[:, 0] < len(lanes)], scale),
        due=[] if due is None else [None if date == NO_DATE else in_units(date, scale) for date in due.tolist()],
        late=[] if lateness is None else in_units(lateness, scale).tolist(),
        begin=clock.begin.isoformat() if clock.begin else None,
        seconds=clock.seconds,
        unit=core(shop).known_clock.unit,
        caveats=core(shop).provenance.caveats,
        since=since,
        until=until,
        closed=in_units(closed_time(result), scale).tolist() if breaks.size else [],
        skips_closed=view.skip_closed,
        name=np.array(core(shop).operation_names() or [], object),
        batch=np.array(members_of_batches(result), object),
        job=job,
        step=step,
        machine=schedule.lane,
        start=in_units(schedule.start, scale),
        end=in_units(schedule.end, scale),
    )
    if view.skip_closed and not bars.closed:
        log.warning("The shop is never closed, so no time is left out.")
    if resources and not core(shop).resource_names():
        log.warning("The shop has no resources to draw.")
    return _with_resources(bars, result, breaks) if resources and core(shop).resource_names() else bars


def as_json(bars: Bars) -> dict[str, Any]:
    """The bars are sorted by lane and then by time, which the binary searches of the chart's scripts rely on."""
    order = np.lexsort((bars.end, bars.start, bars.machine))
    return {
        key: value[order[: value.size]].tolist() if isinstance(value, np.ndarray) else value
        for key, value in bars._asdict().items()
    }


def _with_resources(bars: Bars, result: Solution, breaks: np.ndarray) -> Bars:
    """A pool gets as many lanes as it has members at work at once."""
    shop, lanes, pauses = core(result.shop), list(bars.machines), list(bars.breaks)
    holds = shop.holds(result._schedule)
    operation, resource, start, end = holds[np.lexsort((holds[:, 3], holds[:, 2], holds[:, 1]))].T
    lane, names = np.zeros_like(operation), shop.resource_names()
    for who, (first, stop) in enumerate(pairwise(np.searchsorted(resource, np.arange(len(names) + 1)))):
        unit = _units(start[first:stop].tolist(), end[first:stop].tolist())
        lane[first:stop], count = len(lanes) + np.array(unit, np.int64), max(unit, default=0) + 1
        off = _spans(breaks[breaks[:, 0] == bars.machine_lanes + who], shop.scale)
        pauses += [[len(lanes) + k, *span] for k in range(count) for _, *span in off]
        lanes += [names[who]] if count == 1 else labels(None, count, f"{names[who]} ")
    shown = np.r_[: bars.job.size, operation]
    return bars._replace(
        machines=lanes,
        bands=[*bars.bands, (bars.machine_lanes, len(lanes) - 1, "resources")],
        breaks=pauses,
        name=bars.name[shown] if bars.name.size else bars.name,
        batch=np.r_[bars.batch, [""] * operation.size] if bars.batch.size else bars.batch,
        job=bars.job[shown],
        step=bars.step[shown],
        machine=np.r_[bars.machine, lane],
        start=np.r_[bars.start, in_units(start, shop.scale)],
        end=np.r_[bars.end, in_units(end, shop.scale)],
    )


def _units(starts: list[int], ends: list[int]) -> list[int]:
    """Give each of a pool's holds, in the order of time, to the first member that is free, or if it is empty to any."""
    free, units = [0], []
    for start, end in zip(starts, ends):
        unit = next((k for k, time in enumerate(free) if time <= start), len(free) if start < end else 0)
        free[unit : unit + 1] = [max([end, *free[unit : unit + 1]])]
        units.append(unit)
    return units


def _spans(rows: np.ndarray, scale: int) -> list[list[float]]:
    return [[k, *span] for k, span in zip(rows[:, 0].tolist(), in_units(rows[:, 1:], scale).tolist())]

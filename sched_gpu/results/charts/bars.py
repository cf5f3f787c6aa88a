"""What a Gantt chart shows, for both the picture and the page."""

from typing import NamedTuple

import numpy as np

from sched_gpu.model.core import NO_DATE
from sched_gpu.model.shop import core
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import in_units
from sched_gpu.results.lateness import lateness_of
from sched_gpu.results.solution import Solution
from sched_gpu.results.summary import title_of

# Light enough for black labels, and in an order in which neighbours differ.
PALETTE = (
    "#77aadd", "#ee8866", "#44bb99", "#eedd88", "#bb99dd", "#99ddff", "#ffaabb", "#bbcc33", "#dd99aa", "#66cccc",
    "#ffbb66", "#aabbff", "#99dd99", "#ddaa77", "#ee99ee", "#aaaa44", "#88bbbb", "#ffccaa", "#ccccee", "#ddee99",
)  # fmt: skip


class Bars(NamedTuple):
    title: str
    jobs: list[str]
    machines: list[str]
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
    ignored: tuple[str, ...]
    name: np.ndarray  # From here on the arrays go by operation. This one is empty if operations have no names.
    job: np.ndarray
    step: np.ndarray
    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray


def bars_of(result: Solution) -> Bars:
    shop, schedule = result.shop, result._schedule
    scale, clock, due, lateness = (
        core(shop).scale,
        core(shop).clock,
        core(shop).due_dates(),
        lateness_of(shop, schedule),
    )
    places = range(shop.jobs) if schedule.permutation is None else np.argsort(schedule.permutation).tolist()
    (setups, breaks), (job, step) = core(shop).stops(schedule), core(shop).jobs_and_steps()
    return Bars(
        title=title_of(result),
        jobs=labels(shop.job_names, shop.jobs, ""),
        machines=core(shop).lane_labels(shop.machine_names),
        colours=[PALETTE[place % len(PALETTE)] for place in places],
        bands=core(shop).bands(),
        last_reschedule=in_units(result._last_reschedule.at, scale) if result._last_reschedule else None,
        setups=_spans(setups, scale),
        breaks=_spans(breaks, scale),
        due=[] if due is None else [None if date == NO_DATE else in_units(date, scale) for date in due.tolist()],
        late=[] if lateness is None else in_units(lateness, scale).tolist(),
        begin=clock.begin.isoformat() if clock.begin else None,
        seconds=clock.seconds,
        unit=core(shop).known_clock.unit,
        ignored=core(shop).provenance.ignored,
        name=np.array(core(shop).operation_names() or [], object),
        job=job,
        step=step,
        machine=schedule.lane,
        start=in_units(schedule.start, scale),
        end=in_units(schedule.end, scale),
    )


def _spans(rows: np.ndarray, scale: int) -> list[list[float]]:
    return [[k, *span] for k, span in zip(rows[:, 0].tolist(), in_units(rows[:, 1:], scale).tolist())]

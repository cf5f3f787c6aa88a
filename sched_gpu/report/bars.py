"""What a Gantt chart shows, for both the picture and the page."""

from typing import NamedTuple

import numpy as np

from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.names import labels
from sched_gpu.model.result import Result
from sched_gpu.model.schedule import jobs_and_steps
from sched_gpu.model.units import in_units, show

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
    no_wait: list[tuple[int, int]]  # first and last machine
    insertion: float | None
    job: np.ndarray  # these by operation
    step: np.ndarray
    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray


def title_of(result: Result) -> str:
    shop, proved = result.shop, " (optimal)" if result.optimal else ""
    problem = "flow shop with no-wait groups" if len(shop.problem) > 40 else shop.problem
    value = f"{result.objective} {show(result.value)}{proved}"
    return f"{shop.name[:60] or 'Shop'}: {problem}, {shop.jobs} x {shop.machines}; {value}"


def bars_of(result: Result) -> Bars:
    shop, schedule = result.shop, result._schedule
    places = range(shop.jobs) if schedule.permutation is None else np.argsort(schedule.permutation).tolist()
    return Bars(
        title_of(result),
        labels(shop.job_names, shop.jobs, ""),
        labels(shop.machine_names, shop.machines, "M"),
        [PALETTE[place % len(PALETTE)] for place in places],
        [(group[0], group[-1]) for group in shop.no_wait] if isinstance(shop, FlowShop) else [],
        in_units(result._insertion.at, shop._scale) if result._insertion else None,
        *jobs_and_steps(shop),
        schedule.machine,
        in_units(schedule.start, shop._scale),
        in_units(schedule.end, shop._scale),
    )

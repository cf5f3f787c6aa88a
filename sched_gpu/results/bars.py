"""What a Gantt chart shows, for both the picture and the page."""

from typing import NamedTuple

import numpy as np

from sched_gpu.model.names import labels
from sched_gpu.model.shop import core
from sched_gpu.model.units import in_units, show
from sched_gpu.results.solution import Solution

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
    insertion: float | None
    job: np.ndarray  # these by operation
    step: np.ndarray
    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray


def title_of(result: Solution) -> str:
    shop, proved = result.shop, " (optimal)" if result.optimal else ""
    problem = shop.problem
    if len(problem) > 40:
        problem = f"{problem.partition(',')[0]} with {', '.join(each.title for each in core(shop).in_force)}"
    value = f"{result.objective} {show(result.value)}{proved}"
    return f"{shop.name[:60] or 'Shop'}: {problem}, {shop.jobs} x {shop.machines}; {value}"


def bars_of(result: Solution) -> Bars:
    shop, schedule = result.shop, result._schedule
    places = range(shop.jobs) if schedule.permutation is None else np.argsort(schedule.permutation).tolist()
    return Bars(
        title_of(result),
        labels(shop.job_names, shop.jobs, ""),
        labels(shop.machine_names, shop.machines, "M"),
        [PALETTE[place % len(PALETTE)] for place in places],
        core(shop).bands(),
        in_units(result._insertion.at, core(shop).scale) if result._insertion else None,
        *core(shop).jobs_and_steps(),
        schedule.machine,
        in_units(schedule.start, core(shop).scale),
        in_units(schedule.end, core(shop).scale),
    )

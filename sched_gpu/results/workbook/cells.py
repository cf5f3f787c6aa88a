"""The cells that several sheets have: times, dates, and the planner's own columns."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from sched_gpu.model.shop import core, memory_of
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import in_units
from sched_gpu.results.solution import Solution
from sched_gpu.results.tables import Columns


def headed(result: Solution, title: str) -> str:
    """The header of a column of durations, with its unit."""
    unit = core(result.shop).known_clock.unit
    return f"{title} ({unit})" if unit else title


def moments_of(result: Solution, ticks: np.ndarray) -> np.ndarray:
    times, clock = in_units(ticks, core(result.shop).scale), core(result.shop).clock
    return clock.dates_of(times) if clock.begin else times


def dates_or_none(result: Solution, ticks: np.ndarray, is_set: np.ndarray) -> np.ndarray:
    none: Any = np.datetime64("NaT") if core(result.shop).clock.begin else None
    return np.where(is_set, moments_of(result, ticks * is_set), none)


def own_columns(result: Solution, by_operation: bool, taken: Sequence[str]) -> Columns:
    """What the shop's sheets said of each job, or of each operation. No header is one of those `taken`.

    A column of plain whole numbers is written as numbers. Any other stays text.
    """
    shop, found = result.shop, dict[str, list[Any]]()
    notes = list(map(memory_of(shop).notes_on, labels(shop.job_names, shop.jobs, "")))
    steps = np.diff(core(shop).first_operation).tolist()
    for title in dict.fromkeys(title for each in notes for title in each.cells):
        cells = [each.cells.get(title, "") for each in notes]
        if by_operation:
            rows = ([own] * n if isinstance(own, str) else [*own, *[""] * n][:n] for own, n in zip(cells, steps))
            found[title] = [cell for own in rows for cell in own]
        elif all(isinstance(own, str) for own in cells):
            found[title] = cells
    ours = {title.casefold() for title in taken}
    return {title + " (own)" * (title.casefold() in ours): _typed(cells) for title, cells in found.items()}


def _typed(cells: list[str]) -> np.ndarray:
    is_whole = all(re.fullmatch(r"|0|[1-9]\d{0,8}", cell, re.ASCII) for cell in set(cells))
    return np.array([None if not cell else int(cell) if is_whole else cell for cell in cells], object)

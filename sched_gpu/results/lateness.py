"""Finds the late jobs under any objective, and shows times as a user reads them."""

from typing import Any

import numpy as np

from sched_gpu.model.core import NO_DATE
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import in_units, show
from sched_gpu.objectives.catalogue import objective_called

NAMED = 10  # the most jobs in one line


def lateness_of(shop: Shop, schedule: Schedule) -> np.ndarray | None:
    """Each job's tardiness in ticks, or None if the shop has no due dates."""
    due = core(shop).due_dates()
    return None if due is None else np.maximum(core(shop).completions(schedule) - due, 0)


def summary(shop: Shop, schedule: Schedule, objective: str) -> list[tuple[str, str]]:
    if (lateness := lateness_of(shop, schedule)) is None:
        return []
    dated, late = int(np.sum(core(shop).due_dates() != NO_DATE)), np.flatnonzero(lateness)
    among = f"{dated:,} job{'s' * (dated != 1)}" + " with a due date" * (dated < shop.jobs)
    if not late.size:
        return [("late", f"none of {among}")]
    worst = listed(shop, lateness, np.array([lateness.argmax()]))
    advice = "; --objective tardiness minimises lateness" * (
        "tardiness" not in objective_called(objective).terms(core(shop))
    )
    return [
        (
            "late",
            f"{late.size:,} of {among}; the worst is job {worst}{advice}",
        )
    ]


def listed(shop: Shop, lateness: np.ndarray, jobs: np.ndarray) -> str:
    """These jobs with their tardiness, as text, with the latest first."""
    names, unit = labels(shop.job_names, shop.jobs, ""), core(shop).clock.unit
    shown = jobs[np.argsort(-lateness[jobs], kind="stable")[:NAMED]]
    times = map(show, in_units(lateness[shown], core(shop).scale).tolist())
    text = ", ".join(f"{names[job]} (by {time}{f' {unit}' if unit else ''})" for job, time in zip(shown, times))
    return text + f", and {jobs.size - NAMED:,} more" * (jobs.size > NAMED)


def moments(shop: Shop, ticks: Any) -> list[str]:
    """Times as text. They are dates if the shop has a begin."""
    times, clock = in_units(np.asarray(ticks), core(shop).scale), core(shop).clock
    return clock.texts_of(times) if clock.begin else list(map(show, times.tolist()))

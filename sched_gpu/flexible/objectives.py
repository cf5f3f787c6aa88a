"""A flexible shop's objectives, from a schedule, in ticks."""

import numpy as np

from sched_gpu.common import stakes
from sched_gpu.common.stakes import OF_COMPLETIONS, Stakes
from sched_gpu.flexible.data import FlexibleData
from sched_gpu.model.errors import CheckError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.units import in_units

WORKLOADS = ("max-workload", "total-workload")
OBJECTIVES = ("makespan", *WORKLOADS, "earliness-tardiness", *OF_COMPLETIONS)
DEFAULT_DUE = "release + (1 + 0.3 n/m) x the job's sum of mean operation times"


def value(shop: FlexibleData, schedule: Schedule, objective: str) -> int:
    """Earliness and tardiness as their sum."""
    if objective == "makespan":
        return int(shop.completions(schedule).max())
    if objective in OF_COMPLETIONS:
        return Stakes.of(shop, objective).cost(shop.completions(schedule), objective)
    if objective == "earliness-tardiness":
        if not (due := shop.constraint("due")).dated.all():
            raise CheckError("earliness and tardiness need due dates")
        return int(np.abs(shop.completions(schedule) - due.ticks).sum())
    loads = np.zeros(shop.machines, np.int64)
    np.add.at(loads, schedule.machine, shop.ticks[shop.options_on(schedule.machine)])
    return int(loads.max() if objective == "max-workload" else loads.sum())


def divisor(shop: FlexibleData, objective: str) -> int:
    return shop.scale * shop.jobs if objective == "earliness-tardiness" else stakes.divisor(shop, objective)


def with_default_due_dates(shop: FlexibleData) -> np.ndarray:
    """Each job's own, or else DEFAULT_DUE to the nearest tick, in the user's unit."""
    means = np.add.reduceat(shop.ticks, shop.first_option[:-1]) / np.diff(shop.first_option)
    allowance = (1 + 0.3 * shop.jobs / shop.machines) * np.add.reduceat(means, shop.first_operation[:-1])
    due, defaults = (
        shop.constraint("due"),
        shop.constraint("release").ticks + np.floor(allowance + 0.5).astype(np.int64),
    )
    return in_units(np.where(due.dated, due.ticks, defaults), shop.scale)

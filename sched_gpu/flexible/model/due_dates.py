"""The due dates that a job gets under earliness and tardiness if the user has given none."""

import numpy as np

from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.model.values.units import in_units

DEFAULT_DUE = "release + (1 + 0.3 n/m) x the job's sum of mean operation times"


def with_default_due_dates(shop: FlexibleData) -> np.ndarray:
    """Each job's own due date, or else DEFAULT_DUE rounded to a tick, in the user's unit."""
    means = np.add.reduceat(shop.ticks, shop.first_option[:-1]) / np.diff(shop.first_option)
    allowance = (1 + 0.3 * shop.jobs / shop.machines) * np.add.reduceat(means, shop.first_operation[:-1])
    due, defaults = (
        shop.constraint("due"),
        shop.constraint("release").ticks + shop.constraint("tail").ticks + np.floor(allowance + 0.5).astype(np.int64),
    )
    return in_units(np.where(due.dated, due.ticks, defaults), shop.scale)

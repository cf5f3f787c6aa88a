"""Lays out the previous plan as the kernels' `Previous`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence.kernel_data import Previous


def previous_of(convert: Callable[[np.ndarray, Any], Any], residual: ResidualShop, factor: int, word: int) -> Previous:
    staying, home = residual.staying, np.full(residual.operations, -1)
    assert staying is not None
    operations, first = np.unique(residual.operation_of[staying.stays], return_index=True)
    home[operations] = np.flatnonzero(staying.stays)[first]
    return Previous(
        since=convert(staying.since, np.int64),
        until=convert(staying.until, np.int64),
        stays=convert(staying.stays, np.int32),
        home=convert(home, np.int32),
        factor=factor,
        word=word,
    )

"""Lays out the previous plan as the kernels' `Previous`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence.kernel_data import Previous

FAR = 3  # in mean operation times


def far_slip(residual: ResidualShop) -> int:
    """The ticks of a slip beyond which annealing takes an operation as wholly moved."""
    return 1 + int(FAR * residual.time.mean())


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
        far=far_slip(residual),
        factor=factor,
        word=word,
    )

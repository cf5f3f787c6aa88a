"""The events that a reschedule is told of, and the shop and the plan that result from them."""

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.model.schedule import Schedule


class Events(NamedTuple):
    """The lists hold the items of the arguments of `reschedule`."""

    at: int | Decimal
    add: Any  # A Shop of new jobs, or None.
    machines_from: int | None
    down: list[Any]
    cancel: list[Any]
    takes: list[Any]


class Revision(NamedTuple):
    """The shop after the events. Its first jobs and operations are those of the old shop that remain."""

    shop: Any
    # The old plan of those operations, in the new ticks. Only those that have started begin before the events.
    past: Schedule
    jobs: np.ndarray  # The numbers of those jobs and operations in the old shop.
    operations: np.ndarray

"""What has happened to a plan that is under way, and what follows from it."""

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.model.schedule import Schedule


class Events(NamedTuple):
    """The lists have the items of `reschedule`'s arguments."""

    at: int | Decimal
    add: Any  # a Shop, or None
    machines_from: int | None
    down: list[Any]
    cancel: list[Any]
    takes: list[Any]


class Revision(NamedTuple):
    """The shop as it now is. Its first jobs and operations are those of the old shop that remain."""

    shop: Any
    past: Schedule  # of those operations, in its ticks. Just those that have started begin before the news.
    jobs: np.ndarray  # their numbers in the old shop
    operations: np.ndarray

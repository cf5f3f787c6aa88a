"""The events that a reschedule is told of, and the shop and the plan that result from them."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.model.schedule import Schedule


class Booking(NamedTuple):
    """All that is known to have happened to one operation. The times are in the shop's unit."""

    operation: int
    machine: int
    start: int | Decimal
    end: int | Decimal | None  # It is None until the operation is complete.
    pieces: int | Decimal | None  # Those that are done.
    resources: tuple[int, ...]


class Events(NamedTuple):
    """The lists hold the items of the arguments of `reschedule`."""

    at: int | Decimal
    add: Any = None  # A Shop of new jobs.
    machines_from: int | None = None
    down: Sequence[Any] = ()
    cancel: Sequence[Any] = ()
    takes: Sequence[Any] = ()
    pin: Sequence[Any] = ()
    forbid: Sequence[Any] = ()
    restart: Sequence[Any] = ()
    overtime: Sequence[Any] = ()
    counts: Sequence[Any] = ()
    bookings: Sequence[Booking] | None = None
    last_at: int = 0  # The time of the plan's last reschedule, in its ticks.

    @property
    def times(self) -> list[int | Decimal]:
        """Those that the shop's ticks must be fine enough for."""
        return [self.at, *(time for each in self.bookings or () for time in (each.start, each.end or 0))]


class Revision(NamedTuple):
    """The shop after the events. Its first jobs and operations are those of the old shop that remain."""

    shop: Any
    # The old plan of those operations, in the new ticks. Only those that have started begin before the events.
    past: Schedule
    jobs: np.ndarray  # The numbers of those jobs and operations in the old shop.
    operations: np.ndarray
    machines: np.ndarray  # The new number of each of the old shop's machines.

"""The hard rules as arrays over the open operations, with what the work that has started leaves of them."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace

import numpy as np

from sched_gpu.flexible.constraints.blocking import cleared
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.core import NO_DATE
from sched_gpu.model.schedule import Schedule


class OpenRules:
    """The horizon stands for no limit.

    `deadline` goes by job. `pinned`, `longest`, `lots`, `size`, `family` and `blocks` go by operation, and `capacity`
    and `unbroken` by machine. `longest` is the longest wait before the operation, which counts from time 0 if the one
    before it has started. `blocks` is the machine that its job holds meanwhile, or -1. By option, `last_lot` says when
    the last lot comes from an operation that has started. Only a machine that can share a batch has a `capacity`.
    """

    def __init__(
        self, shop: FlexibleData, old: Schedule, started: np.ndarray, last_lot: np.ndarray, horizon: int
    ) -> None:
        pins, deadline, waits, ovens = map(shop.constraint, ("pins", "deadline", "longest_waits", "capacities"))
        (job, step), own = shop.jobs_and_steps(), np.flatnonzero(~started)
        goes_on, self.last_lot = (step[own] > 0) & started[own - 1], last_lot

        self._limits = (
            np.where(deadline.dated, deadline.ticks, NO_DATE)[np.unique(job[own])],
            np.where(pins.timed, pins.ticks, NO_DATE)[own],
            np.where(waits.limited[own - 1], waits.ticks[own - 1] + old.end[own - 1] * goes_on, NO_DATE),
        )
        self.deadline, self.pinned, self.longest = (np.minimum(each, horizon) for each in self._limits)
        self.lots = shop.constraint("transfer_lots").of_operation[own]
        self.blocking = bool(shop.constraint("blocking"))
        has_stayed = (_are_last(shop, old, started) | ~old.is_booked())[own - 1]
        self.blocks = np.where(goes_on & self.blocking & has_stayed, old.machine[own - 1], -1)
        self.unbroken = shop.constraint("interruptible").unbroken
        self.family, size = ovens.family[own], ovens.size[own] if ovens else np.ones_like(own)
        common = np.gcd.reduce(size) if own.size else 1
        self.size, self.capacity = size // common, np.minimum(ovens.parts, size.sum()) // common * ovens.is_shared
        calendars = ("breaks", "overtime", "holidays", "resources")
        self.regular_from = max(shop.constraint(name).latest_date for name in calendars)
        self.couplings = int((self.longest < horizon)[~goes_on].sum()) + self.blocking * own.size
        self.has_dates = bool((np.r_[self.deadline, self.pinned, self.longest[goes_on]] < horizon).any())
        # No word of the generator's state exceeds this. A breach adds up over the operations that have such a rule.
        may_break = own.size if self.unbroken.any() else int((self.pinned < horizon).sum())
        self.largest = max(int(self.capacity.max()), horizon * (2 + may_break))

    def rescaled(self, finer: Callable[[np.ndarray], np.ndarray]) -> "OpenRules":
        """A copy whose times are in the ticks that `finer` gives."""
        other = copy(self)
        other.deadline, other.pinned, other.longest = map(finer, self._limits)
        other.regular_from = int(finer(np.array(self.regular_from)))
        return other


def _are_last(shop: FlexibleData, old: Schedule, started: np.ndarray) -> np.ndarray:
    """Whether nothing has started after each operation on its machine. Bookings may show that a job has made way."""
    if old.booked is None:
        return started
    latest = np.zeros(shop.machines, np.int64)
    np.maximum.at(latest, old.machine[started], old.start[started])
    return old.start == latest[old.machine]


def possible_options(shop: FlexibleData) -> np.ndarray:
    """A flag for each option that neither a pin nor a capacity rules out."""
    operation = np.repeat(np.arange(shop.operations), np.diff(shop.first_option))
    allowed = shop.constraint("pins").allows(operation, shop.option_machine)
    ovens = shop.constraint("capacities")
    return allowed & ovens.holds(operation, shop.option_machine) if ovens else allowed


def with_blocked_time(shop: FlexibleData, past: Schedule) -> Schedule:
    """The old plan, in which each operation ends only when its job leaves the machine."""
    job, step = (each[: past.start.size] for each in shop.jobs_and_steps())
    return replace(past, end=cleared(CheckContext(job, step, past, joins=shop.joins(past))))

"""A job with k transfer lots is moved in k equal parts, so that its operations overlap.

An operation may start once the first lot has come, and works on its last lot only once that has come. Each lot has the
job's wait and its transport. An operation never stands still between lots, and a batch machine takes and gives the job
whole.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.batches.constraint import Capacities
from sched_gpu.flexible.routes import Options
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.values import limits
from sched_gpu.model.values.validation import whole

# The shop's ticks are made finer by the first of these that makes every lot whole, or else by ROUNDED.
FINER, ROUNDED = (1, 10, 100, 1000), 100


class TransferLots(Constraint):
    """`of_operation` has the number of lots of each operation's job."""

    name = "transfer_lots"
    title = "transfer lots"
    of_jobs = True
    least_format = 3

    def __init__(self, given: Any, options: Options, capacities: Capacities, outline: Outline) -> None:
        self._first, self._whole = outline.first_operation, capacities.is_shared
        listed = () if given is None else outline.for_each_job(given, self.name)
        self._lots = np.ones(outline.jobs, np.int64)
        for job, count in enumerate(listed):
            self._lots[job] = whole(f"{self.name}[{job}]", 1 if count is None else count, 1, limits.LOTS)
        if self:
            lots = np.repeat(self.of_operation, np.diff(options.first_option))
            finer = next((each for each in FINER if not (options.ticks % lots * each % lots).any()), ROUNDED)
            self.scale = min(options.scale * finer, 10**limits.DECIMALS)

    def __bool__(self) -> bool:
        return bool((self._lots > 1).any())

    @property
    def of_operation(self) -> np.ndarray:
        steps = np.diff(self._first)
        return np.repeat(np.where(steps > 1, self._lots, 1), steps)

    @property
    def argument(self) -> list[int] | None:
        return self._lots.tolist() if self else None

    @classmethod
    def read(cls, fields: ShopFields) -> list[int]:
        return [job[cls.name].whole(1, limits.LOTS) if cls.name in job else 1 for job in fields.jobs]

    def takes_lots(self, machine: np.ndarray) -> np.ndarray:
        """For each operation, whether its job comes to it in several lots."""
        takes = self.passes_between(np.arange(machine.size), np.roll(machine, 1), machine)
        takes[self._first[:-1]] = False
        return takes

    def passes_between(self, operation: np.ndarray, source: np.ndarray, machine: np.ndarray) -> np.ndarray:
        """Whether each operation's job would go from the machine `source` to the other in several lots."""
        return (self.of_operation[operation] > 1) & ~self._whole[source] & ~self._whole[machine]

    def lot_times(self, time: np.ndarray) -> np.ndarray:
        """The time of one lot of each operation, rounded up to a tick."""
        return -(-time // self.of_operation)

    def check_last_lots(
        self, checked: CheckContext, lags: np.ndarray, reached: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        """`reached` tells when each operation has done so much work. The other rules see the first lot as the job."""
        takes, has_work = self.takes_lots(checked.machine), checked.time > 0
        begins = reached(checked.time - self.lot_times(checked.time) + has_work) - has_work
        arrives = np.roll(checked.end + checked.wait, 1) + lags[np.roll(checked.machine, 1), checked.machine]
        checked.forbid(takes & (checked.start < np.roll(checked.passed_on, 1)), "starts before the first lot is done")
        checked.forbid(takes & (begins < arrives), "works on its last lot before that has come")

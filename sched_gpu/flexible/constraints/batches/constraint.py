"""The capacities of batch machines, and the sizes of jobs.

Operations of one family may share a *batch*, as far as their sizes fit the capacity. They start and end together, the
batch lasts as long as its longest member, and one setup comes before it. Each member holds its own crew.
"""

import logging
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, ticks_of
from sched_gpu.common.constraints.families import JobFamilies
from sched_gpu.common.constraints.setups import SetupTables
from sched_gpu.files.json_document import Node
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.by_machine import by_kind, by_machine, read_by_machine
from sched_gpu.flexible.constraints.counts import Counts
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.values import limits, units
from sched_gpu.model.values.names import counted

log = logging.getLogger("sched_gpu")

PARTS = 10**limits.DECIMALS  # Sizes and capacities are held in whole parts, of which so many make 1.


class Size(Constraint):
    name = "size"
    title = "sizes"
    of_jobs = True
    restricts = False  # It is the capacities that do.

    def __init__(self, given: Any, outline: Outline) -> None:
        sizes = [1] * outline.jobs if given is None else outline.for_each_job(given, self.name)
        self.parts = _parts([1 if each is None else each for each in sizes], self.name, "size")

    def __bool__(self) -> bool:
        return bool((self.parts != PARTS).any())

    @property
    def argument(self) -> np.ndarray:
        return _amounts(self.parts)

    @property
    def kept(self) -> np.ndarray | None:
        return self.argument if self else None

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any]:
        """Without capacities a size means nothing, and so may be a label such as "XL"."""
        nodes = [job.get(cls.name) for job in fields.jobs]
        try:
            return [_amount_in(node, "size") if node else 1 for node in nodes]
        except InputError:
            if Capacities.name in fields.shop:
                raise
            return [1] * len(nodes)


class Capacities(Constraint):
    """`parts` has each machine's capacity, or 0 if it takes one job of any size. `family` goes by operation."""

    name = "capacities"
    title = "batch machines"
    least_format = 3

    def __init__(
        self, given: Any, size: Size, families: JobFamilies, setups: list[SetupTables], counts: Counts, outline: Outline
    ) -> None:
        listed, self._counts = by_machine(given, self.name, counts, outline), counts
        self.parts = _parts([1 if each is None else each for each in listed], self.name, "capacity")
        self.parts *= [each is not None for each in listed]
        self.size = np.repeat(size.parts, np.diff(outline.first_operation)) if self else np.zeros(0, np.int64)
        self.is_shared = self.parts > min(PARTS, 2 * size.parts.min() - 1)  # Whether a batch may have several members.
        by_job = not families and any(each.ticks[np.unique(each.table_of[self.is_shared])].any() for each in setups)
        if by_job:
            log.warning("The setups go by job, so no two jobs share a batch. Give the jobs families.")
        self.family = families.of_operation if families or by_job else np.broadcast_to(0, families.of_operation.shape)

    def __bool__(self) -> bool:
        return bool(self.parts.any())

    @property
    def argument(self) -> list[Any] | None:
        return [each or None for each in _amounts(self.parts).tolist()] if self else None

    @property
    def kept(self) -> list[Any] | None:
        return self.argument and by_kind(self.argument, self._counts)

    @property
    def description(self) -> str:
        return counted(int(self.is_shared.sum()), "batch machine")

    @property
    def identity(self) -> list[Any]:
        return [[self.name, self.argument, self.family.tolist()]] if self else []

    @classmethod
    def read(cls, fields: ShopFields) -> Any:
        return read_by_machine(fields, cls.name, lambda node: _amount_in(node, "capacity"))

    def holds(self, operation: np.ndarray, machine: np.ndarray) -> np.ndarray:
        """Whether each of these operations fits its machine alone."""
        return (self.parts[machine] == 0) | (self.size[operation] <= self.parts[machine])

    def joins(self, schedule: Schedule) -> np.ndarray:
        """A batch takes some time, so operations of no length only follow one another."""
        previous, start, end = schedule.previous, schedule.start, schedule.end
        together = (previous >= 0) & (start[previous] == start) & (end[previous] == end) & (start < end)
        return together & self.is_shared[schedule.machine]

    def check(self, checked: CheckContext) -> None:
        batch, capacity = checked.schedule.batches(checked.joins), self.parts[checked.machine]
        checked.forbid(
            checked.joins & (self.family != self.family[checked.previous]), "shares a batch with another family"
        )
        total = np.bincount(batch, self.size)[batch]
        checked.forbid((capacity > 0) & (total > capacity), "is in a batch that exceeds its machine's capacity")


def _parts(amounts: list[Any], name: str, noun: str) -> np.ndarray:
    try:
        whole, scale = ticks_of(np.fromiter(amounts, object), name)
    except InputError as error:
        raise InputError(str(error).replace("the time ", f"the {noun} ")) from None
    if not whole.all() or whole.max() > limits.SIZE * scale:
        raise InputError(f"{name}: a {noun} must be above 0, and at most {limits.SIZE:,}")
    return whole * (PARTS // scale)


def _amounts(parts: np.ndarray) -> np.ndarray:
    return units.in_units(parts, PARTS) if (parts % PARTS).any() else parts // PARTS


def _amount_in(node: Node, noun: str) -> Any:
    try:
        amount = node.time()
    except InputError as error:
        raise InputError(str(error).replace("the time ", f"the {noun} ")) from None
    if not 0 < amount <= limits.SIZE:
        raise node.fault(f"a {noun} must be above 0, and at most {limits.SIZE:,}")
    return amount

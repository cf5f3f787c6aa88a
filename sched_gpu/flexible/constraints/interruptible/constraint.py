"""On a machine that is not interruptible, an operation never pauses: neither for its machine, nor for its crew.

A setup still may.
"""

from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline
from sched_gpu.files.json_document import Node
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.base import Breakable
from sched_gpu.flexible.constraints.by_machine import by_kind, by_machine, read_by_machine
from sched_gpu.flexible.constraints.counts import Counts
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.names import counted


class Interruptible(Breakable):
    """`unbroken` flags the machines that are not."""

    name = "interruptible"
    title = "machines that are not interruptible"
    fault = "spans a break, on a machine that is not interruptible"

    def __init__(self, given: Any, counts: Counts, outline: Outline) -> None:
        flags, self._counts = by_machine(given, self.name, counts, outline), counts
        if wrong := [flag for flag in flags if not isinstance(flag, bool | np.bool_ | None)]:
            raise InputError(f"{self.name} is True or False for each machine, not {str(wrong[0])[:40]}")
        self.unbroken = np.array([flag is not None and not flag for flag in flags])

    def __bool__(self) -> bool:
        return bool(self.unbroken.any())

    @property
    def argument(self) -> list[bool] | None:
        return (~self.unbroken).tolist() if self else None

    @property
    def kept(self) -> list[bool] | None:
        return self.argument and by_kind(self.argument, self._counts)

    @property
    def description(self) -> str:
        return f"{counted(int(self.unbroken.sum()), 'machine')} not interruptible"

    @classmethod
    def read(cls, fields: ShopFields) -> Any:
        return read_by_machine(fields, cls.name, Node.flag)

    def breach(self, checked: CheckContext) -> np.ndarray:
        """A batch breaks the rule as one, by its first member."""
        paused = np.maximum(checked.end - checked.start - checked.time, 0)
        return paused * (self.unbroken[checked.machine] & ~checked.joins)

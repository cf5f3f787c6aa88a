"""Blocking: there are no buffers, so a job holds its machine until the next one takes it."""

from typing import Any

import numpy as np

from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError


class Blocking(Constraint):
    """An operation's `end` stays that of its processing. A setup begins once the job has left."""

    name = "blocking"
    title = "blocking"

    def __init__(self, given: Any) -> None:
        if not isinstance(given, bool | np.bool_ | None) and not (isinstance(given, int) and given in (0, 1)):
            raise InputError(f"blocking is True or False, for all machines alike, not {str(given)[:40]}")
        self._in_force = bool(given)

    def __bool__(self) -> bool:
        return self._in_force

    @property
    def argument(self) -> bool:
        return self._in_force

    @classmethod
    def read(cls, fields: ShopFields) -> bool:
        return cls.name in fields.shop and fields.shop[cls.name].flag()

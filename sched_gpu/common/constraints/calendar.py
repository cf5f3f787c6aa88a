"""`begin` and `unit` tie a shop's times to the calendar. They constrain nothing."""

from datetime import datetime
from typing import Any

from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.values.dates import Clock, text_of_date


class OfTheClock(Constraint):
    title = "calendar dates"
    restricts = False

    def __init__(self, clock: Clock) -> None:
        self.clock = clock

    def __bool__(self) -> bool:
        return self.argument is not None

    @property
    def argument(self) -> Any:
        return getattr(self.clock, self.name)

    @property
    def identity(self) -> list[Any]:
        return []

    @classmethod
    def read(cls, fields: ShopFields) -> datetime | str | None:
        return getattr(fields.clock, cls.name)


class Begin(OfTheClock):
    name = "begin"

    @property
    def kept(self) -> str | None:
        return text_of_date(self.argument) if self else None

    @property
    def description(self) -> str:
        return f"time 0 is {self.kept}"


class Unit(OfTheClock):
    name = "unit"

    @property
    def description(self) -> str:
        return f"times in {self.argument}"

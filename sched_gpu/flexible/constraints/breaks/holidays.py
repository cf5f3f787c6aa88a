"""Holidays are whole days, from midnight to midnight, on which no machine works and nobody who has shifts."""

from datetime import date, datetime, time
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Timed, is_list
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.breaks.weekly_hours import DAY
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import limits, units
from sched_gpu.model.values.dates import EXAMPLE, Clock, date_in
from sched_gpu.model.values.names import counted


class Holidays(Timed):
    """`ticks` has the start and the end of each day. What lies before the begin is cut off."""

    name = "holidays"
    title = "holidays"
    least_format = 3

    def __init__(self, given: Any, clock: Clock) -> None:
        listed = () if given is None else given if is_list(given) or isinstance(given, set) else [given]
        limits.at_most(len(listed), limits.BREAKS, "holidays")
        with blamed_on(self.name):
            self._days = sorted({_day_in(each, clock) for each in listed})
        starts = [(datetime.combine(day, time()) - clock.begin).total_seconds() for day in self._days if clock.begin]
        edges = [clock.span(max(0, start + length)) for start in starts for length in (0, DAY)]
        ticks, self.scale = units.to_ticks(np.array(edges, object), lambda _: self.name)
        self.ticks = ticks.reshape(-1, 2)

    def __bool__(self) -> bool:
        return bool(self._days)

    @property
    def argument(self) -> list[str] | None:
        return [day.isoformat() for day in self._days] or None

    @property
    def description(self) -> str:
        return counted(len(self._days), "holiday")

    @property
    def identity(self) -> list[Any]:
        return [[self.name, units.in_units(self.ticks, self.scale).tolist()]] if self else []

    @property
    def latest_date(self) -> int:
        return int(self.ticks.max(initial=0))

    @classmethod
    def read(cls, fields: ShopFields) -> list[date] | None:
        if not (node := fields.shop.get(cls.name)):
            return None
        days = []
        for each in node.one_or_more():
            try:
                days.append(_day_in(each.value, fields.clock))
            except InputError as error:
                raise each.fault(str(error)) from None
        return days


def _day_in(given: Any, clock: Clock) -> date:
    moment = date_in(given)
    if moment.time() != time():
        raise InputError(f"a holiday is a whole day, and {given} has an hour; give a part of a day under `breaks`")
    if clock.begin is None:
        raise InputError(f"a holiday needs a `begin`, such as {EXAMPLE}, which says what time 0 is")
    return moment.date()

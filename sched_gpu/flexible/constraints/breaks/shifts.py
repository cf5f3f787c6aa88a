"""Shifts are the hours of the week in which the machines work. All other hours are breaks, week after week."""

import re
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Timed
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.breaks.constraint import merged
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits, units
from sched_gpu.model.values.dates import EXAMPLE, Clock

DAY, WEEK = 86_400, 604_800
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
HOURS = re.compile(r"(\d\d?)(?:[:.](\d\d))?-(\d\d?)(?:[:.](\d\d))?", re.ASCII)
PATTERN = "Mon-Fri 06:00-14:00,14:30-22:00; Sat 06:00-12:00"


class Shifts(Timed):
    """`ticks` has the breaks of the week from time 0, and then a row with the length of the week."""

    name = "shifts"
    title = "shifts"

    def __init__(self, given: Any, clock: Clock) -> None:
        self._text, self._clock, self.ticks = given, clock, np.zeros((1, 2), np.int64)
        if given is None:
            return
        working = _working(given)
        if (begin := clock.begin) is None:
            raise InputError(f"shifts need a `begin`, such as {EXAMPLE}, which says what day and hour time 0 is")
        offset = begin.weekday() * DAY + begin.hour * 3600 + begin.minute * 60 + begin.second
        around = np.concatenate([working + turn * WEEK - offset for turn in (-1, 0, 1)])
        edges = np.r_[0, merged(around.clip(0, WEEK)).ravel(), WEEK, 0, WEEK]
        ticks, self.scale = units.to_ticks(np.array(list(map(clock.span, edges)), object), lambda _: self.name)
        self.ticks = ticks.reshape(-1, 2)

    def __bool__(self) -> bool:
        return self._text is not None

    @property
    def argument(self) -> str | None:
        return self._text

    @property
    def description(self) -> str:
        return f"shifts {self._text}"

    @property
    def identity(self) -> list[Any]:
        return [[self.name, units.in_units(self.ticks, self.scale).tolist()]] if self else []

    def time_for(self, work: float) -> float:
        """A length of time in which so much work gets done, whenever it begins."""
        if not self:
            return work
        week = int(self.ticks[-1, 1])
        return (work // (week - int(np.diff(self.ticks[:-1]).sum())) + 2) * week

    def breaks_until(self, time: int) -> np.ndarray:
        week, own = int(self.ticks[-1, 1]), self.ticks[:-1]
        weeks = time // week + 2 if self else 0
        if weeks * len(own) > limits.CALENDARS:
            raise InputError(
                f"the shifts may be needed for {weeks:,} weeks, past the limit of {limits.CALENDARS:,} breaks; "
                "is the unit right?"
            )
        return (own + week * np.arange(weeks)[:, None, None]).reshape(-1, 2)

    @classmethod
    def read(cls, fields: ShopFields) -> str | None:
        if not (node := fields.shop.get(cls.name)):
            return None
        text = node.name()
        try:
            cls(text, fields.clock)
        except InputError as error:
            raise node.fault(str(error)) from None
        return text


def _working(text: Any) -> np.ndarray:
    """The shifts as rows of seconds from Monday 00:00. One that ends before it starts runs into the next day."""
    if not isinstance(text, str):
        raise InputError(f"shifts must be text such as {PATTERN!r}")
    spans = []
    for part in filter(str.strip, re.sub(r"\s*[-–—]\s*", "-", text[:10_000]).split(";")):
        words = re.split(r"[\s,]+", part.strip(" ,\t\n"))
        named = next((index for index, word in enumerate(words) if word[:1].isdigit()), len(words))
        if named == len(words):
            raise InputError(f"the shifts {part.strip()[:40]!r} have no hours, and leave no time; write {PATTERN!r}")
        days = [day for word in words[:named] for day in _days(word)] or list(range(7))
        spans += [np.add(hours, day * DAY) for hours in map(_hours, words[named:]) for day in days]
    if not spans:
        raise InputError(f"the shifts leave no time to work; write them as {PATTERN!r}")
    return np.array(spans)


def _days(word: str) -> list[int]:
    ends = word.lower().rstrip(":").split("-")
    if ends == ["daily"]:
        return list(range(7))
    found = [next((k for k, day in enumerate(DAYS) if len(end) > 1 and day.startswith(end)), -1) for end in ends]
    if -1 in found or len(found) > 2:
        raise InputError(f"{word[:40]!r} in the shifts is no day or range of days, such as Sat or Mon-Fri")
    return [(found[0] + step) % 7 for step in range((found[-1] - found[0]) % 7 + 1)]


def _hours(word: str) -> tuple[int, int]:
    found = HOURS.fullmatch(word)
    parts = [int(part or 0) for part in found.groups()] if found else [99] * 4
    start, end = (hour * 3600 + minute * 60 for hour, minute in (parts[:2], parts[2:]))
    if max(parts[1::2]) > 59 or start >= DAY or end > DAY:
        raise InputError(f"{word[:40]!r} in the shifts is not hours such as 06:00-14:00; a semicolon parts the days")
    if start == end:
        raise InputError(f"the shift {word} has no length, and leaves no time to work; a whole day is 00:00-24:00")
    return start, end + DAY * (end < start)

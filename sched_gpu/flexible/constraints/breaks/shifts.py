"""Shifts are the hours of the week in which a machine works. All other hours are breaks, week after week."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Timed
from sched_gpu.files.json_document import Node
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.breaks.constraint import EVERY, machine_key, merged
from sched_gpu.flexible.constraints.counts import Counts
from sched_gpu.model.constraint import Json
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import units
from sched_gpu.model.values.dates import EXAMPLE, Clock
from sched_gpu.model.values.names import counted

DAY, WEEK = 86_400, 604_800
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
HOURS = re.compile(r"(\d\d?)(?:[:.](\d\d))?-(\d\d?)(?:[:.](\d\d))?", re.ASCII)
PATTERN = "Mon-Fri 06:00-14:00,14:30-22:00; Sat 06:00-12:00"
ALWAYS = "00:00-24:00"


class Shifts(Timed):
    """A *pattern* is one set of weekly hours. `pattern_of` says which each machine has, or -1 if it works always.

    `working` has each pattern's hours in seconds from time 0. `ticks` has their breaks in the week from time 0, one
    pattern after another, and then a row with the length of the week.
    """

    name = "shifts"
    title = "shifts"

    def __init__(self, given: Any, counts: Counts, clock: Clock) -> None:
        self.ticks, self._first, self.working = np.zeros((1, 2), np.int64), [0], list[np.ndarray]()
        self._given: Any
        self._given, texts = (
            _by_machine(given, counts) if isinstance(given, Mapping) else (given, [given] * counts.machines)
        )
        if not all(isinstance(text, str | None) for text in texts):
            raise InputError(f"shifts must be text such as {PATTERN!r}, or a mapping with such a text for each machine")
        places = {text: place for place, text in enumerate(dict.fromkeys(text for text in texts if text is not None))}
        self.texts, self.pattern_of = texts, np.array([places.get(text, -1) for text in texts], np.int64)
        if not places:
            return
        self.working = [_from_time_0(_working(text), clock) for text in places]
        edges = [np.r_[0, each.ravel(), WEEK] for each in self.working]
        self._first = np.cumsum([0, *(each.size // 2 for each in edges)]).tolist()
        spans = list(map(clock.span, np.concatenate([*edges, [0, WEEK]])))
        ticks, self.scale = units.to_ticks(np.array(spans, object), lambda _: self.name)
        self.ticks = ticks.reshape(-1, 2)

    def __bool__(self) -> bool:
        return bool(self.working)

    @property
    def _is_shared(self) -> bool:
        return not isinstance(self._given, dict)

    @property
    def argument(self) -> str | dict[int, str] | None:
        if not self or self._is_shared:
            return self._given if self else None
        return {k: text for k, text in enumerate(self.texts) if text is not None}

    @property
    def kept(self) -> Any:
        return self._given if self else None

    @property
    def least_format(self) -> int:
        return 2 if self._is_shared else 3

    @property
    def description(self) -> str:
        return (
            f"shifts {self._given}"
            if self._is_shared
            else f"shifts by machine, in {counted(len(self.working), 'pattern')}"
        )

    @property
    def identity(self) -> list[Any]:
        owners = [self.pattern_of.tolist()] * bool(self.pattern_of.any())
        return [[self.name, units.in_units(self.ticks, self.scale).tolist(), *owners]] if self else []

    @property
    def week(self) -> int:
        """The ticks in a week, or 0 if there are no shifts."""
        return int(self.ticks[-1, 1])

    def breaks_of(self, pattern: int) -> np.ndarray:
        """The pattern's breaks in the week from time 0."""
        return self.ticks[self._first[pattern] : self._first[pattern + 1]] if pattern >= 0 else self.ticks[:0]

    @classmethod
    def read(cls, fields: ShopFields) -> Any:
        if not (node := fields.shop.get(cls.name)):
            return None
        if isinstance(node.value, dict):
            return {machine_key(key, fields): cls.read_text(own, fields) for key, own in node.pairs()}
        return cls.read_text(node, fields)

    @staticmethod
    def read_text(node: Node, fields: ShopFields) -> str:
        text = node.name()
        try:
            _from_time_0(_working(text), fields.clock)
        except InputError as error:
            raise node.fault(str(error)) from None
        return text

    def write(self, shop: Json, jobs: list[Json]) -> None:
        if self and not self._is_shared:
            names = shop["machines"] if isinstance(shop["machines"], list) else range(1, shop["machines"] + 1)
            own = {key if isinstance(key, str) else str(names[key]): text for key, text in self._given.items()}
            shop[self.name] = {key: ALWAYS if text is None else text for key, text in own.items()}
        else:
            super().write(shop, jobs)


def _by_machine(given: Mapping[Any, Any], counts: Counts) -> tuple[dict[Any, Any], list[Any]]:
    """The mapping with numbers for the names of kinds, and each machine's text.

    A single machine's hours go before those of its kind, and those before the hours for all others.
    """
    with blamed_on("shifts"):
        meant = {key: counts.machines_called(key) for key in given if key != EVERY}
    texts, kept = [given.get(EVERY)] * counts.machines, {EVERY: given[EVERY]} if EVERY in given else dict[Any, Any]()
    for key, machines in sorted(meant.items(), key=lambda item: -len(item[1])):
        texts[machines.start : machines.stop] = [given[key]] * len(machines)
        kind = int(counts.kind_of[machines.start])
        kept[kind if machines == counts.machines_of(kind) else key] = given[key]
    return kept, texts


def _from_time_0(working: np.ndarray, clock: Clock) -> np.ndarray:
    if (begin := clock.begin) is None:
        raise InputError(f"shifts need a `begin`, such as {EXAMPLE}, which says what day and hour time 0 is")
    offset = begin.weekday() * DAY + begin.hour * 3600 + begin.minute * 60 + begin.second
    return merged(np.concatenate([working + turn * WEEK - offset for turn in (-1, 0, 1)]).clip(0, WEEK))


def _working(text: str) -> np.ndarray:
    """The shifts as rows of seconds from Monday 00:00. One that ends before it starts runs into the next day."""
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

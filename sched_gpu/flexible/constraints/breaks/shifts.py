"""Shifts are the hours of the week in which a machine works. All other hours are breaks, week after week."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Timed
from sched_gpu.files.json_document import Node
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.breaks.constraint import EVERY, machine_key, merged
from sched_gpu.flexible.constraints.breaks.weekly_hours import ALWAYS, DAY, PATTERN, WEEK, by_nights, working_hours
from sched_gpu.flexible.constraints.counts import Counts
from sched_gpu.model.constraint import Json
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import units
from sched_gpu.model.values.dates import EXAMPLE, Clock
from sched_gpu.model.values.names import counted

log = logging.getLogger("sched_gpu")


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
        self.working = [_from_time_0(working_hours(text), clock) for text in places]
        for text in (text for text in places if by_nights(text) != text):
            log.warning(
                "In the shifts %r, each span begins on the days that are named. For one night, write %r.",
                text[:200],
                by_nights(text)[:200],
            )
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
            _from_time_0(working_hours(text), fields.clock)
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

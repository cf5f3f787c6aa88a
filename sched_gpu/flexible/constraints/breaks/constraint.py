"""Breaks: an operation or a setup pauses during a break of its machine, and then goes on."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline, Timed, array_of, is_list
from sched_gpu.files.json_document import Node
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.counts import Counts
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import limits, units
from sched_gpu.model.values.names import counted

EVERY = "*"  # As a key, this stands for all machines, or under `shifts` for all that are not named.


def merged(spans: np.ndarray) -> np.ndarray:
    """Sort rows of a start and an end. Those that overlap or touch become one, and empty ones are dropped."""
    spans = spans[spans[:, 0] < spans[:, 1]]
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    reach = np.maximum.accumulate(spans[:, 1])
    opens = np.flatnonzero(spans[:, 0] > np.r_[-1, reach[:-1]])
    return np.c_[spans[opens, 0], reach[np.r_[opens[1:], len(spans)][: opens.size] - 1]]


class Breaks(Timed):
    """`ticks` has the merged breaks of each list that was given, and `list_of` says which list each machine has.

    The checker's rule is in model/checker_rules.py, because breaks change what it means to last a processing time.
    """

    name = "breaks"
    title = "breaks"
    noun = "break"

    def __init__(self, given: Any, counts: Counts, outline: Outline) -> None:
        self.ticks, self._first = np.zeros((0, 2), np.int64), np.zeros(2, np.int64)
        self.list_of = np.zeros(outline.machines, np.int64)
        if given is None:
            return
        if isinstance(given, Mapping):
            with blamed_on(self.name):
                given = _by_machine(given, counts)
        if not is_list(given) or len(given) not in (outline.counts.size, outline.machines):
            raise InputError(
                f"{self.name} must have a list of [start, end] for each of the {outline.counts.size} machines"
            )
        lists = [_pairs(own, self._place(k), outline) for k, own in enumerate(given)]
        first = np.cumsum([0, *map(len, lists)])
        limits.at_most(int(first[-1]), limits.BREAKS, "breaks")

        def place(index: int) -> str:
            k = np.searchsorted(first, index // 2, "right") - 1
            return f"{self._place(int(k))}[{index // 2 - first[k]}]"

        ticks, self.scale = units.to_ticks(np.concatenate(lists), place)
        if (backwards := ticks[:, 1] < ticks[:, 0]).any():
            raise InputError(f"{place(2 * int(backwards.argmax()))}: the {self.noun} ends before it starts")
        lists = [merged(own) for own in np.split(ticks, first[1:-1])]
        self.ticks, self._first = np.concatenate(lists), np.cumsum([0, *map(len, lists)])
        self.list_of = outline.spread(len(lists))

    def _place(self, k: int) -> str:
        return f"{self.name}[{k}]"

    @property
    def lists(self) -> list[np.ndarray]:
        return np.split(self.ticks, self._first[1:-1])

    @property
    def kept(self) -> list[Any] | None:
        return [units.in_units(own, self.scale).tolist() for own in self.lists] if self else None

    @property
    def argument(self) -> list[Any] | None:
        return [lists[index] for index in self.list_of] if (lists := self.kept) else None

    @property
    def description(self) -> str:
        return counted(int(np.diff(self._first)[self.list_of].sum()), self.noun)

    @property
    def latest_date(self) -> int:
        return int(self.ticks.max(initial=0))

    @classmethod
    def read(cls, fields: ShopFields) -> Any:
        if not (node := fields.shop.get(cls.name)):
            return None
        if isinstance(node.value, dict):
            return {machine_key(key, fields): cls.read_pairs(own, fields) for key, own in node.pairs()}
        return [cls.read_pairs(own, fields) for own in fields.for_each_machine(node, "list")]

    @classmethod
    def read_pairs(cls, node: Node, fields: ShopFields) -> list[Any]:
        """Plain pairs are taken as they are, for speed.

        Any other is read through its node, which can name a fault's line.
        """
        if not isinstance(node.value, list | None):
            raise node.fault("expected a list of [start, end]")
        pairs = list(node.value or ())
        for index, pair in enumerate(pairs):
            if type(pair) is list and list(map(type, pair)) == [int, int] and 0 <= pair[0] <= pair[1] < 2**40:
                continue
            own = node.item(index, cls.noun)
            if not isinstance(pair, list) or len(pair) != 2:
                raise own.fault("expected [start, end]")
            start, end = pairs[index] = [fields.moment(each, from_begin=True) for each in own.items()]
            if end < start:
                raise own.fault(f"the {cls.noun} ends before it starts")
        return pairs


class Overtime(Breaks):
    """The spans in which a machine works in spite of its shifts and the holidays. Its breaks still hold."""

    name = "overtime"
    title = "overtime"
    noun = "overtime span"
    least_format = 3


def machine_key(key: Node, fields: ShopFields) -> int | str:
    """The key for the constructor, from that of an object which goes by machine."""
    return EVERY if key.name() == EVERY else fields.machine_or_one_of_it(key)


def _by_machine(given: Mapping[Any, Any], counts: Counts) -> list[Any]:
    lists: list[Any] = [[] for _ in range(counts.machines)]
    for key, own in given.items():
        for k in range(counts.machines) if key == EVERY else counts.machines_called(key):
            lists[k] += list(own) if is_list(own) else [own]
    return lists


def _pairs(given: Any, name: str, outline: Outline) -> np.ndarray:
    array = array_of([] if given is None else given)
    if array.shape != (0,) and (array.ndim != 2 or array.shape[1] != 2):
        raise InputError(f"{name} must be a list of [start, end]")
    if array.dtype.kind in "iuf" or set(map(type, array.flat)) <= {int, float}:
        return array.reshape(-1, 2).astype(object)
    with blamed_on(name):
        return np.fromiter((outline.clock.time_of(each, True) for each in array.flat), object).reshape(-1, 2)

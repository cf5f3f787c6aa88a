"""No-wait: inside a group of consecutive machines, a job goes from one to the next at once."""

import hashlib
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flow.constraints.base import FlowConstraint, by_position
from sched_gpu.flow.constraints.machine_ranges import spans_in, spans_of, text_of_spans
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Json
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.names import Names

FAMILIES = range(1, 8)


class NoWait(FlowConstraint):
    """The groups are held as links: `links[k]` forbids waiting between machines k and k + 1."""

    name = "no_wait"
    title = "no-wait groups"
    synonyms = ("family",)
    recurrence = "sched_gpu.flow.constraints.no_wait.recurrence"
    fuses_with = (name,)
    cell_instructions = 2
    idle_weight = 3

    def __init__(self, given: Any, family: int | None, ticks: np.ndarray, machine_names: Names) -> None:
        self.links = links_from(given, ticks.shape[1], machine_names)
        if family is not None:
            if self.links.any():
                raise InputError("a family sets the no-wait groups itself: give no-wait groups or a family, not both")
            self.links = family_links(family, ticks)

    def __bool__(self) -> bool:
        return bool(self.links.any())

    @property
    def argument(self) -> list[range]:
        return [range(span.start, span.stop + 1) for span in spans_of(self.links)]

    @property
    def monotone(self) -> bool:
        return True

    @property
    def least_format(self) -> int:
        return 1

    @property
    def identity(self) -> list[Any]:
        return [self.links.tolist()]

    @property
    def description(self) -> str:
        return f"no-wait {text_of_spans(self.argument)}"

    def bands(self) -> list[tuple[int, int, str]]:
        return [(group[0], group[-1], "no-wait") for group in self.argument]

    def published_column(self, objective: str) -> str:
        return "no_wait_best" if self.links.all() and objective == "makespan" else ""

    @classmethod
    def read(cls, fields: ShopFields) -> Any:
        node = fields.shop.get(cls.name)
        if not node or isinstance(node.value, bool | str):
            return node and node.value
        groups = []
        for group in node.items("no-wait group"):
            ends = [fields.machine(end) for end in group.items()]
            if len(ends) < 2 or ends[0] >= ends[-1] or len(ends) > 2 and ends != list(range(ends[0], ends[-1] + 1)):
                raise group.fault("expected [FIRST, LAST] with FIRST before LAST")
            groups.append(range(ends[0], ends[-1] + 1))
        return groups

    def write(self, shop: Json, jobs: list[Json]) -> None:
        shop[self.name] = [[group[0] + 1, group[-1] + 1] for group in self.argument]

    def check(self, checked: CheckContext) -> None:
        operations = by_position(checked)
        earlier, later = operations[:, :-1], operations[:, 1:]
        checked.forbid(
            (checked.start[later] != checked.end[earlier]) & self.links, "waits inside a no-wait group", later
        )

    def stage_starts(self, starts: np.ndarray) -> np.ndarray:
        return starts & np.r_[True, ~self.links]


def links_from(no_wait: Any, machines: int, names: Names) -> np.ndarray:
    """Links from True, the command line's text, one boolean per link, or groups of machines counted from 0."""
    links = np.zeros(machines - 1, bool)
    if no_wait is None or isinstance(no_wait, bool | np.bool_):
        return links | bool(no_wait)
    if isinstance(no_wait, str):
        no_wait = spans_in(no_wait, machines, names, "no-wait group", least=2)
    if not isinstance(no_wait, Iterable):
        raise InputError("no_wait takes True, 'all' or groups of machines, such as [[0, 1, 2], [4, 5]]")
    groups = list(no_wait)
    if groups and all(isinstance(flag, bool | np.bool_) for flag in groups):
        if len(groups) != machines - 1:
            raise InputError(f"no_wait has {len(groups)} flags, but {machines} machines have {machines - 1} links")
        return np.array(groups, bool)
    for group in groups:
        members = list(group) if isinstance(group, Iterable) else []
        if len(members) < 2 or not all(isinstance(k, Integral) and 0 <= int(k) < machines for k in members):
            raise InputError(f"no_wait group {group!r} must list two or more machines from 0 to {machines - 1}")
        if members != list(range(members[0], members[-1] + 1)):
            raise InputError(f"no_wait group {group!r} must list consecutive machines, such as range(3, 8)")
        links[members[0] : members[-1]] = True
    return links


def family_links(family: int, ticks: np.ndarray) -> np.ndarray:
    """The links of one of the seven standard no-wait patterns.

    Stored results depend on them, so they may never change.
    """
    if family not in FAMILIES:
        raise InputError(f"there is no family {family}; the families are 1 to 7")
    machines = ticks.shape[1]
    link = np.arange(machines - 1)
    if family in (4, 5, 6):
        digest = hashlib.sha256(ticks.astype("<i8").tobytes()).digest()
        drawn = sorted(link.tolist(), key=lambda k: hashlib.sha256(digest + f"{family}:{k}".encode()).digest())
        return np.isin(link, drawn[: -(-(family - 3) * link.size // 4)])
    return {1: link < (machines - 1) // 2, 2: link >= machines // 2, 3: link % 2 == 0, 7: link >= 0}[family]

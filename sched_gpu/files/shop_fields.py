"""The fields of a shop's JSON, as its constraints read them."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from sched_gpu.files.json_document import Node
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import Clock, is_date
from sched_gpu.model.values.names import finder


@dataclass(frozen=True)
class ShopFields:
    """The parsed fields of a shop and of its jobs. `machines` counts those that the file lists, before any "counts"."""

    shop: dict[str, Node]
    jobs: list[dict[str, Node]]
    job_nodes: list[Node]  # for a complaint that a field is missing
    machines: int
    machine_names: list[str] | None
    job_names: list[str] | None = None
    clock: Clock = Clock()
    steps: tuple[int, ...] = ()  # the operations of each job

    @cached_property
    def _named(self) -> Callable[[str], int | None]:
        return finder(self.machine_names)

    def machine(self, node: Node) -> int:
        """The machine that a node gives by its name, or by its number from 1."""
        if isinstance(node.value, str) and self.machine_names:
            if (machine := self._named(node.name())) is not None:
                return machine
            if not node.name().isdigit():
                raise node.fault(f'{node.name()[:40]!r} is not among the "machines"')
        return node.whole(1, self.machines) - 1

    def machine_or_one_of_it(self, node: Node) -> int | str:
        """The place of a machine; or a name such as "Lathe 2", where that is one of several."""
        stem, _, number = node.name().rpartition(" ")
        if self.counts and self._named(node.name()) is None and (kind := self._named(stem)) is not None:
            if self.counts[kind] > 1 and number in map(str, range(1, self.counts[kind] + 1)):
                return node.name()
        return self.machine(node)

    @cached_property
    def counts(self) -> list[int] | None:
        if not (node := self.shop.get("counts")):
            return None
        if isinstance(node.value, dict):
            given = {self.machine(key): count.whole(1, limits.MACHINES) for key, count in node.pairs()}
            return [given.get(k, 1) for k in range(self.machines)]
        if len(items := node.items()) != self.machines:
            raise node.fault(f"expected {self.machines} counts, one for each machine, not {len(items)}")
        return [item.whole(1, limits.MACHINES) for item in items]

    def time_for_each_machine(self, node: Node) -> list[Any]:
        if len(times := node.times()) != self.machines:
            raise node.fault(f"expected {self.machines} times, one for each machine, not {len(times)}")
        return times

    def for_each_machine(self, node: Node, what: str) -> list[Node]:
        """The items of a list that has one for each machine as it is listed, or else as it is counted."""
        items = node.items()
        if len(items) not in (self.machines, sum(self.counts or [self.machines])):
            raise node.fault(f"expected {self.machines} {what}s, one for each machine, not {len(items)}")
        return items

    def moment(self, node: Node, from_begin: bool = False) -> int | Decimal:
        """The time in a node, which may be written as a date."""
        return _time_in(node, lambda date: self.clock.time_of(date, from_begin))

    def signed_moment(self, node: Node) -> int | Decimal:
        """The time in a node, which is negative if it is written as a date before the begin."""
        return _time_in(node, self.clock.signed_time_of)


def _time_in(node: Node, time_of: Callable[[Any], int | Decimal]) -> int | Decimal:
    if not is_date(node.value):
        return node.time()
    try:
        return time_of(node.value)
    except InputError as error:
        raise node.fault(str(error)) from None

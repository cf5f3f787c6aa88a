"""The fields of a shop's JSON, as its constraints read them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sched_gpu.model.names import finder
from sched_gpu.sheets.document import Node


@dataclass(frozen=True)
class ShopFields:
    shop: dict[str, Node]
    jobs: list[dict[str, Node]]
    job_nodes: list[Node]  # for a complaint that a field is missing
    machines: int
    machine_names: list[str] | None

    @cached_property
    def _named(self) -> Callable[[str], int | None]:
        return finder(self.machine_names)

    def machine(self, node: Node) -> int:
        """By its name, or by its number from 1."""
        if isinstance(node.value, str) and self.machine_names:
            if (machine := self._named(node.name())) is not None:
                return machine
            if not node.name().isdigit():
                raise node.fault(f'{node.name()[:40]!r} is not among the "machines"')
        return node.whole(1, self.machines) - 1

    def time_for_each_machine(self, node: Node) -> list[Any]:
        if len(times := node.times()) != self.machines:
            raise node.fault(f"expected {self.machines} times, one for each machine, not {len(times)}")
        return times

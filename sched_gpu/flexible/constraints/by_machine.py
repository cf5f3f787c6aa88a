"""Reads a field that has one value for each machine, as a list or as a mapping."""

from collections.abc import Callable, Mapping
from typing import Any

from sched_gpu.common.constraints.base import Outline, is_list
from sched_gpu.files.json_document import Node
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible.constraints.breaks.constraint import EVERY, machine_key
from sched_gpu.flexible.constraints.counts import Counts
from sched_gpu.model.errors import InputError, blamed_on


def by_machine(given: Any, name: str, counts: Counts, outline: Outline) -> list[Any]:
    """Each single machine's value, or None. A single value stands for all, and so does the key "*" for the others."""
    if is_list(given):
        if len(given) not in (counts.kinds.count, counts.machines):
            raise InputError(f"{name} must have an item for each of the {counts.kinds.count} machines")
        return [given[index] for index in outline.spread(len(given))]
    if not isinstance(given, Mapping):
        return [given] * counts.machines
    with blamed_on(name):
        meant = [(counts.machines_called(key), value) for key, value in given.items() if key != EVERY]
    values = [given.get(EVERY)] * counts.machines
    for machines, value in sorted(meant, key=lambda item: -len(item[0])):  # A single machine goes before its kind.
        values[machines.start : machines.stop] = [value] * len(machines)
    return values


def by_kind(values: list[Any], counts: Counts) -> list[Any]:
    """The values with one for each kind, if the machines of every kind are alike."""
    few = [values[first] for first in counts.first[:-1]]
    return few if [few[kind] for kind in counts.kind_of] == values else values


def read_by_machine(fields: ShopFields, name: str, read: Callable[[Node], Any]) -> Any:
    """The constructor's argument, from a JSON field whose values `read` reads. A null stays None."""
    if not (node := fields.shop.get(name)):
        return None
    if isinstance(node.value, dict):
        return {machine_key(key, fields): read(own) for key, own in node.pairs()}
    if isinstance(node.value, list):
        return [None if own.value is None else read(own) for own in fields.for_each_machine(node, "item")]
    return read(node)

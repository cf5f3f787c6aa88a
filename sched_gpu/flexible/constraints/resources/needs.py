"""What each option holds besides its machine. A *need* is met by any one of some resources."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.common.constraints.base import Outline, is_list
from sched_gpu.files.json_document import Node
from sched_gpu.flexible.routes import Options
from sched_gpu.model.core import NO_DATE
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits, units
from sched_gpu.model.values.names import NameIndex

WHOLE = NO_DATE  # This is the length of a need that lasts as long as its operation.


class Need(NamedTuple):
    resources: tuple[int, ...]
    length: int  # The resource is held for the first so many ticks of work.


class NeedError(InputError):
    """No schedule can meet an operation's needs. A reader of files makes its own message of the attributes."""

    job, step, cause = 0, 0, ""

    @classmethod
    def at(cls, options: Options, option: int, outline: Outline, cause: str) -> "NeedError":
        job, step = options.place(option)
        name = f" ({outline.job_names[job]})" if outline.job_names else ""
        error = cls(f"job {job}{name}, operation {step}: {cause}")
        error.job, error.step, error.cause = job, step, cause
        return error


class Needs:
    """`distinct` has each different list of needs, from the empty one on, and `of_option` says which an option has."""

    def __init__(self, options: Options, roster: NameIndex, outline: Outline) -> None:
        self._roster, self._given = roster, list[list[Any]]([[]])
        self.of_option, places, found = np.zeros(len(options.needs), np.int64), {"()": 0}, list[list[Any]]([[]])
        for option, given in enumerate(options.needs):
            if (key := repr(given)) not in places:
                try:
                    listed = _listed(given)
                    found.append([self._parsed(each) for each in listed])
                except InputError as error:
                    raise NeedError.at(options, option, outline, str(error)) from None
                places[key] = len(self._given)
                self._given.append(list(map(_plain, listed)))
            self.of_option[option] = places[key]
        if not options.needs:
            self.of_option = np.broadcast_to(0, options.machine.shape)
        self.scale = max((units.scale_of(length) for own in found for _, length in own if length), default=1)
        self.distinct = [
            tuple(Need(who, WHOLE if length is None else int(length * self.scale)) for who, length in own)
            for own in found
        ]
        self.width = max(map(len, found))  # No option has more needs.

    def _parsed(self, given: Any) -> tuple[tuple[int, ...], Any]:
        length = None
        if isinstance(given, Mapping):
            if "any" not in given or given.keys() - {"any", "for"}:
                raise InputError(f'a need has "any" and perhaps "for", not {list(given)}')
            given, length = given["any"], None if given.get("for") is None else units.exact(given["for"])
            if length == 0:
                raise InputError('"for" must be above 0; leave out a need that takes no time')
        if not (listed := list(given) if is_list(given) else [given]):
            raise InputError("a need lists no resource, so nobody can meet it")
        if not self._roster.count:
            raise InputError(f"it needs {listed[0]!r}, but the shop has no `resources`")
        return tuple(dict.fromkeys(map(self._roster.place_of, listed))), length

    def __bool__(self) -> bool:
        return bool(self.width)

    def refine(self, scale: int) -> None:
        factor, self.scale = scale // self.scale, scale
        self.distinct = [
            tuple(need._replace(length=min(WHOLE, need.length * factor)) for need in own) for own in self.distinct
        ]

    def as_given(self, by_name: bool) -> list[list[Any]]:
        """Each of the `distinct` lists in the user's own form, or in that form with names in place of numbers."""

        def named(given: Any) -> Any:
            if isinstance(given, dict):
                return given | {"any": named(given["any"])}
            if isinstance(given, list):
                return list(map(named, given))
            return (self._roster.names or ())[self._roster.place_of(given)] if by_name else given

        return list(map(named, self._given))


def _listed(given: Any) -> list[Any]:
    listed = list(given) if is_list(given) else [given]
    limits.at_most(len(listed), limits.NEEDS, "needs")
    return listed


def _plain(given: Any) -> Any:
    """A need that has been checked, in types that JSON can hold."""
    if isinstance(given, Mapping):
        length = None if given.get("for") is None else units.exact(given["for"])
        timed = {} if length is None else {"for": length if isinstance(length, int) else float(length)}
        return {"any": _plain(given["any"])} | timed
    return list(map(_plain, given)) if is_list(given) else str(given) if isinstance(given, str) else int(given)


def read_needs(node: Node, roster: NameIndex) -> list[Any]:
    """The constructor's form of an option's "needs"."""

    def resources(node: Node) -> Any:
        if not roster.names:
            raise node.fault('the shop has no "resources"')
        if isinstance(node.value, list):
            return [roster.names[each.among(roster)] for each in node.items()]
        return roster.names[node.among(roster)]

    def need(node: Node) -> Any:
        if not isinstance(node.value, dict):
            return resources(node)
        own = node.require("any")
        if unknown := own.keys() - {"any", "for"}:
            raise node.fault(f'{min(unknown)!r} is not a field of a need, which has "any" and perhaps "for"')
        return {"any": resources(own["any"])} | ({"for": own["for"].time()} if "for" in own else {})

    return list(map(need, node.one_or_more()))

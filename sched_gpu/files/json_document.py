"""JSON, read so that a complaint about any value names its line."""

import json
import logging
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from sched_gpu.model.errors import InputError
from sched_gpu.model.values.names import NameIndex
from sched_gpu.model.values.units import exact

log = logging.getLogger("sched_gpu")


Keys = tuple[str | int, ...]  # the keys and indices that lead to a value


def is_json(text: str) -> bool:
    """It may be an object, a list, or an object that was saved as one string."""
    return bool(re.match(r'(?:\s*+//.*+)*+\s*+(\{|"\{(\\[nrt]|\s)*+\\"|\[\s*[\[\]{"\d-])', text))


def _key(name: str) -> str:
    return re.sub(r"[ -]", "_", name.strip().lower())


class Node:
    """A value, and the way to it from the top. `label` is what messages call it.

    A document that was not parsed from a `text` has a function instead, which gives the place of a path.
    """

    def __init__(self, value: Any, text: str | Callable[[Keys], str], path: Keys = (), label: str = "") -> None:
        self.value, self._text, self._path, self.label = value, text, path, label

    def fault(self, cause: str) -> InputError:
        if not isinstance(self._text, str):
            return InputError(f"{self._text(self._path)}: {cause}")
        return InputError(f"line {self.line()}: {self.label}{': ' if self.label else ''}{cause}")

    def fields(self) -> dict[str, "Node"]:
        """An object's fields, by their names in lower case. A null counts as absent."""
        return {_key(name): node for name, node in self._members().items()}

    def _members(self) -> dict[str, "Node"]:
        """An object's values that are not null, by their keys as they are spelled."""
        if not isinstance(self.value, dict):
            raise self.fault("expected an object, {...}")
        inside = f"{self.label}, " if self.label else ""
        return {
            name: Node(value, self._text, (*self._path, name), f'{inside}"{name}"')
            for name, value in self.value.items()
            if value is not None
        }

    def require(self, *names: str) -> dict[str, "Node"]:
        fields = self.fields()
        for name in names:
            if name not in fields:
                raise self.fault(f'"{name}" is missing')
        return fields

    def items(self, each: str = "item") -> list["Node"]:
        if not isinstance(self.value, list):
            raise self.fault("expected a list, [...]")
        return [self.item(index, each) for index in range(len(self.value))]

    def one_or_more(self) -> list["Node"]:
        return self.items() if isinstance(self.value, list) else [self]

    def pairs(self) -> list[tuple["Node", "Node"]]:
        """The keys and values of an object whose keys are the user's names."""
        return [(Node(key, self._text, node._path, self.label), node) for key, node in self._members().items()]

    def item(self, index: int, each: str) -> "Node":
        """A name other than "item" stands in for the list's own: job 3, not "jobs", job 3."""
        inside = self.label.rpartition(", ")[0] if each != "item" and self.label.endswith('"') else self.label
        return Node(
            self.value[index], self._text, (*self._path, index), f"{inside}{', ' * bool(inside)}{each} {index + 1}"
        )

    def time(self) -> int | Decimal:
        try:
            quoted = isinstance(self.value, str) and re.fullmatch(r"\s*-?\d{1,30}(\.\d{1,30})?\s*", self.value)
            return exact(Decimal(self.value) if quoted else self.value)
        except InputError as error:
            raise self.fault(str(error)) from None

    def times(self) -> list[int | Decimal]:
        plain = isinstance(self.value, list) and all(type(each) is int and 0 <= each < 2**40 for each in self.value)
        return self.value if plain else [item.time() for item in self.items()]

    def whole(self, least: int, most: int) -> int:
        value = self.time() if isinstance(self.value, str | Decimal) else self.value
        if type(value) is not int or not least <= value <= most:
            raise self.fault(f"expected a whole number from {least} to {most:,}, not {str(self.value)[:40]}")
        return value

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.fault("expected true or false")
        return self.value

    def name(self) -> str:
        if isinstance(self.value, bool) or not isinstance(self.value, str | int | Decimal):
            raise self.fault("expected text")
        return str(self.value).strip()

    def distinct_names(self, each: str) -> list[str]:
        if not (names := distinct_names(self.items(each))):
            raise self.fault("the list is empty")
        return names

    def among(self, roster: NameIndex) -> int:
        """The position of the item that this node names.

        A number counts from 1, or is a name if there are not so many items.
        """
        try:
            beyond = type(self.value) is int and self.value > roster.count and roster.has_numbers_as_names
            place = roster.place_of(str(self.value) if beyond else self.value, base=1)
            if roster.find(str(self.value)) not in (place, None):
                log.warning("A %s that is given as a number is counted from 1. For a name, use quotes.", roster.noun)
            return place
        except InputError as error:
            raise self.fault(str(error)) from None

    def line(self) -> int:
        skip, gap, text = json.JSONDecoder(strict=False).raw_decode, re.compile(r"[\s,:]*"), str(self._text)

        def after(position: int) -> int:
            return gap.match(text, position).end()  # type: ignore[union-attr]

        at = after(0)
        for step in self._path:
            at = after(at + 1)
            if isinstance(step, int):
                for _ in range(step):
                    at = after(skip(text, at)[1])
                continue
            while (key := skip(text, at))[0] != step:
                at = after(skip(text, after(key[1]))[1])
            at = after(key[1])
        return text.count("\n", 0, at) + 1


def distinct_names(nodes: list[Node]) -> list[str]:
    names: dict[str, None] = {}
    for node in nodes:
        name = node.value if isinstance(node.value, str) else node.name()
        if name in names:
            raise node.fault(f"the duplicate name {name!r} was given before")
        names[name] = None
    return list(names)


def parse(text: str) -> Node:
    known: set[tuple[str, ...]] = set()

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs) or tuple(found) not in known:
            seen = set()
            for name, _ in pairs:
                if _key(name) in seen:
                    raise InputError(f'an object has the key "{name[:40]}" twice')
                seen.add(_key(name))
            known.add(tuple(found))
        return found

    try:
        return Node(json.loads(text, parse_float=Decimal, object_pairs_hook=without_repeats, strict=False), text)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cut = "; the file may be cut off" if error.pos >= len(text.rstrip()) else ""
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}{cut}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except (ValueError, ArithmeticError):
        raise InputError("the JSON holds a number with too many digits") from None

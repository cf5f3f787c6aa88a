"""Named lists in MiniZinc data or pasted from a program. They are cut into tokens, and nothing is ever evaluated."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from sched_gpu.files.numbers import number_in
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import limits
from sched_gpu.model.values.units import exact

TOKEN = re.compile(
    r"(?P<comment>(?:[#%]|//)[^\n]*|/\*.*?\*/)|(?P<range>\d{1,9}\s*\.\.\s*\d{1,9})|(?P<number>-?\d+(?:\.\d+)?(?:[eE][-+]?\d{1,3})?)"
    r"|(?P<text>\"[^\"\n]*\"|'[^'\n]*')|(?P<name>[^\W\d][\w.]*)|(?P<space>\s+)|(?P<mark>.)",
    re.DOTALL,
)
OPENING = re.compile(
    r"\s*(?:[^\W\d][\w :]{0,60}=\s*(?:[\[({]|array\dd|np\.|\d+\s*[;\n])|\[\s*[\[(][\s\[(]{0,40}[\d'\"])"
)
CLOSING = {"[": "]", "(": ")", "{": "}"}
DEEPEST = 6


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Literal(NamedTuple):
    name: str
    value: Any  # a number, a text, or lists of those; an item of a mapping within it is a pair
    line: int
    keys: tuple[str, ...] = ()  # of its items, where it was a mapping


def has_literals(text: str) -> bool:
    head = re.sub(r"(?:[#%]|//)[^\n]*|/\*.*?\*/", "", text[:20_000], flags=re.DOTALL)
    return bool(OPENING.match(head)) and ("[" in head or "{" in head)


class Parser:
    def __init__(self, text: str) -> None:
        self.comments: list[str] = []
        self._tokens, self._size = self._cut(text), 0
        self._next = next(self._tokens)

    def _cut(self, text: str) -> Iterator[Token]:
        line = 1
        for found in TOKEN.finditer(text):
            if found.lastgroup == "comment":
                self.comments.append(found[0])
            elif found.lastgroup != "space":
                yield Token(found.lastgroup or "", found[0], line)
            line += found[0].count("\n")
        while True:
            yield Token("end", "", line - text.endswith("\n"))

    def _take(self) -> Token:
        token, self._next = self._next, next(self._tokens)
        return token

    def _skip(self, mark: str) -> bool:
        return self._next.text == mark and bool(self._take())

    def literals(self) -> list[Literal]:
        found = []
        while self._next.kind != "end":
            name, line = "", self._next.line
            while self._next.kind == "name" or self._next.text == ":":
                name = self._take().text
            if name and not self._skip("="):
                raise self._fault(self._next, "=")
            keyed, value = self._next.text == "{", self._value(0)
            if keyed and value and all(type(each) is tuple for each in value):
                found.append(Literal(name, [each[1] for each in value], line, tuple(str(each[0]) for each in value)))
            else:
                found.append(Literal(name, value, line))
            self._skip(";")
        return found

    def _fault(self, token: Token, expected: str) -> InputError:
        if token.kind == "end":
            return InputError(f"line {token.line}: the file is cut off; expected {expected}")
        return InputError(f"line {token.line}: expected {expected}, not {token.text[:40]!r}; nothing is computed here")

    def _value(self, depth: int) -> Any:
        token = self._take()
        self._count(1)
        if token.kind == "number":
            with blamed_on(f"line {token.line}"):
                return exact(number_in(token.text, "."))
        if token.kind == "text":
            return token.text[1:-1]
        if token.kind == "range":
            first, last = map(int, token.text.split(".."))
            self._count(max(0, last - first))
            return list(range(first, last + 1))
        if depth < DEEPEST and token.text in CLOSING:
            return (
                self._rows(depth) if token.text == "[" and self._skip("|") else self._items(CLOSING[token.text], depth)
            )
        if depth < DEEPEST and token.text in ("array1d", "array2d", "np.array") and self._skip("("):
            return self._array(token, depth)
        raise self._fault(token, "a number or a list")

    def _count(self, more: int) -> None:
        self._size += more
        limits.at_most(self._size, limits.CELLS, "values")

    def _items(self, closing: str, depth: int) -> list[Any]:
        items = []
        while not self._skip(closing):
            item = self._value(depth + 1)
            items.append((item, self._value(depth + 1)) if closing == "}" and self._skip(":") else item)
            if not self._skip(",") and self._next.text != closing:
                raise self._fault(self._next, f"a comma or {closing}")
        return items

    def _rows(self, depth: int) -> list[list[Any]]:
        rows = []
        while not self._skip("]"):
            rows.append(self._items("|", depth))
        return rows

    def _array(self, token: Token, depth: int) -> list[Any]:
        """Parse a call such as array2d. If its index sets are names, its shape is left to the reader of the values."""
        width = 0
        while self._next.text != "[" and self._next.kind != "end":
            if (index := self._take()).kind == "range":
                first, last = map(int, index.text.split(".."))
                width = max(0, last + 1 - first)
            elif index.text != ",":
                width = 0
        items = self._value(depth + 1)
        if not self._skip(")"):
            raise self._fault(self._next, ")")
        if token.text != "array2d" or not width:
            return items
        return [items[first : first + width] for first in range(0, len(items), width)]

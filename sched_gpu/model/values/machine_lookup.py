"""Finds the machine of a shop that a label in another file means."""

import re
from collections import Counter
from collections.abc import Sequence

from sched_gpu.model.values.names import finder

NUMBERED = re.compile(r"(?:m|machine)?[ _]?([0-9]{1,6})", re.IGNORECASE)
ENDS_IN_NUMBER = re.compile(r"(\D*)([0-9]{1,6})")


def number_in(label: str) -> int | None:
    """The number in a label such as 3, M3 or Machine 3, or None."""
    found = NUMBERED.fullmatch(label)
    return int(found[1]) if found else None


class Machines:
    """A machine is found by its name, or by the number in its name. So M5 is 5 even if it stands third, and then there
    is no 3.

    Machines whose names hold no such numbers are counted from `first`.
    """

    def __init__(self, names: Sequence[str] | None, count: int, first: int = 1) -> None:
        self._names, self._count, self._first = tuple(names or ()), count, first
        self.named = finder(names)
        own = _own_numbers(self._names)
        self.counted = all(number is None for number in own)
        numbers = range(first, first + count) if self.counted else own
        uses = Counter(numbers)
        self._by_number = {number: k for k, number in enumerate(numbers) if number is not None and uses[number] == 1}

    def find(self, label: str) -> int | None:
        if (machine := self.named(label)) is not None:
            return machine
        if self._names and self.counted and not label.isdigit():  # among Saw and Drill, M2 is an unknown name
            return None
        number = number_in(label)
        return None if number is None else self._by_number.get(number)

    def __str__(self) -> str:
        if self._names:
            return ", ".join(self._names[:20]) + ", ..." * (self._count > 20)
        return f"{self._first} to {self._first + self._count - 1}"


def _own_numbers(names: tuple[str, ...]) -> list[int | None]:
    """The numbers in names such as M5, or in names that are all one word and a number, such as WC10 and WC20."""
    parts = [ENDS_IN_NUMBER.fullmatch(name) for name in names]
    if len({part and part[1].strip().casefold() for part in parts}) == 1 and all(parts):
        return [int(part[2]) for part in parts if part]
    return list(map(number_in, names))

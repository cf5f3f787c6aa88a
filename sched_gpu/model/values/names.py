"""Checks and looks up the user's names for jobs, machines and families."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property, partial
from numbers import Integral

from sched_gpu.model.errors import InputError

Names = tuple[str, ...] | None
NEAREST = 5


def checked_names(names: Iterable[object] | None, count: int, what: str) -> Names:
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"{what} names must be a list")
    texts = tuple(str(name).encode(errors="replace").decode() for name in names)
    if len(texts) != count:
        raise InputError(f"there are {count} {what}s but {len(texts)} {what} names")
    seen: set[str] = set()
    for text in texts:
        if text in seen:
            raise InputError(f"two {what}s are named {text!r}")
        seen.add(text)
    return texts


def finder(names: Iterable[str] | None) -> Callable[[str], int | None]:
    """A function that gives the position of a name. Case counts only where it tells two names apart."""
    exact = {name: k for k, name in enumerate(names or ())}
    uses = Counter(name.casefold() for name in exact)
    folded = {name.casefold(): k for name, k in exact.items() if uses[name.casefold()] == 1}
    return partial(_place_in, exact, folded)  # no lambda, as a shop that holds it must pickle


def _place_in(exact: dict[str, int], folded: dict[str, int], name: str) -> int | None:
    return exact.get(name, folded.get(name.casefold()))


class NameIndex:
    """Finds one of a shop's jobs, machines or families by the name or the number that a user gives."""

    def __init__(self, noun: str, names: Sequence[str] | None, count: int) -> None:
        self.noun, self.names, self.count = noun, names, count

    @cached_property
    def _named(self) -> Callable[[str], int | None]:
        return finder(self.names)

    def place_of(self, given: object, base: int = 0) -> int:
        """The position of an item.

        A number counts from `base`. Text is a name, or a number from 1 unless some names are numbers.
        """
        if isinstance(given, Integral) and not isinstance(given, bool):
            if base <= int(given) < self.count + base:
                return int(given) - base
            raise InputError(f"there is no {self.noun} {given}; they count from {base} to {self.count - 1 + base}")
        if not isinstance(given, str):
            raise InputError(f"expected the number or the name of a {self.noun}, not {str(given)[:40]}")
        if (place := self.find(given)) is None:
            raise InputError(f"there is no {self.noun} {given[:40]!r}; the shop has {self}{nearest(given, self.names)}")
        return place

    def find(self, text: str) -> int | None:
        if (place := self._named(text)) is not None or (place := self._named(text := text.strip())) is not None:
            return place
        counts = text.isascii() and text.isdigit() and len(text) < 10 and not self.has_numbers_as_names
        return int(text) - 1 if counts and 1 <= int(text) <= self.count else None

    @cached_property
    def has_numbers_as_names(self) -> bool:
        return any(name.isdigit() and name != str(k) for k, name in enumerate(self.names or (), 1))

    def label(self, place: int) -> str:
        return f"{self.noun} {self.names[place]!r}" if self.names else f"{self.noun} {place + 1}"

    def __str__(self) -> str:
        return ", ".join(self.names[:20]) + ", ..." * (self.count > 20) if self.names else f"1 to {self.count}"


def nearest(given: str, names: Iterable[str] | None) -> str:
    """The end of a message about an unknown or ambiguous name. It lists those most like it, if any is."""
    wanted, folded = given[:80].casefold().strip(), {name: name[:80].casefold() for name in names or ()}
    close = get_close_matches(wanted, set(folded.values()), NEAREST, 0.5)
    found = [name for name, own in folded.items() if wanted and wanted in own][:NEAREST]
    found += [name for each in close for name, own in folded.items() if own == each]
    found = list(dict.fromkeys(found))[:NEAREST]
    return f". The nearest {'are' if len(found) > 1 else 'is'} {', '.join(found)}" if found else ""


def some_of(items: Sequence[str], most: int = 10) -> str:
    return ", ".join(items[:most]) + f", and {len(items) - most:,} more" * (len(items) > most)


def labels(names: Sequence[str] | None, count: int, prefix: str) -> list[str]:
    """The names, or failing those a prefix with numbers from 1."""
    return list(names) if names else [f"{prefix}{index + 1}" for index in range(count)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"

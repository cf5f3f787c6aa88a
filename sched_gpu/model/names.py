"""The user's names for jobs and machines."""

from collections import Counter
from collections.abc import Callable, Iterable

from sched_gpu.model.errors import InputError

Names = tuple[str, ...] | None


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
    """It gives the place of a name. Case counts only where it tells two names apart."""
    exact = {name: k for k, name in enumerate(names or ())}
    uses = Counter(name.casefold() for name in exact)
    folded = {name.casefold(): k for name, k in exact.items() if uses[name.casefold()] == 1}
    return lambda name: exact.get(name, folded.get(name.casefold()))


def labels(names: Names, count: int, prefix: str) -> list[str]:
    """The names, or numbers from 1 behind a prefix."""
    return list(names) if names else [f"{prefix}{index + 1}" for index in range(count)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"

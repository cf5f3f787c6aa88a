"""A table of algorithms that imports each one only when it is used, so that listing their names costs nothing."""

from collections import UserDict
from pkgutil import resolve_name
from typing import Any


class Catalogue(UserDict[str, Any]):
    """It maps the name that users give to an `Algorithm`, or to the place of one, written as "module:name"."""

    def __getitem__(self, name: str) -> Any:
        entry = super().__getitem__(name)
        return resolve_name(entry) if isinstance(entry, str) else entry

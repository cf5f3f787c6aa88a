"""How a shop was read from its file."""

from typing import NamedTuple


class Provenance(NamedTuple):
    reading: str = ""  # of a sheet, in a line
    columns: tuple[tuple[str, str], ...] = ()  # the header and the role of each
    ignored: tuple[str, ...] = ()  # what the file says, and no plan of this shop heeds
    unit: str | None = None  # of the times, where a sheet tells

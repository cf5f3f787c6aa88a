"""Records how a shop was read from its file."""

from typing import NamedTuple


class Provenance(NamedTuple):
    reading: str = ""  # How a sheet was read, in one line.
    columns: tuple[tuple[str, str], ...] = ()  # The header and the role of each column.
    ignored: tuple[str, ...] = ()  # What the file says that no schedule of this shop heeds.
    unit: str | None = None  # The unit of the times, if a sheet states it.

"""What the files that go with a shop have in common: those of setups, transport times and breaks."""

import logging
import re
from collections.abc import Mapping
from decimal import Decimal

from sched_gpu.files.json_document import Node
from sched_gpu.files.numbers import Exact, read_times
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.source import open_bytes
from sched_gpu.files.table import Row, Table, text_of
from sched_gpu.flexible.rescheduling.parse_events import machines_called
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import SECONDS
from sched_gpu.model.values.units import exact

log = logging.getLogger("sched_gpu")

DASHES = ("", "-", "–", "—", "x", "X")  # what people write for nothing
ROLES = {"start": "from", "after": "from", "end": "to", "before": "to", "setup": "time"}  # as they count here
MACHINE = "(machine|resource|workcent(er|re)|station|maschine)s?(id|name|no|number)?"
EVERY_MACHINE = ("", "*", "all", "any")


def opened(path: Location, title: str, encoding: str | None, decimal: str | None) -> Node | Table:
    """JSON, or the only table, or the sheet with this in its title."""
    found = open_bytes(read_bytes(path, limits.FILE_BYTES), encoding, decimal)
    if isinstance(found, Node):
        return found
    titled = [table for table in found if title in table.sheet.lower()] or found
    if len(titled) > 1:
        raise InputError(f"the workbook has several sheets; name the right one '{title}s'")
    if not titled[0].head:
        raise InputError("the file holds no rows")
    return titled[0]


def header_in(
    table: Table, patterns: Mapping[str, str], needed: set[str], what: str
) -> tuple[Row, dict[str, int]] | None:
    """The first row that heads all the needed columns, and where each meaning stands."""
    for row in table.head:
        keys = [re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", cell[:80].casefold()) for cell in row.cells[:50]]
        meanings = [
            next((name for name, pattern in patterns.items() if re.fullmatch(pattern, key)), "") for key in keys
        ]
        if not needed <= set(meanings):
            roles = [ROLES.get(role := heading(cell).plain, role) for cell in row.cells[:50]]
            meanings = [own or role * (role in patterns and role not in meanings) for own, role in zip(meanings, roles)]
        if needed <= set(meanings):
            for k, meaning in enumerate(meanings):
                if meaning and meanings.index(meaning) != k:
                    raise table.fault(row.line, k, f"two columns give the {meaning!r}")
            if unused := [repr(cell) for cell, meaning in zip(row.cells, meanings) if cell and not meaning]:
                log.warning("Column%s %s: not used by a %s.", "s" * (len(unused) > 1), ", ".join(unused), what)
            return row, {meaning: k for k, meaning in enumerate(meanings) if meaning}
    return None


def rows_below(table: Table, header: Row) -> list[Row]:
    rows = [row for row in table.rows() if row.line > header.line and row.cells != header.cells]
    for row in rows:
        if len(row.cells) > len(header.cells):
            raise table.fault(row.line, len(row.cells) - 1, f"{row.cells[-1][:40]!r} stands in a column with no header")
    return rows


def times_in(table: Table, rows: list[Row], columns: list[int]) -> dict[str, Exact]:
    """The value of each distinct cell in these columns."""

    def where(text: str) -> str:
        return next(table.place(row.line, k) for row in rows for k in columns if row.at(k) == text)

    return read_times((row.at(k) for row in rows for k in columns), where, table.delimiter, table.decimal)


def in_unit_of(shop: Shop, times: dict[str, Exact], header: str) -> dict[str, Exact]:
    """Convert times to the shop's unit, if both the header and the shop name a unit."""
    own, unit = heading(header).unit, core(shop).known_clock.unit
    if not own or not unit:
        return times
    return {
        cell: exact(round(Decimal(time) * SECONDS[own] / SECONDS[unit], limits.DECIMALS))
        for cell, time in times.items()
    }


def machines_in(table: Table, rows: list[Row], column: int | None, shop: Shop) -> list[range]:
    """The machines that each row names. An empty cell stands for every machine."""
    found: dict[str, range] = {}
    labels = ["" if column is None else text_of(row.at(column)) for row in rows]
    for row, label in zip(rows, labels):
        try:
            found[label] = found.get(label) or machines_called(shop, label)
        except InputError as error:
            if label.casefold() not in EVERY_MACHINE:
                raise table.fault(row.line, column, str(error)) from None
            found[label] = range(shop.machines)
    return [found[label] for label in labels]

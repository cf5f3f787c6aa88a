"""Tells the user how a sheet was read, and what a plan of it ignores."""

import logging
from collections.abc import Sequence
from itertools import groupby

from sched_gpu.instances.sheets.build.builder import Builder
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.mapping.roles import LAYOUTS, UNUSED
from sched_gpu.model.provenance import Provenance

log = logging.getLogger("sched_gpu")

SHOWN = 4  # headers of one role, and notes of one kind
IN_WORDS = {
    "times": "machine's times",
    "setup": "setup, added to the time",
    "start": "planned start",
    "end": "planned end",
    "ignore": "not used",
}


def described(built: Builder, beside: Sequence[MappedTable]) -> Provenance:
    """How the shop's own table was read, and the tables `beside` it."""
    table = built.table
    columns = [
        (each.label, _role(built, each)) for each in table.grid.columns if each.distinct or each.role not in UNUSED
    ]
    columns += [(label, "not used" if role == "ignore" else "ignored") for label, role in table.entry.skip.items()]
    parts = [
        f"{role}: {_listed([label for label, _ in own])}"
        for role, own in groupby(columns, key=lambda pair: pair[1])
        if not role.startswith(("not used", "ignored"))
    ]
    unit = [f"times in {built.amounts.unit}"] if built.amounts.unit else []
    turned = table.entry.transposed is not None
    layout = "a row for each machine and a column for each job" if turned else LAYOUTS[table.entry.holds]
    line = "; ".join(
        [f"{layout} ({'; '.join(parts[:16] + unit)})", *(f"{e.entry.holds} from {e.grid.name}" for e in beside)]
    )
    for other in (each for each in beside if each.entry.holds not in ("changeovers", "transport") or each.one("to")):
        columns += [(f"{each.owner}!{each.label}", IN_WORDS.get(each.role, each.role)) for each in other.grid.columns]
    return Provenance(line, tuple(columns), unit=built.amounts.unit)


def ignored_in(table: MappedTable) -> list[str]:
    """What the mapping says that a plan ignores of this table."""
    where = f" of {table.grid.name}" if table.entry.holds not in LAYOUTS else ""
    found = [
        each.use.ignores or f"column {each.label!r}{where}, whose meaning is not known"
        for each in table.grid.columns
        if (each.distinct or each.is_crossed) and (each.role == "unknown" or each.use.ignores)
    ]
    unknown = [label for label, role in table.entry.skip.items() if role == "unknown"]
    return found + [f"column {label!r}, whose meaning is not known" for label in unknown]


def log_notes(notes: Sequence[str]) -> None:
    for _, alike in groupby(dict.fromkeys(notes), key=lambda note: note[-20:]):
        for note in list(alike)[:SHOWN]:
            log.warning("%s%s.", note[0].upper(), note[1:])


def _listed(labels: list[str]) -> str:
    return ", ".join(labels) if len(labels) <= SHOWN else f"{labels[0]} to {labels[-1]}"


def _role(built: Builder, column: Column) -> str:
    if column.role == "unknown":
        return "ignored" if column.use.ignores else "ignored: its meaning is not known"
    if column.role in ("quantity", "multiplier") and column is not built.timer.quantity:
        return "not used"
    pieces = column.use.per if built.timer.is_per_piece(column) else None
    each = f" per {pieces:,} pieces" if pieces and pieces > 1 else " per piece" * built.timer.is_per_piece(column)
    return IN_WORDS.get(column.role, column.role) + each * (column.role != "rate")

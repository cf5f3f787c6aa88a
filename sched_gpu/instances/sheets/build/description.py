"""Tells the user how a sheet was read, and what a plan of it ignores."""

import logging
from itertools import groupby

from sched_gpu.instances.sheets.build.builder import Builder
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.infer.roles import UNMODELLED
from sched_gpu.model.provenance import Provenance

log = logging.getLogger("sched_gpu")

UNUSED = ("ignore", "unknown", *UNMODELLED)
SHOWN = 4  # headers of one role, and notes of one kind


def described(built: Builder, problem: str) -> Provenance:
    """It also logs the notes."""
    reading = built.reading
    roles = {each: reading.roles[each] for each in reading.grid.columns} | reading.left_out
    roles = {each: role for each, role in roles.items() if each.distinct or role not in UNUSED}
    spare = reading.having("priority", "rate" if reading.one("time", "times") else "")  # beside a weight, or a time
    roles |= dict.fromkeys(spare, "unused")
    for each in spare:
        reading.notes.append(f"column {each.label!r} is not used, as another gives the same")
        reading.ignored.append(f"column {each.label!r}")
    _log(list(dict.fromkeys(reading.grid.notes + reading.notes)))
    if unused := [repr(each.label) for each, role in roles.items() if role in UNUSED and not each.given]:
        log.warning(
            "Column%s %s: not used by a %s.", "s" * (len(unused) > 1), ", ".join(unused), problem.partition(",")[0]
        )
    ignored = [f"{UNMODELLED[role]} (column {each.label!r})" for each, role in roles.items() if role in UNMODELLED]
    ignored += [
        f"column {each.label!r}, whose meaning is not known" for each, role in roles.items() if role == "unknown"
    ]
    columns = tuple((each.label, _role(built, each, role)) for each, role in roles.items())
    layout = reading.in_words
    parts = [
        f"{role}: {_listed([label for label, _ in own])}"
        for role, own in groupby(columns, key=lambda pair: pair[1])
        if not role.startswith(("not used", "ignored"))
    ]
    unit = [f"times in {built.amounts.unit}"] if built.amounts.unit else []
    line = f"{layout} ({'; '.join(parts[:16] + unit)})"
    return Provenance(
        line, columns, tuple(dict.fromkeys(ignored + reading.ignored + reading.grid.ignored)), built.amounts.unit
    )


def _log(notes: list[str]) -> None:
    for _, alike in groupby(notes, key=lambda note: note[-20:]):
        for note in list(alike)[:SHOWN]:
            log.warning("%s%s.", note[0].upper(), note[1:])


def _listed(labels: list[str]) -> str:
    return ", ".join(labels) if len(labels) <= SHOWN else f"{labels[0]} to {labels[-1]}"


def _role(built: Builder, column: Column, role: str) -> str:
    if role in ("unknown", "unused", *UNMODELLED):
        return f"ignored: {UNMODELLED.get(role, 'its meaning is not known' if role == 'unknown' else 'see the note')}"
    if role == "ignore" or role in ("quantity", "multiplier") and column is not built.timer.quantity:
        return "not used"
    if role in ("start", "end"):
        return f"planned {role}" if built.spans else "ignored: no whole plan"
    each = " per piece" if role in ("time", "times", "setup") and built.timer.is_per_piece(column) else ""
    return {"times": "machine's times", "setup": "setup, added to the time"}.get(role, role) + each

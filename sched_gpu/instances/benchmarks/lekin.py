"""LEKIN's job file, with the machine file that may lie beside it. Each line is a key, a colon and a value."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from sched_gpu.files.decoding import decode
from sched_gpu.files.numbers import number_in
from sched_gpu.files.paths import read_bytes
from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import note_ignored
from sched_gpu.model.values import limits
from sched_gpu.model.values.units import exact

log = logging.getLogger("sched_gpu")

HARMLESS = ("rgb", "comment", "shop", "flexible", "ordinary", "single")


@dataclass
class Record:
    """A job, a work centre or a machine, with the line and the value of each of its keys."""

    kind: str
    name: str
    line: int
    values: dict[str, list[tuple[int, str]]] = field(default_factory=dict)

    def text(self, key: str, default: str = "") -> str:
        return self.values[key][-1][1] if key in self.values else default

    def number(self, key: str, default: Any) -> Any:
        return _time(*self.values[key][-1]) if key in self.values else default


def is_lekin(text: str) -> bool:
    return all(re.search(rf"^\s*{key}:", text[:20_000], re.IGNORECASE | re.MULTILINE) for key in ("job", "oper"))


def read_lekin(text: str, name: str, path: Path | None, encoding: str | None) -> FlexibleShop:
    jobs, strange = _records(text, {"job": ("release", "due", "weight", "oper")})
    steps = [
        [(line, *_parts(line, value, "WORKCENTRE;TIME;STATUS")) for line, value in job.values.get("oper", ())]
        for job in jobs
    ]
    for job in (job for job, own in zip(jobs, steps) if not own):
        raise InputError(f"line {job.line}: job {job.name!r} has no operation")
    beside = [each for suffix in (".mch", ".MCH") if path and (each := path.with_suffix(suffix)).is_file()]
    if beside:
        with blamed_on(beside[0].name):
            keys = {"workcenter": ("release", "status", "setup"), "machine": ("release", "status")}
            records, more = _records(decode(read_bytes(beside[0], limits.FILE_BYTES), encoding), keys)
            machines = list(_machines(records))
        strange += more
    else:
        log.warning("There is no .mch file beside it, so each work centre is one machine, without setups.")
        centres = [Record("workcenter", each, 0) for each in sorted({step[1] for own in steps for step in own})]
        machines = list(zip(centres, centres))
    members: dict[str, list[int]] = {}
    for k, (centre, _) in enumerate(machines):
        members.setdefault(centre.name, []).append(k)
    for line, centre_name, _, _ in (step for own in steps for step in own if step[1] not in members):
        raise InputError(f"line {line}: the machine file has no work centre {centre_name[:40]!r}")
    due = [job.number("due", None) for job in jobs]
    with blamed_on(beside[0].name if beside else name):
        ready = [max(each.number("release", 0) for each in pair) for pair in machines]
        setups = _setups(machines, [[step[3] for step in own] for own in steps])
    shop = FlexibleShop(
        [[dict.fromkeys(members[centre], _time(line, time)) for line, centre, time, _ in own] for own in steps],
        release=[job.number("release", 0) for job in jobs],
        due=due if any(due) else None,
        weight=[job.number("weight", 1) for job in jobs],
        ready=ready,
        name=name,
        job_names=[job.name for job in jobs],
        machine_names=[(centre if len(members[centre.name]) == 1 else own).name for centre, own in machines],
        **setups,
    )
    note_ignored(shop, (f"the key {key!r}" for key in strange))
    return shop


def _records(text: str, kinds: dict[str, tuple[str, ...]]) -> tuple[list[Record], list[str]]:
    """The records of a LEKIN file, and the keys in it that are not known."""
    found, strange = list[Record](), list[str]()
    for line, content in enumerate(text.split("\n"), 1):
        written, colon, value = (part.strip() for part in content.partition(":"))
        if (key := written.lower()) in kinds:
            found.append(Record(key, value, line))
        elif found and key in kinds[found[-1].kind]:
            found[-1].values.setdefault(key, []).append((line, value))
        elif key and key not in HARMLESS and not key.startswith("#"):
            if not colon:
                raise InputError(f"line {line}: expected a key, a colon and a value, not {written[:40]!r}")
            strange.append(written[:40])
    return found, strange


def _parts(line: int, value: str, form: str) -> tuple[str, str, str]:
    parts = [part.strip() for part in value.split(";")]
    if len(parts) not in (2, 3):
        raise InputError(f"line {line}: expected {form}, not {value[:40]!r}")
    return parts[0], parts[1], [*parts, "A"][2]


def _time(line: int, text: str) -> Any:
    with blamed_on(f"line {line}"):
        return exact(number_in(text, "."))


def _machines(records: list[Record]) -> Iterator[tuple[Record, Record]]:
    """Each machine with its work centre. A work centre that lists no machine is one itself."""
    centre = None
    for record, following in zip(records, [*records[1:], None]):
        centre = record if record.kind == "workcenter" else centre
        if record is not centre or not following or following.kind == "workcenter":
            yield centre or record, record


def _setups(machines: list[tuple[Record, Record]], statuses: list[list[str]]) -> dict[str, Any]:
    """The setups between LEKIN's statuses, which are our families. Each machine begins in some status."""
    if not any("setup" in centre.values for centre, _ in machines):
        return {}
    families = sorted({status for own in statuses for status in own})
    limits.at_most(len(machines) * len(families) ** 2, limits.SETUPS, "setup times")
    times = np.zeros((len(machines), len(families) + 1, len(families)), object)
    for k, (centre, machine) in enumerate(machines):
        for line, value in centre.values.get("setup", ()):
            source, target, time = _parts(line, value, "FROM;TO;TIME")
            rows = [families.index(source)] if source in families else []
            rows += [-1] * (source == machine.text("status", centre.text("status")))
            if target in families:
                times[k, rows, families.index(target)] = _time(line, time)
    return {"families": families, "job_families": statuses, "setups": times[:, :-1], "initial_setups": times[:, -1]}

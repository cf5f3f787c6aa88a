"""A folder with a result file for each finished run. A file appears whole or not at all."""

import json
import logging
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sched_gpu.batch.settings import Settings, settings_of
from sched_gpu.files.paths import writable
from sched_gpu.model.errors import InputError
from sched_gpu.results.reading import FORMAT

log = logging.getLogger("sched_gpu")


class Record(NamedTuple):
    """What a report needs of a stored run."""

    instance: str
    source: str  # the file or name that it was read from
    size: tuple[int, ...]
    flow: bool
    variant: str
    problem: str
    settings: Settings
    hardware: str
    seed: int
    value: float
    best_known: float | None
    seconds: float
    history: tuple[tuple[float, float], ...]  # seconds and value
    target: float | None = None  # The value at which it was to stop.
    no_schedule: str = ""  # Why it has none. Its value is then infinite.

    @property
    def objective(self) -> str:
        return self.settings.objective

    @property
    def unit(self) -> tuple[str, str]:
        """The instance, as statistics count them: by its content and variant, whatever its name."""
        return self.problem, self.variant


def open_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be the results folder: {error.strerror}") from None
    writable(folder / "run.json")


def record_of(path: Path) -> Record | None:
    """The record of a stored run, or None if the file holds no whole run.

    Only its first line is parsed, unless it was reformatted.
    """
    try:
        with path.open("rb") as file:
            first = file.readline().rstrip()
            file.seek(-3, 2)
            if first.endswith(b"},") and b'"batch"' in first and file.read() == b"\n}\n":
                return _record(json.loads(first[:-1] + b"}"))
        return _record(json.loads(path.read_bytes()))
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        return None


def finished_among(folder: Path, names: Iterable[str]) -> dict[Path, Record]:
    return {folder / name: record for name in names if (record := record_of(folder / name))}


def records_in(folders: Iterable[Path], parsed: Mapping[Path, Record] | None = None) -> list[Record]:
    """The records of all runs in the folders, each of them once. Files that are in `parsed` are not read again."""
    records: dict[object, Record] = {}
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder}: there is no such folder")
        for path in sorted(folder.rglob("*.json"), key=str):
            if record := (parsed or {}).get(path) or record_of(path):
                records.setdefault(_sameness(record), record)
            else:
                log.warning("%s is skipped: it is not a whole run of `bench` in a format up to %d.", path, FORMAT)
    return list(records.values())


def with_schedules(records: Iterable[Record]) -> list[Record]:
    return [record for record in records if not record.no_schedule]


def _sameness(run: Record) -> object:
    """A key that two copies of one run share. With a time limit a repeated run is a new one; without, it is a copy."""
    timed = run.settings.time_factor is not None or run.settings.time_limit is not None
    return run.instance, run.unit, run.settings, run.seed, run.value, timed and (run.hardware, run.seconds, run.history)


def _record(run: dict[str, Any]) -> Record | None:
    if run["format"] > FORMAT:
        return None
    about, best = run["batch"], run["best_known"]
    jobs, machines = map(int, about["size"].split("x"))
    record = Record(
        instance=str(about["name"]),
        source=str(about.get("source", "")),
        size=(jobs, machines),
        flow=bool(about["flow"]),
        variant=str(about["variant"]),
        problem=str(about["problem"]),
        settings=settings_of(run),
        hardware=str(run["hardware"]),
        seed=int(run["seed"]),
        value=math.inf if "no_schedule" in run else float(run["value"]),
        best_known=None if best is None else float(best),
        seconds=float(run["seconds"]),
        history=tuple([(float(point["seconds"]), float(point["value"])) for point in run["history"]]),
        target=float(about["target"]) if "target" in about else None,
        no_schedule=str(run.get("no_schedule", "")),
    )
    return (
        record
        if (record.no_schedule or 0 <= record.value < math.inf) and 0 <= (record.best_known or 0) < math.inf
        else None
    )

"""A folder with a result file for each finished run. A file appears whole or not at all."""

import json
import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sched_gpu.model.errors import InputError
from sched_gpu.results.reading import FORMAT
from sched_gpu.sheets.files import writable

log = logging.getLogger("sched_gpu")


class Record(NamedTuple):
    """What a report needs of a stored run."""

    instance: str
    size: tuple[int, ...]
    flow: bool
    variant: str
    problem: str
    objective: str
    settings: str  # runs are averaged only where this is the same
    seed: int
    value: float
    best_known: float | None
    seconds: float
    history: list[tuple[float, float]]  # seconds and value


def open_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be the results folder: {error.strerror}") from None
    writable(folder / "run.json")


def record_of(path: Path) -> Record | None:
    """None where there is no whole run. Only the first line is parsed, unless the file has been reformatted."""
    try:
        with path.open("rb") as file:
            first = file.readline().rstrip()
            file.seek(-3, 2)
            if first.endswith(b"},") and b'"batch"' in first and file.read() == b"\n}\n":
                return _record(json.loads(first[:-1] + b"}"))
        return _record(json.loads(path.read_bytes()))
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None


def finished_among(folder: Path, names: Iterable[str]) -> dict[Path, Record]:
    return {folder / name: record for name in names if (record := record_of(folder / name))}


def records_in(folders: Iterable[Path], parsed: Mapping[Path, Record] | None = None) -> dict[str, Record]:
    """By file name, so that a run that two shards or copies hold counts once. Those in `parsed` are not read again."""
    records: dict[str, Record] = {}
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder}: there is no such folder")
        for path in sorted(folder.rglob("*.json")):
            if record := (parsed or {}).get(path) or record_of(path):
                records.setdefault(path.name, record)
            else:
                log.warning("%s is skipped: it is not a whole run of `bench` in format %d.", path, FORMAT)
    return records


def _record(run: dict[str, Any]) -> Record | None:
    if run["format"] > FORMAT:
        return None
    about, settings = run["batch"], run["batch"]["settings"]
    given = "".join(f" {name}={value:g}" for name, value in sorted(settings["parameters"].items()))
    budgets = {"time_factor": "T {:g}", "time_limit": "{:g} s", "iterations": "{} iterations"}
    parts = [run["algorithm"] + given, run["objective"]]
    parts += [form.format(settings[key]) for key, form in budgets.items() if settings[key] is not None]
    parts += [f"CPU x{run['threads']}" if run["backend"] == "cpu" else "GPU", f"v{run['version']}"]
    history = [(float(point["seconds"]), float(point["value"])) for point in run["history"]]
    size = tuple(map(int, about["size"].split("x")))
    return Record(
        str(about["name"]), size, about["flow"], about["variant"], about["problem"], run["objective"], ", ".join(parts),
        run["seed"], float(run["value"]), run["best_known"], float(run["seconds"]), history,
    )  # fmt: skip

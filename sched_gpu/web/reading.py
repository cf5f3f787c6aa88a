"""Reads a project's files with its settings, and describes that reading for the page."""

import json
import math
import re
import secrets
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from sched_gpu import InputError, Mapping, infer_mapping, read
from sched_gpu.web.notes import collected
from sched_gpu.web.projects import Project

# The page may set these options of `read`. No option that takes a path may be among them.
SETTINGS = ("begin", "shifts", "unit", "counts", "pick", "format", "decimal", "encoding", "transpose")
SIDE_FILES = ("setups", "breaks", "transport")
SHOWN = 200  # The page lists so many columns of a table.


@dataclass
class Reading:
    """There is a `shop` or an `error`. Even with an error there may be the draft of a `mapping`."""

    shop: Any = None
    mapping: Mapping | None = None
    error: str = ""
    notes: list[str] = field(default_factory=list)


def arguments_of(project: Project) -> tuple[list[Path | str], dict[str, Any]]:
    """The sources and the options of `read`.

    A mapping may name further files by any path. Each is taken from among the files that were given, or refused.
    """
    paths = [project.file(name) for name in project.sources]
    options: dict[str, Any] = {name: value for name in SETTINGS if (value := project.settings.get(name))}
    options |= {"transpose": True} if "transpose" in options else {}
    options |= {"columns": project.columns} if project.columns else {}
    if len(mappings := [each for each in paths if each.suffix.lower() == ".toml"]) > 1:
        raise InputError(f"{mappings[0].name} and {mappings[1].name} are both mappings; give one")
    for path in mappings:
        given = Mapping.load(path)
        sides = {name: project.file(Path(own).name) for name in SIDE_FILES if (own := getattr(given, name)) is not None}
        options |= {"mapping": path, **sides}
    # LEKIN's file of machines is found by its file of jobs.
    sources = [each for each in paths if each not in options.values() and each.suffix.lower() != ".mch"]
    if not sources and not project.instance:
        raise InputError(f"{paths[0].name} only says more about a shop; drop it together with the shop's own file")
    if project.confirmed:
        options = {name: options[name] for name in SIDE_FILES if name in options}
        options["mapping"] = project.file(project.confirmed)
    return [project.instance] if project.instance else [*sources], options


def reading_of(project: Project) -> Reading:
    state = {name: getattr(project, name) for name in ("sources", "instance", "settings", "columns", "confirmed")}
    return _read(project.folder, json.dumps(state))


@lru_cache(2)
def _read(folder: Path, state: str) -> Reading:
    """A project's files never change, so its state settles the reading."""
    found = Reading()
    try:
        sources, options = arguments_of(Project(folder, **json.loads(state)))
        found.mapping = infer_mapping(sources, **options)
        with collected(found.notes):
            found.shop = read(sources, **options)
    except InputError as error:
        found.error = str(error)
    return found


def mapping_file(project: Project) -> bytes:
    """The mapping as TOML. It is saved among the user's files, so that it names any side files by their names alone."""
    if not (found := reading_of(project)).mapping:
        raise InputError(found.error)
    found.mapping.save(path := project.files / f".{secrets.token_hex(8)}.toml")
    content = path.read_bytes()
    path.unlink()
    return content


def described(project: Project) -> dict[str, Any]:
    reading = reading_of(project)
    mapping, shop = reading.mapping or Mapping(), reading.shop
    guessed = {f"{each.lower()}." for each in mapping.guesses}
    return {
        "error": project.plain(reading.error),
        "guesses": mapping.guesses,
        "notes": [project.plain(each) for each in reading.notes if each.lower() not in guessed],
        "tables": [_table(each, mapping) for each in mapping.tables if each.sheet != "*"],
        "has_mapping": reading.mapping is not None,
        "shop": shop and _facts(shop),
    }


def _facts(shop: Any) -> dict[str, Any]:
    return {
        "problem": shop.problem,
        "begin": shop.begin and str(shop.begin).removesuffix(":00"),
        "jobs": shop.jobs,
        "machines": shop.machines,
        "operations": shop.operations,
        "job_names": (shop.job_names or ())[:12],
        "machine_names": (shop.machine_names or ())[:30],
        "objectives": shop.objectives,
        "has_due_dates": shop.due is not None and any(map(math.isfinite, shop.due)),
    }


def _is_about(guess: str, header: str) -> bool:
    """A guess quotes the header of its column, or advises a `--columns` for it."""
    return repr(header) in guess or bool(re.search(f'--columns "?{re.escape(header)}=', guess))


def _joined_by(table: Any, header: str, mapping: Mapping) -> str | None:
    """The column that this one is joined to, or the title of a table that is joined to it."""
    joining = (each.title for each in mapping.tables if f"{table.title}!{header}" in each.join.values())
    return table.join.get(header) or next(joining, None)


def _table(table: Any, mapping: Mapping) -> dict[str, Any]:
    """A column's `key` is what `--columns` calls it."""
    headers = [header for each in mapping.tables for header in each.columns]
    columns = [
        {
            "header": header,
            "key": f"{table.title}!{header}" if table.title and headers.count(header) > 1 else header,
            "role": "time-per-piece" if (entry.role, entry.per) == ("time", 1) else entry.role,
            "unit": entry.unit,
            "dates": entry.dates,
            "joins": _joined_by(table, header, mapping),
            "ignores": entry.ignores,
            "guesses": [at for at, guess in enumerate(mapping.guesses) if _is_about(guess, header)],
        }
        for header, entry in list(table.columns.items())[:SHOWN]
        if entry.is_in_the_file and header != "*"
    ]
    more = max(0, len(table.columns) - SHOWN)
    return {"title": table.title, "holds": table.holds, "ignores": table.ignores, "columns": columns, "more": more}

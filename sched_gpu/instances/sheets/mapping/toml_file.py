"""Writes and opens a mapping's TOML file."""

import os
import re
import textwrap
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sched_gpu.files.decoding import decode
from sched_gpu.files.paths import Location, read_bytes, writable, write_text
from sched_gpu.files.writing import printable
from sched_gpu.instances.sheets.mapping.entries import EntryError, TableMapping, stated
from sched_gpu.instances.sheets.mapping.roles import SIDE_FILES
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values import limits

VERSION = 1
OPENING = "How sched-gpu reads a file. Check it, and give it as --mapping. docs/mappings.md explains its fields."


def save(
    path: Location,
    settings: dict[str, Any],
    tables: Sequence[TableMapping],
    guesses: Sequence[str],
    questions: Sequence[str],
) -> None:
    import tomlkit

    def inline(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        (table := tomlkit.inline_table()).update({key: inline(each) for key, each in value.items()})
        return table

    target, document = writable(path), tomlkit.document()
    remarks = [OPENING, *(f"Open question: {each}" for each in questions), *(f"Guess: {each}." for each in guesses)]
    for line in (line for each in remarks for line in textwrap.wrap(printable(each), 118, subsequent_indent="  ")):
        document.add(tomlkit.comment(line))
    document.add(tomlkit.nl()).add("version", tomlkit.item(VERSION))
    for name, value in settings.items():
        document.add(name, _from_folder(value, target) if name in SIDE_FILES else inline(value))
    pieces = [tomlkit.dumps(document)]
    for table in tables:
        own = stated(table)
        columns = {label: stated(entry) for label, entry in own.pop("columns", {}).items()}
        pieces += ["\n[[tables]]\n", *(tomlkit.dumps({key: inline(value)}) for key, value in own.items())]
        pieces += ["[tables.columns]\n"] * bool(columns)
        pieces += [
            tomlkit.dumps({label: inline(entry) if len(entry) > 1 else entry["role"]})
            for label, entry in columns.items()
        ]
    write_text(target, "".join(pieces))


def _from_folder(file: Location, mapping: Path) -> str:
    """A file's name as seen from the mapping's folder. On another drive it stays whole."""
    whole = Path(file).expanduser().resolve()
    with suppress(ValueError):
        return Path(os.path.relpath(whole, mapping.resolve().parent)).as_posix()
    return whole.as_posix()


@contextmanager
def opened(path: Location) -> Iterator[dict[str, Any]]:
    """The file's fields. An EntryError about one of them gets the file's name and its line."""
    with blamed_on(path):
        text = decode(read_bytes(path, limits.FILE_BYTES))
        try:
            document = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"this is no mapping, as it is not TOML: {error}") from None
        if (version := document.pop("version", VERSION)) != VERSION:
            raise InputError(f"this mapping has version {version}, and this release reads version {VERSION}")
        for name in SIDE_FILES.keys() & document.keys():
            if isinstance(document[name], str):
                document[name] = os.path.normpath(Path(path).expanduser().parent / document[name])
        try:
            yield document
        except EntryError as error:
            raise InputError(f"line {_line_of(text, error.path)}: {error}") from None


def _line_of(text: str, path: Sequence[Any]) -> int:
    """The line on which the keys of a path have all been met, one after another."""
    at = 0
    for key in path[path[:1] == ("tables",) :]:
        if isinstance(key, int):
            opening = [found.end() for found in re.finditer(r"^\s*\[\[\s*tables", text, re.MULTILINE)]
            at = opening[key] if key < len(opening) else at
        elif found := re.compile(rf"^[^#\n]*?(?<!\w){re.escape(key)}[\"']?\s*[=\]]", re.MULTILINE).search(text, at):
            at = found.start()
    return text.count("\n", 0, at) + 1

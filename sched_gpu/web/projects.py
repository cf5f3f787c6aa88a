"""Keeps what the user has given and made, so that a reload or a new server finds it all again.

A project is one shop with its plans. Its folder has the user's `files`, a result file for each plan, and project.json,
which holds the settings and says how each plan was made.
"""

import json
import os
import re
import secrets
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import IO, Any

from pathvalidate import sanitize_filename

from sched_gpu import InputError, Result

FORMAT = 1
KEY = re.compile(r"\d{8}-\d{6}-[0-9a-f]{4}", re.ASCII)
LONGEST_NAME = 150  # in bytes, which leaves room for a number


@dataclass
class Entry:
    """How a plan was made. The plan exists as soon as its file does, which a search writes while it runs."""

    number: int
    title: str
    before: int | None  # Undo leads to this plan.
    command: list[str]  # This is empty for a plan that the user brought.
    follows: bool = False  # Whether it is a replan of the plan before.
    notes: list[str] = field(default_factory=list)


@dataclass
class Project:
    folder: Path
    name: str = ""
    sources: list[str] = field(default_factory=list)  # These are the files that were dropped together.
    instance: str | None = None  # A name in the catalogue may stand in their place.
    is_a_plan: bool = False  # Whether the only source is a saved plan.
    settings: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    confirmed: str | None = None  # The mapping that replaces `settings` and `columns` once guesses are confirmed.
    entries: list[Entry] = field(default_factory=list)
    chosen: int | None = None  # The number of the plan that was last picked or begun; see `current`.

    @property
    def files(self) -> Path:
        return self.folder / "files"

    def file(self, name: Any) -> Path:
        """One of the files that the user gave. No other path can come of a name."""
        if name not in os.listdir(self.files):
            raise InputError(f"{str(name)[:80]!r} is not among the files that were given; drop it with the others")
        return self.files / name

    def receive(self, name: str, content: IO[bytes]) -> str:
        """Store a file under the last part of its name, or under another if that is taken, and return the name."""
        safe = Path(sanitize_filename(PureWindowsPath(name).name, max_len=LONGEST_NAME).lstrip(".-~ ") or "file")
        names = (safe.name if number == 1 else f"{safe.stem}-{number}{safe.suffix}" for number in count(1))
        path = next(self.files / each for each in names if not (self.files / each).exists())
        with path.open("xb") as file:
            shutil.copyfileobj(content, file)
        return path.name

    def plain(self, text: str) -> str:
        """A message of the library, with the files called as the user knows them."""
        return text.replace(f"{self.files}{os.sep}", "").replace(f"{self.folder}{os.sep}", "")

    def path_of(self, number: int) -> Path:
        return self.folder / f"plan-{number}.json"

    @property
    def plans(self) -> list[Entry]:
        return [each for each in self.entries if self.path_of(each.number).exists()]

    def entry(self, number: Any) -> Entry:
        for each in self.plans:
            if each.number == number:
                return each
        raise InputError(f"there is no plan {str(number)[:20]}")

    @property
    def current(self) -> int | None:
        """The plan to show. After a search that left none, it is the one before."""
        before = {each.number: each.before for each in self.entries}
        number = self.chosen
        while number is not None and not self.path_of(number).exists():
            number = before.get(number)
        return number

    def begin_plan(self, title: str, command: list[str], follows: int | None = None) -> Entry:
        number = max((each.number for each in self.plans), default=0) + 1
        entry = Entry(number, title, follows or self.current, command, follows is not None)
        self.entries, self.chosen = [*self.plans, entry], number
        return entry

    def result(self, number: Any) -> Result:
        path = self.path_of(self.entry(number).number)
        return _loaded(path, (status := path.stat()).st_mtime_ns, status.st_size)

    def save(self) -> None:
        fields = {"format": FORMAT} | {key: value for key, value in asdict(self).items() if key != "folder"}
        with (draft := self.folder / "project.part").open("w", encoding="utf-8") as file:
            json.dump(fields, file, indent=1)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.folder / "project.json")


@lru_cache(4)
def _loaded(path: Path, *_stamp: int) -> Result:
    """The file's time and size are part of the cache's key, as a running search writes the file again."""
    return Result.load(path)


class Projects:
    """All the projects in one folder."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._lock = folder, threading.RLock()

    def open(self, key: str) -> Project:
        path = self.folder / key / "project.json"
        if not KEY.fullmatch(key) or not path.is_file():
            raise InputError("there is no such project; it may have been deleted")
        try:
            with self._lock:
                fields = json.loads(path.read_text(encoding="utf-8"))
            if fields.pop("format") == FORMAT:
                return Project(path.parent, **fields | {"entries": [Entry(**each) for each in fields["entries"]]})
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{path} is damaged; the plans beside it can still be dropped on the page") from None
        raise InputError(f"{path} comes from a later release of sched-gpu; upgrade to open it")

    @contextmanager
    def editing(self, key: str) -> Iterator[Project]:
        with self._lock:
            yield (project := self.open(key))
            project.save()

    @contextmanager
    def creating(self) -> Iterator[Project]:
        """A new project, of which nothing is left if filling it fails."""
        project = Project(self.folder / f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}")
        project.files.mkdir(parents=True)
        try:
            yield project
            project.save()
        except BaseException:
            shutil.rmtree(project.folder)
            raise

    def delete(self, key: str) -> None:
        with self._lock:
            shutil.rmtree(self.open(key).folder)

    def listing(self) -> list[dict[str, Any]]:
        """The projects that can be opened, with the one that was last changed first."""
        found = []
        for path in self.folder.glob("*/project.json"):
            with suppress(InputError):
                project, changed = self.open(path.parent.name), path.stat().st_mtime
                found.append(
                    {"key": path.parent.name, "name": project.name, "plans": len(project.plans), "changed": changed}
                )
        return sorted(found, key=lambda each: -each["changed"])

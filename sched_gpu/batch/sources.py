"""The instances of a batch: catalogue names, ranges, sets, files and folders."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from sched_gpu.instances import catalogue
from sched_gpu.instances.reader import Entry, Hints, entries
from sched_gpu.instances.transport import with_transport
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop

ONE_OF_EACH_SIZE = [f"ta{number:03}" for number in range(1, 121, 10)]


def shops_in(
    names: Sequence[str], hints: Hints, transport: Path | None, failed: Callable[[str], None]
) -> Iterator[Shop]:
    """Every instance of every source. What cannot be read goes to `failed`, and the rest go on."""

    def attempt(action: Callable[..., Sequence], *arguments: object) -> Sequence:
        try:
            return action(*arguments)
        except InputError as error:
            failed(str(error))
            return ()

    def load(entry: Entry) -> list[Shop]:
        shop, _ = entry.load()
        return [with_transport(shop, transport, hints.encoding, hints.decimal) if transport else shop]

    for name in names:
        for source in attempt(_sources, name):
            for entry in attempt(entries, source, hints):
                yield from attempt(load, entry)


def _sources(name: str) -> list[str]:
    if os.path.isdir(name):
        root = Path(name)
        files = [path for path in sorted(root.rglob("*")) if path.is_file()]
        visible = [
            str(path) for path in files if not any(p.startswith((".", "~$")) for p in path.relative_to(root).parts)
        ]
        if not visible:
            raise InputError(f"{name}: the folder holds no files")
        return visible
    if os.path.exists(name):
        return [name]
    return [item.label for part in name.split(",") for item in catalogue.expand(part.strip())]

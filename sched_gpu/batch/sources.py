"""The instances of a batch: catalogue names, ranges, sets, files and folders."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from sched_gpu.batch.store import record_of
from sched_gpu.instances.catalogue import names as catalogue_names
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.reader import Entry, entries
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop

ONE_OF_EACH_SIZE = [f"ta{number:03}" for number in range(1, 121, 10)]


def shops_in(
    names: Sequence[str], hints: Hints, results: Path, failed: Callable[[str], None]
) -> Iterator[tuple[str, Shop]]:
    """Yield each instance with its source. What cannot be read is reported to `failed`, and the rest go on."""

    def attempt(action: Callable[..., Sequence], *arguments: object) -> Sequence:
        try:
            return action(*arguments)
        except InputError as error:
            failed(str(error))
            return ()

    def load(entry: Entry) -> list[Shop]:
        return [entry.load()[0]]

    for name in names:
        for source in attempt(_sources, name, results):
            for entry in attempt(entries, source, hints):
                yield from ((source, shop) for shop in attempt(load, entry))


def _sources(name: str, results: Path) -> list[str]:
    """Expand folders into their files, leaving out the folder of `results`, mappings and LEKIN's .mch files."""
    name = os.path.expanduser(name)
    if os.path.isdir(name):
        root, own = Path(name), results.resolve()
        files = [
            path for path in sorted(root.rglob("*")) if path.is_file() and path.suffix.lower() not in (".mch", ".toml")
        ]
        if own == root.resolve():
            files = [path for path in files if path.parent != root / "report" and not record_of(path)]
        elif root.resolve() in own.parents:
            files = [path for path in files if own not in path.resolve().parents]
        visible = [
            str(path) for path in files if not any(p.startswith((".", "~$")) for p in path.relative_to(root).parts)
        ]
        if not visible:
            raise InputError(f"{name}: the folder holds no files")
        return visible
    if os.path.exists(name):
        return [name]
    return [item.label for part in name.split(",") for item in catalogue_names.expand(part.strip())]

"""Writes what a shop remembers of its sheets as a field of a result file, and reads it back."""

from collections.abc import Callable
from typing import Any

from sched_gpu.files.json_document import Node
from sched_gpu.model.remembered.sheet_memory import JobNotes, SheetMemory


def memory_as_json(memory: SheetMemory) -> dict[str, Any]:
    """Only the fields that hold anything."""
    jobs: dict[str, Any] = {name: _filled(notes._replace(waits_for=())) for name, notes in memory.jobs.items()}
    return _filled(memory._replace(jobs={name: own for name, own in jobs.items() if own}))


def _filled(record: Any) -> dict[str, Any]:
    return {name: value for name, value in record._asdict().items() if value or value == 0}


def memory_in(node: Node) -> SheetMemory:
    """The mapping and the tables are checked when they are used."""
    readers: dict[str, Callable[[Node], Any]] = {
        "jobs": lambda own: {key.value: _notes_in(each) for key, each in own.pairs()},
        "last_rank": lambda own: float(own.time()),
        "centres": lambda own: {key.value: [item.name() for item in each.items()] for key, each in own.pairs()},
        "roles": lambda own: {key.value: each.name() for key, each in own.pairs()},
        "mapping": _object_in,
        "tables": lambda own: list(map(_object_in, own.items("table"))),
    }
    return SheetMemory(**{name: readers[name](own) for name, own in node.fields().items() if name in readers})


def _object_in(node: Node) -> dict[str, Any]:
    node.fields()
    return node.value


def _notes_in(node: Node) -> JobNotes:
    own = node.fields()
    return JobNotes(
        {key.value: _cells_in(each) for key, each in own["cells"].pairs()} if "cells" in own else {},
        float(own["rank"].time()) if "rank" in own else None,
        *(list(map(float, own[name].times())) if name in own else () for name in ("pieces", "setups")),  # type: ignore[arg-type]
    )


def _cells_in(node: Node) -> str | list[str]:
    return [each.name() for each in node.items()] if isinstance(node.value, list) else node.name()

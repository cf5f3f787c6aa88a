"""What `solve`, `verify` and `plot` do with a Pareto front."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from sched_gpu.cli.delivery import search_and_deliver
from sched_gpu.files.paths import writable
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop
from sched_gpu.model.values.validation import real, whole
from sched_gpu.results.fronts.files import is_a_front
from sched_gpu.results.fronts.front import Front
from sched_gpu.results.result import Result
from sched_gpu.results.writing import PICTURES


def search_for_a_front(read: Callable[[], Shop], options: dict[str, Any], given: dict[str, Any]) -> None:
    from sched_gpu.solving.fronts.solver import front_of

    objectives = [name.strip() for name in options.pop("objective").split(",")]
    reference = _reference_point(given["reference_point"], len(objectives))
    for path in given["gantt"] or ():
        writable(path, PICTURES)
    if options["target"] is not None:
        raise InputError("--target is for a single objective")
    if "population" in options["parameters"]:
        options["population"] = given["population"]
        del options["parameters"]["population"]

    def search() -> Front:
        if (start := given["start"]) and start.suffix.lower() == ".json" and is_a_front(start):
            options["start"] = Front.load(start)
        front = front_of(read(), objectives, options)
        front.reference = reference or front.reference
        return front

    search_and_deliver(search, given)


def _reference_point(text: str | None, count: int) -> tuple[float, ...] | None:
    if text is None:
        return None
    try:
        point = tuple(real("a value", float(part), 0, 1e18) for part in text.split(","))
    except ValueError:
        point = ()
    if len(point) != count:
        raise InputError(f"--reference-point takes a number for each of the {count} objectives, not {text!r}")
    return point


def loaded(path: Path, point: int | None) -> Front | Result:
    """The file's front, or one `point` of it from 1, or its only result."""
    if not is_a_front(path) and point is None:
        return Result.load(path)
    front = Front.load(path)
    return front if point is None else front[whole("--point", point, 1, len(front)) - 1]

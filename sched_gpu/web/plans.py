"""What the page shows of a plan, and the files that can be downloaded of it."""

import os
import tempfile
import threading
from pathlib import Path
from typing import Any

from sched_gpu import InputError, Result, compare
from sched_gpu.web.commands import line_of, script_of
from sched_gpu.web.projects import Project

_drawing = threading.Lock()  # Matplotlib's settings are shared by all threads.


def falling_value(result: Result) -> list[tuple[float, float]]:
    """The seconds and the value of each improvement that the result has kept."""
    return [(seconds, value) for seconds, _, value in result.history]


def shown(project: Project, number: int) -> dict[str, Any]:
    """In a flexible shop, `able` has the machines that each operation of each job may take."""
    result, entry = project.result(number), project.entry(number)
    shop: Any = result.shop
    is_flexible = result.permutation is None
    return {
        "number": number,
        "before": entry.before,
        "notes": entry.notes,
        "objective": result.objective,
        "value": result.value,
        "makespan": result.makespan,
        "summary": result.summary,
        "values": falling_value(result),
        "chart": result.chart(),
        "able": [[list(step) for step in route] for route in shop.routes] if is_flexible else None,
        "pins": [(each["job"], each["operation"]) for each in (shop.pins or () if is_flexible else ())],
        "products": result.products,
        "commands": list(map(line_of, commands := script_of(project, number))),
        "files": [name for name in sorted(os.listdir(project.files)) if any(name in words for words in commands)],
    }


def compared(project: Project, number: int) -> list[dict[str, Any]]:
    """The plan before, and this one."""
    if (before := project.entry(number).before) is None:
        raise InputError("there is no plan before this one")
    return list(compare(project.result(before), project.result(number)))


def file_of(result: Result, suffix: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"plan.{suffix}")
        if suffix in ("xlsx", "json", "csv"):
            result.save(path)
        else:
            with _drawing:
                result.plot(path)
        return path.read_bytes()

"""Writes a result as JSON, or its schedule as CSV or a workbook. Files count from 1."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sched_gpu.instances.json_shop import to_json
from sched_gpu.instances.writers import json_text
from sched_gpu.model.dates import Clock
from sched_gpu.model.shop import core
from sched_gpu.model.units import in_units
from sched_gpu.results.solution import Solution
from sched_gpu.sheets.files import Location, replacing, writable
from sched_gpu.sheets.writing import write_csv, write_workbook

SUFFIXES = (".json", ".csv", ".xlsx")
PICTURES, PAGES = (".png", ".svg", ".pdf"), (".html", ".htm")
FIELDS = (
    "objective", "value", "makespan", "lower_bound", "optimal", "best_known", "gap", "backend", "threads", "hardware",
    "version", "algorithm", "seed", "parameters", "stop_reason", "seconds", "iterations",
)  # fmt: skip
CHUNK = 20_000  # operations that are Python objects at one time


def save(result: Solution, location: Location) -> None:
    path = writable(location, SUFFIXES)
    if path.suffix.lower() == ".csv":
        write_csv(path, _table(result, lambda clock, times: np.array(clock.texts_of(times))))
    elif path.suffix.lower() == ".xlsx":
        write_workbook(
            path, {"Schedule": _table(result, Clock.dates_of), "Summary": [("field", "value"), *result._summary()]}
        )
    else:
        write_json(result, path)


def write_json(result: Solution, path: Path, brief: bool = False) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="ascii") as file:
        file.writelines(json_pieces(result, brief=brief))


def json_pieces(result: Solution, batch: dict[str, Any] | None = None, brief: bool = False) -> Iterator[str]:
    """A run of a batch has all that a report needs on its first line. A `brief` flow shop leaves out the operations."""
    shop, schedule = result.shop, result._schedule
    flow_rescheduled = bool(result._insertion) and core(shop).sequenced  # its times do not follow from its order
    head: dict[str, Any] = {"format": 2 if flow_rescheduled or core(shop).needs_format_2(result.objective) else 1}
    head |= {key: getattr(result, key) for key in FIELDS}
    if result._insertion:
        head["insertion"] = result._insertion.as_json(shop, schedule)
    if schedule.ties is not None:
        head["ties"] = (np.c_[core(shop).jobs_and_steps()][schedule.ties] + 1).tolist()
    if (first := core(result.shop).machines_from) is not None and result.permutation is None:
        head["machines_from"] = first
    head["history"] = [dict(zip(("seconds", "iteration", "value"), point)) for point in result.history]
    if batch:
        yield json.dumps(head | {"batch": batch})[:-1] + ",\n"
    else:
        yield "{\n" + "".join(f' "{key}": {json.dumps(value)},\n' for key, value in head.items())
    if (order := result.permutation) is not None:
        yield f' "permutation": {(order + 1).tolist()},\n'
    yield f' "instance": {json_text(to_json(result.shop), " ")}'
    if order is None or flow_rescheduled or not brief:
        header = _header(result)
        line = "  {" + ", ".join(f'"{key}": %s' for key in header) + "}"
        for index, rows in enumerate(_chunks(result, np.arange(result.shop.operations), json.dumps, _quoted_dates)):
            yield (",\n" if index else ',\n "operations": [\n') + ",\n".join(line % row for row in rows)
        yield "\n ]"
    yield "\n}\n"


def _quoted_dates(clock: Clock, times: np.ndarray) -> np.ndarray:
    return np.array(list(map(json.dumps, clock.texts_of(times))))


def _header(result: Solution) -> list[str]:
    job, machine = ["job_name"] * bool(result.shop.job_names), ["machine_name"] * bool(result.shop.machine_names)
    step = ["operation_name"] * bool(core(result.shop).operation_names())
    dates = ["start_date", "end_date"] * bool(core(result.shop).clock.begin)
    return ["job", *job, "operation", *step, "machine", *machine, "start", "end", *dates]


def _table(result: Solution, dated: Any) -> Iterator[Any]:
    """In the order of time."""
    yield _header(result)
    for rows in _chunks(result, np.argsort(result._schedule.ranks), str, dated):
        yield from rows


def _chunks(result: Solution, order: np.ndarray, quote: Any, dated: Any) -> Iterator[Iterator[tuple[Any, ...]]]:
    shop, schedule, (job, step) = result.shop, result._schedule, core(result.shop).jobs_and_steps()
    names = shop.job_names, core(shop).operation_names(), shop.machine_names
    jobs, steps, machines = (np.array(list(map(quote, each or ())), object) for each in names)
    for first in range(0, order.size, CHUNK):
        at = order[first : first + CHUNK]
        columns = [job[at] + 1, *([jobs[job[at]]] if jobs.size else []), step[at] + 1]
        columns += [*([steps[at]] if steps.size else []), schedule.machine[at] + 1]
        columns += [machines[schedule.machine[at]]] if machines.size else []
        columns += [in_units(times[at], core(shop).scale) for times in (schedule.start, schedule.end)]
        if (clock := core(shop).clock).begin:
            columns += [dated(clock, times) for times in columns[-2:]]
        yield zip(*(column.tolist() for column in columns))

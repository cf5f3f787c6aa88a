"""Writes a result as JSON, or its schedule as CSV or a workbook. Files count from 1."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sched_gpu.files.paths import Location, replacing, writable
from sched_gpu.files.workbook_writing import write_workbook
from sched_gpu.files.writing import write_csv
from sched_gpu.instances.json_shop import to_json
from sched_gpu.instances.memory.json_field import memory_as_json
from sched_gpu.instances.writers import json_text
from sched_gpu.model.shop import core, memory_of
from sched_gpu.model.values.dates import texts_of_dates
from sched_gpu.results.changes import since_previous
from sched_gpu.results.solution import EDITED, Solution, terms_of
from sched_gpu.results.tables import names_of, schedule_columns
from sched_gpu.results.workbook import embedded
from sched_gpu.results.workbook.sheets import sheets_of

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
        write_csv(path, _table(result))
    elif path.suffix.lower() == ".xlsx":
        write_workbook(path, [*sheets_of(result), embedded.sheet_with(json_pieces(result))])
    else:
        write_json(result, path)


def write_json(result: Solution, path: Path, brief: bool = False) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="ascii") as file:
        file.writelines(json_pieces(result, brief=brief))


def json_pieces(result: Solution, batch: dict[str, Any] | None = None, brief: bool = False) -> Iterator[str]:
    """The text of a result file, in pieces.

    A run of a batch has all that a report needs on its first line. A `brief` flow shop leaves out the operations.
    """
    shop, schedule = result.shop, result._schedule
    is_replanned = bool(result._last_reschedule or core(shop).previous) or result.stop_reason == EDITED
    flow_rescheduled = is_replanned and core(shop).sequenced  # Its times do not follow from its order.
    head: dict[str, Any] = {"format": max(2 if flow_rescheduled else 1, core(shop).least_format(result.objective))}
    head["format"] = head["format"] if schedule.booked is None else 3
    head |= {key: getattr(result, key) for key in FIELDS}
    if terms := terms_of(result):
        head["terms"] = terms
    if result.islands:
        head["islands"] = [island._asdict() for island in result.islands]
    if result.replay_obstacle:
        head["replay_obstacle"] = result.replay_obstacle
    if result._start is not None:
        head["start"] = (result._start + 1).tolist()
    if ignored := core(shop).provenance.ignored:
        head["ignored"] = ignored
    if guesses := core(shop).provenance.guesses:
        head["guesses"] = guesses
    if core(shop).provenance.unit and not core(shop).clock.unit:
        head["sheet_unit"] = core(shop).provenance.unit
    if result._last_reschedule:
        head["insertion"] = result._last_reschedule.as_json(shop, schedule)
    if core(shop).previous:
        head["previous"] = since_previous.as_json(shop)
    if memory := memory_as_json(memory_of(shop)):
        head["memory"] = memory
    head |= ties_of(result)
    if (first := core(result.shop).machines_from) is not None and result.permutation is None:
        head["machines_from"] = first
    head["history"] = [dict(zip(("seconds", "iteration", "value"), point)) for point in result.history]
    if batch:
        yield json.dumps(head | {"batch": batch})[:-1] + ",\n"
    else:
        yield "{\n" + "".join(f' "{key}": {json.dumps(value)},\n' for key, value in head.items())
    yield "".join(f' "{key}": {value},\n' for key, value in order_of(result).items())
    yield f' "instance": {json_text(to_json(result.shop), " ")}'
    if result.permutation is None or flow_rescheduled or not brief:
        yield from operation_pieces(result)
    yield "\n}\n"


def ties_of(result: Solution) -> dict[str, Any]:
    """The JSON field for the order of operations that take no time, where that matters."""
    ties = result._schedule.ties
    return {} if ties is None else {"ties": (np.c_[core(result.shop).jobs_and_steps()][ties] + 1).tolist()}


def order_of(result: Solution) -> dict[str, Any]:
    """The JSON fields from which a flow shop's schedule follows."""
    order, schedule = result.permutation, result._schedule
    found = {} if order is None else {"permutation": (order + 1).tolist()}
    if schedule.factory is not None:
        found["jobs_per_factory"] = schedule.jobs_per_factory(core(result.shop).factories).tolist()
    return found


def operation_pieces(result: Solution) -> Iterator[str]:
    """The JSON field "operations", with the comma before it."""
    line = "  {" + ", ".join(f'"{key}": %s' for key in _header(result, in_json=True)) + "}"
    for index, rows in enumerate(_chunks(result, np.arange(result.shop.operations), in_json=True)):
        yield (",\n" if index else ',\n "operations": [\n') + ",\n".join(line % row for row in rows)
    yield "\n ]"


def _header(result: Solution, in_json: bool) -> list[str]:
    return list(schedule_columns(result, np.arange(0), names_of(result), core(result.shop).jobs_and_steps(), in_json))


def _table(result: Solution) -> Iterator[Any]:
    """The schedule's header and rows, in the order of time."""
    yield _header(result, in_json=False)
    for rows in _chunks(result, np.argsort(result._schedule.ranks), in_json=False):
        yield from rows


def _chunks(result: Solution, order: np.ndarray, in_json: bool) -> Iterator[Iterator[tuple[Any, ...]]]:
    quote: Callable[[str], str] = json.dumps if in_json else str
    names = {key: np.array(list(map(quote, own)), object) for key, own in names_of(result).items()}
    numbers = core(result.shop).jobs_and_steps()
    for first in range(0, order.size, CHUNK):
        columns = schedule_columns(result, order[first : first + CHUNK], names, numbers, in_json)
        yield zip(
            *(
                map(quote, texts_of_dates(each)) if each.dtype.kind == "M" else each.tolist()
                for each in columns.values()
            )
        )

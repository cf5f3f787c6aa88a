"""Writes a front as JSON, CSV or a workbook, and reads the first of these.

The JSON is the result file of the first point, with further fields for the whole front. So whatever reads a result
reads that point.
"""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from sched_gpu.files.json_document import Node
from sched_gpu.files.paths import Location, read_bytes, replacing, writable
from sched_gpu.files.workbook_writing import Sheet, sheet_of, write_workbook
from sched_gpu.files.writing import write_csv
from sched_gpu.model.errors import CheckError, InputError
from sched_gpu.model.shop import core
from sched_gpu.model.values import limits
from sched_gpu.model.values.units import in_units, show
from sched_gpu.model.values.validation import one_of
from sched_gpu.results import reading, writing
from sched_gpu.results.fronts.dominance import undominated
from sched_gpu.results.fronts.summary import Outline
from sched_gpu.results.result import Result, checked_result
from sched_gpu.results.solution import schedule_of, with_schedule
from sched_gpu.results.tables import names_of, schedule_columns


def values_in(result: Result, objectives: Sequence[str]) -> list[float]:
    shop = core(result.shop)
    return [in_units(shop.value(schedule_of(result), name), shop.divisor(name)) for name in objectives]


def save(front: Outline, location: Location) -> None:
    path = writable(location, writing.SUFFIXES)
    if path.suffix.lower() == ".csv":
        write_csv(path, front.rows())
    elif path.suffix.lower() == ".xlsx":
        summary = sheet_of("Summary", [("field", "value"), *front.summary()])
        write_workbook(path, [sheet_of("Front", front.rows()), summary, _schedules(front.results)])
    else:
        with replacing(path) as temporary, temporary.open("w", encoding="ascii") as file:
            file.writelines(json_pieces(front))


def _schedules(results: list[Result]) -> Sheet:
    """All schedules in one worksheet, each in the order of time."""
    names, numbers, size = names_of(results[0]), core(results[0].shop).jobs_and_steps(), results[0].shop.operations
    tables = [schedule_columns(each, np.argsort(schedule_of(each).ranks), names, numbers) for each in results]
    columns = [(key, np.concatenate([table[key] for table in tables])) for key in tables[0]]
    return Sheet("Schedules", [("point", np.arange(1, len(results) + 1).repeat(size)), *columns])


def json_pieces(front: Outline) -> Iterator[str]:
    *first, _ = writing.json_pieces(front.results[0])
    yield from first
    facts = {"objectives": front.objectives, "exact": front.exact, "reference": list(map(float, front.reference))}
    yield "".join(
        f',\n "{key}": {json.dumps(value)}' for key, value in (facts | {"hypervolume": front.hypervolume}).items()
    )
    for index, result in enumerate(front.results):
        own = {"values": dict(zip(front.objectives, values_in(result, front.objectives)))} | writing.order_of(result)
        yield (",\n  " if index else ',\n "front": [\n  ') + json.dumps(own | writing.ties_of(result))[:-1]
        yield from writing.operation_pieces(result) if result.permutation is None else ()
        yield "}"
    yield "\n ]\n}\n"


def is_a_front(location: Location) -> bool:
    """Only a file with the word is parsed, as a large result takes long. An unreadable one is left to its reader."""
    with suppress(InputError):
        data = read_bytes(location, limits.RESULT_BYTES) if os.path.isfile(os.path.expanduser(location)) else b""
        if b'"front"' in data.replace(b"\0", b""):
            with reading.opened(location) as node:
                return isinstance(node.value, dict) and "front" in node.fields()
    return False


def load(location: Location) -> tuple[list[Result], list[str], bool, tuple[float, ...]]:
    """The results, the objectives, whether the front is exact, and the reference point."""
    with reading.opened(location) as node:
        first = reading.result_in(node, checked_result)
        if "front" not in node.fields():
            raise node.fault("this is a single result, not a front; `solve --objective A,B` writes one")
        top = node.require("objectives", "exact", "reference", "front")
        objectives = [one_of("objective", each.name(), first.shop.objectives) for each in top["objectives"].items()]
        reference, listed = tuple(map(reading.number_in, top["reference"].items())), top["front"].items("point")
        if len(objectives) < 2 or len(reference) != len(objectives) or not listed:
            raise node.fault("a front needs two objectives or more, a reference value for each, and a point")
        results = [_point(each, number, first, objectives) for number, each in enumerate(listed, 1)]
        kept = undominated(np.array([values_in(result, objectives) for result in results]))
        if dominated := sorted(set(range(len(results))) - set(kept.tolist())):
            raise CheckError(f"point {dominated[0] + 1} is no better than another in any objective")
        return results, objectives, top["exact"].value is True, reference


def _point(node: Node, number: int, first: Result, objectives: list[str]) -> Result:
    keys = [name.replace("-", "_") for name in objectives]  # This is how a Node spells its fields.
    fields = node.require("values")["values"].require(*keys)
    stated = {name: fields[key] for name, key in zip(objectives, keys)}
    try:
        result = with_schedule(first, reading.schedule_in(node, first.shop))
        for name, value in zip(objectives, values_in(result, objectives)):
            if abs(reading.number_in(stated[name]) - value) * core(first.shop).divisor(name) > 0.01:
                raise CheckError(f'"{name}" is {stated[name].value}, but the schedule gives {show(value)}')
    except CheckError as error:
        raise CheckError(f"point {number}: {error}") from None
    return with_schedule(result, schedule_of(result), history=[(first.seconds, first.iterations, result.value)])

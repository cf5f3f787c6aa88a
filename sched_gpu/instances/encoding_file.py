"""A file of permutations, or of flexible shop encodings, a row each. It counts from 1, or uses the shop's names."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sched_gpu.files.json_document import Node
from sched_gpu.files.numbers import whole_number
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.source import open_bytes
from sched_gpu.files.table import Row, Table, text_of
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.names import finder

Fault = Callable[[str], InputError]
BAR = "|"  # It parts the factories of a flow shop, or the jobs of a flexible shop from its machines.


def read_encodings(path: Location, shop: Shop, encoding: str | None) -> np.ndarray:
    """The rows, counted from 0."""
    with blamed_on(path):
        found = open_bytes(read_bytes(path, limits.FILE_BYTES), encoding)
        if isinstance(found, Node):
            top = found.require("permutation")["permutation"] if isinstance(found.value, dict) else found
            listed = top.items("row")
            rows = listed if listed and isinstance(listed[0].value, list) else [top]
            rows_and_faults: list[tuple[list[str], Fault]] = [
                ([each.name() for each in row.items()], row.fault) for row in rows
            ]
            if isinstance(found.value, dict) and "jobs_per_factory" in found.fields():
                counts = [each.whole(0, shop.jobs) for each in found.fields()["jobs_per_factory"].items()]
                for position in np.cumsum(counts)[-2::-1]:
                    rows_and_faults[0][0].insert(position, BAR)
        else:
            rows_and_faults = [_row(found[0], row) for row in found[0].rows()]
        if not rows_and_faults:
            raise InputError("the file holds no rows")
        jobs, machines = (finder(names) if names else None for names in (shop.job_names, shop.machine_names))
        machines = None if core(shop).by_option else machines
        split, encodings = core(shop).encoding_parts[0], []
        for cells, fault in rows_and_faults:
            bars, cells = [at for at, cell in enumerate(cells) if cell == BAR], [cell for cell in cells if cell != BAR]
            numbers = _numbers(cells[:split], jobs) + _numbers(cells[split:], machines)
            if None in numbers:
                raise fault(f"{cells[numbers.index(None)][:40]!r} is neither a number nor a name in this shop")
            for factory, position in enumerate(bars if core(shop).factories > 1 else ()):
                numbers.insert(position, shop.jobs + factory)
            encodings.append(np.clip(np.array(numbers, object), -(2**62), 2**62).astype(np.int64))
            if cause := core(shop).fault_in(encodings[-1], base=1):
                raise fault(cause)
    return np.array(encodings)


def _row(table: Table, row: Row) -> tuple[list[str], Fault]:
    plain = (f" {BAR} " if table.delimiter == BAR else " ").join(row.cells).replace(BAR, f" {BAR} ").split()
    cells = plain if all(cell == BAR or whole_number(cell) is not None for cell in plain) else row.cells
    return cells, partial(table.fault, row.line, None)


def _numbers(cells: list[str], find: Callable[[str], int | None] | None) -> list[int | None]:
    """Names count only where the row is not all numbers, or all its numbers are names such as order numbers."""
    named: list[int | None] = [find(text_of(cell)) for cell in cells] if find else [None]
    numbers = [None if number is None else number - 1 for number in map(whole_number, cells)]
    return named if None not in named or (find and None in numbers) else numbers

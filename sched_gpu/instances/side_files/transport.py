"""The matrix of transport times, from the machine of a row to the machine of a column."""

import logging
from typing import Any

from sched_gpu.files.json_document import Node
from sched_gpu.files.numbers import is_number
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.source import open_bytes
from sched_gpu.files.table import Row, Table, text_of
from sched_gpu.instances.side_files.common import times_in
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.machine_lookup import Machines, number_in

log = logging.getLogger("sched_gpu")


def with_transport(shop: Shop, path: Location, encoding: str | None = None, decimal: str | None = None) -> Shop:
    if not core(shop).takes("transport"):
        raise InputError("transport times are for flexible job shops, and this is a flow shop")
    with blamed_on(path):
        found = open_bytes(read_bytes(path, limits.FILE_BYTES), encoding, decimal)
        if isinstance(found, Node):
            rows = found.require("transport")["transport"] if isinstance(found.value, dict) else found
            return shop.replace(transport=[row.times() for row in rows.items("row")])
        titled = [table for table in found if "transport" in table.sheet.lower()]
        if len(titled or found) > 1:
            raise InputError("the workbook has several sheets; name the one with the matrix 'transport'")
        return shop.replace(transport=_matrix((titled or found)[0], shop))


def _matrix(table: Table, shop: Shop) -> list[list[Any]]:
    """Names beside and above the times may come in any order. Without them, the order is the shop's."""
    m = shop.machines
    rows = [row for row in table.rows() if not row.cells[0].startswith("#") or is_number(row.cells[-1])]
    while len(rows) > m and (len(rows[0].cells) < m or len(rows) > m + 1 and not any(map(is_number, rows[0].cells))):
        rows.pop(0)  # a title
    header = None
    if rows and (
        not is_number(rows[0].cells[-1]) or not rows[0].cells[0] or len(rows) == m + 1 < len(rows[0].cells) + 1
    ):
        header = rows.pop(0)
    if len(rows) != m:
        raise InputError(f"the shop has {m} machines, so the matrix needs {m} rows of {m} times, not {len(rows)} rows")
    labelled = len(rows[0].cells) == m + 1 and (header is not None or not is_number(rows[0].cells[0]))
    for row in rows + ([header] if header and len(header.cells) != m else []):
        if len(row.cells) != m + labelled:
            raise table.fault(
                row.line, None, f"expected {m} times, one for each machine, not {len(row.cells) - labelled}"
            )
    columns = list(range(labelled, m + labelled))
    values = times_in(table, rows, columns)
    across = _order(table, shop, [(header, len(header.cells) - m + k) for k in range(m)]) if header else None
    down = _order(table, shop, [(row, 0) for row in rows]) if labelled else across
    if down is None and shop.machine_names and shop.machine_names[-1] != str(m):
        log.warning("The transport matrix has no names; its order is taken as %s.", ", ".join(shop.machine_names))
    across, down = across or down or list(range(m)), down or list(range(m))
    return [[values[rows[i].cells[columns[k]]] for k in across] for i in down]


def _order(table: Table, shop: Shop, places: list[tuple[Row, int]]) -> list[int]:
    """For each machine, which of the labels is its own. As all are there, they show whether they count from 0."""
    labels, found = [text_of(row.cells[column]) for row, column in places], {}
    machines = Machines(shop.machine_names, shop.machines, 0 if 0 in map(number_in, labels) else 1)
    for index, (row, column) in enumerate(places):
        machine = machines.find(labels[index])
        if machine is None or machine in found:
            cause = f"is not one of the shop's machines: {machines}" if machine is None else "is a duplicate"
            raise table.fault(row.line, column, f"{row.cells[column][:40]!r} {cause}")
        found[machine] = index
    return [found[machine] for machine in range(shop.machines)]

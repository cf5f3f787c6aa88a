"""The matrix in a file of setups or of transport times. It has names, or is in the shop's order."""

from typing import NamedTuple

from sched_gpu.files.numbers import is_number
from sched_gpu.files.table import Row, Table, letters, text_of
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.extract.cells import form_of, is_value
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping
from sched_gpu.instances.sheets.mapping.roles import OTHERS
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop
from sched_gpu.model.values.machine_lookup import Machines, number_in
from sched_gpu.model.values.names import NameIndex


class Matrix(NamedTuple):
    sources: Column  # It has the label of each row.
    times: list[Column]  # Each has a target as its title.


def _matrix(table: MappedTable, rows: list[Row], down: list[str], across: list[str], top: Row, first: int) -> Matrix:
    file, use = table.grid.table, table.entry.columns.get(OTHERS, ColumnMapping("time"))

    def column(k: int, title: str, cells: list[str]) -> Column:
        def place(row: int) -> str:
            return file.place((top if row == HEADER else rows[row]).line, k)

        return Column(title, cells, place, letters(k), use=use)

    times = [column(k, title, [row.at(k) for row in rows]) for k, title in enumerate(across, first)]
    return Matrix(column(0, "", down), times)


def setup_matrix(table: MappedTable, roster: NameIndex) -> Matrix:
    file, rows, count = table.grid.table, list(table.grid.table.rows()), roster.count
    while len(rows) > 1 and len(rows[0].cells) == 1 < len(rows[1].cells) and not is_number(rows[0].cells[0]):
        rows.pop(0)  # a title
    first, corner = rows[0], rows[0].cells[0]
    has_names = all(map(_is_name, first.cells[1:] or first.cells))
    has_corner = len(rows) == len(first.cells) and (_is_name(corner) or not corner and len(rows) != count)
    header = rows.pop(0) if has_names or has_corner else None
    labelled = bool(rows) and (
        _is_name(rows[0].cells[0]) or header is not None and not has_names or len(rows[0].cells) > len(first.cells)
    )
    if header:
        has_own_corner = labelled and len(header.cells) == max(len(row.cells) for row in rows)
        across = header.cells[1:] if has_own_corner else list(filter(None, header.cells))
    else:
        across = [row.cells[0] for row in rows] if labelled else list(roster.names or map(str, range(1, count + 1)))
        if not labelled and (roster.names or count in (3, 4)):  # A list without a header has so many columns.
            table.remarks.notes.append(f"the setups have no names, and are read as a matrix in the order {roster}")
    size = len(across)
    if not labelled and len(rows) != size:
        raise InputError(
            f"the matrix needs {size} rows of {size} times, one for each {roster.noun}, not {len(rows)} rows; "
            "a list needs the header from, to, time"
        )
    down = [row.cells[0] for row in rows] if labelled else across
    for row, label in zip(rows, down):
        lacks_its_own = len(row.cells) - labelled == size - 1 and across[-1].casefold() == label.casefold()
        if len(row.cells) - labelled != size and not lacks_its_own:
            cause = f"expected {size} times, one for each {roster.noun}, not {len(row.cells) - labelled}"
            raise file.fault(row.line, None, cause)
    return _matrix(table, rows, down, across, first, labelled)


def _is_name(cell: str) -> bool:
    return form_of(cell) != "nothing" and not is_value(cell) or form_of(cell) == "pairs"


def transport_matrix(table: MappedTable, shop: Shop) -> tuple[Matrix, list[int], list[int]]:
    """The matrix, and the machines of its rows and of its columns."""
    file, m = table.grid.table, shop.machines
    rows = [row for row in file.rows() if not row.cells[0].startswith("#") or is_value(row.cells[-1])]
    while len(rows) > m and (len(rows[0].cells) < m or len(rows) > m + 1 and not any(map(is_value, rows[0].cells))):
        rows.pop(0)  # a title
    opening = rows[0].cells if rows else ["0"]
    is_headed = _is_name(opening[-1]) or not opening[0] or len(rows) == m + 1 < len(opening) + 1
    header = rows.pop(0) if is_headed else None
    if len(rows) != m:
        raise InputError(f"the shop has {m} machines, so the matrix needs {m} rows of {m} times, not {len(rows)} rows")
    labelled = len(rows[0].cells) >= m + (m == 1) and _is_name(rows[0].cells[0])
    labelled |= len(rows[0].cells) == m + 1 and header is not None
    for row in rows + ([header] if header and len(header.cells) != m else []):
        if len(row.cells) != m + labelled:
            cause = f"expected {m} times, one for each machine, not {len(row.cells) - labelled}"
            raise file.fault(row.line, None, cause)
    across = _machines(file, shop, [(header, len(header.cells) - m + k) for k in range(m)]) if header else None
    down = _machines(file, shop, [(row, 0) for row in rows]) if labelled else across or list(range(m))
    if not header and not labelled and shop.machine_names and shop.machine_names[-1] != str(m):
        table.remarks.notes.append(
            f"the transport matrix has no names; its order is taken as {', '.join(shop.machine_names)}"
        )
    labels = [list(map(str, own)) for own in (down, across or down)]
    return _matrix(table, rows, labels[0], labels[1], header or rows[0], labelled), down, across or down


def _machines(file: Table, shop: Shop, places: list[tuple[Row, int]]) -> list[int]:
    """The machine of each label. As all are there, they show whether they count from 0."""
    labels, found = [text_of(row.cells[column]) for row, column in places], dict[int, None]()
    machines = Machines(shop.machine_names, shop.machines, 0 if 0 in map(number_in, labels) else 1)
    for label, (row, column) in zip(labels, places):
        if (machine := machines.find(label)) is None or machine in found:
            cause = f"is not one of the shop's machines: {machines}" if machine is None else "is a duplicate"
            raise file.fault(row.line, column, f"{row.cells[column][:40]!r} {cause}")
        found[machine] = None
    return list(found)

"""A file of breaks: rows of machine, from and to, as times or as dates. Without a machine, it is of all."""

import logging
from typing import Any

from sched_gpu.files.json_document import Node
from sched_gpu.files.numbers import is_number, read_times
from sched_gpu.files.paths import Location
from sched_gpu.files.table import Row, Table
from sched_gpu.flexible.constraints.breaks.constraint import Breaks
from sched_gpu.instances.json_shop import fields_of
from sched_gpu.instances.side_files.common import MACHINE, header_in, machines_in, opened, rows_below
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.dates import SERIAL_ZERO, is_date

log = logging.getLogger("sched_gpu")

WHEN = "(date|time|at)?"
COLUMNS = {
    "machine": MACHINE,
    "from": f"(break|down)?(from|starts?|begins?|since|von|beginn){WHEN}",
    "to": f"(break|down)?(to|ends?|until|till|finish|bis|ende){WHEN}",
}


def read_breaks(path: Location, shop: Shop, encoding: str | None, decimal: str | None) -> list[list[Any]]:
    """Each machine's breaks from the file, together with those that the shop has already."""
    with blamed_on(path):
        found = opened(path, "break", encoding, decimal)
        if isinstance(found, Node):
            given = Breaks.read(fields_of(shop, found, "breaks"))
            more = core(shop.replace(breaks=given)).constraint("breaks").argument or [[]] * shop.machines
        else:
            more = _from_table(found, shop)
    return [own + new for own, new in zip(core(shop).constraint("breaks").argument or [[]] * shop.machines, more)]


def _from_table(table: Table, shop: Shop) -> list[list[Any]]:
    if headed := header_in(table, COLUMNS, {"from", "to"}, "list of breaks"):
        rows, column = rows_below(table, headed[0]), headed[1]
    else:
        rows = list(table.rows())
        width = len(rows[0].cells)
        for row in rows:
            if (
                len(row.cells) != width
                or width not in (2, 3)
                or not (is_number(row.cells[-1]) or is_date(row.cells[-1]))
            ):
                raise table.fault(row.line, None, "expected a machine, from and to, or a header with those words")
        column = dict(zip(("to", "from", "machine"), range(width - 1, -1, -1)))
    cells = [(row, column[name]) for row in rows for name in ("from", "to")]

    def where(text: str) -> str:
        return next(table.place(row.line, k) for row, k in cells if row.at(k) == text)

    for row, k in cells:
        if not row.at(k):
            raise table.fault(row.line, k, "the cell is empty; a break needs its start and its end")
    numbers = read_times(
        (row.at(k) for row, k in cells if not is_date(row.at(k))), where, table.delimiter, table.decimal
    )

    if begin := core(shop).clock.begin:
        today = (begin - SERIAL_ZERO).days
        if numbers and all(today - 400 < number < today + 2000 for number in numbers.values()):
            log.warning("The breaks' numbers were read as times. If they are a spreadsheet's dates, format them so.")

    def time(row: Row, k: int) -> Any:
        try:
            return core(shop).clock.time_of(numbers.get(row.at(k), row.at(k)), from_begin=True)
        except InputError as error:
            raise table.fault(row.line, k, str(error)) from None

    breaks: list[list[Any]] = [[] for _ in range(shop.machines)]
    for row, machines in zip(rows, machines_in(table, rows, column.get("machine"), shop)):
        span = [time(row, column["from"]), time(row, column["to"])]
        if span[1] < span[0]:
            raise table.fault(row.line, column["to"], "the break ends before it starts")
        for k in machines:
            breaks[k].append(span)
    return breaks

"""The whole time of an offer, from its quantity and its setup."""

import logging
import re
from decimal import Decimal

from sched_gpu.files.numbers import Exact
from sched_gpu.instances.sheets.build.machine_options import Offer
from sched_gpu.instances.sheets.build.units import Amounts
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.infer.roles import Reading

log = logging.getLogger("sched_gpu")


class Timer:
    def __init__(self, reading: Reading, amounts: Amounts, columns: list[Column], jobs: list[int]) -> None:
        self._amounts, self._reading = amounts, reading
        every = bool(reading.one("multiplier"))
        self._pieces = {column: _pieces_of(column, reading, every) for column in columns}
        self._pieces |= {column: _pieces_of(column, reading, False) for column in reading.having("setup")}
        self._setups = {column: _setups_of(column, reading, columns) for column in columns}
        self.unplaced = [
            each for each in reading.having("setup") if not any(each in own for own in self._setups.values())
        ]
        self.quantity = self._quantity_column(columns)
        self._quantities = _quantities(self.quantity, amounts, jobs) if self.quantity else None
        self.plain = not self.quantity and not any(self._setups.values())

    def is_per_piece(self, column: Column) -> bool:
        return bool(self.quantity and self._pieces.get(column))

    def _quantity_column(self, columns: list[Column]) -> Column | None:
        reading, each = self._reading, next((column for column in columns if self._pieces[column]), None)
        found = reading.having("multiplier") or reading.having("quantity")
        found = [column for column in found if column.given] or found
        silent = [
            column for column in columns if column.heading.pieces is None and "total" not in column.heading.meanings
        ]
        if (
            each
            and silent
            and len(silent) < len(columns)
            and not all(self._pieces[column] or column.given for column in silent)
        ):
            flag = f'--columns "{silent[0].label}=time-per-piece" or =time'
            raise silent[0].fault(HEADER, f"{each.label!r} is for one piece; say whether this one is too, with {flag}")
        if not each:
            if found and silent and not any(column.given for column in silent):
                self._doubt(max(found, key=lambda column: column.heading.sure), silent[0])
            return None
        if len({tuple(column.keys) for column in found}) == 1:
            reading.roles |= {other: "unknown" for other in reading.having("quantity") if other not in found}
            return found[0]
        able = found or [column for column in reading.having("unknown") if column.timed]
        if able or reading.roles[each] == "rate":
            flags = " or ".join(f'"{label}=quantity"' for label in [column.label for column in able[:4]] or ["HEADER"])
            raise each.fault(
                HEADER, f"{each.label!r} is for one piece; say which column has the quantity: --columns {flags}"
            )
        log.warning("%r is for one piece, but there is no quantity: each job is one piece.", each.label)
        return None

    def _doubt(self, quantity: Column, time: Column) -> None:
        """A routing that serves several orders, or that has setups apart, may well be for one piece."""
        flag = f'--columns "{quantity.label}=multiplier"'
        if self._reading.grid.routed or self._reading.one("setup") and self._reading.layout != "matrix":
            cause = f"{time.label!r} may be for one piece or for all; give {flag} to multiply, or =ignore"
            raise time.fault(HEADER, cause)
        self._reading.ignored.append(
            f"the quantities in {quantity.label!r} (if the times are for one piece, give {flag})"
        )

    def __call__(self, offer: Offer, row: int) -> Exact:
        time = self._of(offer.column, offer.time, row)
        for column in self._setups[offer.column]:
            if form_of(cell := column.cells[row]) != "nothing":
                time += self._of(column, cell, row)
        return self._amounts.rounded(time, offer.column, offer.time)

    def _of(self, column: Column, text: str, row: int) -> Exact:
        if not text:
            raise column.fault(row, "the cell is empty; the time is missing")
        time = self._amounts.time(column, text, row)
        if self._quantities and (pieces := self._pieces[column]):
            time *= self._quantities[row]
            return time if pieces == 1 else Decimal(time) / pieces
        return time


def _pieces_of(column: Column, reading: Reading, every: bool) -> int:
    """That its times are for, or 0 for the whole job."""
    own = column.heading.pieces
    if "piece" in column.options or reading.is_rate(column):
        return own or 1
    return own if own is not None else int(every)


def _setups_of(column: Column, reading: Reading, among: list[Column]) -> list[Column]:
    setups = reading.having("setup")
    if len(among) == 1 and (reading.by_operation or reading.one("times")):
        return setups
    if reading.layout == "steps" and len(setups) == len(among):
        return [setups[among.index(column)]]
    named = [each for each in setups if each.heading.subject and each.heading.subject == column.heading.subject]
    return named or [each for each in setups if reading.layout == "operations" and not each.heading.subject]


def _quantities(column: Column, amounts: Amounts, jobs: list[int]) -> list[Exact]:
    """A row without one has that of its job's row before it."""
    values = {cell: amounts.number(column, re.sub(r"\s*[^\W\d_]+\.?$", "", cell)) for cell in column.distinct}
    last: dict[int, Exact] = {}
    found = []
    for row, (job, cell) in enumerate(zip(jobs, column.cells)):
        if cell not in values and job not in last:
            raise column.fault(row, "the quantity is missing")
        last[job] = values[cell] if cell in values else last[job]
        found.append(last[job])
    return found

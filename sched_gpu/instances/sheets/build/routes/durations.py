"""The whole time of an offer, from its quantity, its setups and what is left of it."""

import math
from decimal import Decimal

from sched_gpu.files.numbers import Exact
from sched_gpu.instances.sheets.build.routes.offers import Offer
from sched_gpu.instances.sheets.build.routes.progress import shares_left
from sched_gpu.instances.sheets.build.routes.steps import Job
from sched_gpu.instances.sheets.build.tables import blamed_on_entry
from sched_gpu.instances.sheets.build.values.amounts import Amounts, is_rate
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column


class Timer:
    """`quantities` and `shares` go by row. They are None where the table has no quantity, or no work has begun."""

    def __init__(self, amounts: Amounts, columns: list[Column], jobs: list[Job]) -> None:
        self._amounts, table = amounts, amounts.table
        every, self._setups = bool(table.one("multiplier")), _setups_by_time(amounts, columns)
        self._pieces = {each: _pieces_of(each, every) for each in columns}
        self._pieces |= {each: each.use.per or 0 for each in table.having("setup")}
        self._base, self._batch = (self._sizes(table.only(role)) for role in ("base-quantity", "batch-size"))
        self._left = self._times_left(table.only("remaining-time"))
        counts = any(self._pieces.values()) or table.one(
            "base-quantity", "batch-size", "done", "remaining", "transfer-lot"
        )
        self.quantity = (table.one("multiplier") or table.only("quantity")) if counts else None
        self.quantities = _quantities(self.quantity, amounts, jobs) if self.quantity else None
        for column in table.having("base-quantity", "batch-size") if not self.quantity else ():
            with blamed_on_entry(column.use):
                raise column.fault(HEADER, "no column has the order's quantity")
        self.shares = shares_left(amounts, self.quantities)
        self.plain = not (self.quantity or self.shares or self._left or self._setups or table.one("unit"))

    def _sizes(self, column: Column | None) -> list[Exact | None] | None:
        if not column:
            return None
        with blamed_on_entry(column.use):
            return self._amounts.numbers(column)

    def _times_left(self, column: Column | None) -> list[Exact | None] | None:
        if not column:
            return None
        with blamed_on_entry(column.use):
            if not self._amounts.table.by_operation:
                raise column.fault(HEADER, "it is not clear which step it belongs to")
            return self._amounts.spans(column)

    def is_per_piece(self, column: Column) -> bool:
        return bool(self.quantity and self._pieces.get(column))

    def __call__(self, offer: Offer, row: int, speed: Exact = 1, extra: Exact = 0) -> Exact:
        """The time on a machine with this `speed`, which adds an `extra` setup of its own."""
        if self._left and (left := self._left[row]) is not None:
            return left
        time = self._run(offer, row)
        time = (time if speed == 1 else Decimal(time) / speed) + extra
        for column in self._setups.get(offer.column, ()):
            if form_of(cell := column.cells[row]) != "nothing":
                time += self._for_the_order(self._amounts.time(column, cell, row), self._pieces[column], row)
        return self._amounts.length(time, offer.column, offer.time)

    def setup_in(self, offer: Offer, row: int) -> Exact:
        """The part of an offer's time that a column of setups adds."""
        return max(0, self(offer, row) - self._run(offer, row)) if self._setups.get(offer.column) else 0

    def _run(self, offer: Offer, row: int) -> Exact:
        if not offer.time:
            raise offer.column.fault(row, "the cell is empty; the time is missing")
        time, share = self._amounts.time(offer.column, offer.time, row), self.shares[row] if self.shares else 1
        if self._batch and self.quantities and (size := self._batch[row]):
            return time * math.ceil(round(self.quantities[row] * share / Decimal(size), 9))
        if (pieces := self._base and self._base[row] or self._pieces[offer.column]) and self.quantities:
            return self._for_the_order(time, pieces, row)
        return time * share

    def _for_the_order(self, time: Exact, pieces: Exact, row: int) -> Exact:
        if not (pieces and self.quantities):
            return time
        time *= self.quantities[row] * (self.shares[row] if self.shares else 1)
        return time if pieces == 1 else Decimal(time) / pieces


def _pieces_of(column: Column, every: bool) -> int:
    """The pieces that a column's times are for, or 0 for the whole job."""
    if is_rate(column):
        return column.use.per or 1
    return int(every) if column.use.per is None else column.use.per


def _setups_by_time(amounts: Amounts, columns: list[Column]) -> dict[Column, list[Column]]:
    """A setup is added to the times that it is `of`, or else to all of its row's operation."""
    table, found = amounts.table, dict[Column, list[Column]]()
    for setup in table.having("setup"):
        with blamed_on_entry(setup.use):
            if not (setup.use.of or table.by_operation or len(columns) == 1 and table.one("times")):
                raise setup.fault(HEADER, "it is not clear which machines it is for")
            for column in [table.called(setup.use.of, setup)] if setup.use.of else columns:
                found.setdefault(column, []).append(setup)
    return found


def _quantities(column: Column, amounts: Amounts, jobs: list[Job]) -> list[Exact]:
    """A row without a quantity has that of its job's row before it."""
    found = amounts.numbers(column)
    for job in jobs:
        for before, row in zip([job.rows[0], *job.rows], job.rows):
            if found[row] is None and found[before] is None:
                raise column.fault(row, "the quantity is missing")
            found[row] = found[before] if found[row] is None else found[row]
    return [each or 0 for each in found]

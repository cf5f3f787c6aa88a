"""What each row offers, in any layout: machines with their times, for all the pieces and with the setup."""

import logging
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from sched_gpu.instances.tables import traits
from sched_gpu.instances.tables.amounts import Amounts
from sched_gpu.instances.tables.cells import DASHES, form_of, items_in
from sched_gpu.instances.tables.grid import HEADER, Column
from sched_gpu.instances.tables.headings import heading
from sched_gpu.instances.tables.machine_lists import machines_by_cell
from sched_gpu.instances.tables.packed_routes import pairs_by_row
from sched_gpu.instances.tables.roles import Reading
from sched_gpu.model.machines import Machines
from sched_gpu.sheets.numbers import Exact
from sched_gpu.sheets.table import text_of

log = logging.getLogger("sched_gpu")


STAGED = re.compile(r"([^\W\d]+?)[ _]?(\d+)[\W_]*(\D+\d+)")


class Offer(NamedTuple):
    machine: str
    time: str
    column: Column  # of the time
    instead: bool = False  # of the one before it, where a row is a whole route


def offers_in(reading: Reading) -> list[list[Offer]]:
    if routes := reading.having("route"):
        if not reading.one("time", "times"):
            rows = pairs_by_row(reading, routes)
            return [[Offer(pair.machine, pair.time, column, pair.instead) for column, pair in own] for own in rows]
        return [list(_of_route(reading, routes, row)) for row in range(reading.grid.size)]
    if columns := reading.having("times"):
        absent = DASHES if reading.layout == "matrix" else None
        names = [text_of(column.title) or column.label for column in columns]
        found = [
            [
                Offer(name, cell, column)
                for name, column, cell in zip(names, columns, cells)
                if (cell not in absent if absent else form_of(cell) != "nothing")
            ]
            for cells in zip(*(column.cells for column in columns))
        ]
        if not (stages := stages_of(reading)):
            return found
        reading.notes.append("the columns of one stage were read as alternatives")
        return [
            [
                offer._replace(instead=at > 0 and stages[own[at - 1].column] == stages[offer.column])
                for at, offer in enumerate(own)
            ]
            for own in found
        ]
    machines = reading.having("machine", "machines")
    times = reading.having("time", "rate")[: len(machines)] or reading.having("end")[:1]
    if reading.layout == "steps" and all(traits.is_series(each.title for each in own) for own in (machines, times)):
        machines, times = (sorted(own, key=lambda each: traits.rank_of(each.title)) for own in (machines, times))
    commas = reading.grid.table.delimiter == ","  # which then are no decimal marks
    lists, found = machines_by_cell(machines), []
    for row in range(reading.grid.size):
        found.append([])
        for at, column in enumerate(machines):
            time = times[at] if len(times) == len(machines) else times[0]
            offers = _of_pair(
                lists.get(column.cells[row]), column, time, row, len(machines) > 1, at < len(times), commas
            )
            spare = "alternative" in column.heading.meanings and bool(found[-1]) and at > 0
            spare = spare and "alternative" not in machines[0].heading.meanings
            found[-1] += [offer._replace(instead=True) for offer in offers] if spare else offers
    return found


def stages_of(reading: Reading) -> dict[Column, str]:
    """Of a matrix whose headers, or those above them, put several machines into one stage: S1M2, or Stage 1."""
    found = {}
    for column in reading.having("times") if reading.layout == "matrix" else ():
        above, own = heading(column.context), STAGED.fullmatch(column.title)
        if own and (own[1].lower() == "s" or "level" in heading(own[1]).meanings) and heading(own[3]).role == "machine":
            found[column] = own[2]
        elif "level" in above.meanings and above.numbered and column.heading.role != "time":
            found[column] = column.context
        else:
            return {}
    return found if 1 < len(set(found.values())) < len(found) else {}


def _of_pair(
    names: list[str] | None, machine: Column, time: Column, row: int, optional: bool, own: bool, commas: bool
) -> list[Offer]:
    cell = time.cells[row]
    if not names:
        if optional and (not own or form_of(cell) == "nothing" or cell == "0"):
            return []
        raise machine.fault(row, "the machine is missing; fill it in on every row")
    if optional and names == ["0"] and cell == "0":
        return []
    if len(names) == 1:
        return [Offer(names[0], cell.strip("[]{}"), time)]
    listed = (
        form_of(cell) not in ("number", "duration") or "," in machine.cells[row] and cell.count(",") == len(names) - 1
    )
    cells = (
        re.split(r"\s*[;/|]\s*" if re.search("[;/|]", cell) else r"[,\s]+", cell.strip("[](){} ")) if listed else [cell]
    )
    if listed and form_of(cell) == "number" and not commas:
        raise time.fault(row, f"{cell!r} may be one time or one for each machine; part a list with semicolons")
    if len(cells) not in (1, len(names)):
        raise time.fault(row, f"{len(names)} machines need one time or {len(names)}, not {len(cells)}")
    return [Offer(name, cells[at % len(cells)], time, at > 0) for at, name in enumerate(names)]


def _of_route(reading: Reading, routes: list[Column], row: int) -> Iterator[Offer]:
    time, columns = reading.one("time"), reading.having("times")
    names = items_in(routes[0].cells[row])
    if time:
        if len(times := items_in(time.cells[row])) != len(names):
            raise time.fault(row, f"the route has {len(names)} steps, but there are {len(times)} times")
        for step, own in zip(names, times):
            yield from (Offer(name.strip(), own, time, at > 0) for at, name in enumerate(step.split("/")))
        return
    first = int(not any(cell.strip("[(").startswith("0") or " 0" in cell for cell in routes[0].cells[:1]))
    machines = Machines([column.title for column in columns], len(columns), first)
    visited = [machines.find(name) for name in names]
    for name, k in zip(names, visited):
        if k is None or visited.count(k) > 1:
            cause = f"is not one of the machines: {machines}" if k is None else "comes twice, but has only one time"
            raise routes[0].fault(row, f"{name[:40]!r} {cause}")
        yield Offer(text_of(columns[k].title), columns[k].cells[row], columns[k])
    for k, column in enumerate(columns):
        if k not in visited and column.cells[row] not in (*DASHES, "0"):
            raise column.fault(row, f"the route leaves out {column.label!r}, which has a time")


class Timer:
    """The whole time of an offer: its pieces times the time for each, and the setup."""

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
    if (
        "piece" in column.options
        or reading.roles[column] == "rate"
        or column.heading.role == "rate"
        and not column.given
    ):
        return own or 1
    return own if own is not None else int(every)


def _setups_of(column: Column, reading: Reading, among: list[Column]) -> list[Column]:
    setups = reading.having("setup")
    if reading.layout in ("operations", "alternatives") and len(among) == 1 or len(among) == 1 and reading.one("times"):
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

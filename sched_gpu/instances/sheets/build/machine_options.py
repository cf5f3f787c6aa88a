"""What each row offers, in any layout: machines, and the texts of their times."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sched_gpu.files.table import text_of
from sched_gpu.instances.sheets.extract.cells import DASHES, form_of, items_in
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.machine_lists import machines_by_cell
from sched_gpu.instances.sheets.infer.packed_routes import pairs_by_row
from sched_gpu.instances.sheets.infer.roles import Reading
from sched_gpu.model.values.machine_lookup import Machines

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
    if reading.layout == "steps" and all(
        len({column_features.stem_of(each.title) for each in own}) == 1 for own in (machines, times)
    ):
        machines, times = (
            sorted(own, key=lambda each: column_features.rank_of(each.title)) for own in (machines, times)
        )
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

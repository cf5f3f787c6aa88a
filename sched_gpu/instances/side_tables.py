"""What the tables beside a shop's own add to it: machines, changeovers, transport times, downtime and shifts."""

import re
from collections.abc import Iterator
from typing import Any

from sched_gpu.files.table import text_of
from sched_gpu.flexible.constraints.counts import counts_of
from sched_gpu.flexible.rescheduling.parse_events import machines_called
from sched_gpu.instances.sheets.build.datetimes import Moments
from sched_gpu.instances.sheets.build.units import Amounts
from sched_gpu.instances.sheets.build.work_centres import Park, machine_key
from sched_gpu.instances.sheets.extract.cells import CLOCK, form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column, Grid, key_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.infer.roles import UNMODELLED, Reading, aside
from sched_gpu.instances.sheets.infer.tables.table_types import ends_of, is_square
from sched_gpu.instances.side_files.additions import as_flexible
from sched_gpu.instances.side_files.common import EVERY_MACHINE
from sched_gpu.instances.side_files.setups import NOTHING_YET, Entry, setup_tables
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, note_ignored
from sched_gpu.model.values.dates import Clock


def park_of(grids: list[Grid], reading: Reading) -> Park:
    """The shop's machines, from the tables with a row for each machine or for each work centre."""
    park = Park()
    used = {machine_key(each.title) for each in reading.having("times")}
    used |= {key for each in reading.having("machine", "machines") for key in each.keys}
    for grid in grids:
        labels = [
            each for each in grid.columns if each.heading.role in ("machine", "family", "name", "id", "operation", "")
        ]
        key = max(labels, key=lambda each: len(used & set(each.keys)))
        own = key if key.unique else next((each for each in labels if each.unique and each.heading.role), key)
        if not own.unique:
            raise key.fault(HEADER, f"{grid.name} lists a machine twice")
        for group, name in zip(key.keys, own.names) if own is not key else ():
            park.members.setdefault(group, []).append(name)
        for column in (each for each in grid.columns if each not in (key, own)):
            role = aside(column)
            role = "count" if role == "quantity" or column.heading.plain == "machine" and column.wholes else role
            if role in ("count", "ready", "release") and not used.isdisjoint(key.keys):
                cells = {name: column.taken([row]) for row, name in enumerate(own.keys)}
                (park.counts if role == "count" else park.ready).update(cells)
            elif role != "ignore" and (role != "unknown" or column.form != "text") and role != "family":
                reading.ignored.append(f"{UNMODELLED.get(role, 'what is said')} in {column.label!r} of {grid.name}")
    return park


def _ends(grid: Grid) -> list[str]:
    ends = None if is_square(grid) else ends_of(grid)
    return [*ends[0].keys, *ends[1].keys] if ends else [key_of(each.title) for each in grid.columns[1:]]


def settle_families(grids: list[Grid], reading: Reading) -> None:
    """Changeovers may go by any column, such as the colour or the product."""
    labels = {label for grid in grids for label in _ends(grid)}
    if not any(set(each.keys) - {""} <= labels for each in reading.having("family")):
        able = [each for each in reading.having("ignore", "unknown", "tool") if set(each.keys) <= labels]
        named = any(set(each.keys) <= labels for each in reading.having("job"))
        if labels and (able or named):
            reading.roles |= dict.fromkeys(reading.having("family"), "ignore") | dict.fromkeys(
                able[: not named], "family"
            )


def with_changes(shop: Shop, grids: list[Grid]) -> Shop:
    """Add the tables of changes. Those between families are setups, and those between machines are transport times."""
    setups: list[Entry] = []
    for grid in grids:
        said = {heading(grid.caption).role, *(each.heading.role for each in grid.columns)}
        machines = all(_machines_or_none(shop, label) for label in set(_ends(grid)))
        if "setup" not in said and ("wait" in said or machines):
            roster = core(shop).constraint("families").roster
            if "wait" not in said and all(roster.find(label) is not None for label in _ends(grid)):
                raise grid.columns[0].fault(
                    HEADER, f"{grid.name} may hold changeovers or transport times; call it one of the two"
                )
            shop = _with_transport(as_flexible(shop), grid)
        else:
            setups += _entries(shop, grid)
    if not setups:
        return shop
    with blamed_on(grids[0].name):
        return shop.replace(**setup_tables(grids[0].table, setups, core(shop).constraint("families").roster, shop))


def _machines_or_none(shop: Shop, label: str) -> range | None:
    names = {machine_key(name): name for name in counts_of(shop).kinds.names or ()}
    try:
        return machines_called(shop, names.get(key_of(label), label))
    except InputError:
        return None


def _machines_at(shop: Shop, column: Column | None, row: int) -> range:
    """An empty cell stands for every machine."""
    label = text_of(column.cells[row]) if column else ""
    if not (found := _machines_or_none(shop, label)) and column and label.casefold() not in EVERY_MACHINE:
        with blamed_on(column.place(row)):
            machines_called(shop, label)
    return found or range(shop.machines)


def _amounts(shop: Shop, grid: Grid, times: list[Column], moments: tuple[Column, ...] = ()) -> Amounts:
    roles = dict.fromkeys(grid.columns, "ignore") | dict.fromkeys(times, "time") | dict.fromkeys(moments, "start")
    unit = core(shop).known_clock.unit
    return Amounts(Reading("operations", grid, roles), {column: column.distinct for column in times}, unit)


def _entries(shop: Shop, grid: Grid) -> Iterator[Entry]:
    ends = None if is_square(grid) else ends_of(grid)
    rest = [each for each in grid.columns if each not in (ends or grid.columns[:1])]
    times = [each for each in rest if each.heading.role in ("time", "setup", "wait") and each.timed] if ends else rest
    if (
        not (times := times or [each for each in rest if each.timed and not each.heading.role])
        or ends
        and len(times) > 1
    ):
        raise grid.columns[0].fault(HEADER, f"{grid.name} needs the columns from, to and one time")
    amounts, machine = (
        _amounts(shop, grid, times),
        next((each for each in rest if ends and each.heading.role == "machine"), None),
    )
    words = re.split(r"\s*[:(),-]\s*|\s+", grid.caption)
    spans = (" ".join(words[a:b]) for a in range(len(words)) for b in range(len(words), a, -1))
    captioned = next((found for text in spans if not text.isdigit() and (found := _machines_or_none(shop, text))), None)
    for row, line in enumerate(grid.rows[1:]):
        machines = _machines_at(shop, machine, row) if machine or not captioned else captioned
        for column in times:
            source, target = (
                (ends[0].cells[row], ends[1].cells[row]) if ends else (grid.columns[0].cells[row], column.title)
            )
            if form_of(cell := column.cells[row]) == "nothing" and key_of(source) == key_of(target):
                continue
            time = amounts.rounded(amounts.time(column, cell, row), column, cell)
            yield Entry(text_of(source), text_of(target), time, machines, ((line.line, 0), (line.line, 1)))


def _with_transport(shop: Shop, grid: Grid) -> Shop:
    times: list[list[Any]] = [[0] * shop.machines for _ in range(shop.machines)]
    for entry in _entries(shop, grid):
        ends = [_machines_or_none(shop, label) for label in (entry.source, entry.target)]
        if not (ends[0] and ends[1]):
            stranger = entry.target if ends[0] else entry.source
            if stranger.casefold() not in NOTHING_YET:
                note_ignored(shop, [f"transport to and from {stranger!r}, which is no machine of the shop"])
            continue
        for source in ends[0]:
            times[source][ends[1].start : ends[1].stop] = [entry.time] * len(ends[1])
    return shop.replace(transport=times)


def with_downtime(shop: Shop, grid: Grid, clock: Clock) -> Shop:
    ends = ends_of(grid)
    start = ends[0] if ends else next(iter(grid.having("from", "start")), None)
    lengths = [] if ends else [each for each in grid.having("time", "downtime") if each.timed]
    if not start or not (ends or lengths) or grid.having("date") and start.form != "date":
        note_ignored(shop, [f"{grid.name} (downtime needs the columns machine, from and to, each moment in one cell)"])
        return shop
    shop = as_flexible(shop)
    used = [*(ends or [start]), *lengths[:1]]
    machine = next(
        iter(
            grid.having("machine") or [each for each in grid.columns[:1] if each not in used and not each.heading.role]
        ),
        None,
    )
    amounts = _amounts(shop, grid, lengths[:1], tuple(ends or [start]))
    moments = Moments(amounts, clock, list(ends or [start]))
    values = {column: moments.of(column) for column in ends or [start]}
    breaks = [list(own) for own in core(shop).constraint("breaks").argument or [[]] * shop.machines]
    for row in range(grid.size):
        for column in (each for each in used if form_of(each.cells[row]) == "nothing"):
            raise column.fault(row, "the cell is empty; a break needs its start and its end")
        first, cell = values[start][start.cells[row]], used[1].cells[row]
        last = (
            values[ends[1]][cell] if ends else first + amounts.rounded(amounts.time(used[1], cell, row), used[1], cell)
        )
        if last < first:
            raise used[1].fault(row, "the break ends before it starts")
        for k in _machines_at(shop, machine, row):
            breaks[k].append([first, last])
    if start.form == "duration" and CLOCK.fullmatch(start.cells[0]):
        note_ignored(shop, [f"any repeat of {grid.name} after the first day"])
    return shop.replace(breaks=breaks, **({"begin": clock.begin, "unit": amounts.unit} if moments.dated else {}))


def with_shifts(shop: Shop, grid: Grid, clock: Clock) -> Shop:
    """Rows of perhaps days, a start and an end, for all machines. Any other calendar is named as ignored."""
    ends = ends_of(grid)
    if (
        ends
        and clock.begin
        and not grid.having("machine", "date")
        and all(CLOCK.fullmatch(c) for e in ends for c in e.cells)
    ):
        rest = [
            each
            for each in grid.columns
            if each not in ends and each.heading.plain not in ("shift", "name", "id", "note")
        ]
        hours = [
            "-".join(":".join(each.cells[row].split(":")[:2]).zfill(5) for each in ends) for row in range(grid.size)
        ]
        days = rest[0].cells if rest else [""] * grid.size
        try:
            if len(rest) < 2:
                pattern = "; ".join(f"{own} {span}".strip() for own, span in zip(days, hours))
                return as_flexible(shop).replace(
                    shifts=pattern, begin=clock.begin, unit=clock.unit or core(shop).provenance.unit
                )
        except InputError:
            pass
    note_ignored(
        shop, [f"the shifts in {grid.name} (give --begin{' and --shifts' if clock.begin or not ends else ''})"]
    )
    return shop

"""Turns what the tables say of working hours into a shop's shifts, breaks, holidays and overtime."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from sched_gpu.flexible.constraints.breaks.constraint import merged
from sched_gpu.flexible.constraints.breaks.weekly_hours import (
    ALWAYS,
    DAY,
    WEEK,
    Part,
    nights_apart,
    parts_in,
    parts_of,
    seconds_of,
    spelled,
)
from sched_gpu.flexible.constraints.counts import counts_of
from sched_gpu.instances.sheets.build.plant.calendar_rows import Calendar, CalendarRows, Owner
from sched_gpu.instances.sheets.build.plant.lookup import Lookup
from sched_gpu.instances.sheets.build.tables import MappedTable, blamed_on_entry
from sched_gpu.instances.sheets.build.values.words import SPAN, hours_in
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.lists import TOGETHER, names_in
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits


def calendar_arguments(shop: Shop, tables: Sequence[MappedTable], lookup: Lookup) -> dict[str, Any]:
    """The changes to a flexible shop's arguments."""
    calendar, clock = Calendar(), core(shop).known_clock
    for table in tables:
        with blamed_on_entry(table.entry):
            CalendarRows(table, lookup, clock, calendar).add()
            _check(table, calendar, bool(clock.begin))
    resources = core(shop).constraint("resources").argument or []
    owners = range(shop.machines + len(resources))
    stops, extra = (
        [[*own, *_dated(calendar.dated[effect], k, shop)] for k, own in zip(owners, _own_spans(shop, resources, name))]
        for effect, name in (("stops", "breaks"), ("extra", "overtime"))
    )
    hours = _weekly_hours(shop, calendar, [each.get("shifts") for each in resources])
    for k, closed in zip(owners, _closed(calendar, owners, shop)):
        stops[k] += closed + (_day_by_day(text, shop) if (text := hours[k]) and not clock.begin else [])
    changes: dict[str, Any] = {"breaks": stops[: shop.machines], "overtime": extra[: shop.machines]}
    changes = {name: spans for name, spans in changes.items() if any(spans)}
    if clock.begin and hours[: shop.machines] != core(shop).constraint("shifts").texts:
        changes["shifts"] = _by_machine(hours[: shop.machines], shop)
    if calendar.holidays:
        changes["holidays"] = [*(core(shop).constraint("holidays").argument or ()), *calendar.holidays]
    for k, own in enumerate(resources, shop.machines):
        own |= {"shifts": clock.begin and hours[k], "breaks": stops[k], "overtime": extra[k]}
    return changes | ({"resources": resources} if resources else {})


def _check(table: MappedTable, calendar: Calendar, has_begin: bool) -> None:
    """Refuse the weekly hours that a shop cannot have. Without a begin, time 0 can only be taken for a midnight."""
    if any(calendar.weekly["extra"].values()):
        raise table.fault("overtime needs its dates; hours that come back every week are shifts")
    parts = [part for owners in calendar.weekly.values() for own in owners.values() for part in own]
    if not has_begin and any(len(set(part.days)) < 7 for part in parts):
        raise table.fault("days of the week need a `begin`, which says what time 0 is; give --begin")


def _own_spans(shop: Shop, resources: list[dict[str, Any]], name: str) -> list[Any]:
    return [*(core(shop).constraint(name).argument or [[]] * shop.machines), *(own.get(name, []) for own in resources)]


def _dated(spans: dict[Owner, list[list[Any]]], k: int, shop: Shop) -> list[list[Any]]:
    """An owner's spans. A machine also has those that name nobody, or only a shift."""
    shared = (
        [span for owner, own in spans.items() if not isinstance(owner, int) for span in own]
        if k < shop.machines and any(not isinstance(owner, int) for owner in spans)
        else []
    )
    return spans.get(k, []) + shared


def _closed(calendar: Calendar, owners: range, shop: Shop) -> list[list[list[Any]]]:
    """The gaps between each owner's available times, up to the last such time of any owner."""
    windows = calendar.dated["works"]
    last = max((end for own in windows.values() for _, end in own), default=0)
    found = []
    for k in owners:
        gaps, free = [], 0
        for start, end in (own := sorted(_dated(windows, k, shop))):
            gaps.append([free, max(free, start)])
            free = max(free, end)
        found.append([gap for gap in (*gaps, [free, last]) if gap[0] < gap[1]] if own else [])
    return found


def _weekly_hours(shop: Shop, calendar: Calendar, of_resources: list[str | None]) -> list[str | None]:
    """The shifts of each machine and resource, less the pauses. An owner's own go before the shop's, and those before
    the hours of a table that names nobody."""
    works = {owner: parts for owner, parts in calendar.weekly["works"].items() if parts}
    pauses, of_pattern = calendar.weekly["stops"], dict[int, list[str]]()
    for owners, column, row in calendar.patterns:
        with blamed_on_entry(column.use):
            keys = _patterns_in(column, row, works)
        for k in owners:
            of_pattern.setdefault(k, []).extend(keys)
    patterns = [owner for owner in works if isinstance(owner, str)]
    is_shared = not any(k < shop.machines for k in of_pattern)  # The patterns are then the shifts of one plant.
    for_all = [
        part for owner in works if owner is None or is_shared and isinstance(owner, str) for part in works[owner]
    ]
    of_all = [
        part
        for owner, own in pauses.items()
        if not isinstance(owner, int) and (is_shared or owner not in patterns)
        for part in own
    ]
    texts, known = [*core(shop).constraint("shifts").texts, *of_resources], dict[Any, str | None]()
    for k, text in enumerate(texts):
        mine: list[Owner] = [k, *of_pattern.get(k, [])]
        parts = [part for owner in mine for part in _as_nights(works.get(owner, []))]
        parts = parts or _as_nights(for_all) * (k < shop.machines and not text)
        rests = [part for owner in mine for part in pauses.get(owner, ())] + of_all * (k < shop.machines)
        if (key := (text, tuple(parts), tuple(rests))) not in known:
            known[key] = _less(spelled(parts) or text or ALWAYS, rests) if rests else spelled(parts) or text
        texts[k] = known[key]
    return texts


def _patterns_in(column: Column, row: int, works: dict[Owner, list[Part]]) -> list[str]:
    """The keys of the patterns that a cell names. A cell may also spell out its hours, and is then a pattern itself."""
    cell, key = column.cells[row], column.keys[row]
    listed = [key_of(name) for part in TOGETHER.split(cell) for name in names_in(part)[0]]
    if key not in works and all(each in works for each in listed):
        return listed
    if key not in works and key.replace("x", "/") not in ("24/7", "7/24") and not SPAN.search(cell):
        raise column.fault(row, f"no table gives the hours of the shift {cell[:40]!r}")
    if key not in works:
        with blamed_on(column.place(row)):
            works[key] = hours_in(cell) if SPAN.search(cell) else parts_in(ALWAYS)
    return [key]


def _as_nights(parts: list[Part]) -> list[Part]:
    """Rows with the same days are one list of spans, in which those after midnight belong to the same night."""
    alike = [
        Part(days, tuple(span for part in own for span in part.spans))
        for days, own in groupby(parts, key=lambda part: part.days)
    ]
    nights = nights_apart(alike)
    return parts if nights == alike else nights


def _less(text: str, pauses: list[Part]) -> str:
    def within_a_week(parts: list[Part]) -> np.ndarray:
        seconds = seconds_of(parts)
        return merged(np.concatenate([seconds, seconds - WEEK]).clip(0, WEEK))

    def others(spans: np.ndarray) -> np.ndarray:
        return merged(np.r_[0, spans.ravel(), WEEK].reshape(-1, 2))

    off = merged(np.concatenate([others(within_a_week(parts_in(text))), within_a_week(pauses)]))
    if not (left := spelled(parts_of(others(off)))):
        raise InputError(f"the pauses leave no time to work in the shifts {text[:60]!r}")
    return left


def _day_by_day(text: str, shop: Shop) -> list[list[Any]]:
    """Daily hours as breaks from a midnight at time 0, for as many days as any schedule can take."""
    clock, seconds = core(shop).known_clock, seconds_of(parts_in(text))
    worked = merged(np.concatenate([seconds, seconds - WEEK]).clip(0, DAY))
    off = merged(np.r_[0, worked.ravel(), DAY].reshape(-1, 2))
    work = core(shop).horizon / core(shop).scale * clock.seconds  # type: ignore[attr-defined]
    days = int(work // int(np.diff(worked).sum())) + 2 + shop.operations * bool(len(off))
    limits.at_most(days * len(off) * shop.machines, limits.BREAKS, "breaks, as there is no --begin,")
    return [[clock.span(day * DAY + edge) for edge in span] for day in range(days) for span in off.tolist()]


def _by_machine(texts: list[str | None], shop: Shop) -> Any:
    if len(set(texts)) == 1:
        return texts[0]
    counts, found = counts_of(shop), dict[Any, str]()
    for k, text in ((k, text) for k, text in enumerate(texts) if text):
        kind = int(counts.kind_of[k])
        is_shared = len({texts[other] for other in counts.machines_of(kind)}) == 1
        found[kind if is_shared or not shop.machine_names else shop.machine_names[k]] = text
    return found

"""The lists that go to the shop floor: by day, by machine, and by operator or tool."""

from collections.abc import Iterator, Sequence

import numpy as np

from sched_gpu.files.workbook_writing import Sheet
from sched_gpu.instances.plans import BOOKED, HOLDS
from sched_gpu.model.shop import core
from sched_gpu.model.values.units import in_units
from sched_gpu.results.batches import members_of_batches
from sched_gpu.results.load import DAY, works_on
from sched_gpu.results.solution import Solution
from sched_gpu.results.summary import title_of
from sched_gpu.results.tables import Columns
from sched_gpu.results.workbook.cells import dates_or_none, headed, moments_of, own_columns

OWN_SHEETS = 50  # The most machines that get one each, and the most resources.
MOST_DAYS = 31
OUR_HEADERS = ("no.", "day", "machine", "resource")


def _notes_of_rules(result: Solution) -> Columns:
    """The columns of a work list that tell of hard rules, job by job."""
    shop, schedule, found = core(result.shop), result._schedule, Columns()
    if members := members_of_batches(result):
        found["in one batch"] = np.array(members, object)
    if shop.takes("pins") and (pins := shop.constraint("pins").argument):
        found["pinned"] = np.full(shop.operations, "", object)
        for pin in pins:
            fixed = " and ".join(key for key in ("machine", "start") if key in pin)
            found["pinned"][shop.first_operation[pin["job"]] + pin["operation"]] = fixed
    if shop.takes("longest_waits") and (waits := shop.constraint("longest_waits")):
        found["go on by"] = dates_or_none(result, schedule.end + waits.ticks, waits.limited)
    if shop.takes("longest_waits") and shop.constraint("blocking"):
        goes_on = np.diff(shop.jobs_and_steps()[0], append=-1) == 0
        found["leaves"] = moments_of(result, np.maximum(schedule.end, np.roll(schedule.start, -1) * goes_on))
    return found


def _setups(result: Solution) -> np.ndarray | None:
    """The setup before each operation, job by job."""
    shop, schedule = core(result.shop), result._schedule
    has_any = shop.constraint("setups") or shop.constraint("initial_setups")
    return in_units(shop.setups_in(schedule), shop.scale) if has_any else None


def work_lists(result: Solution, table: Columns, jobs: Columns) -> Iterator[Sheet]:
    """The dispatch lists, and a work list for each machine and each resource. `table` is in the order of time."""
    shop, job, dated = core(result.shop), table["job"] - 1, "_date" * ("start_date" in table)
    at, title = shop.first_operation[job] + table["operation"] - 1, title_of(result)
    every = {"job": jobs["job"][job], "operation": table.get("operation_name", table["operation"])}
    every |= {"start": table[f"start{dated}"], "end": table[f"end{dated}"]}
    every[lasting := headed(result, "elapsed" if dated else "time")] = np.round(table["end"] - table["start"], 6)
    due = {"job due": jobs["due"][job]} if "due" in jobs else {}
    setups = {} if (times := _setups(result)) is None else {headed(result, "setup before"): times[at]}
    crews = {key: table[key] for key in (HOLDS, BOOKED) if key in table}
    notes = {title: cells[at] for title, cells in _notes_of_rules(result).items()}
    columns = every | setups | due | crews | notes
    theirs = {key: cells[at] for key, cells in own_columns(result, True, [*columns, *OUR_HEADERS]).items()}
    machines, lane = shop.lane_labels(result.shop.machine_names), result._schedule.lane[at]
    if dated:
        printed = {title: cells for title, cells in columns.items() if title not in (lasting, BOOKED)}
        yield _dispatch(result, at, {"machine": np.array(machines, object)[lane]} | printed | theirs)
    yield from _by_owner("machine", machines, lane, columns | theirs, "Work lists", title)

    holds = shop.holds(result._schedule)
    operation, resource, start, end = holds[np.argsort(holds[:, 2], kind="stable")].T
    row, columns = np.argsort(at)[operation], {"machine": np.array(machines, object)[lane]} | every | due | theirs
    own = {title: cells[row] for title, cells in columns.items()}
    own |= {"end": moments_of(result, end), lasting: in_units(end - start, shop.scale)}
    yield from _by_owner("resource", shop.resource_names(), resource, own, "Resource lists", title)


def _dispatch(result: Solution, at: np.ndarray, columns: Columns) -> Sheet:
    """What is still to do, day by day and machine by machine. Each day begins a page.

    An operation is listed on its first day, and on each of the next MOST_DAYS on which it is worked on.
    """
    schedule, now = result._schedule, result._last_reschedule.at if result._last_reschedule else 0
    rows = np.flatnonzero((schedule.end[at] > now) | ~schedule.begun_by(now)[at])
    today = moments_of(result, np.array(now)).astype(DAY)
    first = np.maximum(columns["start"][rows].astype(DAY), today)
    spanned = ((columns["end"][rows] - np.timedelta64(1, "s")).astype(DAY) - first).astype(int).clip(0, MOST_DAYS) + 1
    further = np.arange(spanned.sum()) - np.repeat(spanned.cumsum() - spanned, spanned)
    rows, day = np.repeat(rows, spanned), np.repeat(first, spanned) + further
    lane = schedule.lane[at][rows]
    if further.any():
        is_kept = (further == 0) | works_on(result, lane, day)
        rows, day, lane = rows[is_kept], day[is_kept], lane[is_kept]
    order = np.lexsort((lane, day))
    listed = {"day": day[order]} | {title: cells[rows[order]] for title, cells in columns.items()}
    return Sheet(
        "Dispatch", list(listed.items()), title_of(result), pages=day[order], groups=lane[order], yields_its_name=True
    )


def _by_owner(
    noun: str, names: Sequence[str], owner: np.ndarray, columns: Columns, together: str, title: str
) -> Iterator[Sheet]:
    """A sheet for each owner of some rows; or, where there are too many, one sheet with the name `together`.

    A tab has room for only part of a long name, so a column and the printed page have all of it.
    """
    order, named = np.argsort(owner, kind="stable"), {noun: np.array(names, object)[owner]}
    lists = np.split(order, np.flatnonzero(np.diff(owner[order])) + 1) if order.size else []
    if len(lists) > OWN_SHEETS:
        yield Sheet(
            together, [(key, cells[order]) for key, cells in (named | columns).items()], title, pages=owner[order]
        )
        return
    for rows in lists:
        own = {"no.": np.arange(1, rows.size + 1)} | {key: cells[rows] for key, cells in (columns | named).items()}
        days = own["start"].astype(DAY) if own["start"].dtype.kind == "M" else None
        yield Sheet(names[owner[rows[0]]], list(own.items()), title, groups=days)

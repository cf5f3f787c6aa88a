"""Links a table to the one with the times by their keys: orders to routings, and jobs to their dates."""

from dataclasses import replace

from sched_gpu.instances.sheets.build.joins import (
    Link,
    first_stranger,
    keys_of,
    numbered,
    unasked,
    with_details,
    with_orders,
)
from sched_gpu.instances.sheets.extract.grid import Column, Grid, key_of
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.draft import Draft, reference
from sched_gpu.instances.sheets.mapping.roles import OF_PROGRESS

KINDS = {role: role for role in ("job", "task", "product", "route", "operation", "family")}
KINDS |= {"step": "operation", "sequence": "operation", "id": "", "name": "", "": ""}
OF_STEPS = (*OF_PROGRESS, "pin", "pin-machine", "locked")  # A table with such a role speaks of work, and orders none.


def link_between(main: Grid, other: Grid) -> Link:
    """The columns that mean the same and have cells in common. A lone id or name may stand for any key."""
    found: Link = []
    for theirs in other.columns if other.headed else ():
        able = [own for own in main.columns if _may_link(own, theirs) and all(own is not each for each, _ in found)]
        if able and (not found or _kind(theirs) or key_of(theirs.title) in map(_title, able)):
            found.append((max(able, key=lambda own: _title(own) == key_of(theirs.title)), theirs))
    if {"job", "operation"} <= {_kind(theirs) for _, theirs in found}:
        return [pair for pair in found if _kind(pair[1]) in ("job", "operation")]
    for pair in found:
        if pair[1].unique:
            return [pair]
    return found


def _title(column: Column) -> str:
    return key_of(column.title)


def _kind(column: Column) -> str | None:
    return KINDS.get(column.given or column.heading.role)


def _may_link(own: Column, theirs: Column) -> bool:
    kinds = _kind(own), _kind(theirs)
    if _title(own) == _title(theirs) and own.letter == "A" and own.heading.role == "note":  # such as "Reference"
        kinds = "", ""
    if None in kinds or not theirs.distinct or not (theirs.form == "text" or theirs.wholes or theirs.form == "numbers"):
        return False
    ours, others = set(own.keys) - {""}, set(theirs.keys) - {""}
    if 2 * len(ours & others) < min(len(ours), len(others)) or not ours & others:
        return False
    if not kinds[0] and not kinds[1] and own.timed:
        return own.letter == "A" and _title(own) == _title(theirs)
    return kinds[0] == kinds[1] or own.form == "text" or not all(kinds) and own.letter == theirs.letter == "A"


def linked(main: Grid, other: Grid, link: Link, draft: Draft) -> Grid | None:
    """The two tables as one, or None if the other has several rows for a key, and no jobs to which they belong."""
    added = [each for each in other.columns if all(each is not pair[1] for pair in link)]
    kinds = {_kind(each) for pair in link for each in pair}
    job = _job_among(added, other) if "job" not in kinds else None
    demanded = "product" in kinds and bool(other.having("quantity", "multiplier")) and not main.having("job")
    has_orders = bool(job) or demanded and not other.having("after", "before")  # or else it is a bill of materials
    speaks_of_work = "operation" in kinds and bool(other.having(*OF_STEPS))
    if has_orders and speaks_of_work or not has_orders and len(set(keys_of(link)[1])) < other.size:
        return None
    main, link = _with_keys_filled_in(main, link)
    entry, routed = other.entry, bool(kinds & {"product", "route"})
    entry.holds, entry.join = "orders" if has_orders else "details", {b.key: reference(a) for a, b in link}
    entry.unmatched = None if has_orders or "job" in kinds and not speaks_of_work else "skip"
    if all(a.timed and _title(a) != _title(b) and not (_kind(a) and _kind(a) == _kind(b)) for a, b in link):
        draft.guess(f"{other.name} was joined to {main.name} by the numbers in {link[0][1].label!r} alone")
    for column in (theirs for _, theirs in link[1:] if not theirs.heading.sure):
        draft.guess(f"{column.label!r} was read as a key by which {other.name} is joined to {main.name}")
    main = replace(
        main, joined=(*main.joined, entry), routed=routed if has_orders else main.routed or "product" in kinds
    )
    if not has_orders:
        return with_details(main, replace(other, columns=added), link)
    entry.ignores = None if routed else unasked(main, other, link) or None
    if stranger := first_stranger(main, link):
        draft.ask(stranger)
    added = [replace(job, given="job") if job else numbered(link[0][1]), *(each for each in added if each is not job)]
    kept = [
        replace(each, given="ignore") if routed and any(each is a for a, _ in link) else each for each in main.columns
    ]
    return with_orders(replace(main, columns=kept), replace(other, columns=added), link)


def _with_keys_filled_in(main: Grid, link: Link) -> tuple[Grid, Link]:
    """A routing may name its product only on its first row."""
    filled = {own: column_features.filled_down(own) for own, _ in link if _kind(own) in ("job", "product", "route")}
    for column in filled.values():
        column.use.fill_down |= column.filled
    return replace(main, columns=[filled.get(each, each) for each in main.columns]), [
        (filled.get(a, a), b) for a, b in link
    ]


def _job_among(columns: list[Column], grid: Grid) -> Column | None:
    jobs = [each for each in columns if (each.given or each.heading.role) == "job" and all(each.cells)]
    first = [each for each in columns[:1] if each is grid.columns[0] and _kind(each) is not None and each.unique]
    if not (found := min(jobs, key=lambda each: not each.unique, default=None) or next(iter(first), None)):
        return None
    products = grid.having("product")
    if products and not column_features.determines(found, products[0]):  # an order with several lines
        return column_features.combined(found, products[0])
    return found

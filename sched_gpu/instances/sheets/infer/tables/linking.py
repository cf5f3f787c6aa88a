"""Links a table to the one with the times by their keys: orders to routings, and jobs to their dates."""

from collections import Counter
from dataclasses import replace

from sched_gpu.instances.sheets.extract.grid import Column, Grid, key_of
from sched_gpu.instances.sheets.infer import column_features

KINDS = {role: role for role in ("job", "task", "product", "route", "operation", "sequence", "family")}
KINDS |= {"step": "operation", "id": "", "name": "", "": ""}
Link = list[tuple[Column, Column]]  # the main table's column, and the other's


def link_between(main: Grid, other: Grid) -> Link:
    """The columns that mean the same and have cells in common. A lone id or name may stand for any key."""
    found: Link = []
    for theirs in other.columns if other.headed else ():
        able = [own for own in main.columns if _may_link(own, theirs) and all(own is not each for each, _ in found)]
        if able and (not found or _kind(theirs) or key_of(theirs.title) in map(_title, able)):
            found.append((max(able, key=lambda own: _title(own) == key_of(theirs.title)), theirs))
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
    if None in kinds or not theirs.distinct or not (theirs.form == "text" or theirs.wholes or theirs.form == "numbers"):
        return False
    ours, others = set(own.keys) - {""}, set(theirs.keys) - {""}
    if 2 * len(ours & others) < min(len(ours), len(others)) or not ours & others:
        return False
    if not kinds[0] and not kinds[1] and own.timed:
        return own.letter == "A" and _title(own) == _title(theirs)
    return kinds[0] == kinds[1] or own.form == "text" or not all(kinds) and own.letter == theirs.letter == "A"


def linked(main: Grid, other: Grid, link: Link) -> Grid | None:
    """Nothing if the other table has several rows for a key, and no jobs to which they belong."""
    ours, theirs = (list(zip(*(pair[side].keys for pair in link))) for side in (0, 1))
    added = [each for each in other.columns if all(each is not pair[1] for pair in link)]
    key, kinds = link[0][1], {_kind(each) for pair in link for each in pair}
    job = _job_among(added, other) if "job" not in kinds else None
    demanded = "product" in kinds and bool(other.having("quantity", "multiplier")) and not main.having("job")
    if other.having("after", "before") and not job:  # a bill of materials
        demanded = False
    if not job and not demanded and len(set(theirs)) < len(theirs):
        return None
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, own in enumerate(ours):
        rows.setdefault(own, []).append(row)
    if job or demanded or "job" in kinds:
        for row in (row for row, own in enumerate(theirs) if own not in rows):
            raise key.fault(row, f"{key.cells[row][:40]!r} has no times in {main.name}")
    notes, ignored = main.notes + other.notes, main.ignored + other.ignored
    if not job and not demanded:
        place = {own: row for row, own in enumerate(theirs)}
        columns = main.columns + [each.taken([place.get(own) for own in ours]) for each in added]
        return replace(main, columns=columns, notes=notes, ignored=ignored, routed=main.routed or "product" in kinds)
    pairs = [(row, each) for row, own in enumerate(theirs) for each in rows[own]]
    asked, routed = set(theirs), bool(kinds & {"product", "route"})
    if unasked := [link[0][0].cells[own[0]] for each, own in rows.items() if each not in asked]:
        what = f"what {main.name} has and {other.name} does not list, such as {unasked[0]!r}"
        notes.append(f"{what}, is left out")
        ignored += [what] * (not routed)
    added = [replace(job, given="job") if job else _numbered(key), *(each for each in added if each is not job)]
    kept = [
        replace(each, given="ignore") if routed and any(each is pair[0] for pair in link) else each
        for each in main.columns
    ]
    joined = replace(main, columns=kept, notes=notes, ignored=ignored, routed=routed).taken([row for _, row in pairs])
    joined.columns[:0] = [each.taken([row for row, _ in pairs]) for each in added]
    return joined


def _job_among(columns: list[Column], grid: Grid) -> Column | None:
    jobs = [each for each in columns if (each.given or each.heading.role) == "job" and all(each.cells)]
    first = [each for each in columns[:1] if each is grid.columns[0] and _kind(each) is not None and each.unique]
    if not (found := min(jobs, key=lambda each: not each.unique, default=None) or next(iter(first), None)):
        return None
    products = grid.having("product")
    if products and not column_features.determines(found, products[0]):  # an order with several lines
        return column_features.combined(found, products[0])
    return found


def _numbered(products: Column) -> Column:
    """A product that is asked for again is another job."""
    seen: Counter[str] = Counter()
    cells = []
    for name in products.names:
        seen[name] += 1
        cells.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return replace(products, cells=cells, given="job")

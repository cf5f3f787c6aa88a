"""Tells the tables that go with a shop from the shop's own."""

from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, Grid, key_of
from sched_gpu.instances.sheets.extract.headings import heading, unit_named

FROM, TO = ("from", "after", "start"), ("to", "before", "end")
TITLES = {
    "changes": "changeovers or transport times",
    "downtime": "downtimes",
    "shifts": "shifts",
    "machines": "machines",
    "results": "results of runs",
}


def ends_of(grid: Grid) -> tuple[Column, Column] | None:
    """The columns "from" and "to", also as in "From family"."""
    found = [
        [each for each in grid.columns if each.heading.role in roles and each.heading.role not in ("from", "to")
         or roles[0] in each.heading.meanings and each.heading.sure and not each.given]
        for roles in (FROM, TO)
    ]  # fmt: skip
    for first in found[0]:
        for second in found[1]:
            if first is not second:
                return first, second
        following = grid.columns[grid.columns.index(first) + 1 :][:1]
        if first.heading.plain == "from" and following and following[0].title.lower() in ("a", "à"):
            return first, following[0]
    return None


def is_square(grid: Grid) -> bool:
    """Whether the same names stand above and beside it."""
    across, down = {key_of(each.title) for each in grid.columns[1:]}, set(grid.columns[0].keys)
    return grid.headed and len(across) > 1 and across <= down and len(down) <= len(across) + 1


def kind_of(grid: Grid, alone: bool) -> str:
    """One of TITLES; or notes, settings, or nothing. A table that is `alone` needs plainer signs."""
    caption, ends = heading(grid.caption if not alone else ""), ends_of(grid)
    jobs = [each for each in grid.having("job", "task", "operation") if not ends or each not in ends]
    lengths = [each for each in grid.having("time", "setup", "wait") if each.timed]
    if not alone and settings_in(grid) and not jobs:
        return "settings"
    wordy = not grid.headed and all(each.form == "text" for each in grid.columns)
    if not grid.size or wordy or caption.plain == "note" and not grid.headed:
        return "" if alone else "notes"
    if sum("result" in each.heading.meanings for each in grid.columns) > 1 and not grid.having(
        "operation", "sequence", "step"
    ):
        return "results"
    if not jobs and (caption.role == "shift" or ends and grid.having("shift") and not grid.having("machine")):
        return "shifts"
    if not jobs and (caption.role == "downtime" or "downtime" in caption.meanings or ends and grid.having("downtime")):
        return "downtime"
    if ends and not jobs and not (alone and grid.having("product")):
        changes = lengths and ends[0].heading.role != "start" and ends[0].form != "date" or ends[0].form == "text"
        if changes or not grid.having("product", "id", "name") and (not alone or ends[0].heading.role == "from"):
            return "changes" if changes else "downtime"
    if is_square(grid):
        diagonal = [each.cells[grid.columns[0].keys.index(key_of(each.title))] for each in grid.columns[1:]]
        hollow = all(form_of(cell) == "nothing" or cell == "0" for cell in diagonal)
        corner = heading(grid.columns[0].title)
        if (
            caption.role in ("setup", "wait")
            or {"from", "to"} <= corner.meanings
            or hollow
            and (not alone or grid.columns[0].form == "text")
        ):
            return "changes"
    if not alone and grid.columns[0] in grid.having("machine") and not jobs and not grid.having("product"):
        described = [
            each for each in grid.columns[1:] if each.timed and each.heading.role in ("", "time", "job", "step")
        ]
        if 2 * len(described) < len(grid.columns) and not grid.having("time"):
            return "machines"
    return ""


def settings_in(grid: Grid) -> dict[str, str]:
    """The begin and the unit, from rows such as "Plan start | 2027-01-11 06:00"."""
    found = {}
    for row in grid.rows[:20] if len(grid.rows) <= 20 else ():
        if len(cells := [cell for cell in row.cells if cell]) == 2:
            said = heading(cells[0])
            if said.role == "start" and form_of(cells[1]) == "date":
                found["begin"] = cells[1]
            elif "piece" in said.meanings and said.sure and len(cells[1]) > 1 and (unit := unit_named(cells[1])):
                found["unit"] = unit
    return found

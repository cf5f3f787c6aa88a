"""Rules that tell the tables which go with a shop from the shop's own. The first that fits gives a table's kind."""

from functools import cached_property
from itertools import pairwise

from sched_gpu.instances.sheets.build.values.words import SPAN, tick_in
from sched_gpu.instances.sheets.extract.cells import CLOCK, form_of
from sched_gpu.instances.sheets.extract.grid import Column, Grid, key_of
from sched_gpu.instances.sheets.extract.headings import heading, unit_named
from sched_gpu.instances.sheets.extract.words import meanings_of, qualifiers_in, tokens

FROM, TO = ("from", "after", "start"), ("to", "before", "end")
TITLES = {
    "changes": "changeovers or transport times",
    "downtime": "downtimes",
    "shifts": "shifts",
    "availability": "available times",
    "holidays": "holidays",
    "overtime": "overtime",
    "operators": "operators",
    "tools": "tools",
    "machines": "machines",
    "results": "results of runs",
}


def ends_of(grid: Grid) -> tuple[Column, Column] | None:
    """The columns "from" and "to", also as in "From family" or "Available until"."""

    def says(column: Column, roles: tuple[str, ...]) -> bool:
        if column.given:
            return column.given in roles
        words, said = tokens(column.title), column.heading
        outer = any(roles[0] in meanings_of(word, stems=False) for word in words[-1:]) and said.role == "ready"
        return said.role in roles[1:] or roles[0] in said.meanings and said.sure or outer

    starts, ends = ([each for each in grid.columns[:60] if says(each, roles)] for roles in (FROM, TO))
    for first in starts:
        for second in ends:
            if first is not second:
                return first, second
    pairs = (pair for pair in pairwise(grid.columns[:60]) if _differ_in_from_and_to(pair[0].title, pair[1].title))
    return next(pairs, None) or _only_two_moments(grid)


def _only_two_moments(grid: Grid) -> tuple[Column, Column] | None:
    """Where no word says so, two dates or clock times side by side are a span of the row's machine or day."""
    found = [each for each in grid.columns[:20] if each.form == "date" or has_clocks(each)]
    is_timed = any(each.timed for each in grid.having("time"))
    is_plain = not grid.having("job", "task", "product", "operation") and not is_timed and len(grid.columns) < 7
    if len(found) != 2 or not is_plain or not (grid.having("machine") or "shift" in heading(grid.caption).meanings):
        return None
    is_a_pair = found[0].form == found[1].form and grid.columns[grid.columns.index(found[0]) + 1] is found[1]
    is_staged = all("stage" in each.heading.meanings or each.heading.numbered for each in found)
    return (found[0], found[1]) if is_a_pair and not is_staged else None


def _differ_in_from_and_to(first: str, second: str) -> bool:
    """Whether two headers are the same but for these words and their endings, as "de_color" and "a_color" are."""
    ours, theirs = tokens(first), tokens(second)
    other = [pair for pair in zip(ours, theirs) if pair[0][:5] != pair[1][:5]] if len(ours) == len(theirs) else []
    return len(other) == 1 and all(end in meanings_of(word, stems=False) for end, word in zip(("from", "to"), other[0]))


def is_square(grid: Grid) -> bool:
    """Whether the same names stand above and beside it."""
    across, down = {key_of(each.title) for each in grid.columns[1:]}, set(grid.columns[0].keys)
    return grid.headed and len(across) > 1 and across <= down and len(down) <= len(across) + 1


def has_clocks(column: Column) -> bool:
    return column.form == "duration" and all(CLOCK.fullmatch(cell) for cell in column.distinct)


def has_hours(column: Column) -> bool:
    """Whether most of its cells hold a span such as 06:00-14:00."""
    cells = column.distinct[:20] if column.form != "date" else []
    return 2 * sum(bool(SPAN.search(cell)) for cell in cells) >= len(cells) > 0


class Signs:
    """What the rules ask of a table. One that is `alone` in its file needs plainer signs, as its caption is no help."""

    def __init__(self, grid: Grid, alone: bool) -> None:
        self.grid, self.alone, self.ends, self.first = grid, alone, ends_of(grid), grid.columns[0]
        self.caption, self.captioned = (
            heading("" if alone else grid.caption),
            qualifiers_in("" if alone else grid.caption),
        )
        self.has_jobs = any(each not in (self.ends or ()) for each in grid.having("job", "task", "operation"))
        self.lengths = [each for each in grid.having("time", "setup", "wait") if each.timed]

    @cached_property
    def qualifiers(self) -> frozenset[str]:
        """Those of its caption and of its headers."""
        return self.captioned.union(*(qualifiers_in(each.title) for each in self.grid.columns[:20]))

    @property
    def has_dates(self) -> bool:
        return any(
            each.form == "date" or each.timed and "date" in each.heading.meanings for each in self.grid.columns[:20]
        )

    @property
    def has_spans(self) -> bool:
        return bool(self.ends and self.ends[0].form != "text") or any(map(has_hours, self.grid.columns[:20]))

    @property
    def says_downtime(self) -> bool:
        is_headed = self.ends and self.grid.having("downtime") and self.caption.role != "shift"
        return "downtime" in self.caption.meanings or bool(is_headed)

    @property
    def says_shifts(self) -> bool:
        return "shift" in self.caption.meanings or any(
            "shift" in each.heading.meanings for each in self.grid.columns[:20]
        )


def settings(signs: Signs) -> bool:
    return not signs.alone and not signs.has_jobs and bool(settings_in(signs.grid))


def notes(signs: Signs) -> bool:
    grid = signs.grid
    wordy = not grid.headed and (signs.caption.plain == "note" or all(each.form == "text" for each in grid.columns))
    return not signs.alone and (wordy or not grid.size and not grid.having("job", "machine", "date", "operator"))


def results(signs: Signs) -> bool:
    grid = signs.grid
    return sum("result" in each.heading.meanings for each in grid.columns) > 1 and not grid.having(
        "operation", "sequence", "step"
    )


def overtime(signs: Signs) -> bool:
    has_spans = signs.has_spans or bool(signs.lengths and signs.grid.having("start", "from"))
    return not signs.has_jobs and has_spans and "overtime" in signs.qualifiers


def holidays(signs: Signs) -> bool:
    is_ticked = not signs.has_spans and not signs.grid.having("machine") and working_days_in(signs.grid) is not None
    return not signs.has_jobs and signs.has_dates and ("holiday" in signs.qualifiers or is_ticked)


def working_days_in(grid: Grid) -> Column | None:
    """The ticks with which a factory calendar says of each date whether it is worked."""
    said = (each for each in grid.columns[:9] if qualifiers_in(each.title) & {"available", "workdays"})
    ticked = (each for each in said if set(map(tick_in, set(each.cells))) == {True, False})
    return next((each for each in ticked if "not" not in qualifiers_in(each.title)), None)


def operators(signs: Signs) -> bool:
    """It lists people, with their skills or their weekly hours. A table of their absences is downtime."""
    return _lists(signs, "operator") and not (signs.has_spans and (signs.has_dates or signs.says_downtime))


def tools(signs: Signs) -> bool:
    return _lists(signs, "tool") and not signs.ends and not is_square(signs.grid)


def _lists(signs: Signs, role: str) -> bool:
    said = signs.first.given or signs.first.heading.role
    is_keyed = said == role or signs.caption.role == role and said in ("name", "id", "")
    is_keyed |= said in ("id", "name") and role in (each.heading.role for each in signs.grid.columns[1:2])
    return is_keyed and not signs.alone and not signs.grid.having("job", "task", "product") and not signs.lengths


def machines_with_their_shifts(signs: Signs) -> bool:
    is_listed = signs.first in signs.grid.having("machine") and signs.first.unique and not signs.has_dates
    is_plain = signs.caption.role != "shift" and not signs.says_downtime and not signs.has_jobs
    is_counted = signs.grid.having("quantity", "count") and signs.ends and has_clocks(signs.ends[0])
    return not signs.alone and is_listed and is_plain and bool(signs.says_shifts or is_counted)


def availability(signs: Signs) -> bool:
    said = "available" in signs.captioned or any("available" in qualifiers_in(each.title) for each in signs.ends or ())
    is_dated = signs.has_dates and not (signs.ends and has_clocks(signs.ends[0]) and not signs.ends[0].use.of)
    is_open = said and "not" not in signs.captioned or signs.says_shifts and is_dated
    return not signs.has_jobs and signs.has_spans and is_open and not signs.says_downtime


def downtime(signs: Signs) -> bool:
    return not signs.has_jobs and signs.says_downtime


def shifts(signs: Signs) -> bool:
    return not signs.has_jobs and (signs.caption.role == "shift" or signs.has_spans and signs.says_shifts)


def a_list_of_changes(signs: Signs) -> bool:
    if not signs.ends or signs.has_jobs or signs.alone and signs.grid.having("product"):
        return False
    first = signs.ends[0]
    is_a_moment = first.heading.role == "start" or first.form == "date" or has_clocks(first)
    return first.form == "text" or bool(signs.lengths) and not is_a_moment


def spans_of_machines(signs: Signs) -> bool:
    if not signs.ends or signs.has_jobs or signs.grid.having("product", "id", "name"):
        return False
    return not signs.alone or signs.ends[0].heading.role == "from"


def a_matrix_of_changes(signs: Signs) -> bool:
    if not is_square(grid := signs.grid):
        return False
    rows = {key: row for row, key in enumerate(signs.first.keys)}
    diagonal = [each.cells[rows[key_of(each.title)]] for each in grid.columns[1:]]
    hollow = all(form_of(cell) == "nothing" or cell == "0" for cell in diagonal)
    is_named = signs.caption.role in ("setup", "wait") or {"from", "to"} <= heading(signs.first.title).meanings
    return is_named or hollow and (not signs.alone or signs.first.form == "text")


def machines(signs: Signs) -> bool:
    grid = signs.grid
    times = [each for each in grid.having("product", "time") if "cleaning" not in qualifiers_in(each.title)]
    times = [each for each in times if each.heading.sure or signs.caption.role != "machine"]
    if signs.alone or signs.first not in grid.having("machine") or signs.has_jobs or times:
        return False
    unexplained = sum(each.timed and each.heading.role in ("", "job", "step") for each in grid.columns[1:])
    return 2 * unexplained < len(grid.columns) or unexplained == 1 and signs.caption.plain == "machine"


RULES = (
    (settings, "settings"),
    (notes, "notes"),
    (results, "results"),
    (overtime, "overtime"),
    (holidays, "holidays"),
    (operators, "operators"),
    (tools, "tools"),
    (machines_with_their_shifts, "machines"),
    (availability, "availability"),
    (downtime, "downtime"),
    (shifts, "shifts"),
    (a_list_of_changes, "changes"),
    (spans_of_machines, "downtime"),
    (a_matrix_of_changes, "changes"),
    (machines, "machines"),
)


def kind_of(grid: Grid, alone: bool) -> str:
    """One of TITLES; or notes or settings; or an empty text for a table that may hold jobs."""
    if alone and (not grid.size or not grid.headed and all(each.form == "text" for each in grid.columns)):
        return ""
    signs = Signs(grid, alone)
    return next((kind for rule, kind in RULES if rule(signs)), "")


def settings_in(grid: Grid) -> dict[str, str]:
    """The labels of rows such as "Plan start | 2027-01-11 06:00", each with its role: `begin` or `unit`."""
    found = {}
    for row in grid.rows[:20] if len(grid.rows) <= 20 else ():
        if len(cells := [cell for cell in row.cells if cell]) == 2:
            said = heading(cells[0])
            if said.role == "start" and form_of(cells[1]) == "date":
                found[cells[0]] = "begin"
            elif "piece" in said.meanings and said.sure and len(cells[1]) > 1 and unit_named(cells[1]):
                found[cells[0]] = "unit"
    return found

"""The readings of a table with a row for each job and a column of times for each machine, or the reverse."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from sched_gpu.instances.tables import traits
from sched_gpu.instances.tables.finding import counts_up
from sched_gpu.instances.tables.grid import HEADER, Column, Grid
from sched_gpu.instances.tables.headings import Heading, heading, unit_named
from sched_gpu.instances.tables.roles import OF_JOBS, Reading, aside

KEYS = ("job", "task", "product", "id", "name")
STEPS = ("operation", "step")
NAMELESS, REPEATED = 5, 9  # the costs of a table without names, and of one in which they repeat
PLURAL = re.compile(r"[A-Za-z]{2,}[^\W\dsui]s")  # things that are counted, among stages
FAR = 8  # times the other columns' numbers, which is hardly a stage


def readings(grid: Grid, transpose: bool, forced: bool) -> Iterator[Reading]:
    names, notes = _names(grid)
    leaning = _leaning(grid, names) if names and grid.headed else 0
    if transpose or leaning > 0 and not (forced and leaning < 1):
        yield from _turned(grid, names, transpose)
    if not transpose and leaning < 1:
        for reading in _upright(grid, names, forced):
            yield replace(reading, notes=notes + reading.notes)


def turned_readings(grid: Grid, transpose: bool) -> Iterator[Reading]:
    names, _ = _names(grid)
    if transpose or names and grid.headed and _leaning(grid, names) > 0:
        yield from _turned(grid, names, transpose)


def _turned(grid: Grid, names: Column | None, asked: bool) -> Iterator[Reading]:
    others = [each for each in grid.columns if each is not names]
    of_machines = [each for each in others if each.heading.plain in ("count", "ready", "capacity", "setup")]
    jobs = [each for each in others if each in of_machines or _may_be_job(each)]
    named = [each for each in jobs if each not in of_machines]
    if (
        not named
        or not asked
        and len(named) < 3
        and all(each.heading.role not in ("", *KEYS) and not each.given for each in named)
    ):
        return
    turned = grid.transposed(names, jobs)
    notes = [] if asked else ["the rows were read as machines and the columns as jobs, as their names suggest"]
    for reading in _upright(turned, turned.columns[0] if grid.headed else None, asked, by_name=False):
        left = [each for each in others if not _may_be_job(each) and each not in of_machines]
        reading.left_out = {each: "ignore" if aside(each) == "ignore" else "unknown" for each in left}
        yield replace(reading, turned=True, notes=notes + reading.notes)


def _may_be_job(column: Column) -> bool:
    """Jobs have all sorts of names, so only a plain word for something else rules a column out."""
    if column.given:
        return column.given in ("job", "machine", "time")
    if column.heading.role in KEYS[:3] and traits.stem_of(column.title):
        return column.timed
    return column.timed and (column.heading.plain in ("", "time") or "stage" in column.heading.meanings)


def _names(grid: Grid) -> tuple[Column | None, list[str]]:
    if given := [each for each in grid.columns if each.given == "job"]:
        return given[0], []
    columns = [each for each in grid.columns if each.given in ("", "machine", "time")]
    if not columns:
        return None, []
    first, series = columns[0], series_among(grid.columns)
    labelled = [
        each
        for each in columns
        if not each.given and each not in series and _corner(each).role in KEYS and each.distinct
        if each is first or each.unique or not each.timed
        if not each.timed or each is first and "stage" not in each.heading.meanings or _corner(each).plain in KEYS
    ]
    if labelled and not (first.form == "text" and first.unique and not first.heading.role and labelled[0].timed):
        if _corner(first).plain not in ("machine", *STEPS) or first.timed:
            best = min(labelled, key=lambda e: (not e.unique, not re.search("job|name", e.title, re.I), e.timed))
            return best, []
    if first.given:
        return None, []
    if grid.headed and len(columns) > 1 and (not first.title or _corner(first).plain in ("machine", *STEPS)):
        return first, []
    if first.form in ("text", "pairs", "numbers") and len(columns) > 1:
        texts = [each for each in columns if each.form == "text" and each.unique and aside(each) == "unknown"]
        return (first if first.unique or not texts else texts[0]), []
    if len(columns) == 1 or first in series or first.heading.role or "stage" in first.heading.meanings:
        return None, []
    ids = [first.wholes[cell] for cell in first.cells if cell in first.wholes]
    others = max(map(traits.scale_of, columns[1:]))
    ascending = len(ids) > 5 and ids == sorted(ids) or counts_up(first.cells) and len(ids) > 2 - grid.headed
    named = len(set(ids)) == grid.size and (ascending or grid.headed and min(ids) > max(99, 10 * others))
    taken = "job names" if named else "a machine's times. If it names the jobs, head it 'job'"
    return (first if named else None), [f"the first column holds numbers, and was read as {taken}"] * (
        named or grid.headed
    )


def _corner(column: Column) -> Heading:
    """Of "Job / Machine", the first part speaks of the rows."""
    parts = re.split(r"\s*[/\\|]\s*", column.title)
    return heading(parts[0]) if len(parts) == 2 and all(heading(part).role for part in parts) else column.heading


def _leaning(grid: Grid, names: Column) -> float:
    """From 1 on, the rows are machines. Between 0 and 1 they may be."""
    if names.given:
        return 0

    def towards_machines(texts: list[str]) -> float:
        said = [heading(text) for text in texts[: traits.SAMPLE]]
        said = [each for each in said if not each.plain or "stage" in each.meanings]
        if not said:
            return 0
        series = len({traits.stem_of(text) for text in texts[: traits.SAMPLE] if not heading(text).plain}) == 1
        for roles, weight in ((("machine", *STEPS), 2), (KEYS[:3], -2)):
            if series and all(each.role in roles for each in said):
                return weight
        if len(said) > 1 and all(each.role == "time" and each.subject for each in said):
            return 2
        stages = sum(bool(each.meanings & {"stage", "rest"}) for each in said)
        return 1 if stages == len(said) > 2 else 0.9 if 3 * stages > 2 * len(said) > 2 else 0

    corner = _corner(names)
    said = 1.5 if corner.role == "machine" else 1 if corner.plain in STEPS else -2 * (corner.role in KEYS[:3])
    across = [each.title for each in grid.columns if each is not names and each.timed]
    roles = [heading(text).plain for text in names.distinct[: traits.SAMPLE] if "stage" not in heading(text).meanings]
    if (
        "time" in roles
        and not any(map(unit_named, names.distinct[:9]))
        and 2 * sum(role in OF_JOBS for role in roles) >= grid.size - 1
    ):  # its rows are a job's fields
        return 2
    bare = all(len(title) == 1 or title.isdigit() for title in across)
    if said < 0 and bare:  # "Job" may head the row of their names
        said = 0
    leaning = said + towards_machines(names.distinct) - towards_machines(across)
    return max(leaning, 1 if bare else 0.5) if {"due", "release", "weight"} & {*roles} else leaning


def series_among(columns: list[Column]) -> set[Column]:
    """Those whose headers differ in a number or a letter alone."""
    stems = Counter(traits.stem_of(each.title) for each in columns)
    found = {each for each in columns if (stem := traits.stem_of(each.title)) and stems[stem] > 1}
    letters = sorted(each.title.upper() for each in found if len(each.title) == 1 and each.title.isalpha())
    in_a_row = all(ord(b) == ord(a) + 1 for a, b in zip(letters, letters[1:]))
    return found if in_a_row else {each for each in found if len(each.title) > 1 or each.title.isdigit()}


def _upright(grid: Grid, names: Column | None, forced: bool, by_name: bool = True) -> Iterator[Reading]:
    others = [each for each in grid.columns if each is not names]
    if not forced and any(_is_of_operations(each) for each in others):
        return
    sure, doubtful = machine_columns([each for each in others if each.timed or not each.distinct], grid)
    if not sure and not doubtful:
        return
    if not sure or not by_name and not any(each.heading.role for each in doubtful):
        sure, doubtful = [each for each in others if each in sure + doubtful], []
    if len(sure) == 1 and not sure[0].given and not forced and not _is_a_machine(sure[0], grid):
        return
    cost = REPEATED if names and not names.unique else 0 if names or not grid.having("") else NAMELESS
    if not names and (series_among(sure) or traits.names_machines([each.title for each in sure])):
        cost = 0
    if cost == NAMELESS and not forced and grid.columns[0].form == "date":  # a log
        return
    notes = [] if grid.headed or not by_name else ["the table has no header: each row was read as a job"]
    for each in sure:
        if (
            each.heading.role in ("setup", "wait", "due", "release")
            and not each.given
            or _may_be_a_stage(each)
            and "stage" not in each.heading.meanings
        ):
            notes.append(f'{each.label!r} was read as a machine. If it is none, give --columns "{each.label}=ROLE"')
    counted = dict[Column, str]()
    if len(doubtful) == 1 and all(each.heading.pieces for each in sure) and not grid.having("quantity", "multiplier"):
        counted[doubtful.pop()] = "quantity"
    for columns in [sure + doubtful, sure][: 1 + bool(doubtful)]:
        roles = {each: _other_role(each, sure) for each in others} | counted | dict.fromkeys(columns, "times")
        yield (reading := Reading("matrix", grid, roles | ({names: "job"} if names else {}), cost, notes=notes))
        if not forced and len(columns) > 1 and all(each.heading.meanings & {"line", "alternative"} for each in columns):
            yield replace(reading, layout="alternatives")


def _is_of_operations(column: Column) -> bool:
    if column.given:
        return (
            column.given in ("operation", "sequence", "machines", "route")
            or column.given == "machine"
            and not column.timed
        )
    plain = column.heading.plain
    return (
        plain == "route"
        or plain == "machine"
        and "stage" not in column.heading.meanings
        and not (column.timed and traits.stem_of(column.title))
    )


def _is_a_machine(column: Column, grid: Grid) -> bool:
    """A single column of numbers is a shop only by its header, or if nothing else is there."""
    said = column.heading
    known = said.role in ("time", "machine", "rate") or "stage" in said.meanings or traits.stem_of(column.title)
    return bool(known) or not grid.having("quantity")


def _other_role(column: Column, machines: list[Column]) -> str:
    role = aside(column)
    if (
        role == "ignore" and column.timed and _may_be_a_stage(column, *["id"] * (not column.unique))
    ):  # it is named as ignored if it looks like times
        return "unknown" if traits.scale_of(column) <= 2 * max(map(traits.scale_of, machines)) else role
    return "release" if role == "ready" and not column.given else "ignore" if role == "job" else role


def machine_columns(columns: list[Column], grid: Grid) -> tuple[list[Column], list[Column]]:
    """Those that hold a machine's times, and those that may."""
    series = series_among(columns)
    verdicts = {each: _by_header(each, each in series) for each in columns}
    core = [each for each in columns if verdicts[each] == "yes"] or [e for e in columns if verdicts[e] == "unknown"]
    general = [
        each
        for each in core
        if each.heading.role == "time" and each.heading.sure and not each.heading.subject and not each.given
    ]
    if len(general) == 1 and len(core) > 2 and general[0] not in series:  # "Duration" beside stages is no other stage
        core.remove(general[0])
        verdicts[general[0]] = "hardly"
    if len(core) > 2 and core[-1] not in series and _is_like_a_due_date(core[-1], core[:-1]):
        verdicts[core.pop()] = "maybe"
    for before, each, behind in zip(columns, columns[1:], columns[2:]):
        if verdicts[each] == "no" and before in core and behind in core and not series and _may_be_a_stage(each, "id"):
            verdicts[each] = "either"
    scales = {each: traits.scale_of(each) for each in columns}
    styled = [each for each in core if verdicts[each] == "yes" and (each in series or each.heading.role == "time")]
    for each in columns:
        if verdicts[each] in ("yes", "no", "maybe"):
            continue
        rest = [other for other in core if other is not each and other.distinct]
        if verdicts[each] == "either" and each.heading.role in ("end", "due"):
            rest = [other for other in columns if other is not each and verdicts[other] in ("yes", "unknown", "either")]
            rest = [other for other in rest if other.heading.role not in ("end", "due", "release")]
        if verdicts[each] == "unknown":
            rest = [other for other in columns if other is not each and verdicts[other] in ("yes", "unknown")]
        usual = median([scales[other] for other in rest] or [scales[each]])
        far = scales[each] > FAR * usual > 0 and scales[each] > 2 * max(scales[other] for other in rest)
        if verdicts[each] == "either":
            verdicts[each] = "no" if _fits_its_word(each, rest, far, grid) else "yes"
        elif verdicts[each] == "hardly":
            verdicts[each] = "no" if far or not rest or counts_up(each.cells) and grid.size > 1 else "maybe"
        else:
            odd = len(styled) > 1 and len(styled) == len(rest)
            odd |= PLURAL.fullmatch(each.title) is not None and not any(PLURAL.fullmatch(other.title) for other in rest)
            outer = each in (columns[0], columns[-1]) or verdicts[columns[columns.index(each) - 1]] == "no"
            clocked = any(other.form == "duration" for other in rest) and each.form == "number"
            odd |= bool(rest) and all(other.heading.pieces for other in rest)
            verdicts[each] = "maybe" if far or odd or clocked or outer and _is_a_grade(each, usual) else "yes"
    sure, doubtful = ([each for each in columns if verdicts[each] == verdict] for verdict in ("yes", "maybe"))
    return sure, doubtful


def _by_header(column: Column, in_series: bool) -> str:
    said = column.heading
    staged = bool(said.meanings & {"stage", "rest"})
    if column.given:
        return "yes" if column.given in ("machine", "time") else "no"
    if not column.title:
        return "yes" if column.distinct else "no"
    if not column.distinct and not (in_series or staged) or said.role == "total":
        return "no"
    if said.role in ("", "time", "rate", "machine", *STEPS) and (said.role or staged or in_series):
        return "yes" if said.role != "rate" or said.unit else "no"
    if in_series and (said.role in (*KEYS, "tool", "operator", "from", "to", "note") or len(column.title) == 1):
        return "yes"
    if said.role in ("", "from", "to"):
        return "maybe" if re.search(r"\(\s*\d\s*[-=–]", column.title) else "unknown"
    if staged:
        lone = len(said.subject.split()) <= 1 + said.numbered and len(re.findall(r"[^\W\d]+", _bare(column.title))) == 1
        if lone or said.role == "end" and "finishing" in said.subject:
            return "either"
        return "yes" if said.role in (*KEYS[:3], "tool", "family") or said.numbered and said.role == "id" else "no"
    if said.role in (*KEYS, "sequence") or not said.sure and said.role in ("note", "tool", "family", "after", "before"):
        return "hardly" if "id" not in said.meanings or said.numbered else "no"
    return "no"


def _may_be_a_stage(column: Column, *more: str) -> bool:
    """Between two stages, Colour or Buffer is another."""
    other = (
        "note",
        "tool",
        "capacity",
        "status",
        "operator",
        "efficiency",
        "description",
        "shift",
        "downtime",
        "route",
    )
    return (
        not column.given
        and column.heading.role in other + more
        and bool(column.distinct)
        and _bare(column.title).strip().isalpha()
    )


def _bare(title: str) -> str:
    return re.sub(r"[(\[].*", "", title)


def _fits_its_word(column: Column, machines: list[Column], far: bool, grid: Grid) -> bool:
    """Finish, Delivery and Drawing are stages, unless the cells are ends, due dates or numbers of drawings."""
    role = column.heading.role
    if role in ("start", "end") and grid.having("start") and grid.having("end"):
        pair = zip(*(grid.having(each)[0].cells[: traits.SAMPLE] for each in ("start", "end")))
        spans = [traits.rough(end) - traits.rough(start) for start, end in pair]
        machines = [each for each in machines if each.heading.role not in ("start", "end")]
        return all(span >= work for span, work in zip(spans, _work(machines)))
    if role == "end" and any(grid.columns.index(each) > grid.columns.index(column) for each in machines):
        return far
    if role in ("end", "due") and machines:
        beyond = [traits.rough(cell) >= work for cell, work in zip(column.cells, _work(machines))]
        return all(beyond) if role == "end" else 2 * sum(beyond) >= len(beyond)
    return far or role == "release" and any(traits.rough(cell) == 0 for cell in column.cells)


def _work(machines: list[Column]) -> list[float]:
    return [sum(map(traits.rough, row)) for row in zip(*(each.cells[: traits.SAMPLE] for each in machines))]


def _is_like_a_due_date(column: Column, machines: list[Column]) -> bool:
    """It is no known stage, and in each row it is beyond the sum of the times."""
    said = column.heading
    if column.given or said.meanings & {"stage", "rest", "machine", *STEPS} or len(column.cells) < 3:
        return False
    alike = all(each.heading.unit == said.unit or not each.heading.unit for each in machines)
    return alike and all(traits.rough(cell) > work for cell, work in zip(column.cells, _work(machines)))


def _is_a_grade(column: Column, usual: float) -> bool:
    """Such as a priority from 1 to 5, beside much longer times."""
    grades = set(column.wholes.values())
    return len(column.cells) > 2 and 1 in grades and grades <= {1, 2, 3, 4, 5} and usual >= 10


def refuse_unheaded(reading: Reading) -> None:
    for column in reading.having("times"):
        if reading.grid.headed and not column.title:
            row = next(row for row, cell in enumerate(column.cells) if cell)
            cause = f"{column.cells[row][:40]!r} stands in a column that has no header"
            raise column.fault(HEADER if reading.turned else row, "the name is missing" if reading.turned else cause)

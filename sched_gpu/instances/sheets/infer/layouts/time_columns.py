"""Tells which columns of numbers hold a machine's times, by their headers and beside their neighbours."""

import re
from collections import Counter
from statistics import median

from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.series import rough, stem_of
from sched_gpu.instances.sheets.extract.table_detection import counts_up
from sched_gpu.instances.sheets.extract.words import qualifiers_in, tokens
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.roles import KEYS

STAGES = ("operation", "step")
PLURAL = re.compile(r"[A-Za-z]{2,}[^\W\dsui]s(?<!aas)")  # things that are counted, among stages
PEERS = 60  # A column is compared with at most so many others.
FAR = 8  # times the other columns' numbers, which is hardly a stage


def series_among(columns: list[Column]) -> set[Column]:
    """Those whose headers differ in a number or a letter alone."""
    stems = Counter(stem_of(each.title) for each in columns)
    found = {each for each in columns if (stem := stem_of(each.title)) and stems[stem] > 1}
    letters = sorted(each.title.upper() for each in found if len(each.title) == 1 and each.title.isalpha())
    in_a_row = all(ord(b) == ord(a) + 1 for a, b in zip(letters, letters[1:]))
    return found if in_a_row else {each for each in found if len(each.title) > 1 or each.title.isdigit()}


def machine_columns(columns: list[Column], grid: Grid) -> tuple[list[Column], list[Column]]:
    """Those that hold a machine's times, and those that may."""
    series = series_among(columns)
    verdicts = {each: _by_header(each, each in series) for each in columns}
    core = [each for each in columns if verdicts[each] == "yes"] or [e for e in columns if verdicts[e] == "unknown"]
    endings = {each.title.split()[-1] for each in core if " " in each.title and each.heading.subject}
    for each in columns:  # "Finish time" beside "Cut time"
        alike = "stage" in each.heading.meanings and each.title.count(" ") == 1 and each.title.split()[-1] in endings
        if verdicts[each] == "no" and alike and each.heading.role == "end" and not each.given:
            verdicts[each] = "either"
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
    stages, peers = set(core), columns[:PEERS]
    for before, each, behind in zip(columns, columns[1:], columns[2:]):
        if (
            verdicts[each] == "no"
            and before in stages
            and behind in stages
            and not series
            and may_be_a_stage(each, "id")
        ):
            verdicts[each] = "either"
    scales = {each: column_features.scale_of(each) for each in columns}
    styled = [
        each for each in core[:PEERS] if verdicts[each] == "yes" and (each in series or each.heading.role == "time")
    ]
    for each in columns if core and not styled else ():
        if verdicts[each] in ("no", "hardly") and _is_a_verb_over_times(each, core):
            verdicts[each] = "yes"
    for at, each in enumerate(columns):
        if verdicts[each] in ("yes", "no", "maybe"):
            continue
        rest = [other for other in core[:PEERS] if other is not each and other.distinct]
        if verdicts[each] == "either" and each.heading.role in ("end", "due"):
            rest = [other for other in peers if other is not each and verdicts[other] in ("yes", "unknown", "either")]
            rest = [other for other in rest if other.heading.role not in ("end", "due", "release")]
        if verdicts[each] == "unknown":
            rest = [other for other in peers if other is not each and verdicts[other] in ("yes", "unknown")]
        usual = median([scales[other] for other in rest] or [scales[each]])
        far = scales[each] > FAR * usual > 0 and scales[each] > 2 * max(scales[other] for other in rest)
        if verdicts[each] == "either":
            thin = each.heading.role == "end" and not far and len(rest) * grid.size < 8 and not grid.having("start")
            verdicts[each] = "yes" if not _fits_its_word(each, rest, far, grid) else "maybe" if thin else "no"
        elif verdicts[each] == "hardly":
            verdicts[each] = "no" if far or not rest or counts_up(each.cells) and grid.size > 1 else "maybe"
        else:
            odd = len(styled) > 1 and len(styled) == len(rest)
            odd |= PLURAL.fullmatch(each.title) is not None and not any(PLURAL.fullmatch(other.title) for other in rest)
            outer = each in (columns[0], columns[-1]) or verdicts[columns[at - 1]] == "no"
            clocked = any(other.form == "duration" for other in rest) and each.form == "number"
            odd |= bool(rest) and all(other.heading.pieces for other in rest)
            verdicts[each] = "maybe" if far or odd or clocked or outer and _is_a_grade(each, usual) else "yes"
    sure, doubtful = ([each for each in columns if verdicts[each] == verdict] for verdict in ("yes", "maybe"))
    return sure, doubtful


def _is_a_verb_over_times(column: Column, stages: list[Column]) -> bool:
    """Code, Model and Type are stages too, unless their cells count up, or are smaller or larger than times are."""
    if (
        column.given
        or "verb" not in qualifiers_in(column.title)
        or len(tokens(_bare(column.title))) > 1
        or not column.distinct
    ):
        return False
    own, usual = column_features.scale_of(column), median(map(column_features.scale_of, stages[:PEERS]))
    is_a_label = (
        len(column.cells) > 1 and counts_up(column.cells) or max(map(rough, column.distinct)) <= min(5, usual / 2)
    )
    return column.timed and not is_a_label and own <= FAR * usual


def is_a_counter(column: Column) -> bool:
    """A first column of 1, 2, 3 or 101, 102, 103, whatever its header."""
    if column.letter != "A" or not column.title or len(column.cells) < 3 or column.heading.role in ("time", "machine"):
        return False
    return not 1 < rough(column.cells[0]) < 100 and counts_up(column.cells)


def _by_header(column: Column, in_series: bool) -> str:
    said = column.heading
    staged = bool(said.meanings & {"stage", "rest"})
    if column.given:
        return "yes" if column.given in ("machine", "time") else "no"
    if is_a_counter(column) and not in_series:
        return "no"
    if not column.title:
        return "yes" if column.distinct else "no"
    if not column.distinct and not (in_series or staged) or said.role == "total":
        return "no"
    if said.role in ("", "time", "rate", "machine", *STAGES) and (said.role or staged or in_series):
        return "yes" if said.role != "rate" or said.unit else "no"
    if in_series and (said.role in (*KEYS, "tool", "operator", "from", "to", "note") or len(column.title) == 1):
        return "yes"
    if said.role in ("", "from", "to") or said.role == "note" and not said.sure and len(tokens(column.title)) == 1:
        return "maybe" if re.search(r"\(\s*\d\s*[-=–]", column.title) else "unknown"
    if staged:
        lone = len(said.subject.split()) <= 1 + said.numbered and len(re.findall(r"[^\W\d]+", _bare(column.title))) == 1
        if lone or said.role == "end" and "finishing" in said.subject:
            return "either"
        return "yes" if said.role in (*KEYS[:3], "tool", "family") or said.numbered and said.role == "id" else "no"
    if said.role in (*KEYS, "sequence") or not said.sure and said.role in ("note", "tool", "family", "after", "before"):
        return "hardly" if "id" not in said.meanings or said.numbered else "no"
    return "no"


def may_be_a_stage(column: Column, *more: str) -> bool:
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
        pair = zip(*(grid.having(each)[0].cells[: column_features.SAMPLE] for each in ("start", "end")))
        spans = [rough(end) - rough(start) for start, end in pair]
        machines = [each for each in machines if each.heading.role not in ("start", "end")]
        return all(span >= work for span, work in zip(spans, _work(machines)))
    if role == "end" and any(grid.columns.index(each) > grid.columns.index(column) for each in machines):
        return far
    if role in ("end", "due") and machines:
        beyond = [rough(cell) >= work for cell, work in zip(column.cells, _work(machines))]
        return all(beyond) if role == "end" else 2 * sum(beyond) >= len(beyond)
    return far or role == "release" and any(rough(cell) == 0 for cell in column.cells)


def _work(machines: list[Column]) -> list[float]:
    return [sum(map(rough, row)) for row in zip(*(each.cells[: column_features.SAMPLE] for each in machines))]


def _is_like_a_due_date(column: Column, machines: list[Column]) -> bool:
    """It is no known stage, and in each row it is beyond the sum of the times."""
    said = column.heading
    if column.given or said.meanings & {"stage", "rest", "machine", *STAGES} or len(column.cells) < 3:
        return False
    alike = all(each.heading.unit == said.unit or not each.heading.unit for each in machines)
    return alike and all(rough(cell) > work for cell, work in zip(column.cells, _work(machines)))


def _is_a_grade(column: Column, usual: float) -> bool:
    """Such as a priority from 1 to 5, beside much longer times."""
    grades = set(column.wholes.values())
    return len(column.cells) > 2 and 1 in grades and grades <= {1, 2, 3, 4, 5} and usual >= 10

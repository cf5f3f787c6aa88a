"""Rules for the tables of changeovers and of transport times."""

import re

from sched_gpu.instances.sheets.build.fields.machines import in_order, machine_key
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Grid, key_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.words import qualifiers_in, words_in
from sched_gpu.instances.sheets.infer.draft import leave
from sched_gpu.instances.sheets.infer.rules.own_table import OwnTable
from sched_gpu.instances.sheets.infer.tables.table_types import ends_of, is_square
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping
from sched_gpu.instances.sheets.mapping.roles import OTHERS
from sched_gpu.model.values.machine_lookup import Machines


def settle_columns(grid: Grid) -> None:
    """A list has from, to, a time and perhaps a machine. Anything else is a matrix, whose headers are names."""
    ends = None if is_square(grid) else ends_of(grid)
    is_bare = not grid.headed and len(grid.columns) in (3, 4) and grid.columns[2].timed
    if grid.flag and is_bare and all(form_of(cell) == "text" for cell in grid.columns[1].cells):
        for column, role in zip(grid.columns, ("from", "to", "time", "machine")):
            column.use.role = role
    elif ends:
        ends[0].use.role, ends[1].use.role = "from", "to"
        rest = [each for each in grid.columns if each not in ends]
        times = [
            each
            for each in rest
            if (each.given or each.heading.role) in ("time", "setup", "wait") and each.form != "text"
        ]
        times = times or [each for each in rest if each.timed and not each.heading.role] or rest[: len(rest) == 1]
        if len(times) != 1:
            raise grid.columns[0].fault(HEADER, f"{grid.name} needs the columns from, to and one time")
        times[0].use.role = "time"
        for column in [each for each in rest if (each.given or each.heading.role) == "machine"][:1]:
            column.use.role = "machine"
    else:
        _settle_matrix(grid)


def _settle_matrix(grid: Grid) -> None:
    """Its unit may stand in its corner, above it, or in its sheet's name."""
    corner = grid.columns[0]
    texts = [corner.title, grid.caption, *(row.cells[0] for row in grid.table.head[:2] if grid.flag)]
    times = ColumnMapping("time", next(filter(None, (heading(text).unit for text in texts)), None))
    ends = [each for word in words_in(corner.title) for each in word.meanings & {"from", "to"}]
    times.reads = "to-from" if ends == ["to", "from"] else None
    grid.entry.matrix, corner.use.role = bool(grid.flag), "from"
    grid.entry.columns = {OTHERS: times} if grid.flag else {corner.key: corner.use, OTHERS: times}
    for column in grid.columns[1:]:
        column.use = times


def labels_of(grid: Grid) -> set[str]:
    """The keys of the names between which it has changes."""
    ends = [each for each in grid.columns if each.role in ("from", "to")]
    if len(ends) == 2:
        return {*ends[0].keys, *ends[1].keys}
    return {key_of(each.title) for each in grid.columns[1:]} - {""}


def changeovers_may_go_by_any_column(own: OwnTable) -> None:
    """That may be the colour or the product. Where the jobs' numbers fit too, a column of types goes first."""
    tables = [grid for grid in own.sides.get("changes", ()) if grid.flag != "transport"]
    labels = {label for grid in tables for label in labels_of(grid)}
    if not labels or any(set(each.keys) - {""} <= labels for each in own.having("family")):
        return
    able = [
        each
        for each in own.having("ignore", "unknown", "tool", "operation", "id")
        if set(each.keys) <= labels and each.key
    ]
    typed = [each for each in able if each.heading.meanings & {"sort", "family"} or "kind" in qualifiers_in(each.title)]
    is_by_job = any(set(each.keys) <= labels for each in own.having("job"))
    if not able and not is_by_job:
        return
    for column in own.having("family"):
        column.use.role = "ignore"
    for column in typed[:1] or able[: not is_by_job]:
        if column.role == "operation" or column.role == "tool" and own.sides.get("tools"):
            own.draft.entry_of(column).columns["Family (derived)"] = ColumnMapping("family", source=column.key)
        else:
            column.use.role, column.use.ignores = "family", None
        if column.timed:
            own.draft.guess(f"the changeovers were taken to go by the numbers in {column.label!r}")


def changes_between_machines_are_transport(own: OwnTable) -> None:
    """A caption may name the machine that a table of changeovers is for."""
    names = [
        name
        for grid in own.sides.get("machines", ())
        for each in grid.columns
        if each.role in ("machine", "centre")
        for name in each.distinct
    ]
    keys, order = set(map(machine_key, own.machine_names + names)), own.machine_names
    numbered = Machines(order if own.one("times") or not order else in_order(order), len(order))
    jobs = {key for each in own.having("family") or own.having("job") for key in each.keys}

    def is_a_machine(label: str) -> bool:
        return machine_key(label) in keys or numbered.find(label) is not None

    for grid in (each for each in own.sides.get("changes", ()) if not each.flag):
        said, labels = {heading(grid.caption).role, *(each.heading.role for each in grid.columns)}, labels_of(grid)
        is_transport = "setup" not in said and ("wait" in said or all(map(is_a_machine, labels)))
        grid.entry.holds = "transport" if is_transport else "changeovers"
        if is_transport and "wait" not in said and labels <= jobs | set(map(str, range(1, len(jobs) + 1))):
            cause = f"{grid.name} may hold changeovers or transport times; call it one of the two"
            own.draft.ask(grid.columns[0].fault(HEADER, cause))
        words = re.split(r"\s*[:(),-]\s*|\s+", grid.caption)[:12]
        spans = (" ".join(words[a:b]) for a in range(len(words)) for b in range(len(words), a, -1))
        if not is_transport and not any(each.role == "machine" for each in grid.columns):
            for name in [text for text in spans if text and not text.isdigit() and is_a_machine(text)][:1]:
                grid.entry.columns["Machine (derived)"] = ColumnMapping("machine", constant=name)


def costs_and_distances_are_no_times(own: OwnTable) -> None:
    for grid in (each for each in own.sides.get("changes", ()) if not each.flag):
        times = [each for each in grid.columns if each.role == "time"]
        is_a_list = any(each.role == "to" for each in grid.columns)
        if not times or times[0].told or times[0].use.unit or is_a_list and times[0].heading.unit:
            continue
        texts = (times[0].title if is_a_list else grid.columns[0].title, grid.caption)
        if any("measure" in heading(text).meanings or "distance" in qualifiers_in(text) for text in texts):
            leave(grid.entry, f"{grid.name}, which holds no times")
        elif not any(heading(text).meanings & {"time", "setup", "wait"} for text in texts):
            own.draft.guess(f"the numbers in {grid.name} were read as the times of {grid.entry.holds}")


def a_corner_may_put_the_target_first(own: OwnTable) -> None:
    for grid in own.sides.get("changes", ()):
        if any(each.use.reads == "to-from" for each in grid.columns):
            own.draft.guess(
                f"by its corner {grid.columns[0].label!r}, {grid.name} was read from its columns to its rows"
            )


def a_bare_matrix_is_in_the_shops_order(own: OwnTable) -> None:
    """That is a guess where the shop has names, since they may stand in another order elsewhere."""
    for grid in (each for each in own.sides.get("changes", ()) if each.entry.matrix):
        named = (
            own.having("machine", "machines") if grid.flag == "transport" else own.having("family") or own.having("job")
        )
        is_bare = len(grid.columns) == grid.size > 1 and all(each.timed for each in grid.columns) and not grid.headed
        if is_bare and any(each.form == "text" for each in named):
            own.draft.guess(f"the matrix of {grid.flag} has no names, and was read in the order of the shop's own file")


OF_FAMILIES = (changeovers_may_go_by_any_column,)  # This runs before the rules that could use that column otherwise.
RULES = (
    changes_between_machines_are_transport,
    costs_and_distances_are_no_times,
    a_corner_may_put_the_target_first,
    a_bare_matrix_is_in_the_shops_order,
)

"""Rules for the machines and the steps of the shop's own table."""

import re
from collections import Counter
from itertools import pairwise

from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.lists import names_in
from sched_gpu.instances.sheets.extract.series import rank_of, rough, stem_of
from sched_gpu.instances.sheets.extract.words import qualifiers_in, tokens, words_in
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.rules.machine_lists import a_cell_may_list_alternatives
from sched_gpu.instances.sheets.infer.rules.own_table import OwnTable
from sched_gpu.instances.sheets.infer.rules.packed_routes import the_half_with_few_numbers_is_the_machine
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping

FEW = 12  # machines or operators at one stage
COUNT = re.compile(r"\s*(?:[(\[]\s*(?:[x×]\s*(\d{1,4})|(\d{1,4})\s*([^\W\d][^()\[\]]*|×))\s*[)\]]|\s[x×]\s?(\d{1,4}))$")
STAGED = re.compile(r"([^\W\d]+?)[ _]?(\d+)[\W_]*(\D+\d+)")
IDS = ("id", "job", "operation", "task", "step", "name", "product")  # Predecessors may name steps by such columns.


def a_header_may_count_its_machines(own: OwnTable) -> None:
    """As in "Oven (2 machines)" or "Oven x2"."""
    for column in own.having("times"):
        if (found := COUNT.search(column.title)) and found.start():
            noun = heading(found[3]) if found[3] and found[3] not in "x×" else None
            if not noun or noun.role in ("machine", "count") or "stage" in noun.meanings:
                column.use.name = column.title[: found.start()]
                column.use.count = max(1, int(found[1] or found[2] or found[4]))


def the_machines_of_one_stage_are_alternatives(own: OwnTable) -> None:
    """As under the headers S1M1 and S1M2, or under one above them such as "Stage 1"."""
    found = {}
    for column in own.having("times") if own.grid.entry.holds == "matrix" else ():
        above, name = heading(column.context), STAGED.fullmatch(column.title)
        if (
            name
            and (name[1].lower() == "s" or "level" in heading(name[1]).meanings)
            and heading(name[3]).role == "machine"
        ):
            found[column] = name[2]
        elif "level" in above.meanings and above.numbered and column.heading.role != "time":
            found[column] = column.context
        else:
            return
    if 1 < len(set(found.values())) < len(found):
        for column, stage in found.items():
            column.use.stage = stage
        own.draft.notes.append("the columns of one stage were read as alternatives")


def outer_rows_of_a_matrix_may_speak_of_its_machines(own: OwnTable) -> None:
    job, rows = own.one("job"), own.grid.entry.rows
    if own.grid.entry.holds != "matrix" or not job:
        return
    for row in sorted({*range(3), *range(own.grid.size - 3, own.grid.size)} & set(range(own.grid.size))):
        role = _of_machines(own, label := job.cells[row], row)
        if role in ("count", "ready") and role not in rows.values():
            rows[label] = role
            what = "numbers of machines" if role == "count" else "machines' ready times"
            tell = own.draft.notes.append if len(tokens(label)) > 1 else own.draft.guess
            tell(f"{label!r} was read as the {what}, and not as a job")
        elif role in ("capacity", "efficiency", "operator", "setup"):
            rows[label] = (
                role if role == "setup" or role == "capacity" and "batch" in qualifiers_in(label) else "unknown"
            )


def _of_machines(own: OwnTable, label: str, row: int) -> str:
    """A single word may as well be a job's name, so its numbers must be as small as counts are."""
    said = heading(label)
    role = "count" if said.plain == "machine" else said.plain
    if not role or "stage" in said.meanings:
        return ""
    if max(len(words_in(label)), len(tokens(label))) > 1 or role in ("ready", "capacity") or tokens(label) == ["setup"]:
        return role
    columns = own.having("times")
    few = max(rough(each.cells[row]) for each in columns) <= min(FEW, max(map(column_features.scale_of, columns)))
    return role if few and said.meanings & {"several", "count", "efficiency"} else ""


def zero_means_cannot_where_no_cell_is_empty(own: OwnTable) -> None:
    columns = own.having("times") if own.by_operation and not own.one("route") else []
    cells = {cell for each in columns for cell in each.cells}
    if (
        len(columns) > 1
        and "nothing" not in map(form_of, cells)
        and any(not c.strip("0.,:") or c == "-1" for c in cells)
    ):
        own.grid.entry.zero = "cannot"
        own.draft.guess("a time of 0 or -1 was read as a machine that cannot do the operation")


def a_spare_machine_is_an_alternative(own: OwnTable) -> None:
    columns = own.having("machine", "machines")
    for column in columns[1:] if columns and "alternative" not in columns[0].heading.meanings else ():
        column.use.reads = "alternative" if "alternative" in column.heading.meanings else None


def numbered_steps_go_by_their_numbers(own: OwnTable) -> None:
    """The columns "Machine 2" and "Time 2" come second, wherever they stand."""
    pairs = [own.having("machine", "machines"), own.having("time", "rate")]
    if own.grid.entry.holds == "steps" and all(
        len({stem_of(each.title) for each in columns}) == 1 for columns in pairs
    ):
        for columns in pairs:
            entries, ranked = (
                own.draft.entry_of(columns[0]).columns,
                sorted(columns, key=lambda each: rank_of(each.title)),
            )
            for column in ranked if ranked != columns else ():
                entries[column.key] = entries.pop(column.key)


def rates_on_several_lines_are_alternatives(own: OwnTable) -> None:
    """Without a column of operations, a product's rates are those of the machines that can make it."""
    if own.grid.entry.holds == "operations" and not own.one("operation", "sequence", "start", "time"):
        machine = own.one("machine", "machines")
        names = [name.rstrip("0123456789 _-") for name in machine.distinct] if machine else []
        is_one_kind = len(set(names)) == 1 or bool(machine and "line" in machine.heading.meanings)
        if own.one("rate") and own.has_several_rows and is_one_kind and not own.draft.mapping.format:
            own.grid.entry.holds = "alternatives"
            own.draft.guess(
                "a job's rows were read as the machines that can do it. If they are its steps, give --format operations"
            )


def predecessors_may_name_a_jobs_stations(own: OwnTable) -> None:
    """Each station then is a step of its own, even where two have one number."""
    machine, job = own.one("machine"), own.one("job")
    for column in (
        own.having("after", "before") if machine and job and own.by_operation and not own.one("operation") else ()
    ):
        names = {key_of(name) for cell in column.distinct for name in names_in(cell)[0]}
        if machine and job and names and names <= set(machine.keys) - set(job.keys) and machine.form == "text":
            own.draft.entry_of(machine).columns["Step (derived)"] = ColumnMapping("operation", source=machine.key)
            column.use.reads = "steps"


def predecessors_name_jobs_or_steps(own: OwnTable) -> None:
    """A name that fits both is a job's if it stands on the job's first row, or on all of them."""
    for column in own.having("after", "before"):
        said, outer = column.heading.meanings, -(column.role == "before")
        if own.by_operation and (
            said & {"operation", "step"} or "job" not in said and not _of_whole_jobs(own, column, outer)
        ):
            column.use.reads = "steps"
        for each in own.having("ignore"):
            each.use.role = "id" if each.heading.role in IDS and each.key else "ignore"


def _of_whole_jobs(own: OwnTable, column: Column, outer: int) -> bool:
    step = own.one("sequence", "operation")
    for rows in own.rows_by_job:
        covers = Counter(column.keys[row] for row in rows)
        ordered = sorted(rows, key=lambda row: rank_of(step.cells[row])) if step and step.role == "sequence" else rows
        for row in (row for row in rows if form_of(column.cells[row]) != "nothing" and column.cells[row] != "0"):
            is_outer = step.keys[row] == step.keys[ordered[outer]] if step else row == ordered[outer]
            if not is_outer and covers[column.keys[row]] < len(rows):
                return False
    return True


def without_operations_the_rows_are_steps(own: OwnTable) -> None:
    is_plain = own.grid.entry.holds == "operations" and not own.one("sequence", "operation") and own.has_several_rows
    if is_plain and not own.draft.mapping.format and "Step (derived)" not in own.grid.entry.columns:
        if own.one("start"):
            own.draft.notes.append(
                "there is no operation column: a job's rows are its steps, in the order of their starts"
            )
        else:
            own.draft.guess(
                "there is no operation column: a job's rows are its steps, in the order of the file. If they are its "
                "alternatives, give --format alternatives"
            )


def steps_with_one_number_and_two_names_are_both_done(own: OwnTable) -> None:
    number, name, job = own.one("sequence"), own.one("operation"), own.one("job")
    if not (number and name and job) or own.one("after", "before") or own.grid.entry.holds != "operations":
        return
    first: dict[tuple[str, str], int] = {}
    for row, key in enumerate(zip(job.keys, number.keys)):
        if name.keys[row] and name.keys[above := first.setdefault(key, row)] != name.keys[row]:
            own.draft.guess(
                f"{name.names[above]!r} and {name.names[row]!r} have one number at {number.place(row)}. Both are "
                "done, in the order of the file; alternatives need the same name"
            )
            return


def a_name_that_comes_back_is_another_step(own: OwnTable) -> None:
    """That is so unless the rows are sorted by machine."""
    name, machine, job = own.one("operation"), own.one("machine"), own.one("job")
    if not name or not job or own.one("sequence", "start") or own.grid.entry.holds != "operations":
        return
    if machine and column_features.is_grouped(machine) and not column_features.is_grouped(job):
        name.use.reads = "gathered"
    for rows in own.rows_by_job if not name.use.reads else ():
        seen = {name.keys[rows[0]]}
        for above, row in pairwise(rows):
            if name.keys[row] in seen and name.keys[row] != name.keys[above]:
                own.draft.guess(f"{name.names[row]!r} comes back at {name.place(row)}, and was read as another step")
                return
            seen.add(name.keys[row])


RULES = (
    a_header_may_count_its_machines,
    the_machines_of_one_stage_are_alternatives,
    outer_rows_of_a_matrix_may_speak_of_its_machines,
    zero_means_cannot_where_no_cell_is_empty,
    a_cell_may_list_alternatives,
    a_spare_machine_is_an_alternative,
    numbered_steps_go_by_their_numbers,
    the_half_with_few_numbers_is_the_machine,
    rates_on_several_lines_are_alternatives,
    predecessors_may_name_a_jobs_stations,
    predecessors_name_jobs_or_steps,
    without_operations_the_rows_are_steps,
    steps_with_one_number_and_two_names_are_both_done,
    a_name_that_comes_back_is_another_step,
)

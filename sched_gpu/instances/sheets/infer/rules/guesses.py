"""Rules that change nothing. Each names a kind of choice in the reading that the file's own words do not settle."""

from sched_gpu.instances.sheets.build.values.words import tick_in
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.extract.headings import BRACKETS, HARMLESS, heading
from sched_gpu.instances.sheets.extract.words import qualifiers_in, words_in
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.layouts.time_columns import STAGES, series_among
from sched_gpu.instances.sheets.infer.roles import KEYS, STEPS
from sched_gpu.instances.sheets.infer.rules.own_table import OwnTable, as_subject, quoted
from sched_gpu.instances.sheets.infer.tables.table_types import has_clocks
from sched_gpu.instances.sheets.mapping.roles import CHANGES, MOMENTS, SPANS, UNUSED
from sched_gpu.model.values.dates import SECONDS

HEADERS = {  # The roles of the headers that settle each role of a column.
    "job": (*KEYS, "machine"),
    "machine": ("machine",),
    "machines": ("machine",),
    "sequence": (*STEPS, "task"),
    "operation": (*STEPS, "task", "name", "description"),
    "time": ("time", "total"),
    "quantity": ("quantity",),
}
# In a table beside the shop's own, these roles hold values rather than names.
OF_VALUES = ("from", "to", "day", "time", "count", "capacity", "setup", "available")
TIMESTAMPS = 10**9  # Unix counts more seconds than these to any date since 2001.
IN_WORDS = {
    "job": "jobs",
    "machine": "machines",
    "sequence": "steps",
    "operation": "steps",
    "time": "times",
    "quantity": "quantities",
}


def a_missing_header(own: OwnTable) -> None:
    said = own.draft.mapping.format or own.draft.mapping.transpose or any(each.told for each in own.grid.columns)
    if not own.grid.headed and not said and not own.reading.guesses:
        own.draft.guess(f"the table has no header, and was read as {own.reading.in_words}")


def a_role_from_the_look_of_the_cells(own: OwnTable) -> None:
    """Where a row is a job, its name changes nothing."""
    found: dict[str, list[Column]] = {}
    for column in own.untold(*HEADERS) if own.grid.headed else ():
        is_open = not column.given and column.heading.role not in HEADERS[column.role] and column.use.is_in_the_file
        is_guessed_already = any(repr(column.label) in each for each in own.reading.guesses)
        if is_open and not is_guessed_already and (column.role != "job" or own.by_operation):
            found.setdefault(IN_WORDS.get(column.role, column.role), []).append(column)
    for what, columns in found.items():
        own.draft.guess(f"{quoted(columns)} read as the {what}, by the look of the cells")


def a_stage_whose_header_names_no_stage(own: OwnTable) -> None:
    columns = own.having("times") if own.grid.headed else []
    series = series_among(columns)

    def is_plain(column: Column) -> bool:
        said = heading(column.use.name) if column.use.name else column.heading
        is_a_stage = bool(said.meanings & {"stage", "rest"}) and said.role not in (
            "setup",
            "wait",
            "due",
            "release",
            "end",
        )
        is_named = said.role in ("time", "rate", "machine") or said.role in STAGES and (said.numbered or said.subject)
        return bool(column.told or column in series or is_a_stage or is_named)

    if doubtful := [each for each in columns if not is_plain(each)]:
        flag = f'--columns "{doubtful[0].label}=ROLE"'
        what = "machines. If one is" if doubtful[1:] else "a machine. If it is"
        own.draft.guess(f"{quoted(doubtful)} read as {what} none, give {flag}")


def a_column_dropped_from_among_the_stages(own: OwnTable) -> None:
    """That is one whose numbers could be times, and whose header is no plain word for something else."""
    usual = max(map(column_features.scale_of, own.having("times")[:50]), default=0)

    def may_hold_times(column: Column) -> bool:
        is_open = column.key and column.title and not column.given and column.heading.role not in ("measure", "total")
        return bool(is_open and column.timed) and 0 < column_features.scale_of(column) <= 2 * usual

    unused = [each for each in own.untold("ignore", "family", "job") if each is not own.grid.columns[0]]
    if dropped := list(filter(may_hold_times, unused))[:9]:
        own.draft.guess(
            f'{quoted(dropped)} not read as a machine. If it is one, give --columns "{dropped[0].label}=machine"'
        )


def unknown_words_in_the_tables_beside(own: OwnTable) -> None:
    """A word that the vocabulary lacks may change what a column of a calendar or of the machines means."""
    for grid in (grid for kind, grids in own.sides.items() for grid in grids if kind and not grid.flag):
        columns = [each for each in grid.columns if each.role in OF_VALUES and not each.told and each.title]
        for column in columns if grid.entry.holds not in (*UNUSED, *CHANGES) else ():
            if any(len(word) > 2 and word.isalpha() and not qualifiers_in(word) for word in column.heading.unread):
                own.draft.guess(f"{column.label!r} of {grid.name} was given the role `{column.role}`")


def _may_bind(column: Column) -> bool:
    """Only a header that is plainly harmless, or a label's, lets a column be passed over in silence."""
    if column.role != "ignore" or column.given or column.use.ignores or not column.title:
        return column.role == "unknown"
    said = column.heading
    if column.form == "text" and len(column.distinct) == 2 and None not in map(tick_in, column.distinct):
        return not (said.sure and said.role in HARMLESS)
    is_a_label = said.role in HARMLESS and (column.form == "text" or "id" in said.meanings)
    return not said.sure and not is_a_label and (column.form == "date" or said.role in ("machine", *STEPS, "note"))


def what_is_left_aside_may_bind(own: OwnTable) -> None:
    grids = [own.grid, *(grid for grids in own.sides.values() for grid in grids)]
    used = (grid for grid in grids if grid.entry.holds not in UNUSED)
    columns = [each for grid in used for each in grid.columns if _may_bind(each) and not each.told]
    names = [repr(each.label) for each in columns if each.distinct or each.is_crossed]
    names += [grid.name for grid in grids if grid.entry.holds == "unknown"]
    if names := list(dict.fromkeys(names)):
        own.draft.guess(f"{as_subject(names, 8)} taken to have no bearing on the plan")


def _multiplies(own: OwnTable) -> bool:
    return any(each.use.per for each in own.having("time", "times", "rate"))


def words_in_a_header_that_no_rule_accounts_for(own: OwnTable) -> None:
    """They may change what the numbers mean, as "per pallet" does. In a matrix, those outside brackets are names."""
    for column in own.untold("time", "times", "rate", "quantity", *SPANS):
        said = heading(" ".join(BRACKETS.findall(column.title))) if column.role == "times" else column.heading
        words = [word for word in said.unread if len(word) > 1 and (not word.isdigit() or int(word[:9]) > 9)]
        words = (
            [word for word in words if not qualifiers_in(word) - {"base", "open", "done"}]
            if column.role != "quantity" or _multiplies(own)
            else []
        )
        if (
            words
            and column.heading.role
            and not column.use.name
            and not column.use.of
            and own.grid.entry.holds != "steps"
        ):
            pieces = f" for {column.use.per:,} piece{'s' * (column.use.per > 1)}" if column.use.per else ""
            own.draft.guess(
                f"{column.label!r} was read as a {column.role.rstrip('s')}{pieces}, passing over {' '.join(words)!r}"
            )
            return


def known_words_that_the_role_does_not_account_for(own: OwnTable) -> None:
    """A time may speak of pieces in a way that was not understood, and an operator may be for the setup alone."""
    for column in own.untold("time", "setup", "operator", "skill", "crew", "due", "deadline", "release"):
        said = column.heading
        if column.role in ("time", "setup") and "piece" in said.meanings and said.pieces is None and not column.use.per:
            own.draft.guess(f"{column.label!r} speaks of pieces, but was read as a time for the whole order")
        elif column.role in ("operator", "skill", "crew") and "setup" in said.meanings:
            own.draft.guess(f"{column.label!r} was read as who is needed for the whole operation, with its run")
        elif column.role in MOMENTS and column.wholes and min(column.wholes.values()) > TIMESTAMPS:
            own.draft.guess(f"{column.label!r} may hold timestamps, but was read as times from the begin")


def a_unit_that_was_not_taken(own: OwnTable) -> None:
    """A header may have a unit that was not taken as one: first, as in "Sec time", or as an unknown letter."""
    for column in (each for each in own.untold("time", *SPANS) if not each.heading.unit and not each.use.unit):
        said = [word for word in words_in(column.title) if word.meanings & SECONDS.keys() and len(word.text) > 1]
        words = [word.text for word in said if word.text not in ("min", "std") and "time" not in word.meanings]
        words += [word for word in BRACKETS.findall(column.title) if len(word) == 3 and word[1].isalpha()]
        if words and column.form == "number":
            own.draft.guess(f"{words[0]!r} in {column.label!r} was not read as a unit; --columns can give one")


def several_plants_may_have_their_own_machines(own: OwnTable) -> None:
    for column in own.untold("ignore"):
        if len(column.distinct) > 1 and "site" in qualifiers_in(column.title) and column.form == "text":
            own.draft.guess(f"the machines were taken to be the same for each {column.label!r}")


def other_words_may_change_what_a_date_or_a_weight_is(own: OwnTable) -> None:
    """A "Sample due" may be no due date, and a "Gross weight" no weight of lateness."""
    for column in own.untold("due", "deadline", "release", "weight", "pin"):
        said = column.heading
        strange = [word for word in said.unread if len(word) > 1 and word.isalpha() and not qualifiers_in(word)]
        if (strange or said.meanings & {"note", "piece", "measure", "tool"}) and said.role != "priority":
            own.draft.guess(f"{column.label!r} was read as each job's {column.role}{' date' * (column.role == 'due')}")


def a_ready_time_that_does_not_say_whose_it_is(own: OwnTable) -> None:
    """It may be a job's. In a table of machines, other words beside "available" may make it a count or a share."""
    listed = [each for grid in own.sides.get("machines", ()) for each in grid.columns if each.role == "ready"]
    vague = [each for each in listed if not each.heading.sure or each.heading.meanings & {"id", "quantity"}]
    for column in own.untold("ready") + vague:
        if "machine" not in column.heading.meanings and not column.told:
            own.draft.guess(f"{column.label!r} was read as the time from which each machine is free")


def clock_times_among_the_stages(own: OwnTable) -> None:
    columns = own.untold("times")
    clocks = [each for each in columns if has_clocks(each) and "time" not in each.heading.meanings]
    if 0 < 2 * len(clocks) < len(columns) and all(each.form == "number" for each in columns if each not in clocks):
        own.draft.guess(f"{quoted(clocks)} read as a machine's times, and not as times of day")


def tasks_that_are_jobs_may_belong_together(own: OwnTable) -> None:
    job = own.one("job")
    if own.by_operation and job and job.heading.role == "task" and not job.told and not own.one("after", "before"):
        left = own.grid.columns[: own.grid.columns.index(job)]
        for column in [each for each in left if each.role in UNUSED and not each.told and not each.unique][:1]:
            own.draft.guess(f"each {job.label!r} was read as a job, and not as a step of its {column.label!r}")


def columns_that_are_not_used_get_a_note(own: OwnTable) -> None:
    unused = [each for each in own.untold(*UNUSED) if each.distinct and not each.given] + list(own.reading.left_out)
    if unused:
        kind = "flow shop" if own.grid.entry.holds == "matrix" else "flexible job shop"
        own.draft.notes.append(
            f"column{'s' * (len(unused) > 1)} {', '.join(repr(e.label) for e in unused)}: not used by a {kind}"
        )


RULES = (
    a_missing_header,
    a_role_from_the_look_of_the_cells,
    a_stage_whose_header_names_no_stage,
    a_column_dropped_from_among_the_stages,
    words_in_a_header_that_no_rule_accounts_for,
    known_words_that_the_role_does_not_account_for,
    a_unit_that_was_not_taken,
    several_plants_may_have_their_own_machines,
    other_words_may_change_what_a_date_or_a_weight_is,
    a_ready_time_that_does_not_say_whose_it_is,
    clock_times_among_the_stages,
    tasks_that_are_jobs_may_belong_together,
    columns_that_are_not_used_get_a_note,
)
LAST = (unknown_words_in_the_tables_beside, what_is_left_aside_may_bind)  # These run once the calendars are settled.

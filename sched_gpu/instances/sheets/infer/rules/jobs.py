"""Rules for what the shop's own table says of its jobs: dates, priorities, families, plans and their state."""

import re

from sched_gpu.instances.sheets.build.values.words import grade_in, is_over
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.extract.series import rough
from sched_gpu.instances.sheets.extract.words import qualifiers_in
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.draft import leave
from sched_gpu.instances.sheets.infer.rules.own_table import OwnTable

LEGEND = re.compile(r"(\d+)\s*(?:=|:|is|ist)\s*([^\W\d][^,;=()]*)")


def the_users_column_goes_before_others_of_its_role(own: OwnTable) -> None:
    for roles in (("release",), ("due",), ("deadline",), ("weight", "rank", "priority"), ("family",)):
        for column in own.untold(*roles) if any(each.told for each in own.having(*roles)) else ():
            leave(column.use, f"column {column.label!r}, as another gives the same")


def a_ready_time_that_goes_by_job_is_its_release(own: OwnTable) -> None:
    machine, job = own.one("machine"), own.one("job")
    for column in own.untold("ready", "count"):
        said = column.heading.meanings
        of_machines = bool(machine and own.by_operation and _agree(machine, column))
        if column.role == "ready" and "machine" not in said:
            if "job" in said or not of_machines and (not job or _agree(job, column)):
                column.use.role = "release"
        if column.role != "release" and not (machine and own.by_operation):
            column.use.role = "unknown"


def _agree(owner: Column, column: Column) -> bool:
    pairs = {pair for pair in zip(owner.keys, column.keys) if pair[1]}
    return len(pairs) == len({key for key, _ in pairs})


def a_release_on_a_later_row_is_that_operations(own: OwnTable) -> None:
    """Two plain releases of one job contradict each other, unless they are dates of material."""
    for column in own.having("release") if own.by_operation else ():
        is_material = not column.heading.sure or len(column.title.split()) > 1 and "date" not in column.heading.meanings
        for rows in own.rows_by_job:
            cells = [column.keys[row] for row in rows]
            several = len(set(cells) - {"", "0"}) > 1
            if any(cell not in ("", cells[0]) for cell in cells) and (
                is_material or not several or column.form == "date"
            ):
                column.use.reads = "by-operation"


def dates_need_a_begin(own: OwnTable) -> None:
    """A due date rules nothing out, so one that cannot be read is left aside where it may be something else."""
    for column in own.untold("due", "deadline", "pin"):
        is_undated = not own.draft.has_begin and (column.form == "date" or column.use.of)
        if is_undated or column.role == "due" and own.grid.entry.holds == "matrix":
            own.draft.may_leave(
                column.use, f"the {'due date' if column.role == 'due' else column.role}s in {column.label!r}"
            )


def priority_1_is_the_most_urgent(own: OwnTable) -> None:
    """Plants number their priorities both ways, so this is a guess unless the header says "1 = high" or the like."""
    for at, column in enumerate(own.having("priority")):
        if at or own.one("weight", "rank"):
            leave(column.use, f"column {column.label!r}, as another gives the weights")
            continue
        legend = [
            (int(number), grade)
            for number, word in LEGEND.findall(column.title)
            if (grade := grade_in(word)) in (1, 3, 4)
        ]
        most, letters = max(map(rough, column.distinct)), sorted(column.distinct)
        if all(re.fullmatch(r"[A-E]|P\d", cell) for cell in letters):
            column.use.values = {cell: cell[1:] or str(ord(cell) - 64) for cell in letters}
        column.use.role = "weight" if column.form == "text" and not column.use.values else "rank"
        if legend:
            column.use.role = "rank" if (legend[0][0] <= 1 and most > 1) == (legend[0][1] > 1) else "weight"
        elif letters == ["0", "1"]:
            column.use.role, column.use.values = "weight", {"0": "1", "1": "2"}
            own.draft.guess(f"{column.label!r} was read as a mark of urgent jobs, which weigh twice as much")
        elif column.role == "rank" and len(letters) > 1:
            flag = f'--columns "{column.label}=weight"'
            own.draft.guess(
                f"{column.label!r} was read as ranks, the lowest being the most urgent. If it is the least, give {flag}"
            )
    for column in own.untold("weight", "rank"):
        own.draft.may_leave(
            column.use, f"the {'weights' if column.heading.role == 'weight' else 'priorities'} in {column.label!r}"
        )


def one_column_has_the_families(own: OwnTable) -> None:
    for at, column in enumerate(sorted(own.having("family"), key=lambda each: "setup" not in each.heading.meanings)):
        column.use.role = "ignore" if at else "family"
        own.draft.may_leave(column.use, f"the families in {column.label!r}")


def starts_are_a_plan_if_each_operation_has_its_own(own: OwnTable) -> None:
    """Any other starts and ends bind nothing, and a plan says that it ignores them."""
    job, needed = own.one("job"), own.planned or not own.one("time", "times", "rate", "route")
    start, end = (min(own.having(role), key=_claim, default=None) for role in ("start", "end"))
    is_a_plan = start and job and own.grid.entry.holds == "operations"
    if start and job and not needed and not own.one("locked"):
        is_a_plan = is_a_plan and (job.unique and end or not column_features.determines(job, start))
    for column in own.having("start", "end"):
        flag = f'--columns "{column.label}={"release" if column.role == "start" else "due"}"'
        chosen = start if column.role == "start" else end
        if is_a_plan and column is not chosen:
            is_a_twin = chosen and chosen.form == "number" and not chosen.told and column.form == "date"
            column.use.role = column.role if is_a_twin else "ignore"
        elif own.one("locked") and column is start and not own.one("pin") and not all(column.cells):
            column.use.role, is_a_plan = "pin", False
        elif not is_a_plan:
            leave(column.use, f"{column.label!r} (if it binds, give {flag})")
        elif not needed:
            own.draft.may_leave(column.use, f"{column.label!r} (if it binds, give {flag})")
    own.draft.has_begin |= bool(is_a_plan and start and (start.form == "date" or start.use.of))
    for column in own.untold("locked"):
        own.draft.may_leave(column.use, f"the locks in {column.label!r}")


def _claim(column: Column) -> tuple[bool, ...]:
    return not column.told, not column.heading.sure, column.form != "number"


def a_status_says_what_is_complete(own: OwnTable) -> None:
    """Beside words that are known, any other is taken for work that is open."""
    for column in own.having("status"):
        states = {cell: is_over(cell) for cell in column.distinct}
        strange = [cell for cell, over in states.items() if over is None]
        if (
            column.timed
            and not column.told
            and max(map(rough, column.distinct)) <= 100
            and "progress" in column.title.casefold()
        ):
            column.use.role = "percent-done"
        elif len(set(column.keys)) == 1 and not column.told and (strange or any(states.values())):
            column.use.role = "ignore"
        elif strange and len(strange) == len(states):
            leave(column.use, f"the state of the work (column {column.label!r})")
        elif strange:
            column.use.values = dict.fromkeys(map(str, strange), "open")
            own.draft.guess(
                f"{column.label!r} has states such as {strange[0]!r}, which were read as work that is still to do"
            )
    for column in own.untold("status", "finished", "remaining-time"):
        own.draft.may_leave(column.use, f"the state of the work (column {column.label!r})")


def a_percentage_is_that_of_one_step(own: OwnTable) -> None:
    """A spreadsheet keeps 50% as 0.5. A share of the whole job does not say which of its steps are done."""
    for column in own.having("percent-done"):
        shares = [rough(cell.rstrip("% ")) for cell in column.distinct]
        if shares and 0 < max(shares) <= 1 and not any("%" in cell for cell in column.distinct):
            column.use.per = 1
            own.draft.guess(f"{column.label!r} was read as shares, of which 1 is the whole")
        is_of_jobs = not own.by_operation or own.has_several_rows and own.goes_by_job(column)
        if is_of_jobs and not column.told and any(0 < share < (column.use.per or 100) for share in shares):
            leave(
                column.use, f"the state of the work (column {column.label!r}), as it does not say which steps are done"
            )


def a_transfer_lot_is_a_size_unless_it_counts_lots(own: OwnTable) -> None:
    for column in own.untold("transfer-lot"):
        words = column.title.casefold()
        is_a_count = (
            re.search(r"(lot|batche|split|los|lote)(s|e)\b|(lot|lote)s de|number of|anzahl", words)
            and "size" not in words
        )
        column.use.role = (
            "unknown" if not column.timed or "overlap" in words else "transfer-lots" if is_a_count else column.role
        )
        own.draft.may_leave(column.use, f"the transfer lots in {column.label!r}")
        if (
            column.role == "transfer-lot"
            and not column.heading.meanings & {"quantity", "piece"}
            and "size" not in qualifiers_in(words)
        ):
            own.draft.guess(
                f"{column.label!r} was read as the pieces in one transfer lot, and not as the number of lots"
            )


RULES = (
    the_users_column_goes_before_others_of_its_role,
    starts_are_a_plan_if_each_operation_has_its_own,
    a_ready_time_that_goes_by_job_is_its_release,
    a_release_on_a_later_row_is_that_operations,
    dates_need_a_begin,
    priority_1_is_the_most_urgent,
    one_column_has_the_families,
    a_status_says_what_is_complete,
    a_percentage_is_that_of_one_step,
    a_transfer_lot_is_a_size_unless_it_counts_lots,
)

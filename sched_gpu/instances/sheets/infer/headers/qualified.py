"""Rules that settle a column's role by a qualifier in its header, as "fixed" makes a start a pin.

Each gives a role, or None. The first that gives one counts.
"""

from sched_gpu.instances.sheets.build.values.words import tick_in
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.series import rough
from sched_gpu.instances.sheets.extract.words import meanings_of, qualifiers_in, tokens
from sched_gpu.instances.sheets.infer.draft import Draft
from sched_gpu.instances.sheets.infer.headers import neighbours
from sched_gpu.instances.sheets.infer.roles import STEPS


def settle_headers(grid: Grid, draft: Draft) -> None:
    for column in grid.columns[: neighbours.WIDEST] if grid.headed else ():
        said = qualifiers_in(column.title) | ({"%"} if "%" in column.title else set())
        if not column.given and (said or _needs_no_qualifier(column)):
            column.given = next(filter(None, (rule(column, said, grid) for rule in RULES)), "")
    for of_the_table in neighbours.RULES:
        of_the_table(grid, draft)


def _needs_no_qualifier(column: Column) -> bool:
    """Whether it is an empty column of times, or has a header such as "Max end". Its role tells the rules."""
    said = column.heading
    return said.role == "time" and not column.distinct or said.role == "end" and "most" in said.meanings


def _has_ticks(column: Column) -> bool:
    return any(column.cells) and None not in map(tick_in, set(column.cells))


def _counts_pieces(column: Column) -> bool:
    is_numeric = column.timed or not column.distinct
    return (
        is_numeric and bool(column.heading.meanings & {"quantity", "piece"}) and "time" not in column.heading.meanings
    )


def a_hard_deadline_binds(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    return "deadline" if "hard" in said and column.heading.role in ("due", "end") and not _has_ticks(column) else None


def a_fixed_start_is_a_pin(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    role = column.heading.role
    is_a_start = role == "start" or role in ("", "date") and column.form == "date"
    return "pin" if "fixed" in said and is_a_start and column.form != "text" else None


def a_fixed_machine_beside_the_choices_is_a_pin(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    machines = grid.having("machine", "machines")
    return "pin-machine" if "fixed" in said and column in machines and len(machines) > 1 else None


def ticks_under_fixed_lock_the_row(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    return "locked" if "fixed" in said and _has_ticks(column) and grid.having("start", "pin", "machine") else None


def the_least_start_is_a_release(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    first = qualifiers_in("".join(tokens(column.title)[:1]))
    is_least = "least" in first or "least" in said and column.heading.unit is None
    return "release" if column.heading.role == "start" and is_least else None


def the_latest_end_is_a_due_date(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    is_latest = "latest" in said or "most" in column.heading.meanings
    return "due" if column.heading.role == "end" and is_latest and not grid.having("due") else None


def pieces_that_are_done(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    if "done" not in said or "not" in said or "%" in said:
        return None
    if _counts_pieces(column):
        return "done"
    whole = next((each for each in grid.having("quantity") if each.timed), None)
    if not whole or column.form != "number" or len(tokens(column.title)) > 1 or not grid.having("machine"):
        return None
    return (
        "done"
        if not grid.having("start") and all(rough(a) <= rough(b) for a, b in zip(column.cells, whole.cells))
        else None
    )


def a_percentage_that_is_done(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    is_numeric = column.timed or all(cell.endswith("%") for cell in column.distinct)
    is_a_share = "%" in said or any(
        word.startswith(("percent", "pct", "prozent", "porcent")) for word in tokens(column.title)
    )
    return "percent-done" if is_numeric and is_a_share and ("done" in said or column.heading.role == "status") else None


def ticks_under_done_say_what_is_finished(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    is_plain = said & {"done", "cancelled"} and "not" not in said and len(tokens(column.title)) < 3
    return "finished" if is_plain and _has_ticks(column) and (column.form == "text" or grid.having("machine")) else None


def an_actual_end_says_what_is_finished(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    is_an_end = "actual" in said and column.heading.role == "end" and column.form == "date"
    return "finished" if is_an_end and not all(column.cells) and grid.having("time") else None


def the_cavities_of_a_mould_share_its_cycle(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    is_per_cycle = any(each.heading.pieces == 1 for each in grid.having("time"))
    return "base-quantity" if "cavities" in said and column.wholes and is_per_cycle else None


def the_current_step_of_an_order_is_no_step(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    return "unknown" if "current" in said and column.heading.role in STEPS and not grid.having("time") else None


def pieces_or_time_that_remain(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    if "remaining" not in said or "rest" in column.heading.meanings and not _counts_pieces(column):
        return None
    if _counts_pieces(column):
        return "remaining"
    if column.timed and "time" in column.heading.meanings and grid.having("machine", "operation"):
        return "remaining-time" if any(each is not column for each in grid.having("time")) else "time"
    return None


def a_base_quantity_is_what_the_times_are_for(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    words = tokens(column.title)
    is_a_ratio = any("per" in meanings_of(word, stems=False) for word in words[1:])
    is_a_count = _counts_pieces(column) or column.timed and len(words) == 1 and "per" in column.heading.meanings
    return "base-quantity" if "base" in said and is_a_count and not is_a_ratio and grid.having("time") else None


def a_batch_beside_a_quantity_counts_pieces(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    """One word may be both the size of a batch and an oven's capacity."""
    is_both = "batch" in said and {"capacity", "quantity"} <= column.heading.meanings and "size" in said
    return "quantity" if is_both and grid.having("quantity") and grid.having("job") else None


def a_lead_time_alone_is_the_time(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    is_lead = "lead" in said and column.heading.role == "wait" and column.timed
    is_alone = not grid.having("time", "rate") and not (grid.having("start") and grid.having("end"))
    return (
        "time"
        if is_lead and is_alone and grid.having("machine", "task") and grid.columns[0].heading.role != "machine"
        else None
    )


def days_beside_each_step_are_no_due_date(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    """In several languages one word is both a due date and a lead time. A table of routings has no due dates."""
    is_a_length = "lead" in said and column.heading.role == "due" and column.heading.unit and column.form == "number"
    return "wait" if is_a_length and grid.having(*STEPS) and ("" in column.cells or not grid.having("job")) else None


def an_empty_column_of_times_beside_a_plan_is_none(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    return (
        "ignore"
        if column.heading.role == "time" and not column.distinct and grid.having("start") and grid.having("end")
        else None
    )


def ticks_may_say_that_a_machine_can_pause(column: Column, said: frozenset[str], grid: Grid) -> str | None:
    if "interruptible" not in said or not _has_ticks(column):
        return None
    column.use.reads = "stopped" if "not" in said else None
    return "interruptible"


RULES = (
    a_hard_deadline_binds,
    a_fixed_start_is_a_pin,
    a_fixed_machine_beside_the_choices_is_a_pin,
    ticks_under_fixed_lock_the_row,
    the_least_start_is_a_release,
    the_latest_end_is_a_due_date,
    pieces_that_are_done,
    a_percentage_that_is_done,
    ticks_under_done_say_what_is_finished,
    an_actual_end_says_what_is_finished,
    the_cavities_of_a_mould_share_its_cycle,
    the_current_step_of_an_order_is_no_step,
    pieces_or_time_that_remain,
    a_base_quantity_is_what_the_times_are_for,
    a_batch_beside_a_quantity_counts_pieces,
    a_lead_time_alone_is_the_time,
    days_beside_each_step_are_no_due_date,
    an_empty_column_of_times_beside_a_plan_is_none,
    ticks_may_say_that_a_machine_can_pause,
)

"""Rules that settle a column's role by the other columns of its table."""

import re
from itertools import pairwise

from sched_gpu.instances.sheets.build.values.words import tick_in
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.headings import HARMLESS, unit_named
from sched_gpu.instances.sheets.extract.series import stem_of
from sched_gpu.instances.sheets.extract.words import meanings_of, qualifiers_in, tokens
from sched_gpu.instances.sheets.infer.draft import Draft
from sched_gpu.instances.sheets.infer.roles import KEYS, OF_JOBS, STEPS
from sched_gpu.instances.sheets.infer.tables.table_types import has_clocks

PAIRED = ("start", "end", "due", "deadline", "release", "pin", "from", "to")  # A day and a clock time may make one.
WIDEST = 200  # A table with more columns is a matrix, and has no such headers among the rest.
RATIO = re.compile(r"([^\W\d_]\w*)\s*(?:/|\s(?:per|pro|je|por|par)\s)\s*([^\W\d_]\w*)\W*$", re.IGNORECASE)


def times_under_other_words_are_those_of_machines(grid: Grid, draft: Draft) -> None:
    """Where nothing else names the machines, "Unit 1" and "Worker 2" do. So does any word over a row's only time."""
    first, *others = grid.columns
    plain = {each.given or each.heading.plain for each in others}
    if not grid.headed or first.title and first.heading.role not in KEYS or plain & {"machine", "machines", "time"}:
        return
    is_wide = bool(others) and others[0].heading.plain in (*STEPS, "task")
    numeric = [each for each in others[is_wide:] if (each.timed or not each.distinct) and not each.given]
    roles = ("operator", "tool", "shift", "quantity", *("product", "task") * is_wide)
    found = [each for each in numeric if each.heading.numbered and each.heading.role in roles]
    rest = [each for each in numeric if not each.heading.numbered and each.heading.role not in (*OF_JOBS, *HARMLESS)]
    if rest or len({stem_of(each.title) for each in numeric if each.heading.numbered}) > 1:
        found = []
    found = [each for each in found if each.heading.role != "quantity" or "piece" in each.heading.meanings]
    if found:
        draft.guess(f"{found[0].label!r} and any columns like it were read as machines")
    stages = [each for each in numeric if not each.heading.role or "stage" in each.heading.meanings]
    if is_wide and stages and not found:
        bare = [row for row in range(grid.size) if not any(each.cells[row] for each in stages)]
        found = [each for each in numeric if "" in each.cells and any(each.cells[row] for row in bare)]
    for column in found:
        column.is_a_machine = True
        del column.heading


def a_day_and_a_clock_time_are_one_moment(grid: Grid, draft: Draft) -> None:
    """A clock time takes the day with its own role; or a day with none; or, if it is an end, that of its start."""

    def role_of(column: Column) -> str:
        own = column.given or column.heading.role
        last = meanings_of("".join(tokens(column.title)[-1:]), stems=False)
        ends = {"from", "to"} & (last if own == "ready" else column.heading.meanings)
        return min(ends, default=own) if own in ("date", "time", "ready", "") else own

    columns = grid.columns[:WIDEST]
    days = [each for each in columns if each.form == "date" or each.given == "day" or _has_serials(each)]
    if not days or "active" in qualifiers_in(days[0].title):  # A date such as "Valid from" is no clock time's day.
        return
    by_role = {role_of(each): each for each in reversed(days)}
    for at, clock in enumerate(columns):
        role, before = role_of(clock), columns[at - 1]
        if role == "time" and at and before in days and role_of(before) in PAIRED and len(grid.having("time")) > 1:
            role = role_of(before)  # as in "Due date, Time", where another column has the length
        if role not in PAIRED or not has_clocks(clock):
            continue
        shared = ("date", "day", "start", "from", "") if role in ("start", "end", "from", "to") else ()
        if day := next((by_role[each] for each in (role, *shared) if each in by_role), None):
            clock.given, clock.use.of = clock.given or role * (role != clock.heading.role), day.key
    for day in (each for each in days if any(clock.use.of == each.key for clock in columns)):
        day.given = "day"


def _has_serials(column: Column) -> bool:
    return "date" in column.heading.meanings and bool(column.wholes) and min(column.wholes.values()) > 36_000


def rows_may_repeat_for_each_component(grid: Grid, draft: Draft) -> None:
    """An export may list an operation once for each material that it uses."""
    parts = [each for each in grid.columns[:WIDEST] if "component" in qualifiers_in(each.title) and not each.given]
    work = grid.having("job", "operation", "sequence", "step", "machine", "time") if parts else []
    work = [each for each in work if each not in parts]
    if {"job", "machine", "time"} <= {each.given or each.heading.role for each in work} and len(work) > 3:
        if len(set(zip(*(each.keys for each in work)))) < grid.size:
            for each in parts:
                each.given = "ignore"
            grid.entry.repeats = "skip"
            draft.guess(f"rows that differ only in {parts[0].label!r} and the like were read as one operation")


def a_time_may_be_for_what_another_column_counts(grid: Grid, draft: Draft) -> None:
    """As "Minutes per pallet" is beside "Pallets", or "Speed (m/min)" beside "Length (m)"."""
    numeric = [each for each in grid.columns[:WIDEST] if each.timed and not each.given]
    ratios = {each: found.groups() for each in numeric if (found := RATIO.search(each.title))}
    for column, (above, below) in ratios.items() if not grid.having("multiplier") else ():
        is_a_rate = bool(unit_named(below))
        counted = "".join(tokens(above if is_a_rate else below))
        if is_a_rate == bool(unit_named(above)) or meanings_of(counted) & {"piece", "job"} or not counted:
            continue
        names = [counted + ending for ending in ("", "s", "es", "e", "n", "en")]
        amounts = [each for each in numeric if each not in ratios and not set(names).isdisjoint(tokens(each.title))]
        if len(amounts) == 1 and column.heading.role not in ("setup", "wait") and grid.having("machine", *STEPS):
            amounts[0].given, column.given = "multiplier", "rate" if is_a_rate else "time"
            column.use.unit = unit_named(below if is_a_rate else above)
            return


def a_word_for_a_time_or_a_step_may_head_the_jobs(grid: Grid, draft: Draft) -> None:
    """A "Run" is a job beside a run time, and an "OP" is a production order beside the operations."""
    first = grid.columns[0]
    rivals = [each for each in grid.having(first.heading.role) if each is not first and each.distinct]
    is_a_run = first.heading.role == "time" and first.form == "text" and any(each.timed for each in rivals)
    is_an_order = "OP" in first.title.split() and any(each.wholes for each in grid.having(*STEPS) if each is not first)
    is_an_order = is_an_order and bool(rivals or not grid.having("product", "task"))
    if (is_a_run or is_an_order) and not first.given and not grid.having("job") and grid.having("machine"):
        first.given = "job"


def a_work_order_may_be_a_step_of_its_order(grid: Grid, draft: Draft) -> None:
    """That is so where its names come back in several orders."""
    jobs = [each for each in grid.having("job") if not each.given]
    if len(jobs) == 2 and not grid.having(*STEPS, "task") and grid.having("machine"):
        order, step = jobs
        is_worded = step.form == "text" and not any(map(str.isdigit, "".join(step.distinct)))
        if is_worded and len(set(step.keys)) < len(set(zip(order.keys, step.keys))) > len(set(order.keys)):
            step.given = "operation"
            draft.guess(f"{step.label!r} was read as the steps of each {order.label!r}")


def a_line_of_an_order_is_a_job(grid: Grid, draft: Draft) -> None:
    """Beside a column of machines, the numbers under "Line" part an order into jobs, each with its own steps."""
    machines, steps = grid.having("machine"), grid.having(*STEPS)
    for order, line in pairwise(grid.columns[:4]) if len(machines) > 1 and steps else ():
        if order.heading.role == "job" and "line" in line.heading.meanings and line.wholes and not line.given:
            repeats = len(set(zip(order.keys, steps[0].keys))) < len(set(zip(order.keys, line.keys, steps[0].keys)))
            line.given = "job" if repeats else "ignore"
            order.given = order.given or "job"


def a_tool_is_the_machine_where_there_is_no_other(grid: Grid, draft: Draft) -> None:
    """A wafer fab calls its machines so."""
    tools, times = grid.having("tool"), grid.having("time")
    has_steps = grid.having("job") and any(each.wholes for each in grid.having(*STEPS))
    is_long = len(times) == 1 and times[0].heading.plain and sum(each.form == "text" for each in grid.columns) < 3
    if len(tools) == 1 and tools[0].form == "text" and has_steps and is_long and not grid.having("machine"):
        tools[0].given = "machine"
        draft.guess(f"{tools[0].label!r} was read as the machines, as no other column has them")


def rows_that_are_not_active_are_left_out(grid: Grid, draft: Draft) -> None:
    """An export may keep the old versions of a routing beside the one in use."""
    for column in grid.columns[:WIDEST] if grid.having("machine") and grid.having("time") else ():
        ticks = {str(cell): tick_in(cell) for cell in column.distinct[:9]}
        is_said = "active" in qualifiers_in(column.title) and len(tokens(column.title)) < 3 and not column.given
        if is_said and "not" not in qualifiers_in(column.title) and set(ticks.values()) == {True, False}:
            column.given, grid.entry.drop[column.key] = "ignore", [cell for cell, tick in ticks.items() if not tick]
            draft.guess(f"the rows that say no under {column.label!r} were left out")


RULES = (
    times_under_other_words_are_those_of_machines,
    a_day_and_a_clock_time_are_one_moment,
    rows_may_repeat_for_each_component,
    a_time_may_be_for_what_another_column_counts,
    a_word_for_a_time_or_a_step_may_head_the_jobs,
    a_work_order_may_be_a_step_of_its_order,
    a_line_of_an_order_is_a_job,
    a_tool_is_the_machine_where_there_is_no_other,
    rows_that_are_not_active_are_left_out,
)

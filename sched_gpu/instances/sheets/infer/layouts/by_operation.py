"""The readings of a table with a row for each operation, or for each machine that an operation may take."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from sched_gpu.instances.sheets.build.tables import derived
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.headings import unit_named
from sched_gpu.instances.sheets.extract.series import is_series
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.layouts.role_conflicts import (
    settle_job,
    settle_machines,
    settle_steps,
    settled_times,
    splits,
)
from sched_gpu.instances.sheets.infer.layouts.time_columns import machine_columns, series_among
from sched_gpu.instances.sheets.infer.roles import KEYS, STEPS, Reading, aside
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping

GUESSED = 8  # the most columns whose roles are sought by their cells alone
CODES = (  # Each has the job as its group: O23, O2.3, J2-O3 and j0203 are the third operation of job 2.
    r"^[Oo][Pp]?[ _]?\(?(\d+)[,._-] ?\d+\)?$",
    r"^[Oo][Pp]?[ _]?\(?(\d+)\d$",
    r"^([Jj]\d+)[ _.-]?[Oo][Pp]?\d+$",
    r"^([Jj]\d+)[_.-]\d+$",
    r"^([Jj]\d{1,3})\d\d$",
)


def readings(grid: Grid, forced: bool) -> Iterator[Reading]:
    grid, guesses = _with_coded_jobs(_with_stages(grid))
    grid = _with_jobs_filled_in(grid)
    roles = {column: _role(column) for column in grid.columns}
    grid = settle_job(grid, roles)
    settle_machines(roles)
    for own in settled_times(roles):
        for found in _completed(Reading("operations", grid, own, guesses=guesses), forced):
            settle_steps(found)
            found.roles = {column: role or aside(column) for column, role in found.roles.items()}
            yield from _with_doubts(found, forced)


def _with_stages(grid: Grid) -> Grid:
    """Where the user says that each stage has its own machine 1."""
    stage, machine = (next(iter(grid.having(role)), None) for role in ("stage", "machine"))
    if not stage or not machine:
        return grid
    cells = [f"{own} at stage {at}" if own else "" for own, at in zip(machine.names, stage.names)]
    stage.use.role = "stage"
    changed = {
        stage: replace(stage, given="sequence", key="", use=ColumnMapping()),
        machine: replace(machine, cells=cells),
    }
    return replace(grid, columns=[changed.get(each, each) for each in grid.columns])


def _with_coded_jobs(grid: Grid) -> tuple[Grid, list[str]]:
    """A first column may name a job and its step in one word."""
    first = grid.columns[0]
    for code in CODES if first.form in ("text", "pairs") and not grid.having(*KEYS) else ():
        if all(re.match(code, cell) for cell in first.cells):
            jobs = derived(first, "Job (derived)", ColumnMapping(source=first.key, pattern=code))
            starts = {cell[-2:] for cell in dict(zip(jobs.cells[::-1], first.cells[::-1])).values()}
            if not jobs.unique and (code != CODES[-1] or len(set(jobs.cells)) > 1 and starts in ({"00"}, {"01"})):
                columns = [replace(jobs, given="job"), replace(first, given="operation"), *grid.columns[1:]]
                return replace(grid, columns=columns), [
                    f"a name such as {first.cells[0]!r} was read as a job and its step"
                ]
    return grid, []


def _with_jobs_filled_in(grid: Grid) -> Grid:
    first = grid.columns[0]
    keyed = [each for each in grid.columns[:4] if each is first or each in grid.having(*KEYS)]
    filled = {each: own for each in keyed if (own := column_features.filled_down(each)) is not each}
    if not filled:
        return grid
    lead = next(iter(filled))
    for step in grid.having(*STEPS):
        if all(own or not job for own, job in zip(step.cells, lead.cells)):
            filled[step] = column_features.filled_down(step)
    others = [each.cells for each in grid.columns if each not in keyed]
    opens = [lead.cells[row] and not lead.cells[row + 1] for row in range(grid.size - 1)] + [False]
    rows = [row for row in range(grid.size) if not opens[row] or any(cells[row] for cells in others)]
    return replace(grid, columns=[filled.get(each, each) for each in grid.columns]).taken(rows)


def _role(column: Column) -> str:
    """Nothing where the cells must tell."""
    said = column.heading
    if column.given:
        return column.given
    if (
        column.form == "text"
        and said.role not in (*KEYS[:3], *STEPS, "machine")
        and all(map(unit_named, column.distinct))
    ):
        return "unit" if any(len(cell) > 1 for cell in column.distinct) or "piece" in said.meanings else ""
    if said.numbered and not column.distinct:
        return ""
    if said.role == "machine" and not (said.numbered and column.form != "text"):
        return "machine"
    if said.role in (*KEYS, *STEPS) and not (
        column.timed and (said.numbered or "stage" in said.meanings and said.role != "id")
    ):
        return said.role if column.distinct or said.sure else "ignore"
    if said.role == "time" and (column.timed or column.form == "numbers" or said.sure and column.form != "date"):
        return "time"
    if said.role in ("", "machine", "from", "to", *KEYS, *STEPS) or "stage" in said.meanings and column.timed:
        return "" if said.role not in ("setup", "wait", "due", "release", "start", "end", "quantity") else aside(column)
    return "" if "piece" in said.meanings and column.form == "text" else aside(column)


def _completed(said: Reading, forced: bool) -> Iterator[Reading]:
    """Each way to fill the roles that the headers leave open."""
    grid, machine = said.grid, said.one("machine", "machines")
    timed = said.one("time", "rate") or said.one("start") and said.one("end")
    open_ = said.having("")
    series = set() if forced else series_among(grid.columns)
    free = [each for each in open_ if each not in series and not (each.timed and "stage" in each.heading.meanings)]
    free = free if len(free) <= GUESSED else [each for each in free[:2] if not each.timed or each is grid.columns[0]]
    known = said.one("job")
    if not known and said.one("after", "before") and (task := said.one(*STEPS)) and task.unique:
        said.roles[known := task] = "job"
    for job in [known] if known else [each for each in free if column_features.is_label(each)]:
        rest = [each for each in free if each is not job]
        numbered = [each for each in said.having(*STEPS) if is_series(each.distinct)]
        counted = [] if numbered else [each for each in rest if column_features.counts_steps(each, job)][:1]
        steps = said.having(*STEPS) or counted
        base = said.roles | {job: "job"}
        cost: float = (not known) * (1 + any(not column_features.counts_steps(each, job) for each in numbered[:1]))
        cost += 0.3 * (not known and not column_features.is_grouped(job))
        if not machine and steps:
            yield from _wide(replace(said, roles=base | dict.fromkeys(counted, "operation"), cost=cost), job, forced)
        machines = [machine] if machine else [each for each in rest if _may_be_machine(each, job)]
        times = [None] if timed else [each for each in rest if each.timed and _may_be_times(each, job)]
        if len(said.having("time")) > 1:
            continue
        for on, time in product(machines, times):
            if on is not time:
                yield from _guessed(said, base, cost, job, counted, on, time, forced)
        stations = [each for each in said.having("operation", "step") if each.form == "text" or _are_stages(each, job)]
        if (
            timed
            and not machines
            and stations
            and (not is_series(stations[0].distinct) or _are_stages(stations[0], job))
            and not job.unique
        ):
            note = f"there is no machine column, so each name in {stations[0].label!r} was taken for a machine"
            roles, own = base | {stations[0]: "machine"}, grid
            if is_series(stations[0].distinct):  # Their numbers also give their order.
                order = derived(stations[0], "Step (derived)", ColumnMapping(source=stations[0].key))
                roles[order], own = "sequence", replace(grid, columns=[*grid.columns, order])
            yield replace(said, grid=own, roles=roles, cost=cost + 1, guesses=[*said.guesses, note])


def _are_stages(column: Column, job: Column) -> bool:
    return "level" in column.heading.meanings and len(set(zip(job.keys, column.keys))) == len(job.keys)


def _may_be_times(column: Column, job: Column) -> bool:
    """A column of ids holds none, and neither does one that numbers the rows in any order."""
    numbers = sorted(column.wholes.values())
    is_an_index = len(numbers) == len(job.cells) > 4 and numbers[0] < 2 and numbers[-1] - numbers[0] < len(numbers)
    return "id" not in column.heading.meanings and not is_an_index


def _may_be_machine(column: Column, job: Column) -> bool:
    if not column_features.is_label(column) or not job.unique and column_features.determines(job, column):
        return False
    return not column.wholes or column_features.is_dense(column.wholes.values()) and not column.unique


def _guessed(
    said: Reading,
    roles: dict[Column, str],
    cost: float,
    job: Column,
    counted: list[Column],
    machine: Column,
    time: Column | None,
    forced: bool,
) -> Iterator[Reading]:
    steps = [each for each in counted if each is not machine and each is not time]
    roles = roles | dict.fromkeys(steps, "operation") | ({time: "time"} if time else {})
    guess, rival = not roles[machine], False
    if guess:
        roles[machine], named = "machine", not machine.wholes and column_features.names_machines(machine.distinct)
        jobs, stepped = len(set(job.keys)), bool(steps or said.one(*STEPS))
        often = said.grid.size >= max(4, 1.5 * jobs) and (jobs > 1 or bool(said.one("job")))
        if job.unique and (machine.wholes or machine.unique) and not named or machine.wholes and not often:
            if not (forced or said.one("job") and said.one(*STEPS) and not time):
                return
        if not said.one("job") and not (column_features.is_grouped(job) or said.one(*STEPS)):
            return
        if not said.one("job") and job.wholes and machine.wholes and not _is_orderly(job, machine, steps):
            return
        hints = bool(said.one("job")) + (not time)
        rival = not forced and not named and (job.unique or bool(machine.wholes) and not stepped and not hints)
        cost += 0.5 if named else 1
    left = [each for each, role in roles.items() if not role and each.distinct]
    cost += bool(time) + sum(1 + (each in counted) for each in left) / 10
    cost += 0.5 * (bool(time) and time in counted) + 0.5 * (guess and machine in counted)
    yield replace(said, roles=roles, cost=cost - (not guess), rival=rival)


def _is_orderly(job: Column, machine: Column, steps: list[Column]) -> bool:
    """More so than a matrix of short times is by chance."""
    numbers = [job.wholes.get(cell, 0) for cell in job.cells]
    once = len(set(zip(job.keys, *(each.keys for each in steps), machine.keys))) == len(numbers)
    return (
        once
        and numbers == sorted(numbers)
        and column_features.is_dense(numbers)
        and len(numbers) >= 2 * len(set(numbers)) > 2
    )


def _wide(reading: Reading, job: Column, forced: bool) -> Iterator[Reading]:
    """A column of times for each machine."""
    offered = reading.having("", "time") + [each for each in reading.having("start", "end", "due", "release", "setup",
        "wait") if "stage" in each.heading.meanings and not each.given]  # fmt: skip
    offered = [each for each in reading.grid.columns if each in offered and each.title and each.form != "text"]
    if any(each.heading.role == "time" and not (each.heading.subject or each.heading.numbered) for each in offered):
        return
    sure, doubtful = machine_columns(offered, reading.grid)
    step, order = reading.having(*STEPS)[0], reading.grid.columns
    amid = order[0] is step and step.unique or any(order.index(each) < order.index(job) for each in sure[1:2])
    if job.timed and not job.given and amid and not column_features.is_grouped(job):
        return
    idle = [each for each in offered if not each.distinct and each.heading.role in ("", *STEPS)]
    sure = [each for each in offered if each in sure + idle] if sure else []
    gaps = any(len(each.distinct) < len(set(each.cells)) for each in sure)
    if job.unique and not forced and not gaps and len(order) > 3 and (step.form == "text" or len(step.distinct) > 1):
        return
    is_headed = job.heading.plain in KEYS and step.heading.plain in (*STEPS, "task") and len(order) == 3
    lone = (sure + doubtful)[0] if len(sure + doubtful) == 1 else None
    if (
        lone
        and not forced
        and not (column_features.names_machines([lone.title]) or is_headed and _may_be_times(lone, job))
    ):
        return
    for columns in [sure + doubtful, sure][: 1 + bool(doubtful)] if sure else ():
        roles = reading.roles | {each: "" for each in offered} | dict.fromkeys(columns, "times")
        guessed = step.heading.role not in (*STEPS, "task") and not step.given
        text = any(not role and each.form == "text" for each, role in roles.items())
        plain = column_features.names_machines([each.title for each in sure]) or gaps or series_among(sure)
        yield replace(reading, roles=roles, cost=reading.cost + 0.5 * guessed + (-1 if plain and not text else 2.5))


def _parts_the_jobs(column: Column, job: Column, reading: Reading) -> bool:
    """Whether the same jobs begin again under each of its values, as under a week or an instance."""
    order = reading.grid.columns
    if (
        order.index(column) > order.index(job)
        or not column_features.is_label(column)
        or not column_features.is_grouped(column)
    ):
        return False
    steps = [each.keys for each in reading.having("sequence", "operation", "machine")]
    rows = list(zip(job.keys, *steps))
    return len(set(zip(column.keys, rows))) >= 1.5 * len(set(rows))


def _restart(job: Column, stage: Column, machine: Column) -> bool:
    """Whether each job has the same choice of machines at a stage, and the stages have names in common."""
    pairs = set(zip(stage.keys, machine.keys))
    shared = len(pairs) > max(len(set(machine.keys)), len(set(stage.keys)))
    shared = shared and len(set(job.keys)) > 1 and is_series(machine.distinct)
    return shared and len(pairs) * len(set(job.keys)) == len(job.keys)


def _with_doubts(reading: Reading, forced: bool) -> Iterator[Reading]:
    yield reading
    job, number, name = reading.having("job")[0], reading.one("sequence"), reading.one("operation")
    if number and name and name.heading.role == "description" and not name.given and splits(job, number, name):
        yield replace(reading, roles=reading.roles | {name: "ignore"})
    for column in reading.having("unknown"):
        if (coarse := reading.one("machine")) and "coarse" in coarse.heading.meanings and not coarse.given:
            if (
                column_features.is_label(column)
                and column_features.determines(column, coarse)
                and not column_features.determines(coarse, column)
            ):
                yield replace(reading, roles=reading.roles | {column: "machine", coarse: "ignore"})
        if _parts_the_jobs(column, job, reading):
            yield replace(reading, roles=reading.roles | {column: "job"})
        if (
            column.wholes
            and column_features.orders_steps(column, job)
            and not column_features.counts_steps(column, job)
        ):
            if len(set(job.keys)) > 1 and not (number and number.given) and not column.heading.role:
                others = {number: "ignore" if name else "operation"} if number else {}
                yield replace(reading, roles=reading.roles | others | {column: "sequence"})
    machine = reading.one("machine")
    if (
        machine
        and number
        and "level" in number.heading.meanings
        and not number.given
        and _restart(job, number, machine)
    ):
        yield replace(reading, roles=reading.roles | {number: "stage"})
    if machine and not (number or name or forced or reading.one("start") or column_features.is_grouped(job)):
        first = reading.grid.columns.index(machine) < reading.grid.columns.index(job)
        if (
            first
            and column_features.is_grouped(machine)
            and reading.grid.size < len(set(job.keys)) * len(set(machine.keys))
        ):
            yield replace(reading, layout="alternatives")

"""The readings of a table with a row for each operation, or for each machine that an operation may take."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from sched_gpu.instances.tables import traits
from sched_gpu.instances.tables.by_job import machine_columns, series_among
from sched_gpu.instances.tables.finding import counts_up
from sched_gpu.instances.tables.grid import Column, Grid
from sched_gpu.instances.tables.headings import unit_named
from sched_gpu.instances.tables.roles import Reading, aside

GUESSED = 8  # the most columns whose roles are sought by their cells alone
CODE = re.compile(r"[Oo][Pp]?[ _]?\(?(?:(\d+)[,._-] ?\d+\)?|(\d+)\d)")  # O23 is the third operation of job 2
KEYS = ("job", "task", "product", "id", "name")  # by their claim to name the jobs
STEPS = ("sequence", "step", "operation")


def readings(grid: Grid, forced: bool) -> Iterator[Reading]:
    grid, notes = _with_jobs_filled_in(_with_stages(grid))
    roles = {column: _role(column) for column in grid.columns}
    grid = _settle_job(grid, roles)
    _settle_machines(roles)
    for own in _settled_times(roles):
        for found in _completed(Reading("operations", grid, own, notes=notes), forced):
            _settle_steps(found)
            found.roles = {column: role or aside(column) for column, role in found.roles.items()}
            yield from _with_doubts(found, forced)


def _with_stages(grid: Grid) -> Grid:
    """Where the user says that each stage has its own machine 1."""
    stage, machine = (next(iter(grid.having(role)), None) for role in ("stage", "machine"))
    if not stage or not machine:
        return grid
    cells = [f"{own} at stage {at}" if own else "" for own, at in zip(machine.names, stage.names)]
    changed = {stage: replace(stage, given="sequence"), machine: replace(machine, cells=cells)}
    return replace(grid, columns=[changed.get(each, each) for each in grid.columns])


def _with_jobs_filled_in(grid: Grid) -> tuple[Grid, list[str]]:
    first = grid.columns[0]
    if first.form == "text" and not grid.having(*KEYS) and all(codes := [CODE.fullmatch(c) for c in first.cells]):
        jobs = replace(first, cells=[code[1] or code[2] for code in codes if code], given="job")
        if not jobs.unique:
            return replace(grid, columns=[jobs, replace(first, given="operation"), *grid.columns[1:]]), []
    keyed = [each for each in grid.columns[:4] if each is first or each in grid.having(*KEYS)]
    filled = {each: own for each in keyed if (own := traits.filled_down(each)) is not each}
    if not filled:
        return grid, []
    lead = next(iter(filled))
    for step in grid.having(*STEPS):
        if all(own or not job for own, job in zip(step.cells, lead.cells)):
            filled[step] = traits.filled_down(step)
    others = [each.cells for each in grid.columns if each not in keyed]
    opens = [lead.cells[row] and not lead.cells[row + 1] for row in range(grid.size - 1)] + [False]
    rows = [row for row in range(grid.size) if not opens[row] or any(cells[row] for cells in others)]
    note = f"an empty cell in column {lead.label!r} was taken to repeat the one above it"
    return replace(grid, columns=[filled.get(each, each) for each in grid.columns]).taken(rows), [note]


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


def _having(roles: dict[Column, str], *wanted: str) -> list[Column]:
    return [column for column, role in roles.items() if role in wanted]


def _settle_job(grid: Grid, roles: dict[Column, str]) -> Grid:
    """One column becomes the job. Its rivals are other names for it, its steps, or the parts of an order."""
    keys = _having(roles, *KEYS)
    for column in keys:  # "Oven id" is a machine, and "Line no" may count steps
        if roles[column] in ("id", "name") and "stage" in column.heading.meanings:
            roles[column] = "machine"
    keys = _having(roles, *KEYS)
    unknown = any(traits.is_label(each) and not each.unique for each in _having(roles, ""))
    able = [each for each in keys if each.given or roles[each] in KEYS[:3] or not (each.unique and unknown)]
    if not able:
        roles.update(dict.fromkeys(keys, "ignore"))
        return grid
    steps = _having(roles, *STEPS)

    def claim(column: Column) -> tuple[bool, ...]:
        own, rank = column.given == "job", KEYS.index(roles[column])
        counts = any(traits.counts_steps(column, other) for other in able[: able.index(column)])
        return not own, not all(column.cells), counts, rank > 2, column.unique, not column.heading.sure, rank > 0

    job = min(able, key=claim)
    alike = [each for each in able if traits.determines(each, job) and traits.determines(job, each)]
    if not job.given:
        job = _best_name(roles, [each for each in alike if all(each.cells)] or [job])
    joined = job
    for column in keys:
        if roles[column] == "task" and column is not job and not steps and traits.determines(job, column):
            roles[column] = "operation"
        elif column in alike or traits.determines(job, column):
            roles[column] = "ignore"
        elif (
            not column.given
            and traits.orders_steps(column, job)
            and not _repeats(steps, job, column)
            and "sequence" not in roles.values()
        ):
            roles[column] = "sequence" if roles[column] != "task" else "operation"
        elif roles[column] in ("task", "name") and not (steps and _repeats(steps, job, column)):
            roles[column] = "operation"
        elif roles[column] in KEYS[:3] and all(column.cells) and _repeats(steps, job, column) >= bool(steps):
            before = grid.columns.index(column) < grid.columns.index(job)
            joined = traits.combined(column, joined) if before else traits.combined(joined, column)
            del roles[column]
        else:
            roles[column] = "ignore" if column.unique or steps else ""
    del roles[job]
    roles[joined] = "job"
    return replace(
        grid, columns=[joined if each is job else each for each in grid.columns if each in roles or each is job]
    )


def _best_name(roles: dict[Column, str], alike: list[Column]) -> Column:
    """In a plan, as in ours, names go before numbers."""
    if "time" not in roles.values() and (named := [each for each in alike if "name" in each.heading.meanings]):
        return named[0]
    return min(alike, key=lambda each: not each.title.lower().startswith("job"))


def _repeats(steps: list[Column], job: Column, part: Column) -> bool:
    """Whether a step comes again in the same job, for another part of it."""
    pairs = list(zip(job.keys, *(each.keys for each in steps)))
    return bool(steps) and len(set(pairs)) < len(set(zip(pairs, part.keys))) and not part.unique


def _settle_machines(roles: dict[Column, str]) -> None:
    """Of several columns, the finest counts: the machine, and not its department."""
    for column in _having(roles, ""):
        if column.heading.meanings & {"alternative", "stage"} and column.form == "text":
            known = {key for each in _having(roles, "machine") for key in each.keys}
            if not known or "alternative" in column.heading.meanings and known & set(column.keys):
                roles[column] = "machine"
    machines = _having(roles, "machine")
    main = [each for each in machines if not (each.heading.numbered or "alternative" in each.heading.meanings)]
    given = [each for each in machines if each.given] + _having(roles, "machines")
    planned = "time" not in roles.values()
    best = (
        given
        or sorted(
            main,
            key=lambda each: (
                not all(each.cells),
                counts_up(each.cells) or each.timed and {"line", "id"} <= each.heading.meanings,
                not each.heading.sure,
                -len(set(each.keys)),
                planned and "name" not in each.heading.meanings,
            ),
        )[:1]
    )
    for column in main:
        if column not in best:
            roles[column] = "ignore" if traits.determines(best[0], column) else "unknown"


def _settled_times(roles: dict[Column, str]) -> list[dict[Column, str]]:
    """Beside a machine column, one column has the times. If it is not plain which, each is a candidate."""
    times = _having(roles, "time")
    if not times and "rate" not in roles.values():
        totals = [each for each in roles if each.heading.role == "total" and each.timed and not each.given]
        return [roles | dict.fromkeys(totals[:1] if _having(roles, "machine", "machines") else (), "time")]
    if len(times) < 2 or all(each.heading.subject for each in times) and not _having(roles, "machine", "machines"):
        return [roles]
    given = [each for each in times if each.given]
    roles = roles | {each: "wait" for each in times if "rest" in each.heading.meanings and not each.given}
    if any(each.heading.pieces for each in times):
        roles |= {each: "setup" for each in times if each.heading.pieces == 0 and "job" in each.heading.meanings}
    times = _having(roles, "time") or times
    best = given or [each for each in times if each.heading.sure and not each.heading.subject] or times
    return [roles | {each: "time" if each is own else "unknown" for each in times} for own in best]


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
    for job in [known] if known else [each for each in free if traits.is_label(each)]:
        rest = [each for each in free if each is not job]
        numbered = [each for each in said.having(*STEPS) if traits.is_series(each.distinct)]
        counted = [] if numbered else [each for each in rest if traits.counts_steps(each, job)][:1]
        steps = said.having(*STEPS) or counted
        base = said.roles | {job: "job"}
        cost = (not known) * (1 + any(not traits.counts_steps(each, job) for each in numbered[:1]))
        cost += 0.3 * (not known and not traits.is_grouped(job))
        if not machine and steps:
            yield from _wide(replace(said, roles=base | dict.fromkeys(counted, "operation"), cost=cost), job, forced)
        machines = [machine] if machine else [each for each in rest if _may_be_machine(each, job)]
        times = [None] if timed else [each for each in rest if each.timed]
        if len(said.having("time")) > 1:
            continue
        for on, time in product(machines, times):
            if on is not time:
                yield from _guessed(said, base, cost, job, counted, on, time, forced)
        stations = [each for each in said.having("operation", "step") if each.form == "text"]
        if timed and not machines and stations and not traits.is_series(stations[0].distinct) and not job.unique:
            note = f"there is no machine column, so each name in {stations[0].label!r} was taken for a machine"
            yield replace(said, roles=base | {stations[0]: "machine"}, cost=cost + 1, notes=[*said.notes, note])


def _may_be_machine(column: Column, job: Column) -> bool:
    if not traits.is_label(column) or not job.unique and traits.determines(job, column):
        return False
    return not column.wholes or traits.is_dense(column.wholes.values()) and not column.unique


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
        roles[machine], named = "machine", not machine.wholes and traits.names_machines(machine.distinct)
        jobs, stepped = len(set(job.keys)), bool(steps or said.one(*STEPS))
        often = said.grid.size >= max(4, 1.5 * jobs) and (jobs > 1 or bool(said.one("job")))
        if job.unique and (machine.wholes or machine.unique) and not named or machine.wholes and not often:
            if not (forced or said.one("job") and said.one(*STEPS) and not time):
                return
        if not said.one("job") and not (traits.is_grouped(job) or said.one(*STEPS)):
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
        once and numbers == sorted(numbers) and traits.is_dense(numbers) and len(numbers) >= 2 * len(set(numbers)) > 2
    )


def _wide(reading: Reading, job: Column, forced: bool) -> Iterator[Reading]:
    """A column of times for each machine."""
    offered = reading.having("", "time") + [each for each in reading.having("start", "end", "due", "release", "setup",
        "wait") if "stage" in each.heading.meanings and not each.given]  # fmt: skip
    offered = [each for each in reading.grid.columns if each in offered and each.title and each.form != "text"]
    if any(each.heading.role == "time" and not each.heading.subject for each in offered):
        return
    sure, doubtful = machine_columns(offered, reading.grid)
    step, order = reading.having(*STEPS)[0], reading.grid.columns
    amid = order[0] is step and step.unique or any(order.index(each) < order.index(job) for each in sure[1:2])
    if job.timed and not job.given and amid and not traits.is_grouped(job):
        return
    idle = [each for each in offered if not each.distinct and each.heading.role in ("", *STEPS)]
    sure = [each for each in offered if each in sure + idle] if sure else []
    gaps = any(len(each.distinct) < len(set(each.cells)) for each in sure)
    if job.unique and not forced and not gaps and (step.form == "text" or len(step.distinct) > 1):
        return
    if len(sure + doubtful) == 1 and not forced and not traits.names_machines([(sure + doubtful)[0].title]):
        return
    for columns in [sure + doubtful, sure][: 1 + bool(doubtful)] if sure else ():
        roles = reading.roles | {each: "" for each in offered} | dict.fromkeys(columns, "times")
        guessed = step.heading.role not in (*STEPS, "task") and not step.given
        text = any(not role and each.form == "text" for each, role in roles.items())
        plain = traits.names_machines([each.title for each in sure]) or gaps or series_among(sure)
        yield replace(reading, roles=roles, cost=reading.cost + 0.5 * guessed + (-1 if plain and not text else 2.5))


def _settle_steps(reading: Reading) -> None:
    """One column may number the steps, and another may name them."""
    roles, job = reading.roles, reading.having("job")[0]
    steps = sorted(reading.having(*STEPS), key=lambda each: (not each.given, STEPS.index(roles[each])))
    numbers = [each for each in steps if each.given == "sequence" or traits.is_series(each.distinct)]
    numbers.sort(key=lambda each: each.unique and not job.unique and not each.given and len(steps) > 1)
    number, machine = numbers[0] if numbers else None, reading.one("machine")
    if number and machine and _is_of_machines(number, job, machine):
        steps.remove(number)
        roles[number], number = "unknown", None
    rest = [each for each in steps if each is not number]
    rest.sort(key=lambda each: (not each.given, each in numbers, "name" not in each.heading.meanings, each.unique))
    told = [each for each in reading.grid.columns if each.heading.role == "description" and not each.given]
    told = [each for each in told if not traits.determines(job, each) and all(each.cells) and number]
    name = next(iter(rest + told), None)
    roles.update(dict.fromkeys(steps, "ignore"))
    if name and name.unique and name.form == "text" and name in numbers and number and not number.unique:
        name = None if not _splits(job, number, name) or not name.given else name  # the id of a row
    roles.update({each: role for each, role in ((number, "sequence"), (name, "operation")) if each})


def _is_of_machines(number: Column, job: Column, machine: Column) -> bool:
    """Whether it is a place in each machine's queue, and not in each job's route."""
    if number.given or number.heading.plain != "sequence" or job.unique or traits.orders_steps(number, job):
        return False
    return traits.orders_steps(number, machine) and len(set(zip(machine.keys, number.keys))) == len(job.keys)


def _splits(job: Column, number: Column, name: Column) -> bool:
    """Whether rows with one number have different names."""
    pairs = list(zip(job.keys, number.keys))
    return len(set(zip(pairs, name.keys))) > len(set(pairs))


def _parts_the_jobs(column: Column, job: Column, reading: Reading) -> bool:
    """Whether the same jobs begin again under each of its values, as under a week or an instance."""
    order = reading.grid.columns
    if order.index(column) > order.index(job) or not traits.is_label(column) or not traits.is_grouped(column):
        return False
    steps = [each.keys for each in reading.having("sequence", "operation", "machine")]
    rows = list(zip(job.keys, *steps))
    return len(set(zip(column.keys, rows))) >= 1.5 * len(set(rows))


def _restart(job: Column, stage: Column, machine: Column) -> bool:
    """Whether each job has the same choice of machines at a stage, and the stages have names in common."""
    pairs = set(zip(stage.keys, machine.keys))
    shared = len(pairs) > max(len(set(machine.keys)), len(set(stage.keys)))
    shared = shared and len(set(job.keys)) > 1 and traits.is_series(machine.distinct)
    return shared and len(pairs) * len(set(job.keys)) == len(job.keys)


def _with_doubts(reading: Reading, forced: bool) -> Iterator[Reading]:
    yield reading
    job, number, name = reading.having("job")[0], reading.one("sequence"), reading.one("operation")
    if number and name and name.heading.role == "description" and not name.given and _splits(job, number, name):
        yield replace(reading, roles=reading.roles | {name: "ignore"})
    for column in reading.having("unknown"):
        if _parts_the_jobs(column, job, reading):
            yield replace(reading, roles=reading.roles | {column: "job"})
        if column.wholes and traits.orders_steps(column, job) and not traits.counts_steps(column, job):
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
    if machine and not (number or name or forced or reading.one("start") or traits.is_grouped(job)):
        first = reading.grid.columns.index(machine) < reading.grid.columns.index(job)
        if first and traits.is_grouped(machine) and reading.grid.size < len(set(job.keys)) * len(set(machine.keys)):
            yield replace(reading, layout="alternatives")

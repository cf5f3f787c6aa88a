"""Settles among several columns whose headers claim one role: the job, the machine, the time or the step."""

from dataclasses import replace

from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.series import is_series
from sched_gpu.instances.sheets.extract.table_detection import counts_up
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.roles import KEYS, STEPS, Reading

MOST_RIVALS = 8  # So many columns of times are tried as the one.


def _having(roles: dict[Column, str], *wanted: str) -> list[Column]:
    return [column for column, role in roles.items() if role in wanted]


def settle_job(grid: Grid, roles: dict[Column, str]) -> Grid:
    """One column becomes the job. Its rivals are other names for it, its steps, or the parts of an order."""
    keys = _having(roles, *KEYS)
    for column in keys:  # "Oven id" is a machine, and "Line no" may count steps
        if roles[column] in ("id", "name") and "stage" in column.heading.meanings:
            roles[column] = "machine"
    for task in _having(roles, "task"):  # it may count the steps of jobs that stand under an unknown header
        left = [
            each
            for each in grid.columns[: grid.columns.index(task)]
            if not roles[each] and column_features.is_label(each)
        ]
        if any(column_features.counts_steps(task, each) for each in left):
            roles[task] = "operation"
    keys = _having(roles, *KEYS)
    unknown = any(column_features.is_label(each) and not each.unique for each in _having(roles, ""))
    able = [each for each in keys if each.given or roles[each] in KEYS[:3] or not (each.unique and unknown)]
    if not able:
        roles.update(dict.fromkeys(keys, "ignore"))
        if (first := grid.columns[0]).heading.role == "note" and not first.given and "" not in roles.values():
            roles[first] = ""  # a serial number or a customer may stand for the job
        return grid
    steps = _having(roles, *STEPS)

    def claim(column: Column) -> tuple[bool, ...]:
        own, rank = column.given == "job", KEYS.index(roles[column])
        counts = any(column_features.counts_steps(column, other) for other in able[: able.index(column)])
        is_a_row_id = column.unique and not _are_orders_of_one_step(column, roles, steps)
        return not own, not all(column.cells), counts, rank > 2, is_a_row_id, not column.heading.sure, rank > 0

    job = min(able, key=claim)
    alike = [each for each in able if column_features.determines(each, job) and column_features.determines(job, each)]
    if not job.given:
        job = _best_name(roles, [each for each in alike if all(each.cells)] or [job])
    joined = job
    for column in keys:
        if roles[column] == "task" and column is not job and not steps and column_features.determines(job, column):
            roles[column] = "operation"
        elif column in alike or column_features.determines(job, column):
            roles[column] = "ignore"
        elif (
            not column.given
            and column_features.orders_steps(column, job)
            and not _repeats(steps, job, column)
            and "sequence" not in roles.values()
        ):
            roles[column] = "sequence" if roles[column] != "task" else "operation"
        elif roles[column] in ("task", "name") and not (steps and _repeats(steps, job, column)):
            roles[column] = "operation"
        elif roles[column] in KEYS[:3] and all(column.cells) and _repeats(steps, job, column) >= bool(steps):
            before = grid.columns.index(column) < grid.columns.index(job)
            joined = column_features.combined(column, joined) if before else column_features.combined(joined, column)
            del roles[column]
        else:
            roles[column] = "ignore" if column.unique or steps else ""
    del roles[job]
    roles[joined] = "job"
    return replace(
        grid, columns=[joined if each is job else each for each in grid.columns if each in roles or each is job]
    )


def _are_orders_of_one_step(column: Column, roles: dict[Column, str], steps: list[Column]) -> bool:
    """Whether the same step of a product comes again for another order. A count of the rows names no orders."""
    products, counts_rows = _having(roles, "product"), column.cells == [str(k + 1) for k in range(len(column.cells))]
    if roles[column] != "job" or not column.heading.sure or not products or not steps or counts_rows:
        return False
    return len(set(zip(products[0].keys, *(each.keys for each in steps)))) < len(column.cells)


def _best_name(roles: dict[Column, str], alike: list[Column]) -> Column:
    """In a plan, as in ours, names go before numbers."""
    if "time" not in roles.values() and (named := [each for each in alike if "name" in each.heading.meanings]):
        return named[0]
    return min(alike, key=lambda each: not each.title.lower().startswith("job"))


def _repeats(steps: list[Column], job: Column, part: Column) -> bool:
    """Whether a step comes again in the same job, for another part of it."""
    pairs = list(zip(job.keys, *(each.keys for each in steps)))
    return bool(steps) and len(set(pairs)) < len(set(zip(pairs, part.keys))) and not part.unique


def settle_machines(roles: dict[Column, str]) -> None:
    """Of several columns, the finest counts: the machine, and not its department."""
    for column in _having(roles, ""):
        if column.heading.meanings & {"alternative", "stage"} and column.form == "text":
            known = {key for each in _having(roles, "machine") for key in each.keys}
            if not known or "alternative" in column.heading.meanings and known & set(column.keys):
                roles[column] = "machine"
    if not _having(roles, "machine", "machines", "") and len(_having(roles, "time")) == 1:  # a tool, as in a wafer fab
        roles.update({each: "machine" for each in _having(roles, "tool")[:1] if not each.given and all(each.cells)})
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
            roles[column] = "ignore" if column_features.determines(best[0], column) else "unknown"


def settled_times(roles: dict[Column, str]) -> list[dict[Column, str]]:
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
    return [roles | {each: "time" if each is own else "unknown" for each in times} for own in best[:MOST_RIVALS]]


def settle_steps(reading: Reading) -> None:
    """One column may number the steps, and another may name them."""
    roles, job = reading.roles, reading.having("job")[0]
    steps = sorted(reading.having(*STEPS), key=lambda each: (not each.given, STEPS.index(roles[each])))
    numbers = [each for each in steps if each.given == "sequence" or is_series(each.distinct)]
    numbers.sort(key=lambda each: each.unique and not job.unique and not each.given and len(steps) > 1)
    number, machine = numbers[0] if numbers else None, reading.one("machine")
    if number and machine and _is_of_machines(number, job, machine):
        steps.remove(number)
        roles[number], number = "unknown", None
    rest = [each for each in steps if each is not number]
    rest.sort(key=lambda each: (not each.given, each in numbers, "name" not in each.heading.meanings, each.unique))
    told = [each for each in reading.grid.columns if each.heading.role == "description" and not each.given]
    told = [each for each in told if not column_features.determines(job, each) and all(each.cells) and number]
    name = next(iter(rest + told), None)
    roles.update(dict.fromkeys(steps, "ignore"))
    if name and name.unique and name.form == "text" and name in numbers and number and not number.unique:
        name = None if not splits(job, number, name) or not name.given else name  # the id of a row
    roles.update({each: role for each, role in ((number, "sequence"), (name, "operation")) if each})


def _is_of_machines(number: Column, job: Column, machine: Column) -> bool:
    """Whether it is a place in each machine's queue, and not in each job's route."""
    if number.given or number.heading.plain != "sequence" or job.unique or column_features.orders_steps(number, job):
        return False
    return column_features.orders_steps(number, machine) and len(set(zip(machine.keys, number.keys))) == len(job.keys)


def splits(job: Column, number: Column, name: Column) -> bool:
    """Whether rows with one number have different names."""
    pairs = list(zip(job.keys, number.keys))
    return len(set(zip(pairs, name.keys))) > len(set(pairs))

"""The readings of a table whose rows spell out machines: as pairs of columns, or within cells."""

from collections.abc import Iterator
from dataclasses import replace

from sched_gpu.instances.sheets.extract.cells import form_of, items_in, pairs_in
from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.series import is_series, stem_of
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.layouts.time_columns import machine_columns
from sched_gpu.instances.sheets.infer.roles import KEYS, STEPS, Reading, aside


def readings(grid: Grid, forced: bool) -> Iterator[Reading]:
    for layout, roles, rival in (*_paired(grid, forced), *_in_cells(grid)):
        rest = [each for each in grid.columns if each not in roles]
        keys = [each for each in rest if each.given == "job"] or [e for e in rest if e in grid.having(*KEYS)]
        keys = keys or [each for each in rest[:1] if each is grid.columns[0] and aside(each) == "unknown"]
        steps = [each for each in rest if (each.given or each.heading.plain) in STEPS]
        job = min(keys, key=lambda each: (not each.given, not steps and not each.unique), default=None)
        own = {each: "release" if aside(each) == "ready" else aside(each) for each in rest} | roles
        if job and steps and not job.unique:  # a row is an operation, and its machines are alternatives
            filled = column_features.filled_down(job)
            own = {filled if each is job else each: role for each, role in own.items()} | {filled: "job"}
            own |= {each: "sequence" if is_series(each.distinct) else "operation" for each in steps}
            yield Reading(
                "operations", replace(grid, columns=[filled if e is job else e for e in grid.columns]), own, -2
            )
        elif job is None or job.unique or layout == "steps":
            yield Reading(layout, grid, own | ({job: "job"} if job else {}), -2, rival)


def _paired(grid: Grid, forced: bool) -> Iterator[tuple[str, dict[Column, str], bool]]:
    """Machine 1, Time 1, Machine 2, Time 2; or all the machines and then all the times."""
    times = [each for each in grid.having("time") if each.timed or not each.distinct]
    for words in (("machine", "machines"), ("operation", "step")):
        machines = [
            each for each in grid.having(*words) if each.given or each.heading.numbered or words[0] == "machine"
        ]
        alike = len({stem_of(each.title) or each.title for each in times}) == 1
        spare = any("alternative" in each.heading.meanings for each in times)
        if len(times) == len(machines) > 1 and (alike or spare or all(each.given for each in times)):
            yield "steps", dict.fromkeys(machines, "machine") | dict.fromkeys(times, "time"), False
            return
    columns = [each for each in grid.columns if each.title and stem_of(each.title) or not grid.headed]
    if not grid.headed and len(columns) % 2:
        columns = columns[1:]
    half = len(columns) // 2
    if (
        half < 2
        or len(columns) % 2
        or not (grid.headed or forced)
        and grid.size * half < 6
        or any(each.given for each in columns)
    ):
        return
    for one, other in ((columns[::2], columns[1::2]), (columns[:half], columns[half:])):
        stems = [{each.title if len(each.title) == 1 else stem_of(each.title) for each in own} for own in (one, other)]
        if grid.headed and not (len(stems[0]) == len(stems[1]) == 1 and stems[0] != stems[1]):
            continue
        if any("stage" in each.heading.meanings or each.heading.role == "setup" for each in (one[0], other[0])):
            continue
        for machines, times in ((one, other), (other, one)):
            if holds_machines(machines, whole=not grid.headed) and not holds_machines(times, whole=True):
                if all(each.timed or not each.distinct for each in times):
                    few = grid.size * half < 9 and not grid.headed and not forced and machines[0].timed
                    yield "steps", dict.fromkeys(machines, "machine") | dict.fromkeys(times, "time"), few
                    return


def holds_machines(columns: list[Column], whole: bool) -> bool:
    """Names, or few numbers that hardly repeat in a row. With `whole`, each row has all of them."""
    filled = [each for each in columns if each.distinct]
    if filled and all(each.form in ("text", "numbers") for each in filled):
        return True
    if not filled or not all(each.wholes for each in filled):
        return False
    numbers = {number for each in filled for number in each.wholes.values()}
    rows = [[cell for cell in row if form_of(cell) != "nothing"] for row in zip(*(each.cells for each in filled))]
    if whole:
        return column_features.is_dense(numbers) and all(len(set(row)) == len(row) == len(numbers) for row in rows)
    return column_features.is_dense(numbers) and sum(map(len, rows)) > len(numbers)


def _in_cells(grid: Grid) -> Iterator[tuple[str, dict[Column, str], bool]]:
    """M2(26) M3(19); or M2 > M3, beside a list of times or a column for each machine."""
    packed = [each for each in grid.columns[grid.headed and len(grid.columns) > 1 :] if _is_packed(each)]
    numbers = [each for each in grid.columns[1:] if each.timed and each.heading.plain not in STEPS]
    timed = any(each.timed for each in grid.having("time", "machine") if each not in packed)
    timed |= any(each.form in ("numbers", "pairs") for each in grid.having("time")) and bool(grid.having("machine"))
    if packed and not timed and (len(packed) > 1 or packed[0].heading.role or not machine_columns(numbers, grid)[0]):
        yield "routes", dict.fromkeys(packed, "route"), False
        return
    routes = [each for each in grid.having("route", "sequence", "machine", "operation", "step") if _is_a_list(each)]
    if not routes or grid.having(*STEPS) and routes[0] in grid.having("machine"):
        return
    route, lists = routes[0], [each for each in grid.having("time") if each.form == "numbers" or _is_a_list(each)]
    if lists:
        yield "routes", {route: "route", lists[0]: "time"}, False
    elif route not in grid.having("machine"):
        sure, doubtful = machine_columns([each for each in grid.columns[1:] if each.timed], grid)
        if len(sure + doubtful) > 1:
            yield "routes", {route: "route"} | dict.fromkeys(sure + doubtful, "times"), False


def _is_packed(column: Column) -> bool:
    if (column.given or column.heading.role) not in ("", "route", "machine", "time", "task", *STEPS):
        return False
    cells = column.distinct[: column_features.SAMPLE]
    return column.form in ("pairs", "text", "numbers") and 2 * sum(bool(pairs_in(cell)) for cell in cells) > len(cells)


def _is_a_list(column: Column) -> bool:
    cells = column.distinct[: column_features.SAMPLE]
    return 2 * sum(len(items_in(cell)) > 1 for cell in cells) > len(cells)

"""Takes a table's reading if no other does as well. Otherwise it refuses, with the flag that picks each."""

from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.layouts import by_job, by_operation, by_route
from sched_gpu.instances.sheets.infer.roles import KEYS, Reading
from sched_gpu.instances.sheets.mapping.roles import ROLES
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits

WIDEST = 2 * limits.MACHINES + 60  # columns, with a machine and a time for each step
SHOWN = 4  # candidates


def readings_of(grid: Grid, layout: str | None, transpose: bool = False) -> list[Reading]:
    """The best ones, but only one of those that come to the same."""
    if not grid.size:
        return []
    if len(grid.columns) > WIDEST:  # its columns can only be jobs
        if not (turned := list(by_job.turned_readings(grid, transpose))):
            limits.at_most(len(grid.columns) - grid.headed, limits.MACHINES, "machines")
        return turned
    if transpose and not any(each.heading.plain in ("machine", "operation", "sequence") for each in grid.columns[1:]):
        return list(by_job.turned_readings(grid, transpose))
    found: list[Reading] = []
    if layout != "matrix":
        found += [each for each in by_route.readings(grid, bool(layout)) if layout in (None, each.layout)]
    if layout in (None, "operations", "alternatives") and not any(each.layout == "operations" for each in found):
        found += by_operation.readings(grid, bool(layout))
    if layout in (None, "matrix") or layout == "alternatives" and not any(each.cost < 0 for each in found):
        found += by_job.readings(grid, transpose, bool(layout))
    for reading in found if layout else ():
        reading.layout = layout or reading.layout
    least = min((each.cost for each in found if not each.rival), default=0)
    if any(each.cost == least < by_job.NAMELESS and each.layout != "matrix" for each in found if not each.rival):
        found = [each for each in found if not each.rival]
    if any(each.cost == least == 0 and each.layout == "matrix" and len(each.having("times")) > 1 for each in found):
        found = [
            each
            for each in found
            if not (each.rival and (job := each.one("job")) and job.unique and each.layout == "operations")
        ]
    best = [each for each in found if each.rival or each.cost < least + 0.01]
    return list({_outcome(each): each for each in reversed(best)}.values())[::-1]


def _outcome(reading: Reading) -> tuple[object, ...]:
    """Two names for the same jobs or machines make no difference."""

    def pattern(column: Column) -> tuple[int, ...]:
        first: dict[str, int] = {}
        return tuple(first.setdefault(key, row) for row, key in enumerate(column.keys[: 10 * column_features.SAMPLE]))

    named = [(reading.roles[each], pattern(each)) for each in reading.having("job", "machine")]
    used = [(reading.roles[each], each.letter) for each in reading.having("time", "times", "sequence", "operation")]
    return reading.layout, reading.turned, *sorted(named), *used


def chosen(grid: Grid, readings: list[Reading]) -> Reading:
    if len(readings) == 1 and not readings[0].rival:
        return readings[0]
    place = grid.table.place(grid.rows[0].line)
    if not readings:
        raise InputError(f"{place}: {_lack(grid)}")
    shown = readings[:SHOWN]
    listed = "; ".join(f"({number}) {_candidate(each, shown)}" for number, each in enumerate(shown, 1))
    cause = "the table can be read in more than one way" if len(shown) > 1 else "it is not clear what the table holds"
    raise InputError(f"{place}: {cause}: {listed}")


def _candidate(reading: Reading, among: list[Reading]) -> str:
    """With all the flags that it takes: the roles in which it differs, and those that no header gives."""
    alike = [each for each in among if (each.layout, each.turned) == (reading.layout, reading.turned)]
    theirs = [{each.label: role for each, role in other.roles.items()} for other in alike]
    said = {}
    for column in reading.grid.columns:
        role = reading.roles[column]
        guessed = role in ("job", "sequence", "operation", "machine", "time") and reading.layout == "operations"
        if (
            role == "job"
            and len(reading.having("job")) > 1
            or any(other.get(column.label) != role for other in theirs)
            or guessed
            and not (column.heading.role or column.given)
        ):
            said[column.label] = (
                "machine" if role == "times" else role if role in ROLES and role != "unknown" else "ignore"
            )
    flags = ["--transpose" if reading.turned is not None else f"--format {reading.layout}"]
    flags += [f'--columns "{",".join(f"{label}={role}" for label, role in said.items())}"'] * bool(said)
    what = reading.in_words
    return f"{what}: give {' '.join(flags)}"


def _lack(grid: Grid) -> str:
    if not grid.size:
        return "there are no jobs below this header" if grid.headed else "found no processing times, here or below"
    seen = [f"{each.label!r} ({each.heading.role or each.form})" for each in grid.columns[:12]]
    lacking = [
        what
        for what, roles in (("job", KEYS), ("machine", ("machine",)), ("time", ("time", "rate")))
        if not grid.having(*roles)
    ]
    if grid.having("route") and "machine" in lacking:
        cause = f"{grid.having('route')[0].label!r} points to routes that are not in the file"
    elif "time" in lacking:
        cause = "found no processing times, here or below"
    else:
        cause = f"the header has no {lacking[0]!r} column" if lacking else "the columns do not fit together"
    return (
        f"{cause}. The columns are {', '.join(seen)}. A shop needs a job, a machine and a time in each row, or a "
        'column of times for each machine; --columns "HEADER=job,HEADER=machine,HEADER=time" says which is which'
    )

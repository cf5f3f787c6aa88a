"""Sorts a table's rows and offers into jobs, and each job's into its steps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from sched_gpu.files.numbers import Exact
from sched_gpu.files.table import text_of
from sched_gpu.instances.sheets.build.machine_options import Offer
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.roles import Reading
from sched_gpu.model.errors import InputError

SHOWN = 6  # cells in a note


@dataclass(eq=False)
class Step:
    number: str = ""
    name: str = ""
    rows: list[int] = field(default_factory=list)
    offers: list[tuple[int, Offer]] = field(default_factory=list)  # each with its row

    @property
    def label(self) -> str:
        return f"{self.number} {self.name}".strip()


def jobs_in(reading: Reading) -> tuple[list[str], list[int]]:
    """Their names, and each row's job."""
    job, size = reading.one("job"), reading.grid.size
    if not job:
        return [str(row + 1) for row in range(size)], list(range(size))
    one_row = not reading.by_operation
    if "" in job.cells:
        raise job.fault(
            job.cells.index(""), "the name is missing" if one_row else "the job is missing; fill it in on every row"
        )
    if one_row:
        return distinct_names(
            job.cells, job.place, '; if a row is an operation, give --columns "HEADER=machine,HEADER=time"'
        ), list(range(size))
    numbers: dict[str, int] = {}
    of_row = [numbers.setdefault(name, len(numbers)) for name in job.names]
    return list(numbers), of_row


def distinct_names(cells: Sequence[str], place: Callable[[int], str], advice: str = "") -> list[str]:
    seen: dict[str, int] = {}
    for at, name in enumerate(map(text_of, cells)):
        if seen.setdefault(name, at) != at:
            raise InputError(f"{place(at)}: the duplicate name {name!r} is also at {place(seen[name])}{advice}")
    return list(seen)


def steps_in(
    reading: Reading, offers: list[list[Offer]], jobs: list[int], starts: list[Exact] | None
) -> list[list[Step]]:
    """For each job, in their order. `starts` are those of a plan."""
    if not reading.by_operation:
        return [_of_one_row(reading, row, own) for row, own in enumerate(offers)]
    rows: list[list[int]] = [[] for _ in range(max(jobs) + 1)]
    for row, job in enumerate(jobs):
        rows[job].append(row)
    number, name = reading.one("sequence"), reading.one("operation")
    if reading.layout == "alternatives":
        found = [[Step(rows=own)] for own in rows]
    elif number:
        found = [_numbered(number, name, own) for own in rows]
        _note_shared_numbers(reading, number, found)
    else:
        rows = [sorted(own, key=starts.__getitem__) for own in rows] if starts else rows
        found = (
            _named(reading, name, rows, planned=bool(starts))
            if name
            else [[Step(rows=[row]) for row in own] for own in rows]
        )
        if not name and len(rows) < len(jobs):
            order = "their starts" if starts else "the file"
            advice = "" if starts else ". If they are its alternatives, give --format alternatives"
            reading.notes.append(
                f"there is no operation column: a job's rows are its steps, in the order of {order}{advice}"
            )
    offers = _without_zeros(reading, offers)
    for step in (step for own in found for step in own):
        step.offers = [(row, offer) for row in step.rows for offer in offers[row]]
    return found


def _of_one_row(reading: Reading, row: int, offers: list[Offer]) -> list[Step]:
    steps: list[Step] = []
    for offer in offers:
        if not (offer.instead and steps):
            steps.append(Step(rows=[row]))
        steps[-1].offers.append((row, offer))
    if not steps:
        raise reading.having("times", "route", "time")[0].fault(
            row, "the cell is empty, and this job has no time at all"
        )
    return steps


def _numbered(number: Column, name: Column | None, rows: list[int]) -> list[Step]:
    """Rows with one number are alternatives, unless their names differ."""
    steps: dict[tuple[str, str], Step] = {}
    named: dict[str, str] = {}
    for row in rows:
        if not (key := number.keys[row]):
            raise number.fault(row, "the operation is missing; fill it in on every row")
        named[key] = own = name and name.keys[row] or named.get(key, "")
        if (key, own) not in steps:
            steps[key, own] = Step(number.names[row], name.names[row] if name else "")
        steps[key, own].rows.append(row)
    return sorted(steps.values(), key=lambda step: column_features.rank_of(step.number))


def _note_shared_numbers(reading: Reading, number: Column, jobs: list[list[Step]]) -> None:
    pair = next(((a, b) for own in jobs for a, b in zip(own, own[1:]) if a.number == b.number), None)
    if pair:
        names = f"{pair[0].name!r} and {pair[1].name!r}"
        reading.notes.append(
            f"{number.place(pair[1].rows[0])}: {names} have one number. Both are done, in the order of the file; "
            "alternatives need the same name"
        )
        reading.ignored.append(f"that steps with one number, such as {names}, may run side by side")


def _named(reading: Reading, name: Column, jobs: list[list[int]], planned: bool) -> list[list[Step]]:
    """A name that comes back later in a job is another step, unless the rows are sorted by machine."""
    machine, job = reading.one("machine"), reading.having("job")[0]
    by_machine = bool(
        machine and column_features.is_grouped(machine) and not column_features.is_grouped(job) and not planned
    )
    found, again = [], None
    for rows in jobs:
        steps, seen = list[Step](), dict[str, Step]()
        for row in rows:
            if not (key := name.keys[row]):
                raise name.fault(row, "the operation is missing; fill it in on every row")
            if key not in seen or seen[key] is not steps[-1] and not by_machine or planned:
                again = row if again is None and key in seen else again
                steps.append(Step(name=name.names[row]))
                seen[key] = steps[-1]
            seen[key].rows.append(row)
        if column_features.is_series(seen) and len(seen) == len(steps):
            steps.sort(key=lambda step: column_features.rank_of(step.name))
        found.append(steps)
    if again is not None:
        reading.notes.append(f"{name.place(again)}: {name.names[again]!r} comes back, and was read as another step")
    return found


def _without_zeros(reading: Reading, offers: list[list[Offer]]) -> list[list[Offer]]:
    """Under a column for each machine, 0 stands for "cannot", unless other cells say that by being empty."""
    width = len(reading.having("times"))
    if width < 2 or any(len(own) < width for own in offers):
        return offers
    able = [[offer for offer in own if offer.time.strip("0.,:") and offer.time != "-1"] or own for own in offers]
    if any(len(own) < width for own in able):
        reading.notes.append("a time of 0 or -1 was read as a machine that cannot do the operation")
    return able


def note_skips(reading: Reading, offers: list[list[Offer]]) -> None:
    """Of a matrix. A line of text that ends too soon may have been cut off, and is refused."""
    columns, grid, places = reading.having("times"), reading.grid, list[str]()
    for row, own in enumerate(offers):
        if len(own) == len(columns):
            continue
        line = grid.rows[grid.headed + row]
        if (
            grid.table.delimiter
            and not reading.turned
            and not columns[-1].cells[row]
            and line.line not in grid.table.padded
        ):
            if len(line.cells) < max(len(each.cells) for each in grid.rows[:5]):
                cause = "the row ends here, too soon; a machine that the job skips needs an empty cell or a dash"
                raise grid.table.fault(line.line, len(line.cells), cause)
        used = {offer.column for offer in own}
        places += [column.place(row) if len(places) < SHOWN else "" for column in columns if column not in used]
    if places:
        cells = ", ".join(place.rpartition("cell ")[2] for place in places[:SHOWN])
        more = f" and {len(places) - SHOWN:,} more" * (len(places) > SHOWN)
        reading.notes.append(
            f"a job skips a machine where its cell is empty or a dash, so jobs may overtake: {cells}{more}"
        )

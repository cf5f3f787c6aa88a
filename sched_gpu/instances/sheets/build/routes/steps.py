"""Sorts a table's rows and offers into jobs, and each job's into its steps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from sched_gpu.files.numbers import Exact
from sched_gpu.files.table import text_of
from sched_gpu.instances.sheets.build.routes.offers import NAMING_MACHINES, Offer
from sched_gpu.instances.sheets.build.tables import MappedTable
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.extract.series import is_series, rank_of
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


@dataclass(eq=False)
class Job:
    """An order whose steps branch is several jobs. Each has all its `rows`, and one `completes` it."""

    name: str
    rows: list[int]
    steps: list[Step] = field(default_factory=list)
    after: list["Job"] = field(default_factory=list)
    completes: bool = True
    waits_for: list[str] = field(default_factory=list)  # The jobs of a plan, if this one is to join that.


def jobs_in(table: MappedTable) -> list[Job]:
    """The jobs, as yet without their steps. Several columns name a job together."""
    if not (columns := table.having("job")):
        return [Job(str(row + 1), [row]) for row in range(table.grid.size)]
    job = columns[0]
    for column in columns[1:]:
        job = replace(job, cells=[f"{a} / {b}" if a and b else a for a, b in zip(job.names, column.names)])
    if "" in job.cells:
        cause = "the job is missing; fill it in on every row" if table.by_operation else "the name is missing"
        raise job.fault(job.cells.index(""), cause)
    if not table.by_operation:
        advice = '; if a row is an operation, give --columns "HEADER=machine,HEADER=time"'
        return [Job(name, [row]) for row, name in enumerate(distinct_names(job.cells, job.place, advice))]
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(job.names):
        rows.setdefault(name, []).append(row)
    return [Job(name, own) for name, own in rows.items()]


def distinct_names(cells: Sequence[str], place: Callable[[int], str], advice: str = "") -> list[str]:
    seen: dict[str, int] = {}
    for at, name in enumerate(map(text_of, cells)):
        if seen.setdefault(name, at) != at:
            raise InputError(f"{place(at)}: the duplicate name {name!r} is also at {place(seen[name])}{advice}")
    return list(seen)


def add_steps(table: MappedTable, jobs: list[Job], offers: list[list[Offer]], starts: list[Exact] | None) -> None:
    """Give each job its steps, in their order. `starts` are those of a plan."""
    number, name = table.one("sequence", "stage"), table.one("operation")
    for job in jobs:
        if not table.by_operation:
            job.steps = _of_one_row(table, job.rows[0], offers[job.rows[0]])
            continue
        rows = sorted(job.rows, key=starts.__getitem__) if starts and not number else job.rows
        if table.entry.holds == "alternatives":
            job.steps = [Step(rows=job.rows)]
        elif number:
            job.steps = _numbered(number, name, rows)
        else:
            job.steps = _named(name, rows, planned=bool(starts)) if name else [Step(rows=[row]) for row in rows]
        for step in job.steps:
            step.offers = [(row, offer) for row in step.rows for offer in offers[row]]
            if table.entry.repeats == "skip":
                step.offers = list({offer[:2]: (row, offer) for row, offer in reversed(step.offers)}.values())[::-1]


def _of_one_row(table: MappedTable, row: int, offers: list[Offer]) -> list[Step]:
    steps: list[Step] = []
    for offer in offers:
        if not (offer.instead and steps):
            steps.append(Step(rows=[row]))
        steps[-1].offers.append((row, offer))
    if not steps:
        column = table.one("times", "route", "time") or table.needed(*NAMING_MACHINES)
        raise column.fault(row, "the cell is empty, and this job has no time at all")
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
    return sorted(steps.values(), key=lambda step: rank_of(step.number))


def _named(name: Column, rows: list[int], planned: bool) -> list[Step]:
    """Neighbours with one name are alternatives. A name that comes back is another step, unless it is `gathered`."""
    steps, seen = list[Step](), dict[str, Step]()
    for row in rows:
        if not (key := name.keys[row]):
            raise name.fault(row, "the operation is missing; fill it in on every row")
        if key not in seen or seen[key] is not steps[-1] and name.use.reads != "gathered" or planned:
            steps.append(Step(name=name.names[row]))
            seen[key] = steps[-1]
        seen[key].rows.append(row)
    if len(seen) == len(steps) and is_series(seen):
        steps.sort(key=lambda step: rank_of(step.name))
    return steps


def note_skips(table: MappedTable, offers: list[list[Offer]]) -> None:
    """Name the empty cells of a matrix. A line of text that ends too soon may have been cut off, and is refused."""
    columns, grid, places = table.having("times"), table.grid, list[str]()
    for row, own in enumerate(offers):
        if len(own) == len(columns):
            continue
        line, is_text = grid.rows[grid.headed + row], grid.table.delimiter and table.entry.transposed is None
        if is_text and not columns[-1].cells[row] and line.line not in grid.table.padded:
            if len(line.cells) < max(len(each.cells) for each in grid.rows[:5]):
                cause = "the row ends here, too soon; a machine that the job skips needs an empty cell or a dash"
                raise grid.table.fault(line.line, len(line.cells), cause)
        used = {offer.column for offer in own}
        places += [column.place(row) if len(places) < SHOWN else "" for column in columns if column not in used]
    if places:
        cells = ", ".join(place.rpartition("cell ")[2] for place in places[:SHOWN])
        more = f" and {len(places) - SHOWN:,} more" * (len(places) > SHOWN)
        table.remarks.notes.append(
            f"a job skips a machine where its cell is empty or a dash, so jobs may overtake: {cells}{more}"
        )

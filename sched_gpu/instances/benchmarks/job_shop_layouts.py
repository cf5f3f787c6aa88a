"""The rows of the job shop layouts: .fjs, machine and time pairs, and Taillard's two sections."""

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from sched_gpu.files.numbers import Exact, read_times, whole_number
from sched_gpu.files.table import Row, Table
from sched_gpu.instances.benchmarks.split import Block
from sched_gpu.model.core import Routes
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits

END_MARK = ["-1", "-1"]
Step = TypeVar("Step")


class Option(NamedTuple):
    line: int
    machine: str
    time: str


class Numbered(NamedTuple):
    routes: Routes
    first: int  # the number that the file gives the first machine
    rest: Sequence[Row] = ()  # The rows after the jobs.


class Body(NamedTuple):
    table: Table
    rows: list[Row]
    jobs: int
    machines: int

    def fault(self, line: int, cause: str) -> InputError:
        return self.table.fault(line, None, cause)

    def require_rows(self, rows: list[Row], count: int, what: str) -> None:
        if len(rows) < count:
            last = (rows or self.rows)[-1].line
            raise self.fault(last, f"the file is cut off after {len(rows):,} of the header's {count:,} {what}s")
        if len(rows) > count:
            raise self.fault(rows[count].line, f"numbers are left over after the header's {count:,} {what}s")

    def require_shape(self, rows: list[Row], count: int, width: int, what: str) -> None:
        for index, row in enumerate(rows[:count]):
            if len(row.cells) != width:
                raise self.fault(row.line, f"{what} {index + 1} has {len(row.cells)} values, not {width}")
        self.require_rows(rows, count, what)

    def times(self, rows: list[Row], columns: Callable[[Row], Iterable[int]]) -> dict[str, Exact]:
        def where(text: str) -> str:
            return next(self.table.place(row.line, k) for row in rows for k in columns(row) if row.cells[k] == text)

        cells = (row.cells[k] for row in rows for k in columns(row))
        return read_times(cells, where, self.table.delimiter, self.table.decimal)

    def array(self, rows: list[Row]) -> np.ndarray:
        """All times of these rows, one after another."""
        values = self.times(rows, lambda row: range(len(row.cells)))
        kind = np.int64 if all(type(value) is int for value in values.values()) else object
        return np.array([values[cell] for row in rows for cell in row.cells], kind)


class Cells:
    """Reads the jobs of a layout in which each begins a row, and says how many operations it has."""

    def __init__(self, body: Body) -> None:
        limits.at_most(sum(len(row.cells) for row in body.rows) // 4, limits.OPTIONS, "or more machine options")
        self._body, self.rows, self.row, self._at = body, iter(body.rows), body.rows[0], 0

    def take(self, place: str) -> str:
        if self._at == len(self.row.cells):
            if len(self._body.rows) <= self._body.jobs or (following := next(self.rows, None)) is None:
                raise self._body.fault(self.row.line, f"{place} is cut off")
            self.row, self._at = following, 0
        self._at += 1
        return self.row.cells[self._at - 1]

    def count(self, place: str, what: str) -> int:
        number = whole_number(cell := self.take(place))
        if number is None or number < 1:
            cause = f"has no {what}" if number == 0 else f"needs its number of {what}s, not {cell[:40]!r}"
            raise self._body.fault(self.row.line, f"{place} {cause}")
        return number

    def jobs(self, operation: Callable[[str], Step]) -> list[list[Step]]:
        """`operation` reads one, and is told its place for messages."""
        body, jobs, operations = self._body, [], 0
        for job, row in zip(range(1, body.jobs + 1), self.rows):
            self.row, self._at = row, 0
            steps = self.count(f"job {job}", "operation")
            jobs.append([operation(f"job {job}, operation {step}") for step in range(1, steps + 1)])
            if self._at < len(self.row.cells):
                left = " ".join(self.row.cells[self._at : self._at + 6])
                raise body.fault(self.row.line, f"job {job} has values left over after its operation {steps}: {left}")
            limits.at_most(operations := operations + steps, limits.OPERATIONS, "or more operations")
        if len(jobs) < body.jobs:
            cause = f"the file is cut off after {len(jobs):,} of the header's {body.jobs:,} jobs"
            raise body.fault(body.rows[-1].line, cause)
        return jobs


def fjs_routes(body: Body) -> Numbered:
    """A job is its number of operations; an operation is its number of machines, and as many machines and times."""
    cells = Cells(body)

    def operation(place: str) -> list[Option]:
        count = cells.count(place, "machine")
        return [Option(cells.row.line, cells.take(place), cells.take(place)) for _ in range(count)]

    return numbered(body, cells.jobs(operation))._replace(rest=list(cells.rows))


def is_dense(body: Body, block: Block) -> bool:
    """Whether a row with each job's number of operations precedes so many rows of times."""
    first, *rows = body.rows
    steps = [whole_number(cell) or 0 for cell in first.cells]
    fits = len(block.counts) == 2 and len(steps) == body.jobs < sum(steps) == len(rows) and min(steps) > 0
    return fits and all(len(row.cells) == body.machines for row in rows)


def dense_routes(body: Body) -> Numbered:
    """Each operation has a time for every machine, in which 0 or -1 means that the machine cannot do it."""
    first, *rows = body.rows
    steps = [whole_number(cell) or 0 for cell in first.cells]
    if len(steps) != body.jobs or min(steps) < 1:
        raise body.fault(first.line, f"expected the number of operations of each of {body.jobs:,} jobs")
    body.require_shape(rows, sum(steps), body.machines, "operation")
    options = [
        [Option(line, str(k), cell) for k, cell in enumerate(cells, 1) if whole_number(cell) not in (0, -1)]
        for line, cells in rows
    ]
    for row in (row for row, own in zip(rows, options) if not own):
        raise body.fault(row.line, "no machine can do this operation")
    return numbered(body, [options[start:end] for start, end in pairwise(accumulate([0, *steps]))])


def pair_routes(body: Body, ragged: bool) -> Numbered:
    """A row of machines and times for each job. Unless `ragged`, one short row among full ones counts as damage."""
    odd = [(job, row) for job, row in enumerate(body.rows) if len(row.cells) != 2 * body.machines]
    for job, row in odd:
        if len(row.cells) % 2:
            raise body.fault(row.line, f"job {job + 1}, operation {len(row.cells) // 2 + 1} is cut off")
    body.require_rows(body.rows, body.jobs, "job")
    limits.at_most(sum(len(row.cells) for row in body.rows) // 2, limits.FLOW_OPERATIONS, "operations")
    if len(odd) == 1 and body.jobs > 2 and not ragged:
        job, row = odd[0]
        cause = f"job {job + 1} has {len(row.cells) // 2} operations, and every other job {body.machines}"
        raise body.fault(row.line, f"{cause}; if that is meant, give --format jsp")
    return numbered(body, [[[Option(line, *pair)] for pair in zip(c[::2], c[1::2])] for line, c in body.rows])


def has_end_marks(body: Body) -> bool:
    """Whether the rows end in -1 -1, as those of Da Col and Teppan's job shops do."""
    return body.rows[0].cells[-2:] == END_MARK


def without_end_marks(body: Body) -> Body:
    for job, row in enumerate(body.rows[: body.jobs], 1):
        if row.cells[-2:] != END_MARK:
            raise body.fault(row.line, f"job {job} does not end in -1 -1, as job 1 does; the row may be cut off")
        if len(row.cells) == 2:
            raise body.fault(row.line, f"job {job} has no operation")
    return body._replace(rows=[Row(line, cells[:-2] if cells[-2:] == END_MARK else cells) for line, cells in body.rows])


def sectioned_routes(body: Body, machines: list[Row]) -> Numbered:
    for rows in (body.rows, machines):
        body.require_shape(rows, body.jobs, body.machines, "job")
    body.times(body.rows, lambda row: range(body.machines))
    jobs = [[[Option(on.line, *pair)] for pair in zip(on.cells, row.cells)] for on, row in zip(machines, body.rows)]
    return numbered(body, jobs)


def numbered(body: Body, jobs: list[list[list[Option]]]) -> Numbered:
    """Machines count from 0 if there is a machine 0, and otherwise from 1."""

    def fault_at(wrong: Callable[[list[Option], Option], bool]) -> tuple[str, Option]:
        return next(
            (f"{body.table.place(option.line)}: job {job + 1}, operation {step + 1}", option)
            for job, route in enumerate(jobs)
            for step, options in enumerate(route)
            for option in options
            if wrong(options, option)
        )

    options = [option for route in jobs for step in route for option in step]
    numbers = {cell: whole_number(cell) for cell in {option.machine for option in options}}
    base = 0 if 0 in numbers.values() else 1
    index = {cell: k - base for cell, k in numbers.items() if k is not None and 0 <= k - base < body.machines}
    if len(index) < len(numbers):
        place, option = fault_at(lambda _, option: option.machine not in index)
        why = "" if base else f" (counted from 0, because of {fault_at(lambda _, o: numbers[o.machine] == 0)[0]})"
        raise InputError(
            f"{place}: machine {option.machine[:40]} is not between {base} and {body.machines - 1 + base}{why}"
        )
    values = read_times(
        (option.time for option in options),
        lambda text: fault_at(lambda _, option: option.time == text)[0],
        body.table.delimiter,
        body.table.decimal,
    )
    routes = [[{index[option.machine]: values[option.time] for option in step} for step in route] for route in jobs]
    if sum(len(step) for route in routes for step in route) < len(options):
        place, _ = fault_at(lambda step, _: len({index[option.machine] for option in step}) < len(step))
        raise InputError(f"{place} lists a machine twice")
    return Numbered(routes, base)

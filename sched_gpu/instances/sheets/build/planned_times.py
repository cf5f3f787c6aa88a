"""The starts and ends of a sheet that is a plan."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from sched_gpu.files.numbers import Exact
from sched_gpu.instances.sheets.build.datetimes import Moments, dates_in
from sched_gpu.instances.sheets.build.units import Amounts
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.roles import Reading
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.dates import SECONDS, Clock

MOMENTS = ("release", "due", "ready", "start", "end")


class Spans(NamedTuple):
    """By row."""

    start: Column
    end: Column | None
    starts: list[Exact]
    ends: list[Exact] | None

    def length(self, row: int) -> Exact:
        if not self.end or not self.ends or self.ends[row] < self.starts[row]:
            raise (self.end or self.start).fault(row, "the operation ends before it starts")
        return self.ends[row] - self.starts[row]


def spans_in(reading: Reading, amounts: Amounts, clock: Clock, needed: bool) -> tuple[Spans | None, Moments]:
    """Without the user's begin, a plan with dates begins at its first start.

    Unless they are `needed` for the times, starts that are no whole plan are left aside.
    """
    start, end = (min(reading.having(role), key=_claim, default=None) for role in ("start", "end"))
    job, dated = reading.one("job"), reading.having(*MOMENTS)
    planned = (
        start
        and job
        and reading.layout == "operations"
        and (needed or job.unique and end or not column_features.determines(job, start))
    )
    if start and planned:
        try:
            begin = clock.begin or min(dates_in(start, tuple(dated)).values(), default=None)
            moments = Moments(amounts, clock._replace(begin=begin), dated)
            spans = Spans(start, end, _of_rows(start, moments), _of_rows(end, moments) if end else None)
            _refuse_stale(reading, spans)
            return spans, moments
        except InputError:
            if needed:
                raise
    if needed and not reading.one("time", "times", "rate", "route"):
        raise InputError(
            f"{reading.grid.table.place(reading.grid.rows[0].line)}: found no processing times, here or below"
        )
    for column in reading.having("start", "end"):
        other = "release" if reading.roles[column] == "start" else "due"
        reading.ignored.append(f'{column.label!r} (if it binds, give --columns "{column.label}={other}")')
    return None, Moments(amounts, clock, dated)


def _refuse_stale(reading: Reading, spans: Spans) -> None:
    """A plan may give each moment as a number and as a date, and the user may have changed only one."""
    twins = [
        (column, own, times)
        for own, times in ((spans.start, spans.starts), (spans.end, spans.ends))
        if own and times and own.form == "number" and not own.given
        for column in reading.having(reading.roles[own])
        if column.form == "date" and len(dates_in(column)) == len(set(column.cells))
    ]
    for column, own, times in twins:
        dates = dates_in(column)
        seconds = np.array([(dates[cell] - datetime.min).total_seconds() for cell in column.cells])
        begins = [seconds - unit * np.array(times, float) for unit in SECONDS.values()]
        wrong = min((abs(each - np.median(each)) > 1.5 for each in begins), key=np.sum)
        if wrong.any():
            flags = ",".join(f"{each.label}=ignore" for _, each, _ in twins)
            cause = f'{column.label!r} and {own.label!r} disagree; to go by the dates, give --columns "{flags}"'
            raise column.fault(int(wrong.argmax()), cause)


def _claim(column: Column) -> tuple[bool, ...]:
    return not column.given, not column.heading.sure, column.form != "number"


def _of_rows(column: Column, moments: Moments) -> list[Exact]:
    values = moments.of(column)
    for row in (row for row, cell in enumerate(column.cells) if cell not in values):
        raise column.fault(row, "the cell is empty; a plan needs each operation's start and end")
    return [values[cell] for cell in column.cells]

"""The starts and ends of a sheet that is a plan."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from sched_gpu.files.numbers import Exact
from sched_gpu.instances.sheets.build.tables import MappedTable, blamed_on_entry
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.build.values.moments import Moments
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.model.values.dates import SECONDS, Clock


class Spans(NamedTuple):
    """The starts and the ends go by row."""

    start: Column
    end: Column | None
    starts: list[Exact]
    ends: list[Exact] | None

    def length(self, row: int) -> Exact:
        if not self.end or not self.ends or self.ends[row] < self.starts[row]:
            raise (self.end or self.start).fault(row, "the operation ends before it starts")
        return self.ends[row] - self.starts[row]


def spans_in(amounts: Amounts, clock: Clock) -> tuple[Spans | None, Moments]:
    """Without a begin, a plan with dates begins at its first start. Of two columns of starts, the numbers count."""
    table, moments = amounts.table, Moments(amounts, clock)
    start, end = (
        min(table.having(role), key=lambda each: each.form != "number", default=None) for role in ("start", "end")
    )
    if not start:
        return None, moments
    with blamed_on_entry(start.use):
        first = min((date.moment for date in moments.dates(start) if date), default=None)
        moments.clock = clock._replace(begin=clock.begin or first)
        starts, ends = zip(*moments.pairs(start, end)) if end else (moments.of(start), ())
        spans = Spans(start, end, _filled(start, list(starts)), _filled(end, list(ends)) if end else None)
        _refuse_stale(table, moments, spans)
    return spans, moments


def _refuse_stale(table: MappedTable, moments: Moments, spans: Spans) -> None:
    """A plan may give each moment as a number and as a date, and the user may have changed only one."""
    twins = [
        (column, own, times)
        for own, times in ((spans.start, spans.starts), (spans.end, spans.ends))
        if own and times and own.form == "number"
        for column in table.having(own.role)
        if column.form == "date" and all(moments.dates(column))
    ]
    for column, own, times in twins:
        seconds = np.array([(date.moment - datetime.min).total_seconds() for date in moments.dates(column) if date])
        begins = [seconds - unit * np.array(times, float) for unit in SECONDS.values()]
        wrong = min((abs(each - np.median(each)) > 1.5 for each in begins), key=np.sum)
        if wrong.any():
            flags = ",".join(f"{each.label}=ignore" for _, each, _ in twins)
            cause = f'{column.label!r} and {own.label!r} disagree; to go by the dates, give --columns "{flags}"'
            raise column.fault(int(wrong.argmax()), cause)


def _filled(column: Column, times: list[Exact | None]) -> list[Exact]:
    if None in times:
        raise column.fault(times.index(None), "the cell is empty; a plan needs each operation's start and end")
    return [time or 0 for time in times]

"""Follows a job's end back through what each operation waited for last. That is the job's critical path."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sched_gpu.planning.explaining.circumstances import Circumstances
from sched_gpu.results.load import less

BY_NOTHING = -1


class Link(NamedTuple):
    """An operation, and what it waited for. Only the first of a chain has no operation before it."""

    operation: int
    cause: str
    resource: int | None = None


def chain_of(known: Circumstances, job: int) -> list[Link]:
    """The links in the order in which each sets the next, up to the job's last operation."""
    i, found, previous = int(known.shop.first_operation[job + 1]) - 1, list[Link](), known.schedule.previous
    seen = {i}
    while i != BY_NOTHING:
        reasons = (each for each in _reasons(known, previous, i) if each[1] not in seen)
        cause, other, resource = next(reasons, (_why_held(known, i), BY_NOTHING, None))
        found.append(Link(i, cause, resource))
        seen |= {i := other} - {BY_NOTHING}
    return found[::-1]


def _reasons(known: Circumstances, previous: np.ndarray, i: int) -> Iterator[tuple[str, int, int | None]]:
    """Each cause that alone keeps the operation from starting sooner, with the operation that it waited for."""
    if known.schedule.is_booked()[i]:
        yield "booked", BY_NOTHING, None
    own = list(_own_reasons(known, previous, i))
    yield from (each for each in own if each[0] != "job" or not known.is_tied[i])
    # A job that may not wait, or a batch, starts when the last of its members can.
    first = stop = i
    while known.is_tied[first]:
        first -= 1
    while known.goes_on[stop] and known.is_tied[stop + 1]:
        stop += 1
    mates = np.flatnonzero(known.batch == known.batch[i]).tolist()
    for cause, others in (("no-wait", range(first, stop + 1)), ("batch", mates)):
        for j in (j for j in others if j != i):
            if any(each[0] != "job" or not known.is_tied[j] for each in _own_reasons(known, previous, j)):
                yield cause, j, None
    yield from own


def _own_reasons(known: Circumstances, previous: np.ndarray, i: int) -> Iterator[tuple[str, int, int | None]]:
    start, activity = int(known.start[i]), known.activity

    def sets_it(time: int, *busy: np.ndarray) -> bool:
        """Whether the operation had no moment to start in, from this time on."""
        return time <= start and not len(less(known.could_work(i, int(time), start), *busy))

    if known.step[i] and sets_it(known.passed_on[i - 1] + known.wait[i - 1] + known.transport[i]):
        yield "job", i - 1, None
    elif (
        known.step[i]
        and known.passed_on[i - 1] < known.end[i - 1]
        and known.end[i] - known.end[i - 1] <= _lot(known, i)
    ):
        yield "job", i - 1, None  # It waits for the last of its transfer lots.
    yield from (("parts", j, None) for j in known.parts_of(i) if sets_it(known.end[j] + known.wait[j]))
    if known.release[i] and sets_it(known.release[i]):
        yield "material", BY_NOTHING, None
    j, setups = previous[i], activity.setups[known.lane[i]]
    if j >= 0 and known.batch[j] != known.batch[i] and _is_set_up_at_once(known, i, j):
        yield "machine", int(j), None
    for who in known.crew_of(i):
        for j, _, until in known.holds_of(who).tolist():
            if j != i and known.start[j] < until and sets_it(until) and len(known.all_taken(who)):
                yield "operator", j, who
    if sets_it(0, setups):
        yield "begin", BY_NOTHING, None


def _is_set_up_at_once(known: Circumstances, i: int, j: int) -> bool:
    """Whether operation i starts as soon as its machine is free of j and set up, and its crew is there."""
    k, setup, free = known.lane[i], known.setups[i], int(known.leaves[j])
    opened = less(np.array([[free, max(free, known.start[i])]]), known.activity.closed[k])
    done = np.r_[0, np.diff(opened).ravel().cumsum()]
    span = min(int(np.searchsorted(done, setup)), len(opened))
    ready = int(opened[span - 1, 1] - max(0, done[span] - setup)) if span else free
    return free <= known.start[i] and not len(known.could_work(i, ready, int(known.start[i])))


def _lot(known: Circumstances, i: int) -> int:
    """The time from when the last transfer lot leaves the operation before until this one can end."""
    lots = known.shop.constraint("transfer_lots").lot_times(known.shop.processing_times(known.schedule))
    paused = known.end[i] - known.start[i] - np.diff(known.could_work(i, known.start[i], known.end[i])).sum()
    return int(lots[i] + known.wait[i - 1] + known.transport[i] + paused)


def _why_held(known: Circumstances, i: int) -> str:
    if known.is_pinned(i):
        return "pin"
    is_first = [
        known.start[i] >= time > 0
        and not len(less(known.could_work(i, time, known.start[i]), known.activity.setups[known.lane[i]]))
        for time in (known.replanned_at, known.frozen_until)
    ]
    return "reschedule" if is_first[0] else "freeze" if is_first[1] else "held"

"""Gives every moment of a job, from time 0 to its completion, to one cause."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sched_gpu.flexible.constraints.breaks.calendars import NO_SPANS
from sched_gpu.flexible.constraints.breaks.constraint import merged
from sched_gpu.planning.explaining.circumstances import Circumstances
from sched_gpu.results.load import less, within

# The causes in the order in which they are shown, each in plain words.
CAUSES = {
    "work": "work on it",
    "material": "waiting for material",
    "parts": "waiting for other jobs",
    "machine": "a busy machine",
    "operator": "an operator or a tool",
    "setup": "setups",
    "closed": "closed time",
    "wait": "waits in its routing",
    "transport": "transport",
    "held": "held back by the plan",
}
Layer = tuple[str, np.ndarray, tuple[int, ...], int | None]  # A cause, its spans, and who is in the way.


class Stretch(NamedTuple):
    """A span of time that comes before an operation, or lies in it or after its job's last one."""

    operation: int
    cause: str
    start: int
    end: int
    others: tuple[int, ...] = ()  # The operations that were in its way.
    resource: int | None = None


def timeline(known: Circumstances, job: int) -> list[Stretch]:
    """The stretches in the order of time. Where a job's operations overlap, the earlier one has the time."""
    found, now = list[Stretch](), 0
    first, stop = known.shop.first_operation[job : job + 2].tolist()
    completion = int(known.end[stop - 1] + known.wait[stop - 1])
    for i in range(first, stop):
        start, end = (min(int(each[i]), completion) for each in (known.start, known.end))
        for cause, until, others in _arrival(known, i):
            if now < (until := min(int(until), start)):
                found.append(Stretch(i, cause, now, until, others))
                now = until
        found += _waiting(known, i, now, start) + _running(known, i, max(now, start), end)
        now = max(now, end)
    return found + [Stretch(stop - 1, "wait", now, completion)] * (now < completion)


def _arrival(known: Circumstances, i: int) -> Iterator[tuple[str, int, tuple[int, ...]]]:
    """What must pass before an operation's job is there, and until when."""
    if known.step[i]:
        yield "wait", known.passed_on[i - 1] + known.wait[i - 1], ()
        yield "transport", known.passed_on[i - 1] + known.wait[i - 1] + known.transport[i], ()
    yield "material", known.release[i], ()
    for part in sorted(known.parts_of(i), key=lambda part: known.end[part] + known.wait[part]):
        yield "parts", known.end[part] + known.wait[part], (part,)


def _waiting(known: Circumstances, i: int, start: int, end: int) -> list[Stretch]:
    """A moment goes to the first of these that holds: closed time, a busy machine, a setup, the crew, and the plan."""
    k, activity = known.lane[i], known.activity
    others = known.on_machine(k, start, end)
    layers: list[Layer] = [("closed", activity.closed[k], (), None)]
    layers += [("machine", np.array([[known.start[j], known.leaves[j]]]), (j,), None) for j in others.tolist()]
    layers += [("setup", activity.setups[k], (), None)]
    for who in known.crew_of(i):
        layers += [("operator", activity.closed[activity.lanes + who], (), who)]
        holds, taken = known.holds_of(who), known.all_taken(who)
        for j, since, until in holds[(holds[:, 1] < end) & (holds[:, 2] > start)].tolist():
            layers += [("operator", within(taken, since, until), (j,), who)]
    return _painted(i, start, end, layers, "held")


def _running(known: Circumstances, i: int, start: int, end: int) -> list[Stretch]:
    activity = known.activity
    layers: list[Layer] = [("closed", activity.closed[known.lane[i]], (), None)]
    for _, who, since, until in activity.holds[activity.holds[:, 0] == i].tolist():
        layers += [("operator", within(activity.closed[activity.lanes + who], since, until), (), who)]
    return _painted(i, start, end, layers, "work")


def _painted(i: int, start: int, end: int, layers: Sequence[Layer], rest: str) -> list[Stretch]:
    """Each layer takes what those before it have left of a span."""
    left, found = np.array([[start, end]]) if start < end else NO_SPANS, []
    for cause, spans, others, resource in layers:
        if len(spans := within(spans, start, end)) and len(left):
            remains = less(left, merged(spans))
            left, taken = remains, less(left, remains)
            found += [Stretch(i, cause, since, until, others, resource) for since, until in taken.tolist()]
    return sorted(found + [Stretch(i, rest, *span) for span in left.tolist()], key=lambda each: each.start)

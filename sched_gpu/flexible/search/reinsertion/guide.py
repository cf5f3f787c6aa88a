"""Works out the kernel's `Guide`: how much of each job is left after an operation, and when that should end."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.search.reinsertion.graph.nodes import Guide


def guide_of(convert: Callable[[np.ndarray, Any], Any], residual: ResidualShop, words: int) -> Guide:
    b, rules = residual, residual.rules
    assert rules is not None
    least = np.minimum.reduceat(b.time, b.first_option[:-1]) // rules.lots  # This is the least from end to end.
    done = np.r_[0, (least + b.wait).cumsum()]
    return Guide(
        rest=convert(done[b.first_operation[b.job_of + 1]] - done[:-1] - least, np.int64),
        ends_from=convert(_ends_from(b), np.int64),
        ends_by=convert(ends := ends_by(b), np.int64),
        blocks=convert(rules.blocks, np.int32),
        is_dated=convert(begins_by(b, ends) < b.horizon, np.int32),
        by_depth=convert(np.argsort(b.depths, kind="stable"), np.int32),
        words=words,
    )


def ends_by(residual: ResidualShop) -> np.ndarray:
    """For each operation, the latest end from which the rest of its job and its assemblies can keep their dates."""
    b, rules = residual, residual.rules
    assert rules is not None
    first, options = (
        b.first_option.tolist(),
        list(zip(b.machine.tolist(), (b.time // rules.lots[b.operation_of]).tolist())),
    )
    pinned, wait = np.where(rules.lots > 1, b.horizon, rules.pinned).tolist(), b.wait.tolist()
    ends, completions, parts = [b.horizon] * b.operations, rules.deadline.tolist(), dict(b.assemblies())
    for job in np.argsort(-b.depths, kind="stable").tolist() if rules.has_dates else ():
        limit = completions[job]
        for i in range(b.first_operation[job + 1] - 1, b.first_operation[job] - 1, -1):
            if limit < b.horizon:
                ends[i] = max(0, limit - wait[i])
                limit = max(b.calendars.latest(k, ends[i], time)[0] for k, time in options[first[i] : first[i + 1]])
            limit = min(limit, pinned[i])
        for part in parts.get(job, ()):
            completions[part] = min(
                completions[part], limit, rules.pinned[slice(*b.first_operation[job : job + 2])].min()
            )
    return np.array(ends)


def begins_by(residual: ResidualShop, ends: np.ndarray) -> np.ndarray:
    """For each job, about when it has to begin, or the horizon if it has no date. `ends` are those of `ends_by`."""
    rules, first = residual.rules, residual.first_operation[:-1]
    assert rules is not None
    goes_on = np.where(rules.blocks[first] >= 0, 0, rules.longest[first])
    return np.minimum(np.minimum.reduceat(np.minimum(ends, rules.pinned), first), goes_on)


def _ends_from(b: ResidualShop) -> np.ndarray:
    """A longest wait passes the earliest start of an operation on to the one before it."""
    assert b.rules is not None
    starts, ends = np.minimum.reduceat(b.earliest, b.first_option[:-1]), np.zeros(b.operations, np.int64)
    for i in np.flatnonzero((b.rules.longest < b.horizon)[1:] & (b.job_of[1:] == b.job_of[:-1]))[::-1].tolist():
        if (end := int(starts[i + 1] - b.rules.longest[i + 1])) > starts[i]:
            options = range(b.first_option[i], b.first_option[i + 1])
            spans = (b.calendars.latest(int(b.machine[o]), end - 1, int(b.time[o])) for o in options)
            ends[i], starts[i] = end, max(starts[i], min(spans)[0])
    return ends

"""Lower bounds on a flexible shop's objectives, in ticks. They leave out setups and transport, which can only delay.

So can most of the hard rules. But a member of a batch counts only its share of a machine, and a job with transfer lots
only one lot of each operation.
"""

from collections.abc import Callable
from functools import cache, partial
from heapq import heappop, heappush

import numpy as np

from sched_gpu.flexible.constraints.names import CALENDARS, EARLIEST_STARTS, HARD_RULES, SETUPS
from sched_gpu.flexible.model.least_work import demands, least_setups
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.model.support import CHANGES, SUM, Support, is_sum

THOROUGH = 30_000  # Beyond so many operations, a machine's bound uses only its least head and its least tail.
SUPPORT = Support(
    (
        "makespan",
        "max-workload",
        "total-workload",
        "earliness-tardiness",
        "tardiness",
        "late-jobs",
        "max-tardiness",
        "flowtime",
        "weighted-flowtime",
        "setup-time",
        SUM,
    ),
    (*EARLIEST_STARTS, *CALENDARS, *SETUPS, "transport", "counts", "waits", "tail", "after", "resources", *HARD_RULES),
)


def lower_bound(residual: ResidualShop, objective: str) -> int:
    """A value that no schedule can beat. It is 0 for a shop that the bounds do not support."""
    return lower_bounds(residual, objective)[0]


def lower_bounds(residual: ResidualShop, *objectives: str) -> list[int]:
    """The same for several objectives, which share the work on the heads and tails."""
    least = np.minimum.reduceat(residual.time, residual.first_option[:-1])
    paths = cache(partial(heads_and_tails, residual))
    return [_bound(residual, objective, least, paths) for objective in objectives]


def _forced_changes(b: ResidualShop, head: np.ndarray) -> int:
    """The operations that can no longer have their previous machines, or start there in time."""
    if not b.staying:
        return 0
    return b.staying.past_changes + int((np.maximum.reduceat(b.staying.until, b.first_option[:-1]) < head).sum())


def _bound(
    residual: ResidualShop, objective: str, least: np.ndarray, paths: Callable[[], tuple[np.ndarray, ...]]
) -> int:
    """`least` has each operation's least time. `paths` calls `heads_and_tails`, which only some bounds need."""
    if not SUPPORT.covers(objective, residual.constraint_names):
        return 0
    b, first = residual, residual.first_option[:-1]
    if objective == CHANGES:
        return _forced_changes(b, paths()[0])
    if is_sum(objective):
        return sum(factor * _bound(b, name, least, paths) for name, factor in b.terms(objective).items())
    if objective == "setup-time":
        return b.past_setups + least_setups(b)
    total = int(least.sum() + b.loads.sum())
    if objective == "total-workload":
        return total
    # This is the machine of each operation that has no choice.
    only = np.where(
        np.minimum.reduceat(b.machine, first) == np.maximum.reduceat(b.machine, first), b.machine[first], -1
    )
    if objective == "max-workload":
        loads = b.loads.copy()
        np.add.at(loads, only[only >= 0], least[only >= 0])
        return int(max(-(-total // b.machines), loads.max(), least.max()))

    head, tail, completion = paths()
    if objective == "earliness-tardiness":
        return b.past_deviation + int(np.maximum(completion - b.due, 0).sum())
    if objective != "makespan":
        job_costs, past = b.job_costs(objective)
        return job_costs.cost(completion, objective, past)

    bound, thorough = max(b.past_makespan, completion.max()), b.operations <= THOROUGH
    least = _least_shares(b) if b.rules else least
    for k in np.unique(only[only >= 0]):
        own = np.flatnonzero(only == k)
        bound = max(bound, _one_machine(head[own], least[own], tail[own], thorough))
    bound = max(bound, _shared(np.unique(b.machine).size, head, least, tail))
    counts = b.shop.constraint("counts")
    kind = counts.kind_of[b.machine]
    kind = np.where(np.minimum.reduceat(kind, first) == np.maximum.reduceat(kind, first), kind[first], -1)
    for each in np.unique(kind[kind >= 0]) if counts else ():
        own = np.flatnonzero(kind == each)
        bound = max(bound, _shared(counts.of_kind[each], head[own], least[own], tail[own]))
    for units, own, held in demands(b):
        spans = head[own], held, tail[own]
        bound = max(bound, _one_machine(*spans, thorough) if units == 1 else _shared(units, *spans))
    return int(bound)


def _least_shares(b: ResidualShop) -> np.ndarray:
    """Each operation's least time, where on a batch machine only the part counts that it has of the capacity."""
    assert b.rules is not None
    capacity, size = b.rules.capacity[b.machine], b.rules.size[b.operation_of]
    shares = np.where(capacity > size, b.time.astype(object) * size // np.maximum(capacity, 1), b.time)
    return np.minimum.reduceat(shares.astype(np.int64), b.first_option[:-1])


def heads_and_tails(residual: ResidualShop) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The least time before each operation, the least time after it, and each job's earliest completion."""
    b, first = residual, residual.first_operation
    whole = np.minimum.reduceat(b.time, b.first_option[:-1])
    least = whole // b.rules.lots if b.rules else whole
    done = np.r_[0, (least + b.wait).cumsum()]
    length = np.diff(done[first])
    head, follows = np.minimum.reduceat(b.earliest, b.first_option[:-1]), np.zeros(b.jobs, np.int64)
    before = done[:-1] - done[first[b.job_of]]
    begins = _running_maxima(head - before, b.job_of)  # Each operation begins as if its job had begun then.
    assemblies = list(b.assemblies())
    for job, parts in assemblies:
        own = begins[first[job] : first[job + 1]]
        np.maximum(own, (begins[first[parts + 1] - 1] + length[parts]).max(), out=own)
    for job, parts in reversed(assemblies):
        follows[parts] = np.maximum(follows[parts], follows[job] + length[job])
    head = begins + before
    tail = follows[b.job_of] + done[first[b.job_of + 1]] - done[:-1] - least
    if b.rules and (b.rules.lots > 1).any():
        return head, tail, np.maximum.reduceat(head + whole + tail - follows[b.job_of], first[:-1])
    if b.calendars and b.time.size <= 4 * THOROUGH:
        return _over_breaks(b, head.tolist(), tail)
    return head, tail, begins[first[1:] - 1] + length


def _running_maxima(values: np.ndarray, job_of: np.ndarray) -> np.ndarray:
    """For each operation, the greatest value up to it in its job."""
    distinct, ranks = np.unique(values, return_inverse=True)
    return distinct[np.maximum.accumulate(ranks + job_of * distinct.size) - job_of * distinct.size]


def _over_breaks(b: ResidualShop, head: list[int], tail: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The same with breaks. A later start never gives an earlier end, so each operation takes its earliest end."""
    options, first = list(zip(b.machine.tolist(), b.time.tolist(), b.earliest.tolist())), b.first_option.tolist()
    parts, completion, wait = dict(b.assemblies()), np.zeros(b.jobs, np.int64), b.wait.tolist()
    for job in [*(job for job in range(b.jobs) if job not in parts), *parts]:
        ready = int(completion[parts[job]].max()) if job in parts else 0
        for i in range(b.first_operation[job], b.first_operation[job + 1]):
            spans = [b.calendars.earliest(k, max(ready, at), time) for k, time, at in options[first[i] : first[i + 1]]]
            head[i], ready = max(head[i], min(spans)[0]), min(end for _, end in spans) + wait[i]
        completion[job] = ready
    return np.array(head), tail, completion


def _shared(machines: int, heads: np.ndarray, times: np.ndarray, tails: np.ndarray) -> int:
    """A bound for work that so many machines share.

    Each machine in use waits for one head, and is followed by one tail.
    """
    used = min(machines, times.size)
    spent = times.sum() + np.sort(heads)[:used].cumsum() + np.sort(tails)[:used].cumsum()
    return int((-(-spent // np.arange(1, used + 1))).min())


def _one_machine(heads: np.ndarray, times: np.ndarray, tails: np.ndarray, thorough: bool) -> int:
    """The makespan of Jackson's preemptive schedule, which always runs the ready operation with the longest tail."""
    if not thorough:
        return int(heads.min() + times.sum() + tails.min())
    arrivals = sorted(zip(heads.tolist(), tails.tolist(), times.tolist()), reverse=True)
    waiting: list[tuple[int, int]] = []
    now = bound = 0
    while arrivals or waiting:
        now = now if waiting else max(now, arrivals[-1][0])
        while arrivals and arrivals[-1][0] <= now:
            _, tail, time = arrivals.pop()
            heappush(waiting, (-tail, time))
        rank, time = heappop(waiting)
        run = min(time, arrivals[-1][0] - now) if arrivals else time
        now, bound = now + run, max(bound, now + run - rank)
        if run < time:
            heappush(waiting, (rank, time - run))
    return bound

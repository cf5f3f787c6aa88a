"""Lower bounds on a flexible shop's objectives, in ticks."""

from heapq import heappop, heappush

import numpy as np

from sched_gpu.flexible.backlog import Backlog

THOROUGH = 30_000  # operations, beyond which a machine's bound takes only its least head and tail


def lower_bound(backlog: Backlog, objective: str) -> int:
    b, first = backlog, backlog.first_option[:-1]
    least = np.minimum.reduceat(b.time, first)
    total = int(least.sum() + b.loads.sum())
    if objective == "total-workload":
        return total
    only = np.where(np.diff(b.first_option) == 1, b.machine[first], -1)  # the machine, where there is no choice
    if objective == "max-workload":
        loads = b.loads.copy()
        np.add.at(loads, only[only >= 0], least[only >= 0])
        return int(max(-(-total // b.machines), loads.max(), least.max()))

    done = least.cumsum()
    before = done - least - (done - least)[b.first_operation[b.job_of]]
    tail = done[b.first_operation[b.job_of + 1] - 1] - done
    head = before + np.minimum.reduceat(b.earliest, first)[b.first_operation[b.job_of]]
    completion = (head + least)[b.first_operation[1:] - 1]
    if objective == "earliness-tardiness":
        return b.past_deviation + int(np.maximum(completion - b.due, 0).sum())

    bound, thorough = max(b.past_makespan, completion.max()), b.operations <= THOROUGH
    for k in np.unique(only[only >= 0]):
        own = np.flatnonzero(only == k)
        bound = max(bound, _one_machine(np.maximum(head[own], b.earliest[first[own]]), least[own], tail[own], thorough))
    # Each of the machines in use waits for its first operation, and is followed by the rest of its last one's job.
    used = min(np.unique(b.machine).size, b.operations)
    spent = least.sum() + np.sort(head)[:used].cumsum() + np.sort(tail)[:used].cumsum()
    return int(max(bound, (-(-spent // np.arange(1, used + 1))).min()))


def _one_machine(heads: np.ndarray, times: np.ndarray, tails: np.ndarray, thorough: bool) -> int:
    """Jackson's preemptive schedule: of the operations that have arrived, that with the longest tail runs."""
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

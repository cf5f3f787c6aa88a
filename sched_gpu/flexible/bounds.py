"""Lower bounds on a flexible shop's objectives, in ticks."""

import numpy as np

from sched_gpu.flexible.backlog import Backlog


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

    bound = max(b.past_makespan, completion.max())
    for k in np.unique(only[only >= 0]):
        own = np.flatnonzero(only == k)
        bound = max(bound, np.maximum(head[own], b.earliest[first[own]]).min() + least[own].sum() + tail[own].min())
    # Each of the machines in use waits for its first operation, and is followed by the rest of its last one's job.
    used = min(np.unique(b.machine).size, b.operations)
    spent = least.sum() + np.sort(head)[:used].cumsum() + np.sort(tail)[:used].cumsum()
    return int(max(bound, (-(-spent // np.arange(1, used + 1))).min()))

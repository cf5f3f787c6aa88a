"""From genes to a schedule."""

import numpy as np

from sched_gpu.flexible.backlog import Backlog
from sched_gpu.model.schedule import Schedule


def timetable(backlog: Backlog, genes: np.ndarray, objective: str) -> Schedule:
    """The whole shop's schedule, with each operation appended to its machine in turn."""
    order, option = genes[: backlog.operations].tolist(), genes[backlog.operations :]
    on, job = backlog.machine[option], backlog.job_of.tolist() + [-1]
    lag = backlog.lags[np.roll(on, 1), on].tolist()
    machine, time = on.tolist(), backlog.time[option].tolist()
    start, free = backlog.earliest[option].tolist(), [0] * backlog.machines
    for i in order:
        arrival = start[i - 1] + time[i - 1] + lag[i] if job[i - 1] == job[i] else 0
        start[i] = max(start[i], arrival, free[machine[i]])
        free[machine[i]] = start[i] + time[i]
    if objective == "earliness-tardiness":  # hold early jobs back, as far as that makes no job later
        due, taken = backlog.due.tolist(), [backlog.horizon] * backlog.machines
        for i in reversed(order):
            wanted = start[i + 1] - lag[i + 1] if job[i + 1] == job[i] else due[job[i]]
            start[i] = taken[machine[i]] = max(start[i], min(wanted, taken[machine[i]]) - time[i])
    return backlog.with_the_past(machine, start, time)

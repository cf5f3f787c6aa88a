"""From genes to a schedule."""

import numpy as np

from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.kernels import timing
from sched_gpu.model.schedule import Schedule


def is_timed_exactly(backlog: Backlog, objective: str) -> bool:
    return objective == "earliness-tardiness" and backlog.operations <= timing.MOST_OPERATIONS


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
    if is_timed_exactly(backlog, objective):
        start = _best_starts(backlog, order, machine, start, time, lag)
    return backlog.with_the_past(machine, start, time)


def _best_starts(
    backlog: Backlog, order: list[int], machine: list[int], start: list[int], time: list[int], lag: list[int]
) -> list[int]:
    n, job, last_on = backlog.operations, backlog.job_of.tolist() + [-1], [-1] * backlog.machines
    graph = timing.Timing(
        operations=n,
        end=np.add(start, time).tolist(),
        due=backlog.due[backlog.job_of].tolist(),
        head=[n] * 2 * n,
        into=[-1] * 2 * n,
        **{name: [0] * 2 * n for name in ("length", "flow", "pull", "distance", "way", "reached")},
    )
    for i in order:
        by_job = i - 1 if job[i - 1] == job[i] else -1
        for kind, previous, wait in ((timing.JOB, by_job, lag[i]), (timing.MACHINE, last_on[machine[i]], 0)):
            if previous >= 0:
                arc = graph.into[2 * i + kind] = 2 * previous + kind
                graph.head[arc], graph.length[arc] = i, wait + time[i]
        last_on[machine[i]] = i
    timing.time_exactly(graph)
    return np.subtract(graph.end, time).tolist()

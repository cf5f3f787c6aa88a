"""From a permutation to its earliest schedule."""

import numpy as np

from sched_gpu.flow.data import FlowData
from sched_gpu.model.schedule import Schedule


def timetable(shop: FlowData, order: np.ndarray) -> Schedule:
    """Stage by stage: a job enters when it has arrived, and is far enough behind the job before it."""
    ends, arrival = [], np.zeros(shop.jobs, np.int64)
    for times in np.split(shop.ticks[order], shop.stages[1:], axis=1):
        elapsed = times.cumsum(axis=1)
        behind = (elapsed[:-1] - (elapsed - times)[1:]).max(axis=1)
        packed = np.r_[0, behind.cumsum()]
        delays = np.maximum.accumulate(arrival - packed)
        for constraint in shop.in_force:
            delays = constraint.delays(delays)
        ends.append((packed + delays)[:, None] + elapsed)
        arrival = ends[-1][:, -1]
    end = np.hstack(ends)[np.argsort(order)].ravel()
    return Schedule(np.tile(np.arange(shop.machines), shop.jobs), end - shop.ticks.ravel(), end, np.array(order, int))

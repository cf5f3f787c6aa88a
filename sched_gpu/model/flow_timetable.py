"""From a permutation to its earliest schedule."""

import numpy as np

from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.schedule import Schedule


def stages(shop: FlowShop) -> np.ndarray:
    """The first machine of each no-wait group, a machine outside the groups counting as a group of one."""
    return np.flatnonzero(np.r_[True, ~shop._links])


def flow_timetable(shop: FlowShop, order: np.ndarray) -> Schedule:
    """Stage by stage: a job enters when it has arrived, and is far enough behind the job before it."""
    ends, arrival = [], np.zeros(shop.jobs, np.int64)
    for times in np.split(shop._ticks[order], stages(shop)[1:], axis=1):
        elapsed = times.cumsum(axis=1)
        packed = np.r_[0, (elapsed[:-1] - (elapsed - times)[1:]).max(axis=1).cumsum()]
        delay = np.maximum.accumulate(arrival - packed)
        ends.append((packed + (delay[-1] if shop.no_idle else delay))[:, None] + elapsed)
        arrival = ends[-1][:, -1]
    end = np.hstack(ends)[np.argsort(order)].ravel()
    return Schedule(np.tile(np.arange(shop.machines), shop.jobs), end - shop._ticks.ravel(), end, np.array(order, int))

"""Recognises a hybrid flow shop by its routes: every job passes the same stages, each of identical machines."""

from typing import NamedTuple

import numpy as np

from sched_gpu.flexible.model.data import FlexibleData


class Stages(NamedTuple):
    times: np.ndarray  # [job, stage]
    counts: np.ndarray


def stages_of(shop: FlexibleData) -> Stages | None:
    machine, time = shop.option_machine, shop.ticks
    if np.ptp(np.diff(shop.first_operation)):
        return None
    counts = np.diff(shop.first_option).reshape(shop.jobs, -1)
    if (counts != counts[0]).any():
        return None
    machines, times = machine.reshape(shop.jobs, -1), time[shop.first_option[:-1]]
    alike = (machines == machines[0]).all() and (np.repeat(times, counts.ravel()) == time).all()
    return (
        Stages(times.reshape(counts.shape), counts[0]) if alike and len(set(machines[0])) == counts[0].sum() else None
    )

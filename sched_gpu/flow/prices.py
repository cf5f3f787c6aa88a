"""What beam search ranks a node by where it branches one way only. It is all taken from the best order so far."""

from typing import NamedTuple

import numpy as np

from sched_gpu.common.stakes import Stakes
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import rounded_up
from sched_gpu.flow.data import FlowData
from sched_gpu.flow.kernels import priced


class Prices(NamedTuple):
    """Each has a row for each level. They are in ticks of the objective."""

    machines: np.ndarray  # what a tick of each item of the front costs
    usual: np.ndarray  # the cost so far and the weighted front of a typical node
    waiting: np.ndarray  # for each job, what it will cost if it still waits
    placed: np.ndarray  # and what it adds as the last one placed


def weights_of(prices: Prices, scale: float) -> np.ndarray:
    """For kernels/priced.py. Guides that differ by more than `scale` from the usual one are all alike."""
    levels, jobs = prices.waiting.shape
    waiting, placed = (each - each.min(axis=1, keepdims=True) for each in (prices.waiting, prices.placed))
    unit = priced.RANGE / max(scale, (waiting.sum(axis=1) + placed.max(axis=1)).max(), 1e-9)
    reals = (unit * np.c_[np.ones(levels), -prices.usual, prices.machines]).astype(np.float32).view(np.int32)
    padding = np.zeros((levels, rounded_up(jobs, LANES) - jobs))
    rows = np.c_[reals, unit * waiting, padding, unit * placed, padding].astype(np.int32)
    return np.r_[rows, rows[-1:]]

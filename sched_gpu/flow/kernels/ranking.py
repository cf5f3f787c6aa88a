"""Each lane's best move so far.

Among equal values the least rank wins. A rank is `position ^ salt`, so a salt of 0 prefers the first position and a
random salt breaks ties at random.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Lanes, inline, lowest, select
from sched_gpu.flow.kernels.data import TOP

SALTS = 1 << 15


class Best(NamedTuple):
    value: Lanes  # TOP before the first move
    rank: Lanes


@inline
def keep_better(best: Best, valid: Lanes, value: Lanes, rank: Lanes) -> Best:
    better = valid & ((value < best.value) | ((value == best.value) & (rank < best.rank)))
    return Best(value=select(better, value, best.value), rank=select(better, rank, best.rank))


@inline
def highest(value: Lanes) -> int:
    return TOP - lowest(TOP - value)

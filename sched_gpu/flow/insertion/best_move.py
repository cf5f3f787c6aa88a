"""Keeps each lane's best move so far.

Among equal values the least rank wins. A rank is `position ^ salt`, so a salt of 0 prefers the first position, and a
random salt breaks ties at random.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import TEAM, Lanes, inline, lanes, lowest, select
from sched_gpu.flow.recurrence.kernel_data import TOP

SALTS = 1 << 15


class Best(NamedTuple):
    value: Lanes  # This is TOP before the first move.
    rank: Lanes


@inline
def keep_better(best: Best, valid: Lanes, value: Lanes, rank: Lanes) -> Best:
    if TEAM == 1:  # Without mask registers, each operation on masks costs as much as a select.
        value = select(valid, value, TOP)
        tied = select(value == best.value, min(rank, best.rank), best.rank)
        least = min(value, best.value)
        return Best(value=least, rank=select(least == best.value, tied, rank))
    better = valid & ((value < best.value) | ((value == best.value) & (rank < best.rank)))
    return Best(value=select(better, value, best.value), rank=select(better, rank, best.rank))


@inline
def highest(value: Lanes) -> int:
    return TOP - lowest(TOP - value)


@inline
def best_of_lanes(best: Best) -> Best:
    least = lowest(best.value)
    return Best(value=lanes(least), rank=lanes(lowest(select(best.value == least, best.rank, TOP))))

"""Breaks ties between schedules of equal value by their makespans, in one whole number that a kernel can compare."""

from typing import NamedTuple

from sched_gpu.model.core import NO_DATE

LARGEST_SCORE = 2**57  # A kernel has room for 16 times as much.


class Scoring(NamedTuple):
    """A search compares *scores*: value x radix + makespan // grain."""

    radix: int = 1
    grain: int = NO_DATE

    @classmethod
    def fitting(cls, most: int, horizon: int) -> "Scoring":
        """The scoring for values up to `most`.

        The grain is 1 tick, unless value and makespan do not fit 57 bits together.
        """
        radix = min(horizon + 1, LARGEST_SCORE // (most + 1))
        return cls(radix, -(-(horizon + 1) // radix))

    def score(self, value: int, makespan: int) -> int:
        return value * self.radix + makespan // self.grain

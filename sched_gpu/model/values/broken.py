"""Stands for the value of a schedule that breaks a hard rule, such as a deadline.

Its score is BROKEN plus its *breach*: the ticks by which it breaks all rules together. So a search prefers any feasible
schedule, and among the others the closest attempt.
"""

import math
from typing import Any

import numpy as np

from sched_gpu.model.values.units import in_units

BROKEN = 1 << 60  # This is above every score of a feasible schedule.
MOST_BREACH = 1 << 58  # A breach counts up to this.


def values_of(scores: Any, radix: int) -> Any:
    """The scores of an array without their tie-breaks. Those of broken schedules stay as they are."""
    return scores if radix == 1 else np.where(scores >= BROKEN, scores, scores // radix)


def or_infinite(values: Any, divisor: int) -> Any:
    """An array of values in the user's unit, with infinity for each broken schedule."""
    return np.where(values >= BROKEN, math.inf, in_units(values, divisor))

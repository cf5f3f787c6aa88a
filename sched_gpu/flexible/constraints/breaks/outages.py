"""An *outage* has no known end. It is kept as a break that ends 10 years after time 0, or 100, 1,000 and so on."""

import numpy as np

from sched_gpu.model.core import NO_DATE
from sched_gpu.model.values.dates import SECONDS, Clock

DAYS = 3653


def far_end(clock: Clock, beyond: float) -> int:
    """The first of those ends that is no sooner than a time. Both are in the shop's unit."""
    end = DAYS * SECONDS["d"] // clock.seconds
    while end < beyond:
        end *= 10
    return end


def is_an_outage(start: float, end: float, clock: Clock) -> bool:
    return end == far_end(clock, end) and 2 * start < end


def outage_in(breaks: np.ndarray, clock: Clock, scale: int) -> tuple[int, int]:
    """The outage among the sorted breaks of one machine or resource, in ticks. Without one, both ends are NO_DATE."""
    start, end = breaks[-1].tolist() if len(breaks) else (0, 0)
    return (start, end) if is_an_outage(start / scale, end / scale, clock) else (NO_DATE, NO_DATE)

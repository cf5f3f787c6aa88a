"""When an operation can start, its machine aside. A constraint's file here replaces the steps that it changes.

In the plain shop that is when its job's previous operation ends. The graph of tabu search keeps a copy of each delay
by operation, in `earliest` and `lag`, which the plain shop neither writes nor reads.
"""

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop


@inline
def not_before(earliest: Pointer, index: int, time: int) -> int:
    """The time, or the earliest start `earliest[index]` if that is later."""
    return time


@inline
def rest_after(shop: Shop, option: int, time: int) -> int:
    """The time, or the least that must follow the option's end if that is more."""
    return time


@inline
def note_earliest(shop: Shop, earliest: Pointer, rest: Pointer, operation: int, option: int) -> None:
    """Copy the option's earliest start for its operation. Seen from the end, there is none."""


@inline
def lag_between(shop: Shop, option: int, next_option: int) -> int:
    """The least time from the end of an operation to the start of its job's next one, given the options they take."""
    return 0


@inline
def note_lag(shop: Shop, lags: Pointer, choice: Pointer, operation: int) -> None:
    """Copy the lag before the operation, which may be the one past the last."""


@inline
def noted_lag(lags: Pointer, operation: int) -> int:
    return 0


@inline
def parts_done(shop: Shop, ends: Pointer, operation: int) -> int:
    """For a job's first operation: when the jobs that it comes after are complete."""
    return 0


@inline
def follows(shop: Shop, operation: int, other: int) -> bool:
    """Whether it comes directly after the other, on whatever machines."""
    return shop.job_before[operation] == other


@inline
def precedes(shop: Shop, operation: int, other: int) -> bool:
    return shop.job_after[operation] == other


@inline
def in_order(shop: Shop, scratch: DecoderScratch, order: Pointer) -> bool:
    """Of an order that respects each job: whether it is valid."""
    return True


@inline
def repair_order(shop: Shop, scratch: DecoderScratch, order: Pointer) -> None:
    """Make such an order valid, before any of it is placed."""


@inline
def setup_between(shop: Shop, row: int, operation: int) -> int:
    return 0


@inline
def setup_behind(shop: Shop, option: int, operation: int) -> int:
    """The same from an option, for kernels that also serve shops without a plant."""
    return 0


@inline
def start_of(shop: Shop, k: int, ready: int) -> int:
    """When a machine next works."""
    return ready


@inline
def end_of(shop: Shop, option: int, start: int) -> int:
    return start + shop.time[option]

"""When an operation can start, its machine aside. A constraint's file here replaces the steps that it changes.

In the plain shop that is when its job's previous operation ends. The graph of tabu search keeps a copy of each delay
by operation, in `earliest` and `lag`, which the plain shop neither writes nor reads.
"""

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.kernels.data import Shop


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

"""The recurrence with transport: start = max(start, the end of the job's previous operation + lags[from][to])."""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import lag_between, note_lag, noted_lag


@replaces(lag_between)
def transport_between(shop: Shop, option: int, next_option: int) -> int:
    return shop.lags[shop.machine[option]][shop.machine[next_option]]


@replaces(note_lag)
def copy_lag(shop: Shop, lags: Pointer, choice: Pointer, operation: int) -> None:
    lag = 0
    if shop.job_before[operation] != shop.operations:
        lag = lag_between(shop, choice[operation - 1], choice[operation])
    lags[operation] = lag


@replaces(noted_lag)
def copied_lag(lags: Pointer, operation: int) -> int:
    return lags[operation]

"""The recurrence with waits and tails. The time lag before an operation grows by the wait after the one before it."""

from sched_gpu.engine.language.team import replaces
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import lag_between, tail_of


@replaces(lag_between)
def wait_and_then_travel(shop: Shop, option: int, next_option: int) -> int:
    return shop.plant.wait[shop.operation_of[option]] + lag_between(shop, option, next_option)


@replaces(tail_of)
def tail_of_the_job(shop: Shop, job: int) -> int:
    return shop.plant.tail[job]

"""The recurrence with waits: the time lag before an operation grows by the wait after its job's previous one."""

from sched_gpu.engine.language.team import replaces
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import lag_between


@replaces(lag_between)
def wait_and_then_travel(shop: Shop, option: int, next_option: int) -> int:
    return shop.plant.wait[shop.operation_of[option]] + lag_between(shop, option, next_option)

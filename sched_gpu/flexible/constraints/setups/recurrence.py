"""The recurrence on a machine with setups and breaks, where (+) is an addition that pauses during breaks:

end = max(the job is ready, the end of the machine's previous operation (+) the setup between them) (+) time
"""

from sched_gpu.engine.language.team import replaces
from sched_gpu.flexible.constraints.breaks.working_time import earliest
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import end_of, setup_after, setup_between, start_of


@replaces(setup_between)
def setup_by_family(shop: Shop, row: int, operation: int) -> int:
    return shop.plant.setups[row + shop.plant.family[operation]]


@replaces(setup_after)
def setup_after_an_option(shop: Shop, option: int, operation: int) -> int:
    return setup_between(shop, shop.plant.row[option], operation)


@replaces(start_of)
def start_outside_breaks(shop: Shop, k: int, ready: int) -> int:
    return earliest(shop.plant, k, ready, 1)[0]


@replaces(end_of)
def end_over_breaks(shop: Shop, option: int, start: int) -> int:
    return earliest(shop.plant, shop.machine[option], start, shop.time[option])[1]

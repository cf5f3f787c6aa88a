"""Lets the dispatching rule fill a machine's last batch before it begins another, as Knopp et al. (2017) do."""

from typing import Any

from sched_gpu.engine.language.team import NEVER, replaces
from sched_gpu.flexible.constraints.batches.recurrence import may_join
from sched_gpu.flexible.recurrence.generator import task_of
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.dispatching.atcs_kernel import bonus_for


@replaces(bonus_for)
def bonus_for_joining(shop: Shop, scratch: Any, option: int) -> int:
    task = task_of(shop, shop.operation_of[option], option)
    return NEVER // 2 if may_join(shop, scratch.state, task, scratch.ready[option]) else 0

"""Gives a flexible shop the no-wait groups of a flow shop's flag or field, as longest waits of 0."""

from typing import Any, cast

import numpy as np

from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.flow.constraints.no_wait.constraint import links_from
from sched_gpu.model.shop import Shop, core


def with_no_wait(shop: Shop, groups: Any) -> Shop:
    """A flexible shop with a longest wait of 0 between any two operations whose machines all lie in one group.

    The groups are given as for a flow shop, by the kinds of machine.
    """
    data, counts = cast(FlexibleData, core(shop)), core(shop).constraint("counts")
    group = np.r_[0, (~links_from(groups, counts.kinds.count, counts.kinds.names)).cumsum()]
    sizes, group = np.bincount(group), group[counts.kind_of[data.option_machine]]
    first, last = (each.reduceat(group, data.first_option[:-1]) for each in (np.minimum, np.maximum))
    is_grouped = (sizes[first] > 1) | (sizes.size == 1)
    is_tied = is_grouped & (first == last) & (first == np.roll(first, -1)) & (last == np.roll(last, -1))
    waits = data.constraint("longest_waits").argument or [None] * shop.jobs
    return shop.replace(
        longest_waits=[
            [0 if tied else wait for tied, wait in zip(own.tolist(), given or [None] * own.size)]
            for own, given in zip(np.split(is_tied, data.first_operation[1:-1]), waits)
        ]
    )

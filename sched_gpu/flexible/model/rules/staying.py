"""Lets the open operations stay where the previous plan had them, under an objective that counts changes.

The decoder starts everything as early as it can, which would itself be a change. So each option on an operation's
previous machine is doubled. The first of the two *stays*: it does not start before the previous start. The second is
*free*. A search chooses between them as it does between machines, and needs no further genes.
"""

import numpy as np

from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.model.core import NO_DATE
from sched_gpu.model.schedule import Schedule


class Staying:
    """The arrays go by open option. `options` has their numbers in the shop, and `stays` flags the first of each pair.

    An option starts at its `floor` or later. It is no change if it starts from `since` to `until`.
    """

    def __init__(self, shop: FlexibleData, options: np.ndarray, started: np.ndarray, kept: Schedule) -> None:
        """`kept` has the places of the operations that count as `started`. One that is only frozen may have moved."""
        previous = shop.previous
        assert previous is not None
        own = np.searchsorted(shop.first_option, options, "right") - 1
        is_home = previous.counts[own] & (shop.option_machine[options] == previous.machine[own])
        self.options, own, is_home = (np.repeat(each, 1 + is_home) for each in (options, own, is_home))
        self.stays = np.diff(self.options, append=-1) == 0
        start, tolerance = previous.start[own], int(previous.tolerance * shop.scale)
        self.floor = start * self.stays
        self.since = np.where(is_home, start - tolerance, 0)
        self.until = np.where(is_home, start + tolerance, np.where(previous.counts[own], -1, NO_DATE))
        self.past_changes = int(np.count_nonzero(previous.moved(kept, shop.scale) & started))

"""The defaults of the term `changes`: its factor, and the tolerance within which a start has not moved."""

from decimal import Decimal
from typing import Any

import numpy as np

from sched_gpu.model.errors import blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.objectives.catalogue import factors_of

TOLERANCE = "15min"  # This holds where a shop has dates.
DECIMALS = 4


def tolerance_of(shop: Shop, given: Any) -> int | Decimal:
    with blamed_on("the tolerance"):
        return core(shop).known_clock.length((TOLERANCE if core(shop).clock.begin else 0) if given is None else given)


def price_of_a_change(shop: Shop, objective: str) -> Decimal:
    """What moving an operation must gain, to two digits.

    Under a sum over the jobs, that is half of an operation's time for a job of the mean weight. Under a maximum, moving
    everything must gain a tenth of a machine's work.
    """
    time = float(np.mean([min(step.values()) for route in core(shop).routes for step in route]))
    weight = float(core(shop).constraint("weight").argument.mean())
    prices = dict.fromkeys(("tardiness", "weighted-flowtime"), time * weight / 2)
    prices |= dict.fromkeys(("flowtime", "earliness-tardiness"), time / 2) | {"late-jobs": weight / 20}
    prices |= dict.fromkeys(("setup-time", "total-workload"), time / 10)
    price = sum(float(f) * prices.get(name, time / 10 / shop.machines) for name, f in factors_of(objective).items())
    return max(round(Decimal(f"{price:.2g}"), DECIMALS), Decimal(10) ** -DECIMALS).normalize()

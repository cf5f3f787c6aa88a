"""Fits an objective to a shop."""

import logging
from typing import Any

from sched_gpu.model.errors import InputError
from sched_gpu.model.flexible_shop import FlexibleShop, default_due_dates
from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.options import one_of
from sched_gpu.model.schedule import Shop

log = logging.getLogger("sched_gpu")

DEFAULT_DUE = "release + (1 + 0.3 n/m) x the job's sum of mean operation times"


def check_objective(shop: Shop, objective: str) -> None:
    one_of("objective", objective, shop.objectives, f" for a {shop.problem.partition(',')[0]}")


def ready_for(shop: Any, objective: str) -> Shop:
    """The shop, with due dates if the objective needs some."""
    if not isinstance(shop, FlowShop | FlexibleShop):
        raise InputError(f"expected a FlowShop or a FlexibleShop, as read() gives, not a {type(shop).__name__}")
    check_objective(shop, objective)
    if isinstance(shop, FlexibleShop) and objective == "earliness-tardiness" and shop._due is None:
        log.warning("No due dates were given; using %s.", DEFAULT_DUE)
        return shop.replace(due=default_due_dates(shop))
    return shop

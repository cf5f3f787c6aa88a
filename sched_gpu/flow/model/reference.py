"""Passes a flow shop to the plain evaluators of cpu_reference, which check the kernels."""

from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Timed
from sched_gpu.flow.model.data import FlowData
from sched_gpu.objectives.job_costs import JobCosts


def reference_values(shop: FlowData, orders: np.ndarray, objective: str) -> np.ndarray:
    """The objective value of each order, in ticks."""
    from sched_gpu.cpu_reference.flow import values_of

    return values_of(shop.ticks, _arguments(shop), objective, orders)


def reference_ends(shop: FlowData, order: np.ndarray) -> np.ndarray:
    """The end of each operation, by position and machine, in an order of all jobs or of some."""
    from sched_gpu.cpu_reference.flow import ends_of

    return ends_of(shop.ticks, _arguments(shop), order)


def reference_score(shop: FlowData, order: np.ndarray, objective: str) -> int:
    """The score of one order, as the search's kernels should have computed it."""
    if shop.past is None and objective == "makespan" or shop.is_basic(objective):
        return int(reference_values(shop, order[None], objective)[0])
    from sched_gpu.cpu_reference.flow import pushed_by

    fields = _arguments(shop)
    ends, scoring = reference_ends(shop, order), shop.scoring(objective)
    pushes = pushed_by(shop.ticks, fields, order) * shop.unbroken
    cost = (
        JobCosts.of(shop, objective).among(order).cost(ends[:, -1], objective, shop.past_cost(objective, pushes.sum()))
    )
    if shop.past and (pauses := int(pushes[shop.past.running].sum())):
        cost = shop.highest_cost(objective) + pauses
    return scoring.score(cost, int(ends[-1, -1])) if shop.counts_costs(objective) else int(ends[-1, -1])


def _arguments(shop: FlowData) -> dict[str, Any]:
    """The constructor's arguments, with times in ticks and a family for every job."""
    fields = {rule.name: rule.ticks if isinstance(rule, Timed) else rule.argument for rule in shop.rules}
    due, family = shop.constraint("due"), shop.constraint("setups").family
    return fields | {"due": due.ticks, "weight": shop.constraint("weight").whole, "dated": due.dated, "family": family}

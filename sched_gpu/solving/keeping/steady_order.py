"""Weighs a flow shop's best order against the previous one. Its kernels count no changes, so this comes after them."""

import numpy as np

from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import core
from sched_gpu.results.result import Result
from sched_gpu.results.solution import reason_for_another_value, schedule_of, with_schedule
from sched_gpu.search.problem import Problem

CUTS = 32


def steadied(found: Result, problem: Problem, old: np.ndarray, price: float) -> Result:
    """The order with the least value plus changes, among some that keep the old order up to a point.

    From there on the jobs follow the order that was found; or only the new jobs do, between the old ones.
    """
    shop, permutation = core(found.shop), schedule_of(found).permutation
    assert shop.previous is not None and permutation is not None
    previous, best, divisor = shop.previous, problem.individual_of(permutation), shop.divisor(found.objective)
    jobs = problem.timetable(old).permutation[shop.jobs - old.size :]  # type: ignore[index]
    is_old = previous.counts[shop.first_operation[jobs]]
    between = best.copy()
    between[is_old[best]] = old[is_old[old]]
    candidates = [schedule_of(found)]
    for cut in np.unique(np.linspace(0, old.size, CUTS).astype(int)):
        for order in (between, best):
            candidates.append(problem.timetable(np.r_[old[:cut], order[~np.isin(order, old[:cut])]]))
    costs = [
        shop.value(each, found.objective) / divisor + price * previous.moved(each, shop.scale).sum()
        for each in candidates
    ]
    if not (chosen := int(np.argmin(costs))):
        return found
    value = shop.value(candidates[chosen], found.objective) / divisor
    try:
        problem.admit(found.shop, candidates[chosen])
    except InputError:  # A no-idle machine that is frozen would have to pause.
        return found
    reason = reason_for_another_value(found)
    history = [point for point in found.history if point[2] >= value]
    return with_schedule(found, candidates[chosen], history=history or found.history[:1], stop_reason=reason)

"""The host's timetable and bounds."""

from helpers import (
    each_flow_problem,
    flow_shop,
    permutations,
    reference,
)

from sched_gpu.flow.model.bounds import lower_bound
from sched_gpu.flow.operators.tables import highest_value
from sched_gpu.model.checker import check
from sched_gpu.model.shop import core
from sched_gpu.objectives.scoring import Scoring


@each_flow_problem
def test_timetable_checker_and_bounds_agree_with_the_reference(variant, objective):
    for seed in range(40):
        shop = flow_shop(1 + seed % 6, variant, seed=seed, longest=3 + seed)
        orders = permutations(200, shop.jobs)
        values, schedule = reference(shop, orders, objective), core(shop).timetable(orders[0])
        check(shop, schedule)
        assert core(shop).value(schedule, objective) == values[0]
        assert lower_bound(core(shop), objective) <= values.min()
        assert values.max() <= highest_value(core(shop), objective, Scoring())

"""A job that is overdue at the begin is late by the whole time. Its shop is another's, with time 0 moved."""

import itertools

import numpy as np
import pytest
from flow_shops import constrained_shop, each_sample
from helpers import on_plant_kernels, plant

from sched_gpu import FlowShop, InputError, Result, evaluate, reschedule, solve
from sched_gpu.instances.json_shop import to_json
from sched_gpu.model.shop import core

BEGIN = "2027-01-11 06:00"


def overdue_and_moved(shop, by):
    """The shop with every other job overdue, and the same in which everything is `by` later."""
    due = [(None if date == float("inf") else date - by * (job % 2)) for job, date in enumerate(shop.due.tolist())]
    later = {"due": [None if date is None else date + by for date in due], "release": shop.release + by}
    return shop.replace(begin=BEGIN, due=due), shop.replace(**later)


@each_sample("all-costs", "mixed-costs")
def test_a_flow_shops_kernels(backend, fields, objective):
    shop = constrained_shop(5, fields, seed=3)
    early = shop.replace(begin=BEGIN, due=[-100_000, -3, 40, None, 0])
    orders = list(itertools.permutations(range(5)))
    values = evaluate(early, orders, backend, objective=objective)
    assert values.tolist() == [core(early).value(core(early).timetable(np.array(each)), objective) for each in orders]
    if backend == "cpu":
        plan = solve(early, objective=objective, backend=backend, iterations=20, cross_check=True)
        assert plan.value == values.min() >= plan.lower_bound
        again = reschedule(plan, at=plan.makespan // 3, backend=backend, iterations=3, cross_check=True)
        assert again.value == plan.value


@on_plant_kernels
@pytest.mark.parametrize("objective", ["tardiness", "max-tardiness", "late-jobs"])
@pytest.mark.parametrize("by", [500, 10**6])
def test_a_flexible_shop_has_the_value_of_the_moved_one(objective, by):
    early, late = overdue_and_moved(plant(4, 2, ["due", "weight", "release", "waits"]), by)
    found, moved = (solve(each, objective=objective, backend="cpu", iterations=30) for each in (early, late))
    assert found.lower_bound <= found.value == moved.value > 0
    found.save("plan.json")
    assert Result.load("plan.json").shop.due.tolist() == early.due.tolist()


def test_it_is_stored_as_a_date_and_needs_a_begin():
    shop = FlowShop([[5]], begin=BEGIN, due=["2027-01-10 06:00"])
    assert shop.due.tolist() == [-1440] and to_json(shop)["jobs"][0]["due"] == "2027-01-10 06:00"
    assert core(shop).least_format("makespan") == 3
    with pytest.raises(InputError, match="negative"):
        FlowShop([[5]], due=[-1440])

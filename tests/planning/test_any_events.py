"""Any plan takes any mix of events at any time: it gives a feasible plan that keeps the past, or a clear refusal."""

import pytest
from flow_shops import constrained_shop
from helpers import planned
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import FIELDS, tiny_plant

from sched_gpu import FlexibleShop, FlowShop, InputError, Result, reschedule

REFUSALS = ("nothing would be left of the plan", "has started and may not idle")
WITH_BUFFERS = ("setups", "initial_setups", "blocking", "release", "no_wait")
seeds = st.integers(0, 99)


@st.composite
def flow_shops(draw):
    """A shop, and new jobs that fit it."""
    without_idling = st.sampled_from([["no_idle"], ["mixed"], ["no_idle", "release"], ["mixed", "release"]])
    fields = draw(without_idling | st.lists(st.sampled_from(WITH_BUFFERS), unique=True))
    shop = constrained_shop(draw(st.integers(1, 4)), fields, draw(st.integers(1, 3)), draw(seeds), longest=6)
    shop = shop if draw(st.booleans()) else shop.replace(due=None, weight=None)
    return shop, FlowShop(shop.times[:1], families=shop.families, job_families=shop.job_families and [0])


@st.composite
def flexible_shops(draw):
    fields, steps = (
        draw(st.lists(st.sampled_from(FIELDS), unique=True)),
        st.lists(st.integers(1, 3), min_size=1, max_size=4),
    )
    shop = FlexibleShop(**tiny_plant(fields, draw(seeds), draw(steps)))
    return shop, FlexibleShop([[{0: 2}, {1: 0}]], families=3, job_families=[1])


def events_for(shop, new, at):
    jobs = st.integers(0, shop.jobs - 1)
    events = {"add": st.just(new), "cancel": st.lists(jobs, max_size=3)}
    if isinstance(shop, FlexibleShop):
        begins = st.sampled_from([0, at / 2, at, at + 1])
        events["down"] = st.lists(st.tuples(st.integers(0, shop.machines - 1), begins, st.just(at + 3)), max_size=2)
        events["takes"] = st.lists(st.tuples(jobs, st.just(0), st.sampled_from([0, 0.5, 9])), max_size=2)
    return st.fixed_dictionaries({}, optional=events)


def reschedule_twice(data, shops, objectives, **budget):
    shop, new = data.draw(shops)
    plan, at = planned(shop, objective=data.draw(st.sampled_from(objectives or shop.objectives))), 0
    for _ in range(2):
        times = [0, 0.5, plan.makespan, plan.makespan + 5, *(each.start for each in plan.operations)]
        at = max(at, data.draw(st.sampled_from(times)))
        try:
            later = reschedule(plan, at=at, backend="cpu", **data.draw(events_for(plan.shop, new, at)), **budget)
        except InputError as error:
            assert any(cause in str(error) for cause in REFUSALS), error
            return
        assert {each[2:4] for each in later.operations if each.start < at} <= {each[2:4] for each in plan.operations}
        later.save("plan.json")
        plan = Result.load("plan.json")
        assert plan.operations == later.operations


@pytest.mark.parametrize("shops", [flow_shops(), flexible_shops()], ids=["flow", "flexible"])
@settings(max_examples=250)
@given(data=st.data())
def test_without_a_search(shops, data):
    reschedule_twice(data, shops, None, time_limit=0)


@pytest.mark.slow
@pytest.mark.parametrize("shops", [flow_shops(), flexible_shops()], ids=["flow", "flexible"])
@settings(max_examples=20)
@given(data=st.data())
def test_with_a_search(shops, data):
    reschedule_twice(data, shops, ("makespan", "tardiness"), iterations=2, population=2, cross_check=True)


def test_a_flow_shop_loses_a_job_before_anything_has_started(cli):
    cli("solve example-flow --time-limit 0 -o a.json")
    assert cli("reschedule a.json --at 0 --cancel 1 --time-limit 0 -o b.json").status == 0
    assert Result.load("b.json").shop.job_names == Result.load("a.json").shop.job_names[1:]


def test_a_plan_that_has_wholly_started_passes_the_cross_check():
    plan = planned(FlowShop([[4, 3]], no_idle=True))
    assert reschedule(plan, at=5, backend="cpu", cross_check=True).operations == plan.operations

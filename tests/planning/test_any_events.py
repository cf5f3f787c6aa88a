"""Any plan takes any mix of events at any time: it gives a feasible plan that keeps the past, or a clear refusal."""

import random
from pathlib import Path

import pytest
import ruled_plants
from flow_shops import constrained_shop
from helpers import planned
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import FIELDS, tiny_plant

from sched_gpu import FlexibleShop, FlowShop, InputError, NoScheduleError, Result, compare, explain, reschedule, solve

REFUSALS = (
    "nothing would be left of the plan", "has started and may not idle", "takes no bookings", "it has not started",
    "it has started", "no other machine can do it", "it is pinned there", "it cannot run on", "no shifts",
    "to do without one", "name one machine", "pins under the objective earliness-tardiness",
)  # fmt: skip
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


@st.composite
def ruled_shops(draw):
    seed = draw(st.integers(0, 999))
    shop = FlexibleShop(**ruled_plants.ruled_plant(ruled_plants.mix(seed), seed, (3, 2, 2, 1)))
    return shop, FlexibleShop([[{0: 2}, {1: 0}]], families=3, job_families=[1])


def book(plan, at, seed):
    """Write bookings that heed no rule, and return what they say of each operation, by its place in the plan."""
    draw, lines, facts = random.Random(seed), ["Job,Operation,Machine,Start,End"], {}
    for i, each in enumerate(plan.operations):
        if draw.random() < (0.7 if each.start < at else 0.15):
            start = min(at, max(0, each.start + draw.choice([0, 0, -1, 2])))
            end = draw.choice([None, start, *[min(at, start + each.end - each.start)] * 3, at])
            is_free = isinstance(plan.shop, FlexibleShop) and draw.random() < 0.3
            facts[i] = (draw.randrange(plan.shop.machines) if is_free else each.machine), start, end
            job = plan.shop.job_names[each.job] if plan.shop.job_names else each.job + 1
            lines.append(f"{job},{each.operation + 1},{facts[i][0] + 1},{start},{'' if end is None else end}")
    Path("bookings.csv").write_text("\n".join(lines))
    return facts


def events_for(shop, new, at):
    jobs, machines = st.integers(0, shop.jobs - 1), st.integers(0, shop.machines - 1)
    events = {"add": st.just(new), "cancel": st.lists(jobs, max_size=3), "freeze": st.sampled_from([1, 2.5, 50])}
    events["bookings"] = seeds
    if isinstance(shop, FlexibleShop):
        begins, ends = st.sampled_from([0, at / 2, at, at + 1]), st.sampled_from([at + 3, at + 3, None])
        events["down"] = st.lists(st.tuples(machines, begins, ends), max_size=2)
        events["takes"] = st.lists(st.tuples(jobs, st.just(0), st.sampled_from([0, 0.5, 9])), max_size=2)
        rare = {
            "restart": st.tuples(jobs, st.just(0)),
            "forbid": st.tuples(jobs, st.just(0), machines),
            "pin": st.tuples(jobs, st.just(0), st.none() | machines, st.sampled_from([None, at + 30])),
            "overtime": st.just((at + 1, at + 20)),
            "counts": st.tuples(machines, st.just(3)),
        }
        one = st.sampled_from(list(rare)).flatmap(lambda name: rare[name].map(lambda item: {name: [item]}))
        return st.builds(dict.__or__, st.fixed_dictionaries({}, optional=events), st.just({}) | one)
    return st.fixed_dictionaries({}, optional=events)


def first_plan(shop, objective):
    if not (shop.objectives is FlexibleShop.objectives and (shop.pins or shop.deadline is not None)):
        return planned(shop, objective=objective)
    return planned(shop.replace(pins=None, deadline=None), objective=objective)


def reschedule_twice(data, shops, objectives, **budget):
    shop, new = data.draw(shops)
    objective = data.draw(st.sampled_from(objectives or shop.objectives))
    try:
        plan, at = first_plan(shop, objective.partition("+")[0]), 0
    except NoScheduleError:
        return
    for _ in range(2):
        times = [0, 0.5, plan.makespan, plan.makespan + 5, *(each.start for each in plan.operations)]
        at = max(at, data.draw(st.sampled_from(times)))
        events = data.draw(events_for(plan.shop, new, at))
        facts = book(plan, at, events["bookings"]) if "bookings" in events else {}
        events |= {"bookings": "bookings.csv"} if "bookings" in events else {}
        try:
            later = reschedule(plan, at=at, backend="cpu", objective=objective, **events, **budget)
        except InputError as error:
            assert any(cause in str(error) for cause in REFUSALS), error
            return
        except NoScheduleError:
            has_rules = any(getattr(shop, name, None) is not None for name in ("longest_waits", "interruptible"))
            is_out = any(each and each[-1][1] > 10**4 for each in plan.shop.breaks or ())
            assert has_rules or shop.blocking or plan.shop.pins or is_out or events.keys() & {"down", "pin"}
            return
        if not events.keys() & {"bookings", "down", "takes", "overtime", "counts"}:
            assert {each[2:4] for each in later.operations if each.start < at} <= {e[2:4] for e in plan.operations}
        if not events.keys() & {"cancel", "restart", "counts", "takes", "down"}:
            for i, (machine, start, end) in facts.items():
                own = later.operations[i]
                assert (own.machine, own.start) == (machine, start) and (
                    own.end >= at if end is None else own.end == end
                )
        for name in ("plan.json", "plan.xlsx")[: 1 + (at == 0.5)]:
            later.save(name)
            assert Result.load(name).operations == later.operations
        assert compare(plan, later)[1]["makespan"] == later.makespan
        plan, story = Result.load("plan.json"), explain(later, later.shop.jobs - 1)
        assert sum(story["causes"].values()) == pytest.approx(story["completion"])
        assert all(0 <= each["load"] <= 1 for each in explain(later)["load"] if each["kind"] == "machine")
    if not budget.get("cross_check") and plan.shop.objectives is FlexibleShop.objectives:
        try:
            again = solve(shop, previous=plan, freeze=at, backend="cpu", **budget)
        except NoScheduleError:
            assert (
                any(getattr(shop, name) is not None for name in ruled_plants.RULES if name != "blocking")
                or shop.blocking
            )
        else:
            again.save("plan.json")
            assert Result.load("plan.json").value == again.value


WITH_CHANGES = ("makespan+changes", "tardiness+3*changes", "flowtime")
CASES = {
    "flow": (flow_shops(), None, ("makespan", "tardiness")),
    "flexible": (flexible_shops(), (*FlexibleShop.objectives, *WITH_CHANGES), ("makespan", "tardiness+3*changes")),
    "ruled": (ruled_shops(), WITH_CHANGES, ("tardiness+3*changes",)),
}


@pytest.mark.parametrize("case", CASES)
@settings(max_examples=150)
@given(data=st.data())
def test_without_a_search(case, data):
    reschedule_twice(data, *CASES[case][:2], time_limit=0)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@settings(max_examples=20)
@given(data=st.data())
def test_with_a_search(case, data):
    reschedule_twice(data, *CASES[case][::2], iterations=2, population=2, cross_check=True)


def test_a_flow_shop_loses_a_job_before_anything_has_started(cli):
    cli("solve example-flow --time-limit 0 -o a.json")
    assert cli("reschedule a.json --at 0 --cancel 1 --time-limit 0 -o b.json").status == 0
    assert Result.load("b.json").shop.job_names == Result.load("a.json").shop.job_names[1:]


def test_a_plan_that_has_wholly_started_passes_the_cross_check():
    plan = planned(FlowShop([[4, 3]], no_idle=True))
    assert reschedule(plan, at=5, backend="cpu", cross_check=True).operations == plan.operations

"""Each date that `quote` gives is kept by a checked plan that `reschedule` makes, and harms no other order."""

import json
from pathlib import Path

import numpy as np
import pytest
from flow_shops import constrained_shop
from helpers import on_plant_kernels, plant
from week import QUICK, again, plan_of, sheet

from sched_gpu import FlexibleShop, FlowShop, Result, quote, reschedule, solve

pytestmark = on_plant_kernels

HEADER = "Order,Op,Machine,Minutes,Due;"
SHOP = f"{HEADER} Late,10,Saw,60,@22 06:30; Tight,10,Saw,60,@22 08:00; Loose,10,Saw,60,@22 10:00"


def completions(result):
    return np.array(list({each.job: each.end for each in result.operations}.values()))


@pytest.mark.parametrize(("minutes", "completion"), [(60, 180), (61, 241)])
def test_a_new_order_takes_only_the_slack_of_the_others(minutes, completion):
    (offer,) = quote(plan_of(SHOP), sheet(f"{HEADER} N,10,Saw,{minutes},@22 09:00"), backend="cpu")
    assert (offer["job"], offer["completion"], offer["late_by"]) == ("N", completion, completion - 180)


def test_a_quote_without_a_budget_takes_the_cpu_even_beside_a_gpu(gpu):
    assert quote(plan_of(SHOP), sheet(f"{HEADER} N,10,Saw,60,@22 09:00")).plan.backend == "cpu"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["flow", "flexible"])
def test_the_dates_are_kept_by_a_reschedule(kind, seed):
    if kind == "flow":
        shop = constrained_shop(8, ["setups", "release"], seed=seed)
        new = FlowShop(shop.times[:2], families=shop.families, job_families=shop.job_families[:2])
    else:
        shop = plant(10, 4, seed=seed + 1)
        new = FlexibleShop(shop.routes[:2], shop.machines, families=shop.families, job_families=shop.job_families[:2])
    plan = solve(shop, objective="tardiness", **QUICK)
    at, options = plan.makespan // 5, {"backend": "cpu", "iterations": 5}
    offers = quote(plan, new, at, **options)
    reschedule(plan, new, at, as_quoted=True, **options).save("taken.json")
    taken = Result.load("taken.json")
    assert completions(taken)[-2:].tolist() == [each["completion"] for each in offers]
    assert (completions(taken)[:-2] <= np.maximum(completions(plan), shop.due)).all()
    assert taken.operations == offers.plan.operations and taken.objective == "tardiness"
    assert getattr(taken.shop, "deadline", None) is None and taken.shop.due[:-2].tolist() == shop.due.tolist()
    assert completions(taken)[-2:].sum() <= completions(reschedule(plan, new, at, time_limit=0))[-2:].sum()


def test_the_command_says_from_when_it_counts_and_changes_no_file(cli):
    again(plan_of(SHOP), 130).save("plan.json")
    sheet(f"{HEADER} N,10,Saw,30,")
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    done = cli("quote plan.json --add file.csv --backend cpu --json")
    assert json.loads(done.out)[0]["completion_date"] == "2027-03-22 09:30"
    assert "counts from 2027-03-22 08:10, the plan's last reschedule" in done.err
    assert "2027-03-22 12:30" in cli("quote plan.json --add file.csv --backend cpu --at 300 --freeze 1h").out
    assert {path: path.read_bytes() for path in Path().glob("*.*")} == before

"""A flow shop's plan, made again with new or cancelled jobs."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from flow_shops import FREE, constrained_shop, earliest_starts, on_kernels, outcome, starts_in, value_and_makespan
from helpers import planned

from sched_gpu import FlowShop, InputError, Result, reschedule

OPTIONS = {"backend": "cpu", "iterations": 200, "cross_check": True}


def best_behind(plan, found, now):
    """Over all orders that keep what has started, where any further setup begins at `now` or later."""
    shop, old = found.shop, starts_in(plan)
    started = [job for job in plan.permutation if old[job, 0] < now]
    floors = np.full(shop.times.shape, now)
    floors[: len(old)] = np.minimum(old, now)
    values = []
    for rest in itertools.permutations(set(range(shop.jobs)) - {*started}):
        own = floors.copy()
        if shop.setups is not None and rest[0] != plan.permutation[len(started)]:
            own[rest[0]] += shop.setups[:, shop.job_families[started[-1]], shop.job_families[rest[0]]]
        elif shop.setups is not None:
            setups = shop.setups[:, shop.job_families[started[-1]], shop.job_families[rest[0]]]
            own[rest[0]] = np.minimum(now + setups, old[rest[0]])
        start = earliest_starts(shop, [*started, *rest], own)
        if (start[: len(old)][old < now] == old[old < now]).all():
            values.append(value_and_makespan(shop, start, found.objective))
    return min(values)


@pytest.mark.parametrize(
    ("fields", "objective"),
    [
        pytest.param(FREE, "makespan", marks=on_kernels("all")),
        pytest.param(FREE, "tardiness", marks=on_kernels("all-costs")),
        pytest.param(FREE, "max-tardiness", marks=on_kernels("all-costs")),
        pytest.param(["mixed"], "makespan", marks=on_kernels("no-idle-rescheduled")),
        pytest.param(["mixed"], "tardiness", marks=on_kernels("no-idle-rescheduled")),
        pytest.param(["no_idle"], "flowtime", marks=on_kernels("no-idle-rescheduled")),
    ],
)
def test_the_new_plan_is_the_best_that_enumeration_finds(fields, objective):
    for seed in (3, 6, 9, 12, 15):  # each job is its own family
        plan = planned(constrained_shop(5, fields, seed=seed), objective=objective)
        now = int(starts_in(plan)[plan.permutation[1], 0]) + 1
        family = {"families": 5, "job_families": [plan.permutation[0]] * 2} if "setups" in fields else {}
        new = FlowShop([[1, 9, 9, 9, 9], [2, 3, 9, 12, 15]], release=[0, now + 1], due=[now + 50, now], **family)
        found = reschedule(plan, new, now, **OPTIONS)
        assert outcome(found) == best_behind(plan, found, now)[: len(outcome(found))]
        assert found.permutation[:2].tolist() == plan.permutation[:2].tolist() and found.optimal


@on_kernels("no-idle-rescheduled")
def test_a_machine_that_would_have_to_idle_is_named():
    plan = planned(FlowShop([[1, 1, 1, 1, 1]] * 2, no_idle=[1], machine_names="Saw Oven C D E".split()))
    with pytest.raises(InputError, match="machine Oven has started and may not idle"):
        reschedule(plan, FlowShop([[50, 1, 1, 1, 1]]), 2, **OPTIONS)


def test_cancelled_jobs_go_unless_they_have_started(caplog):
    plan = planned(FlowShop([[2, 2], [3, 3], [4, 4], [5, 5]], blocking=True), start=range(4))
    found = reschedule(plan, at=2.5, cancel=[0, 2], time_limit=0, backend="cpu")
    assert "Job 1 is not cancelled: it has started" in caplog.text
    assert found.shop.job_names == ("1", "2", "4") and found.value == 15
    found.save("later.json")
    assert json.loads(Path("later.json").read_text())["format"] == 2
    again = reschedule("later.json", FlowShop([[1, 1]]), 20, time_limit=0, backend="cpu")
    assert again.value == 22 and Result.load("later.json").operations == found.operations == again.operations[:6]
    assert reschedule(again, at=99, backend="cpu").stop_reason == "lower bound"


def test_new_jobs_find_their_machines_and_families_by_name(cli):
    Path("shop.csv").write_text("job,Mix,Bake,family,due\nRye,3,9,dark,20\nBun,2,4,light,30\n")
    Path("changes.csv").write_text(",dark,light\ndark,0,5\nlight,1,0\n")
    Path("rush.csv").write_text("job,bake,mix,family,due\nRoll,7,1,Light,15\n")
    assert cli("solve shop.csv --setups changes.csv --time-limit 0 -o plan.json").status == 0
    done = cli("reschedule plan.json --add rush.csv --at 1 --time-limit 0 -o later.json")
    shop = Result.load("later.json").shop
    assert "1 new job" in done.out and shop.times[2].tolist() == [1, 7]
    assert (shop.job_families, shop.due.tolist(), shop.release.tolist()) == ([0, 1, 1], [20, 30, 15], [0, 0, 1])
    Path("short.csv").write_text("job,Mix,family\nRoll,1,dark\n")
    assert "one time on each of the flow shop's 2 machines" in cli("reschedule plan.json --add short.csv --at 1").err
    assert "--down is not supported for a flow shop" in cli("reschedule plan.json --down Mix=1..5 --at 1").err

"""Plants with any mix of the hard rules and the other fields, against an enumeration and on both back ends."""

import math
import os

import numpy as np
import pytest
from helpers import on_rule_kernels, plant, quickly
from ruled_plants import OBJECTIVES, RULES, Enumeration, mix, ruled_plant

from sched_gpu import FlexibleShop, NoScheduleError, Result, evaluate, random_rows, replay, schedules, solve
from sched_gpu.model.checker import check
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import core
from sched_gpu.model.values.broken import BROKEN

pytestmark = on_rule_kernels

STRIDE = int(os.environ.get("PLANT_STRIDE", 3))  # 1 tries all 128 mixes of the rules
UNCOUPLED = ["pins", "deadline", "interruptible", "capacities", "transfer_lots"]
EARLIER = ["due", "weight", "release", "setups", "transport", "waits", "after", "breaks", "counts", "tail"]
SEARCHES = [
    pytest.param(["blocking"], "makespan", id="lean"),
    pytest.param([*EARLIER, "shifts", "rules"], "tardiness", id="whole jobs"),
    pytest.param([*EARLIER, "shifts", *UNCOUPLED], "tardiness", id="annealing"),
]
STAFFED = [
    pytest.param([*EARLIER, "shifts", "resources", "rules", "blocking"], "tardiness", id="whole jobs with resources"),
    pytest.param([*EARLIER, "shifts", "resources", *UNCOUPLED], "tardiness", id="annealing with resources"),
]


def test_auto_finds_the_optimum_and_never_claims_too_much():
    for seed in range(0, 2 ** len(RULES), STRIDE):
        given, objective = ruled_plant(mix(seed), seed), OBJECTIVES[seed % len(OBJECTIVES)]
        try:
            result = quickly(FlexibleShop(**given), objective=objective, iterations=4, parameters={"steps": 300})
        except NoScheduleError:
            assert Enumeration(given).optimum(objective) == math.inf, seed
        else:
            best = Enumeration(given).optimum(objective, at_most=result.value + 1e-9)
            assert result.lower_bound <= result.value == pytest.approx(best), seed


def test_the_reference_the_checker_and_the_kernels_agree_on_random_rows():
    counts = {True: 0, False: 0}
    for seed in range(0, 128, 2):
        shop = FlexibleShop(**ruled_plant(mix(seed), seed, (3, 2, 1, 2), 3))
        problem, objective = core(shop).problem_for("flowtime"), "flowtime"
        rows = random_rows(shop, 6, seed, backend="cpu")
        rows[3:, : shop.operations] = random_rows(
            shop.replace(blocking=False, longest_waits=None), 3, seed, backend="cpu"
        )[:, : shop.operations]
        values, (_, ends) = evaluate(shop, rows, "cpu", objective=objective), schedules(shop, rows, backend="cpu")
        for row, value, end in zip(rows, values, ends):
            schedule = problem.timetable(individual := problem.individual_of(row))
            assert (score := problem.score(shop, schedule)) == problem.reference_value(individual), seed
            counts[score < BROKEN] += 1
            if score < BROKEN:
                check(shop, schedule)
            expected = (score, schedule.end.tolist()) if score < BROKEN else (math.inf, [math.inf] * shop.operations)
            assert (value, end.tolist()) == expected, seed
    assert min(counts.values()) > 50


def test_the_checker_passes_no_schedule_that_the_enumeration_beats():
    """An operation is moved a tick earlier. Whatever the checker still allows must be no better than the optimum."""
    refused = 0
    for seed in range(1, 128, 6):
        given = ruled_plant([name for name in mix(seed) if name not in ("resources", "crew_hours")], seed)
        try:
            result = quickly(shop := FlexibleShop(**given), objective="flowtime", parameters={"steps": 300})
        except NoScheduleError:
            continue
        own = result._schedule
        for last in core(shop).first_operation[1:] - 1:
            sooner = np.arange(shop.operations) == last
            with pytest.raises(RuntimeError, match="job"):
                check(shop, Schedule(own.machine, own.start - sooner, own.end - sooner, ties=own.ties))
            refused += 1
    assert refused > 30


@pytest.mark.parametrize("uncoupled", [False, True])
def test_any_planted_plant_is_scheduled_feasibly_and_opens_again(uncoupled):
    objectives = ("makespan", "tardiness", "late-jobs", "max-tardiness", "weighted-flowtime")
    for seed in range(1, 11):
        rules = UNCOUPLED if uncoupled else ["rules", *["blocking"] * (seed % 2)]
        fields = [*EARLIER[seed % 3 :: 1 + seed % 2], *["shifts"] * (seed > 3), *["resources"] * (seed > 7), *rules]
        result = quickly(plant(9 + seed, 5, fields, seed), objective=objectives[seed % 5], iterations=10, population=2)
        result.save("plan.json")
        assert Result.load("plan.json").operations == result.operations


@pytest.mark.parametrize(("fields", "objective"), SEARCHES + STAFFED if STRIDE == 1 else SEARCHES[:1])
def test_same_schedule_on_both_back_ends_and_any_threads(gpu, fields, objective):
    """Each case but the first takes minutes to compile for the stand-in, so only the full run has them."""
    shop, options = plant(11, 4, fields), {"objective": objective, "parameters": {"steps": 40}, "population": 3}
    shop = shop.replace(pins=None, deadline=[10**5] * 11) if "pins" in fields else shop
    one, three, other = (quickly(shop, "auto", b, threads=t, **options) for b, t in (("cpu", 1), ("cpu", 3), (gpu, 1)))
    assert one.operations == three.operations == other.operations


@pytest.mark.parametrize(("fields", "objective"), SEARCHES + STAFFED)
def test_a_pause_changes_nothing_and_a_timed_run_replays(monkeypatch, fields, objective):
    shop = plant(16, 4, fields)
    whole, timed = quickly(shop, objective=objective), solve(shop, objective=objective, time_limit=0.3, backend="cpu")
    assert replay(timed).operations == timed.operations
    monkeypatch.setattr("sched_gpu.cpu.device.CpuBackend.slice_instructions", 20_000)
    assert quickly(shop, objective=objective).operations == whole.operations


@pytest.mark.parametrize(("fields", "objective"), SEARCHES[:1] + STAFFED)
def test_the_search_gains_on_its_first_schedule(fields, objective):
    result = solve(plant(30, 5, fields), objective=objective, iterations=12, population=2, backend="cpu")
    assert result.value < 0.97 * result.history[0][2]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_where_longest_waits_never_bind_the_dispatching_rule_beats_inserting_one_job_after_another(seed):
    shop = plant(80, 5, ["due", "weight", "setups"], seed)
    shop = shop.replace(longest_waits=[[10**6] * len(route) for route in shop.routes])
    result = solve(shop, objective="tardiness", iterations=0, population=2, backend="cpu")
    inserted, dispatched = (value for *_, value in result.history)
    assert result.value == dispatched < inserted

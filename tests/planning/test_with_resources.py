"""A plan with operators, on its way through files, charts, rescheduling and the building blocks."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import planned, plant, quickly

from sched_gpu import (
    FlexibleShop,
    InputError,
    Result,
    crossover,
    evaluate,
    improve,
    pareto,
    random_rows,
    read,
    rebuild,
    replay,
    reschedule,
    schedules,
    solve,
    to_job_shop_lib,
)

searches = pytest.mark.xdist_group("resources")

SHOP = {
    "machines": ["Saw", "Lathe"],
    "resources": ["=Ann", "Bob", {"name": "Dies", "count": 2}],
    "jobs": [
        {"name": "Shaft", "operations": [{"machine": "Saw", "time": 4, "needs": ["=Ann", "Dies"]}]},
        {"name": "Bush", "operations": [{"machine": "Lathe", "time": 3, "needs": ["Bob", "Dies"]}], "tail": 2},
        {"name": "Pin", "operations": [{"machine": "Lathe", "time": 2, "needs": [["Bob", "=Ann"]]}], "release": 5},
    ],
}


@pytest.fixture
def plan():
    Path("shop.json").write_text(json.dumps(SHOP))
    (result := planned(read("shop.json"))).save("plan.json")
    return result


def test_a_stored_result_lists_the_resources_from_1_and_verify_checks_them(cli, plan):
    stored = json.loads(Path("plan.json").read_text())
    assert [each["resources"] for each in stored["operations"][:2]] == [[1, 3], [2, 3]]
    stored["operations"][0]["resources"] = [2, 3]
    Path("plan.json").write_text(json.dumps(stored))
    status, out, error = cli("verify plan.json")
    assert status == 1 and "does not hold" in out + error


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plan_in_a_table_is_verified(cli, plan, suffix):
    plan.save(f"plan.{suffix}")
    assert cli(f"verify plan.{suffix} --instance shop.json").status == 0


def test_the_workbook_has_a_work_list_for_each_operator(plan):
    plan.save("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    cells = [cell for row in book["=Ann"].iter_rows() for cell in row]
    assert "Shaft" in [cell.value for cell in cells] and "Bush" not in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row}


def test_resources_get_lanes_on_request(cli, plan):
    def lanes(**options):
        return [label.get_text() for label in plan.plot(**options).axes[0].get_yticklabels()]

    assert lanes(resources=True) == [*lanes(), "=Ann", "Bob", "Dies 1", "Dies 2"]
    assert cli("plot plan.json --resources -o plan.html").status == 0 and "Dies 2" in Path("plan.html").read_text()


@searches
def test_when_someone_is_ill_running_work_pauses_and_others_take_the_rest(cli, plan):
    assert cli("reschedule plan.json --at 1 --down Bob=1..3 --down Bob=6..99 --iterations 3 -o new.json").status == 0
    assert [each[3:5] for each in Result.load("new.json").operations[:2]] == [(0, 4), (0, 5)]
    assert Result.load("new.json").operations[2][3:] == (5, 7, [0])


def test_an_added_job_may_need_the_plans_resources(plan):
    rush = {"machines": ["Saw"], "jobs": [{"operations": [{"machine": "Saw", "time": 1, "needs": ["Bob"]}]}]}
    Path("rush.json").write_text(json.dumps(rush))
    assert reschedule(plan, at=1, add="rush.json", time_limit=0, backend="cpu").operations[-1].resources == [1]


@searches
@pytest.mark.parametrize("objective", ["makespan", "tardiness+0.5*setup-time"])
def test_what_has_started_keeps_its_machine_and_its_crew(objective):
    for seed in range(1, 7):
        old = quickly(plant(12, 4, ["all"], seed), objective=objective)
        for share in (3, 2):
            at = sorted(each.start for each in old.operations)[len(old.operations) // share]
            down = [("Operator 1", at + 1, at + 900)]
            new = reschedule(old, at=at, down=down, iterations=3, backend="cpu", cross_check=True)
            for before, after in zip(old.operations, new.operations):
                assert after.start >= at if before.start >= at else before.end > at or after == before
            old = new


@searches
def test_the_building_blocks_keep_rows_valid():
    shop, on = plant(8, 4, ["all"]), {"backend": "cpu", "objective": "tardiness+0.5*setup-time"}
    rows = random_rows(shop, 4, backend="cpu")
    values = evaluate(shop, rows, **on)
    _, ends = schedules(shop, rows, **on)
    assert (ends.max(axis=1) <= evaluate(shop, rows, "cpu")).all()
    assert evaluate(shop, crossover(shop, rows, rows[::-1], backend="cpu"), **on).min() > 0
    for method in ("insertion", "tabu", "annealing"):
        better, claimed = improve(shop, rows, method, 20, **on)
        assert (claimed == evaluate(shop, better, **on)).all() and (claimed <= values).all()
    rebuilt, claimed = rebuild(shop, rows, 2, **on)
    assert np.array_equal(claimed, evaluate(shop, rebuilt, **on))


@searches
def test_a_front_and_a_replay():
    shop = plant(6, 3, ["all"])
    front = pareto(shop, ("tardiness", "setup-time"), iterations=2, population=8, backend="cpu")
    assert all(len(each.operations[0]) == 6 for each in front)
    for objective in ("makespan", "tardiness"):
        timed = solve(shop, objective=objective, time_limit=0.3, backend="cpu", parameters={"window": 9})
        assert replay(timed, backend="cpu").operations == timed.operations


def test_other_libraries_are_not_given_a_shop_that_they_would_get_wrong():
    pytest.importorskip("job_shop_lib")
    for fields in ({"resources": ["Ann"]}, {"tail": [1]}, {"release": [[0, 4]]}):
        with pytest.raises(InputError, match=next(iter(fields))):
            to_job_shop_lib(FlexibleShop([[{0: 1}, {1: 1}]], **fields))

"""Today's export keeps to yesterday's plan, and the term `changes` says how closely."""

import json
from pathlib import Path

import pytest
from helpers import on_plant_kernels, planned, plant, quickly
from ruled_plants import RULES, ruled_plant
from week import BEGIN, QUICK, again, places, plan_of, sheet

from sched_gpu import CheckError, FlexibleShop, FlowShop, InputError, Result, evaluate, read, replay, reschedule, solve

pytestmark = on_plant_kernels

HEADER = "Order,Op,Machine,Minutes,Due;"
MONDAY = f"""{HEADER} A,10,Saw,600,@23; A,20,Mill,60,@23; B,10,Saw,900,@24; B,20,Mill,60,@24
C,10,Saw,60,@25; D,10,Saw,60,@26; E,10,Saw,60,@27"""
TUESDAY = f"""{HEADER} E,10,Saw,60,@27; N,10,Mill,5,@27; d,10,Saw,60,@28; B,20,Mill,70,@24; B,30,Saw,5,@24"""


def count_of_changes(old, new, tolerance=0, at=0):
    pairs = [(a, b) for a, b in zip(old.operations, new.operations) if b.start >= at]
    return sum(a.machine != b.machine or abs(a.start - b.start) > tolerance for a, b in pairs)


def test_the_next_export_is_matched_by_name_and_by_date(cli):
    old = planned(
        read(sheet(MONDAY), begin=BEGIN), objective="tardiness", start=[0, 0, 1, 1, 2, 3, 4, 0, 1, 0, 1, 0, 0, 0]
    )
    old.save("monday.xlsx")
    done = cli(f"solve {sheet(TUESDAY)} --previous monday.xlsx --begin 2027-03-23T06:00 --iterations 9 -o new.json")
    new = Result.load("new.json")
    assert new.objective == "tardiness+20*changes" and new.values["changes"] == 0
    assert [places(new)[job][0][1] + 1440 for job in "BdE"] == [places(old)["B"][1][1], 1560, 1620]
    stored = json.loads(Path("new.json").read_text())
    assert (stored["format"], stored["previous"]["tolerance"]) == (3, 15)
    assert [stored["previous"][key] for key in ("new", "gone", "changed")] == [
        ["N", "B:30"],
        ["A", "C", "B:10"],
        ["d (due date)", "B:20 (time)"],
    ]
    assert "0 of 3 operations by more than 15 min" in done.out and "A, C, B:10" in done.out


def test_verify_counts_the_changes_again():
    solve(read(sheet(MONDAY), begin=BEGIN), previous=plan_of(MONDAY), **QUICK).save("plan.json")
    stored = json.loads(Path("plan.json").read_text())
    stored["previous"]["operations"][0]["start"] += 16
    Path("plan.json").write_text(json.dumps(stored))
    with pytest.raises(CheckError, match='"value" is 0, but the schedule gives'):
        Result.load("plan.json")


def test_the_flags_and_the_columns_of_yesterday_hold_today(cli):
    sheet("Ref,Pos,Where,Vz; A,1,Saw,5; B,1,Saw,2")
    flags = "--columns Ref=job,Pos=sequence,Where=machine,Vz=time:h --shifts 06:00-10:00 --begin 2027-03-22T06:00"
    cli(f"solve file.csv {flags} --objective flowtime --iterations 3 -o a.json")
    assert cli("solve file.csv --previous a.json --iterations 3 -o b.json").status == 0
    old, new = map(Result.load, ("a.json", "b.json"))
    assert new.operations == old.operations and new.objective.startswith("flowtime+")
    assert read("file.csv", mapping=new.mapping, begin=BEGIN).routes == old.shop.routes
    cli("solve file.csv --previous a.json --objective makespan --iterations 3 -o b.json")
    assert Result.load("b.json").objective.startswith("makespan+")


def test_steps_without_numbers_are_matched_by_their_machines():
    names = {"job_names": ["A"], "machine_names": ["Saw", "Mill"]}
    old = planned(FlexibleShop([[{0: 5}, {1: 5}, {0: 5}]], **names))
    new = solve(FlexibleShop([[{1: 5}, {0: 5}]], **names), objective="changes", previous=old, **QUICK)
    assert [each.start for each in new.operations] == [5, 10] and new.optimal


def test_the_freeze_holds_whatever_could_be_gained():
    old = planned(FlexibleShop([[{0: 9}], [{0: 1}], [{0: 9}], [{0: 1}]]), start=[0, 1, 2, 3, 0, 0, 0, 0])
    new = solve(old.shop, objective="flowtime+0*changes", previous=old, freeze=10, **QUICK)
    assert [each.start for each in new.operations] == [0, 9, 11, 10]


@pytest.mark.parametrize(("factor", "tolerance", "changes"), [(3, 0, 2), (5, 0, 0), (5, 1, 1), (9, 1, 0)])
def test_a_change_must_gain_its_factor(factor, tolerance, changes):
    """Exchanging the two jobs gains 8, and moves one by 1 and the other by 9."""
    old = planned(FlexibleShop([[{0: 9}], [{0: 1}]]), start=[0, 1, 0, 0])
    new = solve(old.shop, objective=f"flowtime+{factor}*changes", previous=old, tolerance=tolerance, **QUICK)
    assert new.values["changes"] == count_of_changes(old, new, tolerance) == changes


def test_nothing_moves_up_into_the_gap_of_a_cancelled_job():
    plan = planned(FlexibleShop([[{0: 5}]] * 4), start=[0, 1, 2, 3, 0, 0, 0, 0])
    assert [each.start for each in again(plan, 1, cancel=[1], objective="flowtime+11*changes").operations] == [
        0,
        10,
        15,
    ]


@pytest.mark.parametrize(
    "shop", [plant(12, 4), FlexibleShop(**ruled_plant((*RULES[4:], "resources"), 3, (3, 3, 2, 2)))]
)
def test_the_search_counts_as_the_reference_does_and_beats_delaying(shop):
    plan = quickly(shop, objective="tardiness")
    at, machine = plan.makespan // 8, plan.operations[-1].machine
    options = {"down": [(machine, at, 3 * at)], "objective": "tardiness+2*changes", "tolerance": 1}
    result = again(plan, at, **options)
    assert result.values["changes"] == count_of_changes(plan, result, 1, at)
    assert result.lower_bound <= result.value <= reschedule(plan, at=at, time_limit=0, backend="cpu", **options).value


def test_same_replan_on_both_back_ends(gpu):
    plan = quickly(plant(10, 4), objective="tardiness")
    options = {"down": [(0, 100, 400)], "iterations": 2, "population": 2, "parameters": {"steps": 80}}
    options["objective"] = "tardiness+10*changes"
    cpu, other = (reschedule(plan, at=100, backend=each, **options) for each in ("cpu", gpu))
    assert cpu.operations == other.operations != plan.operations


def test_a_flow_shop_keeps_its_order_unless_much_is_gained():
    names, times = list("ABCD"), [[5, 5], [5, 5], [5, 6], [4, 5]]
    old = planned(FlowShop(times, job_names=names), start=[0, 1, 2, 3])
    same = solve(FlowShop(times[::-1], job_names=names[::-1]), previous=old, **QUICK)
    assert same.permutation.tolist() == [3, 2, 1, 0] and not same.optimal
    same.save("plan.json")
    assert Result.load("plan.json").operations == same.operations
    more = solve(FlowShop([*times, [1, 90]], job_names=[*names, "N"]), objective="flowtime", previous=old, **QUICK)
    assert more.permutation.tolist() == [0, 1, 2, 3, 4]
    urgent = FlowShop([*times, [1, 1]], job_names=[*names, "N"], due=[99] * 4 + [2], weight=[1] * 4 + [500])
    assert solve(urgent, objective="tardiness", previous=old, tolerance=2, **QUICK).permutation[0] == 4


def test_what_needs_a_previous_plan_says_so():
    old = plan_of(MONDAY)
    new = solve(old.shop, previous=old, **QUICK)
    for call, message in (
        (lambda: solve(old.shop, objective="tardiness+changes"), "needs a previous plan"),
        (lambda: solve(new.shop, objective=new.objective), "needs a previous plan"),
        (lambda: evaluate(new.shop, [new.encoding], objective=new.objective), "needs a previous plan"),
        (lambda: solve(old.shop, freeze="4h"), "need a previous plan"),
        (lambda: replay(new), "repeat it with the previous plan"),
    ):
        with pytest.raises(InputError, match=message):
            call()
    assert "moved" not in repr(solve(new.shop, **QUICK))

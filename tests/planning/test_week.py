"""A planner's week, command by command, and its small cases."""

import json
import shutil

import pytest
from helpers import on_plant_kernels
from openpyxl import load_workbook
from week import BEGIN, WEEK, again, places, plan_of, sheet

from sched_gpu import NoScheduleError, Result

pytestmark = on_plant_kernels

OVERRUN = "Order,Op,Machine,Time (min),Due; A,10,Saw,60,@22 08:00; B,10,Saw,60,@22 09:00; C,10,Saw,60,@22 10:00"
MILLS = "Order,Op,Machine,Time (min),Due; A,10,Mill 1/Mill 2,300,@23 16:00"
RANKED = "Order,Op,Machine,Time (min),Due,Priority;"
RANKS = f"{RANKED} First,10,Saw,60,@22 07:00,1; Normal,10,Saw,120,@22 09:00,2; Stock,10,Saw,60,@26 12:00,3"


def test_an_overrun_that_is_learnt_on_tuesday_made_the_others_slip_on_monday():
    result = again(plan_of(OVERRUN), "2027-03-23 06:00", takes="A:10=65")
    assert places(result) == {"A": [("Saw", 0, 65)], "B": [("Saw", 65, 125)], "C": [("Saw", 125, 185)]}
    assert result.value == 0 and "moved        nothing" in repr(result)


@pytest.mark.parametrize(("end", "restart"), [("2027-04-12", "A:10"), ("", "A:10"), ("", ())])
def test_an_order_is_restarted_on_the_other_mill(end, restart):
    plan = plan_of(MILLS)
    ((mill, _, _),) = places(plan)["A"]
    result = again(plan, "2027-03-22 06:10", down=f"{mill}=..{end}", restart=restart)
    assert places(result)["A"] == [(({"Mill 1", "Mill 2"} - {mill}).pop(), 10, 310)] and result.value == 0


def test_an_outage_lasts_until_it_is_given_an_end():
    down = again(plan_of(MILLS + "; B,10,Mill 1/Mill 2,300,@22 16:00"), 0, down="Mill 1=..")
    down.save("down.json")
    assert {machine for own in places(again("down.json", 0)).values() for machine, _, _ in own} == {"Mill 2"}
    with pytest.raises(NoScheduleError, match="A:10, B:10 can only wait for what is down with no end"):
        again("down.json", 0, down=[("Mill 2", 0, None)])
    assert again("down.json", 5, down="Mill 1=..20").shop.breaks == [[[0, 20]], []]


@pytest.mark.parametrize(("rank", "weight"), [(1, 3), (2, 2), (7, 1)])
def test_a_new_orders_rank_counts_on_the_scale_of_the_plan(rank, weight):
    plan_of(RANKS).save("plan.json")
    result = again("plan.json", "2027-03-22 06:30", sheet(f"{RANKED} RUSH,10,Saw,120,@22 09:00,{rank}"))
    assert result.shop.weight.tolist() == [3, 2, 1, weight]
    assert rank > 1 or places(result)["RUSH"] == [("Saw", 60, 180)]


def test_a_priority_that_was_a_weight_stays_one():
    plan = plan_of(RANKS, columns={"Priority": "weight"})
    assert again(plan, 30, sheet(f"{RANKED} RUSH,10,Saw,120,@22 09:00,1")).shop.weight.tolist() == [1, 2, 3, 1]


def test_the_whole_week(cli):
    for name in ("export.xlsx", "bookings.csv"):
        shutil.copy(WEEK / name, ".")
    sheet("Order No,Part No,Order Qty,Due Date,Priority; RUSH,SH-431,25,@24,1", "rush.csv")
    sheet("Order No,Part No,Order Qty,After; ASKED,RO-326,40,RUSH", "enquiry.csv")

    def step(command, output, *more):
        done = cli(f"{command} --iterations 8 --backend cpu -o {output}", *more)
        assert done.status == 0 and "feasible" in cli(f"verify {output}").out, done.err
        return Result.load(output)

    monday = step("solve export.xlsx --objective tardiness", "monday.xlsx", "--begin", BEGIN)
    tuesday = step("reschedule monday.xlsx --at 2027-03-23T06:00 --bookings bookings.csv", "tuesday.json")
    assert places(tuesday)["WO-26001"][0] == ("Laser", 598, 636)
    assert sum(each.start < 1440 for each in tuesday.operations) == 90

    steady = "--objective tardiness+100*changes"
    down = step(f"reschedule tuesday.json --at 2027-03-23T09:00 --down Laser=..2027-03-23T13:00 {steady}", "down.json")
    assert not any(1620 <= start < 1860 for own in places(down).values() for on, start, _ in own if on == "Laser")

    rush = step("reschedule down.json --at 2027-03-23T10:00 --add rush.csv --freeze 2h", "rush.xlsx")
    assert [each for each in rush.operations if each.start < 1800] == [e for e in down.operations if e.start < 1800]
    assert len(places(rush)["RUSH"]) == 5 and rush.shop.weight[-1] == rush.shop.weight.max() == 3

    (offer,) = json.loads(cli("quote rush.xlsx --add enquiry.csv --iterations 8 --backend cpu --json").out)
    taken = step("reschedule rush.xlsx --at 2027-03-23T10:00 --add enquiry.csv --as-quoted", "taken.json")
    assert places(taken)["ASKED"][-1][2] == offer["completion"] > places(taken)["RUSH"][-1][2]

    overtime = "--overtime 2027-03-27T06:00..2027-03-27T14:00"
    saturday = step(f"reschedule taken.json --at 2027-03-23T10:00 {overtime}", "saturday.xlsx")
    assert any(7200 <= each.start < 7680 and each.resources for each in saturday.operations)
    before, after = json.loads(cli("compare taken.json saturday.xlsx --json").out)
    assert after["tardiness"] < before["tardiness"] and after["moved"] == saturday.values["changes"] > 0
    assert "Changes" in load_workbook("saturday.xlsx").sheetnames and monday.shop.jobs == saturday.shop.jobs - 2

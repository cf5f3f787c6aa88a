"""The planner's own choices in a reschedule: freezing, pinning, forbidding, restarting, overtime and more machines."""

import pytest
from helpers import on_plant_kernels, planned
from week import again, places, plan_of, sheet

from sched_gpu import FlowShop, InputError, Result, compare

pytestmark = on_plant_kernels

HEADER = "Order,Op,Machine,Minutes,Due;"
QUEUE = f"{HEADER} A,10,Saw,60,@22 07:00; B,10,Saw,60,@22 08:00; C,10,Saw,60,@22 09:00; D,10,Saw,60,@22 18:00"
MILLS = f"{HEADER} A,10,Mill 1/Mill 2,60,@22 07:00; A,20,Saw,30,@22 07:00; B,10,Saw,30,@22 07:00"


def starts(result):
    return [each.start for each in result.operations]


def test_a_rush_order_waits_for_the_end_of_the_freeze():
    rush = sheet("Order,Op,Machine,Minutes,Due,Weight; R,10,Saw,10,@22 06:00,100")
    assert starts(again(plan_of(QUEUE), 10, rush))[-1] == 60
    for freeze in ("2h", "120 min", 120):
        again(plan_of(QUEUE), 10, rush, freeze=freeze).save("plan.json")
        assert starts(result := Result.load("plan.json")) == [0, 60, 120, 190, 180]
    assert "3 operations frozen until 2027-03-22 08:10" in repr(result)


def test_frozen_work_slips_if_it_must_and_overdue_work_does_not_push_it_out():
    assert starts(again(plan_of(QUEUE), 10, down="Saw=..25", freeze="3h")) == [0, 75, 135, 195]
    nothing = sheet("Order,Op,Start,End")
    assert starts(again(plan_of(QUEUE), 120, bookings=nothing, freeze="2h"))[2:] == [120, 180]


def test_a_flow_shop_freezes_its_jobs():
    plan = planned(FlowShop([[4, 4], [9, 1], [1, 9]]), start=[0, 1, 2])
    assert again(plan, 1).permutation.tolist() == [0, 2, 1]
    assert again(plan, 1, freeze=4).operations == plan.operations


def test_pins_and_forbidden_machines_stay_for_later_reschedules():
    result = again(plan_of(MILLS), 0, pin=["A:10=Mill 2@2027-03-22 09:00", "B:10=@15"])
    assert places(again(result, 1)) == {"A": [("Mill 2", 180, 240), ("Saw", 240, 270)], "B": [("Saw", 15, 45)]}
    result = again(result, 1, pin="A:10=", forbid=[("A", 0, "Mill 2")])
    assert places(result)["A"][0] == ("Mill 1", 1, 61) and result.shop.routes[0][0] == {0: 60}


def test_a_restart_takes_back_what_followed_in_its_job(caplog):
    result = again(plan_of(MILLS), 70, restart="A:10")
    assert starts(result) == [70, 130, 0] and "Also done again from the beginning: A:20" in caplog.text


def test_overtime_for_a_machine_or_for_all():
    plan = plan_of(f"{HEADER} A,10,Saw,480,@23; A,20,Mill,60,@23", shifts="Mon 06:00-10:00")
    assert places(again(plan, 5, overtime="Saw=2027-03-27 06:00..2027-03-27 14:00"))["A"][0][2] == 7440
    assert again(plan, 5, overtime=[("2027-03-27 06:00", "2027-03-27 14:00")]).makespan == 7500


def test_what_a_second_saw_would_bring():
    plan = plan_of(QUEUE.replace("@22 18:00", "@22 07:00"))
    more = again(plan, 10, counts={"Saw": 2}, down="Saw 1=500..600")
    assert more.shop.machine_names == ("Saw 1", "Saw 2") and sorted(starts(more)) == [0, 10, 60, 70]
    before, after = compare(plan, more)
    assert (before["tardiness"], after["tardiness"], after["other_machine"]) == (180, 10, 2)
    third = again(more, 10, sheet(f"{HEADER} E,10,Saw,5,@22 06:00"), counts="Saw=3", forbid="C:10=Saw 2")
    assert third.shop.breaks == [[[500, 600]], [], []] and len(third.shop.routes[-1][0]) == 3


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({"pin": "A:10=Mill 1"}, "pin A:10=Mill 1: it has started; .* --restart"),
        ({"pin": "A:20=Mill 1"}, "it cannot run on Mill 1, only on Saw"),
        ({"pin": "A:20=@2"}, "before the time of the reschedule"),
        ({"pin": "A=Saw"}, "expected JOB:OPERATION="),
        ({"forbid": "A:20=Saw"}, "no other machine can do it"),
        ({"forbid": "A:20=Mil"}, "The nearest are Mill 1, Mill 2"),
        ({"restart": "A:20"}, "it has not started"),
        ({"overtime": "5..9"}, "no shifts and no holidays"),
        ({"counts": "Saw=none"}, "the count must be a whole number"),
        ({"freeze": "4 weeks"}, "the freeze: there is no unit"),
        ({"tolerance": 5}, "a tolerance is for an objective with the term"),
    ],
)
def test_bad_choices_are_refused(event, message):
    with pytest.raises(InputError, match=message):
        again(plan_of(MILLS), 5, **event)

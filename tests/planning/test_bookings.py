"""What was really done overrides the plan."""

import json
from pathlib import Path

import pytest
from helpers import on_plant_kernels, planned
from week import again, places, plan_of, sheet

from sched_gpu import CheckError, FlowShop, InputError, Result

pytestmark = on_plant_kernels

SHOP = """Order,Op,Machine,Setup (min),Min per piece,Qty,Due
A,10,Saw,20,1,100,@22 12:00; A,20,Lathe,0,1,100,@22 12:00
B,10,Saw,0,1,60,@22 20:00; B,20,Mill,0,1,60,@22 20:00"""
HEADER = "Order,Op,Machine,Actual start,Actual end,Qty done,Status;"


def booked(rows, at=200, header=HEADER, **events):
    return again(plan_of(SHOP), at, bookings=sheet(header + rows, "done.csv"), **events)


def test_facts_stand_even_where_they_break_every_rule(cli):
    rows = "A,10,Mill,@22 06:10,@22 06:30,,; A,20,Lathe,@22 06:20,@22 06:25,,; B,10,Mill,@22 06:00,@22 07:00,,"
    booked(rows).save("plan.json")
    result = Result.load("plan.json")
    assert places(result) == {"A": [("Mill", 10, 30), ("Lathe", 20, 25)], "B": [("Mill", 0, 60), ("Mill", 200, 260)]}
    assert "3 of the operations are booked" in cli("verify plan.json").out
    assert places(again(result, 210, down="Mill=..220"))["B"] == [("Mill", 0, 60), ("Mill", 200, 270)]
    result.save("plan.csv")
    assert cli("verify plan.csv --instance plan.json").status == 0


def test_the_checker_still_holds_the_rest_to_the_facts():
    booked("A,10,Saw,190,,,; B,10,Saw,195,196,,; B,20,Saw,196,197,,").save("plan.json")
    stored = json.loads(Path("plan.json").read_text())
    for operation, change, message in (
        (1, {"start": 250, "end": 350}, "starts before the job's previous operation ends"),
        (3, {"booked": True, "start": 900, "end": 960}, "had not started by the time of a reschedule"),
        (3, {"booked": False, "start": 200, "end": 260}, "starts before the work that is booked on its machine ends"),
    ):
        rows = [each | change if at == operation else each for at, each in enumerate(stored["operations"])]
        Path("wrong.json").write_text(json.dumps(stored | {"operations": rows}))
        with pytest.raises(CheckError, match=message):
            Result.load("wrong.json")


@pytest.mark.parametrize(
    ("rows", "end"),
    [
        ("A,10,Saw,150,,,", 270),  # By the clock, 50 of its 120 minutes are done.
        ("A,10,Saw,0,,,Started", 212),  # It is overdue, and has a tenth left.
        ("A,10,Saw,0,,75,", 225),  # The pieces count, and the setup is done.
        ("A,10,Saw,0,100,40,", 260),
        ("A,10,Saw,0,50,30,; A,10,Saw,60,100,30,", 240),
        ("A,10,Saw,0,50,30,; A,10,Saw,0,50,30,", 270),
        ("A,10,Saw,0,50,30,; A,10,Saw,60,170,70,", 170),
        ("A,10,Saw,0,100,40,Complete", 100),
        ("A,10,,0,,,Complete", 120),
    ],
)
def test_what_is_left_of_an_operation(rows, end):
    assert places(booked(rows))["A"][0][2] == end


def test_work_that_runs_on_one_machine_takes_turns_and_pauses_for_a_breakdown():
    result = booked("A,10,Saw,0,50,50,; B,10,Saw,60,,30,")
    assert [own[0][2] for own in places(result).values()] == [250, 280]
    assert [own[0][2] for own in places(again(result, 210, down="Saw=..220")).values()] == [260, 290]


def test_what_is_not_booked_is_still_to_do_unless_a_later_step_is(caplog):
    result = booked("A,20,Lathe,100,190,,")
    assert places(result) == {"A": [("Saw", 0, 100), ("Lathe", 100, 190)], "B": [("Saw", 200, 260), ("Mill", 260, 320)]}
    assert "taken as done: 1 operation, A:10" in caplog.text and "still to do: 2 operations, B:10, B:20" in caplog.text
    later = again(result, 400, bookings=sheet(HEADER + "B,10,Saw,300,350,,"))
    assert places(later) == places(result) | {"B": [("Saw", 300, 350), ("Mill", 400, 460)]}
    assert min(each.start for each in booked("").operations) == 200


def test_rules_that_the_facts_have_overtaken_are_lifted(caplog):
    plan = plan_of("Order,Op,Machine,Minutes,Fixed start,Hard deadline; A,1,Saw,60,@22 07:00,@22 09:00; B,1,Saw,9,,")
    result = again(plan, 600, bookings=sheet(HEADER + "B,1,Saw,0,9,,"))
    assert (result.shop.pins, result.shop.deadline, result.value) == (None, None, 480)
    assert "no longer start when they were pinned: A:1" in caplog.text and "are now due dates: A" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "Order,Op,Date,Start,End; a,10.0,22.03.2027,06:10,07:00",
        "Work order,Resource,Planned start,Actual start,Planned end,Actual finish; A,saw,0,@22 06:10,120,@22 07:00",
        "Auftrag,Vorgang,Ist-Start,Ist-Ende; A,10,22.03.2027 06:10,22.03.2027 07:00; B,10,,",
        "Order,Op,Order Qty,Start,End; A,10,7,10,60",
    ],
)
def test_headers_as_people_write_them(text):
    assert places(booked(text, header=""))["A"][0] == ("Saw", 10, 60)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,10,Saw,0,9,,; AA,10,Saw,0,9,,", "line 3, cell A3: there is no job 'AA'.*The nearest is A"),
        ("A,30,Saw,0,9,,", "line 2, cell B2: job A: there is no operation '30'"),
        ("A,10,Sow,0,9,,", "line 2, cell C2: 'Sow' is not one of the shop's machines.*The nearest is Saw"),
        ("A,10,Saw,9,5,,", "line 2, cell E2: the operation ends before it starts"),
        ("A,10,Saw,0,@23 06:00,,", "line 2, cell E2: .* lies after the time of the reschedule"),
        ("A,10,Saw,soon,9,,", "line 2, cell D2"),
        ("A,10,Saw,0,9,,Purple", "line 2, cell G2: 'Purple' is not known to be open or complete"),
        ("A,10,Saw,0,9,,Done; A,10,Saw,9,19,,Done", "line 3, cell A3: the operation is complete already, by line 2"),
        ("A,,,0,9,,", "line 2, cell A2: job A has 2 operations; name the operation"),
    ],
)
def test_a_booking_that_does_not_fit_names_its_line(rows, message):
    with pytest.raises(InputError, match=f"done.csv: {message}"):
        booked(rows)


def test_columns_can_be_named():
    with pytest.raises(InputError, match="found no such table.*--booking-columns"):
        booked("Nr,Pos,X,Y; A,10,5,9", header="")
    result = booked("Nr,Pos,X,Y; A,10,5,9", header="", booking_columns="Nr=job,Pos=sequence,X=start,Y=end")
    assert places(result)["A"][0] == ("Saw", 5, 9)


def test_a_flow_shop_takes_the_order_in_which_jobs_really_started():
    shop = FlowShop([[4, 4], [4, 4], [4, 4]], job_names=list("ABC"), machine_names=["Wash", "Dry"])
    rows = "Job,Machine,Start,End; C,Wash,0,6; C,Dry,5,7; A,Wash,8,"
    result = again(planned(shop), 10, bookings=sheet(rows))
    assert result.permutation.tolist() == [2, 0, 1]
    assert [each[3:] for each in result.operations] == [(8, 12), (12, 16), (12, 16), (16, 20), (0, 6), (5, 7)]
    with pytest.raises(InputError, match="line 2, cell C2: in a flow shop, an operation cannot take another machine"):
        again(planned(shop), 10, bookings=sheet("Job,Op,Machine,Start,End; C,1,Dry,0,6"))


def test_bookings_may_have_a_spreadsheets_numbers_for_dates():
    assert places(booked("A,10,Saw,46468.25,46468.3125,,"))["A"][0] == ("Saw", 0, 90)

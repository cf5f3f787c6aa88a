"""A plan remembers how its export was read, so a new order needs only a product, a quantity and a date."""

import json
from pathlib import Path

import pytest
from helpers import on_plant_kernels, planned
from week import BEGIN, WEEK, again, places, plan_of, sheet

from sched_gpu import InputError, read, reschedule

pytestmark = on_plant_kernels

FLAT = """Order,Part,Customer,Qty,Op,Machine,Setup (min),Min per piece,Due
A,Axle,Smith,10,10,Saw,5,1.5,@22 12:00; A,Axle,Smith,10,20,Lathe,0,2,@22 12:00; B,Bolt,Jones,100,10,Lathe,0,1,@23"""


@pytest.fixture(scope="module")
def monday(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "monday.json"
    planned(read(WEEK / "export.xlsx", begin=BEGIN), objective="tardiness").save(path)
    return path


def added(plan, text):
    return reschedule(plan, sheet(text), 0, backend="cpu", time_limit=0).shop


def test_a_new_order_is_like_one_of_the_export(monday):
    shop = added(monday, "Order,Product,Quantity,Due; N,ro-326,20,@31")
    assert shop.options[-1] == shop.options[1] and shop.operation_names[-1] == shop.operation_names[1]
    assert (shop.due[-1], shop.job_families[-1], shop.waits[-1]) == (shop.due[1], shop.job_families[1], shop.waits[1])


def test_a_product_that_has_no_order_yet_and_an_order_without_a_name(monday, caplog):
    shop = added(monday, "Part No,Qty,Date; SH-619,10,@31; SH-619,20,@31")
    assert shop.job_names[-2:] == ("SH-619", "SH-619 (2)") and shop.due[-1] == shop.due[1]
    assert [min(route[0].values()) for route in shop.routes[-2:]] == [20, 30] and "has the Material" in caplog.text


def test_a_new_route_may_name_work_centres_and_skills(monday):
    shop = added(monday, "Order,Op,Work Centre,Minutes,Skill,Material,After; N,10,SAW,7,Saw,Alu,WO-26005")
    assert [shop.machine_names[each["machine"]] for each in shop.options[-1][0]] == ["Saw 1", "Saw 2"]
    assert shop.options[-1][0][0]["needs"] == shop.options[1][0][0]["needs"] and shop.after[-1] == [4]


def test_work_centres_serve_the_flags_too(monday):
    shop = reschedule(monday, at=0, down="SAW=..60", counts="TURN=5", backend="cpu", time_limit=0).shop
    assert [name for name, own in zip(shop.machine_names, shop.breaks) if own] == ["Saw 1", "Saw 2"]
    assert shop.machines == 28


def test_a_flat_export_gives_routings_and_a_new_order_may_wait_for_an_old_one():
    result = again(plan_of(FLAT), 0, sheet("Order,Part,Qty,Due,After,Customer; N,Axle,20,@22 07:00,B,Brown"))
    assert result.shop.routes[-1] == [{0: 35}, {1: 40}] and places(result)["N"][0][1] >= places(result)["B"][0][2]
    assert added(result, "Order,Part,Qty; M,Bolt,3").routes[-1] == [{1: 3}]


def test_times_for_a_whole_order_are_scaled_and_that_is_a_guess(caplog):
    plan = plan_of("Order,Part,Qty,Op,Machine,Minutes; A,Axle,10,10,Saw,30; B,Bolt,4,10,Saw,8")
    assert (
        added(plan, "Order,Part,Qty; N,Axle,25").routes[-1] == [{0: 75}] and "scaled by the quantities" in caplog.text
    )


def test_a_flow_shop_remembers_its_products():
    plan = plan_of("Order,Product,Qty,Wash (min/pc),Dry (min/pc); A,Cup,10,1,2; B,Jug,5,3,1", "makespan")
    assert added(plan, "Order,Product,Qty; N,Jug,2").times.tolist()[-1] == [6, 2]


def test_the_columns_that_were_named_for_the_plan_hold_for_new_jobs():
    plan = plan_of("Ref,Pos,Where,Vz; A,1,Saw,5", columns="Ref=job,Pos=sequence,Where=machine,Vz=time:h")
    for text in ("Ref,Pos,Where,Vz; N,1,Saw,2", "Ref,Pos,Where,Vz,Due; N,1,Saw,2,@23"):
        assert added(plan, text).routes[-1] == [{0: 2}]


def test_json_jobs_may_wait_for_the_plans_too():
    job = {"name": "N", "after": ["A", "B"], "operations": [{"machine": "Saw", "time": 1}]}
    Path("new.json").write_text(json.dumps({"machines": ["Saw"], "jobs": [job]}))
    assert again(plan_of(FLAT), 0, "new.json").shop.after[-1] == [0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Order,Part,Qty; N,Axel,3", "line 2, cell B2: the plan has no routing for 'Axel'.*The nearest is Axle"),
        ("Order,Part,Due; N,Axle,@23", "line 1, cell B1: the orders need a column of quantities"),
        ("Order,Part,Qty; N,Axle,many", "line 2, cell C2"),
        ("Order,Part,Qty; N,Axle,1; N,Bolt,2", "line 3, cell A3"),
        ("Order,Part,Qty,After; N,Axle,1,Z", "line 2, cell D2: 'Z' is no job"),
    ],
)
def test_an_order_that_does_not_fit_names_its_line(text, message):
    with pytest.raises(InputError, match=f"file.csv: {message}"):
        added(plan_of(FLAT), text)


@pytest.mark.parametrize("due", ["@23", "46469", "20270323", "23.03.2027"])
def test_a_new_orders_date_is_read_as_an_exports_is(due):
    shop = added(plan_of(FLAT), f"Order,Part,Qty,Due date; ,Bolt,3,{due}")
    assert shop.due[-1] == shop.due[1] and shop.job_names[-1] == "Bolt"

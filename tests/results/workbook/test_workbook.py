"""The workbook goes to the shop floor, and comes back as a plan."""

from datetime import datetime

import pytest
from helpers import on_plant_kernels, planned
from openpyxl import load_workbook
from week import again, places, plan_of, sheet

from sched_gpu import CheckError, FlowShop, InputError, Result

pytestmark = on_plant_kernels

SHOP = """Order,Customer,Part,Qty,Op,Machine,Min per piece,Due,Note
A,=Smith,007,60,10,Saw/Mill,1,@22 07:00,sharp; A,=Smith,007,60,20,Lathe,3,@22 07:00,slow; B,Jones,12,30,10,Saw,1,@25,"""


def day(number, hour=0, minute=0):
    return datetime(2027, 3, number, hour, minute)


def rows(book, name):
    header, *rest = book[name].values
    return [dict(zip(header, row)) for row in rest]


@pytest.fixture
def plan():
    found = again(plan_of(SHOP, shifts="06:00-09:00"), 0, forbid=(), pin=())
    found = planned(found.shop, objective="tardiness", start=[0, 0, 1, 0, 2, 0])
    found.save("plan.xlsx")
    return found


def edit(changes, name="Schedule"):
    """The changes go by row and header."""
    book = load_workbook("plan.xlsx")
    header = [cell.value for cell in book[name][1]]
    for row, cells in changes.items():
        for title, value in cells.items():
            book[name].cell(row, header.index(title) + 1).value = value
    book.save("plan.xlsx")


def test_the_planners_own_columns_stay_with_their_jobs(plan):
    again(plan, 0, sheet("Order,Part,Qty,Customer; N,12,5,Brown"), cancel="B").save("later.xlsx")
    book = load_workbook("later.xlsx")
    assert [(each["Customer"], each["Part"], each["Qty"]) for each in rows(book, "Jobs")] == [
        ("=Smith", "007", 60),
        ("Brown", "12", 5),
    ]
    assert [(each["Note"], each["machine"]) for each in rows(book, "Lathe")] == [("slow", "Lathe")]
    assert all(cell.data_type != "f" for page in book for row in page for cell in row)


def test_the_load_and_the_dispatch_lists_go_by_day(plan):
    book = load_workbook("plan.xlsx")
    assert [tuple(each.values()) for each in rows(book, "Load") if each["machine"] == "Lathe"] == [
        ("Lathe", day(22), 180, 120, 0, 66.7),
        ("Lathe", day(23), 60, 60, 0, 100),
        ("Lathe", "total", 240, 180, 0, 75),
    ]
    listed = [(each["day"].day, each["machine"], each["job"]) for each in rows(book, "Dispatch")]
    assert listed == [(22, "Saw", "A"), (22, "Saw", "B"), (22, "Lathe", "A"), (23, "Lathe", "A")]
    assert [each.id for each in book["Dispatch"].row_breaks.brk] == [4]


def test_the_changes_since_the_last_plan(plan):
    again(plan, 10, down="Saw=60..100", cancel=(), objective="tardiness+changes").save("later.xlsx")
    changes = [tuple(each.values()) for each in rows(load_workbook("later.xlsx"), "Changes")]
    assert changes == [("moved", "B", "10", "Saw", day(22, 7), "Saw", day(22, 7, 40), 40)]


def test_each_list_names_its_machine_in_full():
    names = [f"Vertical machining centre east hall no. {number}" for number in (7, 2, 3)] + ["Load"]
    plan_of("Order,Op,Machine,Minutes;" + ";".join(f"J{k},10,{name},9" for k, name in enumerate(names))).save("a.xlsx")
    lists = [page for page in load_workbook("a.xlsx") if page["A1"].value == "no."]
    assert sorted(rows(page.parent, page.title)[0]["machine"] for page in lists) == sorted(names)
    for page in lists:
        name = rows(page.parent, page.title)[0]["machine"]
        assert page.title[-4:] == name[-4:] and page.oddHeader.left.text.strip() in (name, "&A")


def test_it_loads_as_it_was_saved_also_after_another_program_saved_it(plan):
    edit({})
    assert repr(Result.load("plan.xlsx")) == repr(plan)


@pytest.mark.parametrize(
    "cells",
    [{"start": 100, "end": 130}, {"start_date": day(22, 7, 40), "end_date": "22.03.2027 08:10"}],
    ids=["numbers", "dates"],
)
def test_an_edit_that_keeps_the_rules_is_the_new_plan(cli, plan, cells):
    edit({2: {"machine_name": "mill"}, 3: cells})
    edited = Result.load("plan.xlsx")
    assert places(edited) == places(plan) | {"A": [("Mill", 0, 60), places(plan)["A"][1]], "B": [("Saw", 100, 130)]}
    assert edited.stop_reason == "edited" and "with 2 operations edited" in cli("verify plan.xlsx").err
    assert cli("reschedule plan.xlsx --at 101 --iterations 1 --backend cpu -o plan.xlsx").status == 0
    assert places(Result.load("plan.xlsx")) == places(edited)


def test_an_edit_that_breaks_a_rule_is_a_fault_in_its_row(cli, plan):
    edit({3: {"start": 30.5, "end": 60.5}})
    done = cli("verify plan.xlsx")
    assert (
        done.status == 1 and "sheet 'Schedule', row 3: job B, operation 10" in done.out and "overlaps job A" in done.out
    )
    with pytest.raises(CheckError, match="plan.xlsx: the edits leave 1 fault: sheet 'Schedule', row 3"):
        Result.load("plan.xlsx")


@pytest.mark.parametrize(
    ("changes", "name", "message"),
    [
        (
            {3: {"start": 100, "start_date": day(22, 8)}},
            "Schedule",
            "row 3: 'start' and 'start_date' were both changed",
        ),
        ({3: {"machine_name": "Sow"}}, "Schedule", "cell E3: there is no machine 'Sow'.*The nearest is Saw"),
        ({3: {"start_date": "soon"}}, "Schedule", "cell H3: 'soon' is not a date"),
        ({3: {"job": 1}}, "Schedule", "row 3: this operation is in sheet 'Schedule', row 2 already"),
        ({3: {"job_name": "A"}}, "Schedule", "row 3: the job's name and its number do not belong together"),
        ({3: {"start": day(22, 8)}}, "Saw", "sheet 'Saw', row 3, cell D3: this start was changed, but only"),
        ({2: {"The result file, in gzip and Base64": "x"}}, "sched-gpu plan", "hidden sheet .* has been changed"),
    ],
)
def test_an_unclear_edit_is_refused(plan, changes, name, message):
    edit(changes, name)
    with pytest.raises(InputError, match=f"plan.xlsx: .*{message}"):
        Result.load("plan.xlsx")


def test_neither_a_row_nor_the_past_can_be_edited_away(plan):
    again(plan, 10).save("plan.xlsx")
    edit({2: {"machine": 2}})
    with pytest.raises(InputError, match="row 2: this changes what happened before"):
        Result.load("plan.xlsx")
    (book := load_workbook("plan.xlsx"))["Schedule"].delete_rows(2)
    book.save("plan.xlsx")
    with pytest.raises(InputError, match="1 row of the sheet 'Schedule' must be put back, the first for job A"):
        Result.load("plan.xlsx")


def test_a_flow_shops_order_follows_its_edited_starts():
    planned(FlowShop([[2], [3]]), start=[0, 1]).save("plan.xlsx")
    edit({2: {"start": 7, "end": 9}})
    Result.load("plan.xlsx").save("plan.json")
    assert (Result.load("plan.json").permutation.tolist(), Result.load("plan.json").value) == ([1, 0], 9)

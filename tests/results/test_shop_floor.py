"""What a planner gets back: a workbook to print, charts, and a verdict on a plan in a sheet."""

import json
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
from matplotlib import font_manager
from openpyxl import load_workbook

from sched_gpu import FlexibleShop, FlowShop, read, reschedule, solve
from sched_gpu.files import workbook_writing
from sched_gpu.files.writing import write_csv
from sched_gpu.instances.catalogue.generators import random_shop
from sched_gpu.instances.plans import PlanFile, read_plan
from sched_gpu.model.checker import faults
from sched_gpu.results.charts import fonts
from sched_gpu.results.solution import schedule_of

pytestmark = pytest.mark.xdist_group("flexible")

SHOP = """Order,Op,Description,Machine,Minutes,Due
Axle,10,Cut,Saw,30,2027-01-11 07:00
Axle,20,Turn,Lathe,60,2027-01-11 07:00
Pin,10,Turn,Lathe,20,
Pin,30,Part off,Saw,10,
"""
BEGIN = "--begin 2027-01-11T06:00"
TODAY = (
    "Job,Operation,Machine,Start,End\nAxle,10,Saw,0,30\nAxle,20,Lathe,30,90\nPin,10,Lathe,90,110\nPin,30,Saw,110,120\n"
)


@pytest.fixture
def result():
    Path("shop.csv").write_text(SHOP)
    Path("today.csv").write_text(TODAY)
    return solve(read("shop.csv", begin="2027-01-11 06:00"), iterations=5, backend="cpu")


def at(hour, minute=0):
    return datetime(2027, 1, 11, hour, minute)


def test_the_workbook(result):
    result.save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    assert book.sheetnames == ["Schedule", "Summary", "Jobs", "Load", "Dispatch", "Saw", "Lathe", "sched-gpu plan"]
    assert next(book["Schedule"].values)[:7] == tuple("job job_name operation machine machine_name start end".split())
    summary = {field: value for field, value, _ in book["Summary"].values}
    assert (summary["makespan"], summary["end"], summary["late"]) == (90, at(7, 30), 1)
    assert list(book["Jobs"].values) == [
        ("job", "start", "end", "due", "late by (min)"),
        ("Axle", at(6), at(7, 30), at(7), 30),
        ("Pin", at(6), at(6, 40), None, 0),
    ]
    assert list(book["Lathe"].values)[1:] == [
        (1, "Pin", "10 Turn", at(6), at(6, 20), 20, None, "Lathe"),
        (2, "Axle", "20 Turn", at(6, 30), at(7, 30), 60, at(7), "Lathe"),
    ]
    for sheet in book:
        assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows) == ("A2", sheet.dimensions, "$1:$1")
    assert book["Jobs"].column_dimensions["B"].width > len("2027-01-11 06:00")


def test_any_name_makes_a_sheet_and_stays_text():
    names = ["=1+1", "a/b", "A/B", "Summary", "History", "'x'", "<&>\x07", "y" * 40, "y" * 41]
    shop = FlexibleShop([[{k: 1}] for k in range(len(names))], machine_names=names, job_names=names)
    solve(shop, time_limit=0, backend="cpu").save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    assert len({name.casefold() for name in book.sheetnames}) == 5 + len(names)
    assert [row[0] for row in book["Jobs"].values][1:] == [name.replace("\x07", " ") for name in names]
    assert b"<f>" not in b"".join(map((archive := zipfile.ZipFile("plan.xlsx")).read, archive.namelist()))


def test_long_sheets_run_over_and_many_machines_share_one(result, monkeypatch):
    monkeypatch.setattr(workbook_writing, "ROWS", 3)
    monkeypatch.setattr("sched_gpu.results.workbook.work_lists.OWN_SHEETS", 1)
    result.save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    assert [book[name].max_row for name in ("Schedule", "Schedule (2)", "Work lists", "Work lists (2)")] == [4, 2, 4, 2]


def test_operations_keep_their_names_and_numbers(cli, result):
    done = cli(f"solve shop.csv {BEGIN} --iterations 5 -o r.json -o r.csv --gantt r.html --gantt r.svg")
    texts = [done.out, *(Path(f"r.{suffix}").read_text() for suffix in ("json", "csv", "html", "svg"))]
    assert all("20 Turn" in text for text in texts)
    assert cli("generate shop.csv -o again.csv").status == cli("generate shop.csv -o again.fjs").status == 0
    assert read("again.csv").operation_names == [["10 Cut", "20 Turn"], ["10 Turn", "30 Part off"]]
    for name in ("20", "turn", "20 Turn", "2"):
        later = reschedule(result, at=0, takes=f"Axle:{name}=70", time_limit=0, backend="cpu")
        assert later.shop.routes[0][1] == {1: 70}


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_our_own_sheet_is_verified(cli, result, name):
    result.save(name)
    assert cli(f"verify {name}").out.startswith(f"{name}: feasible, 4 operations, makespan 90\n")
    done = cli(f"verify {name} --instance shop.csv {BEGIN} --objective tardiness")
    assert done.status == 0 and "tardiness 30" in done.out and "the worst is job Axle" in done.out
    assert "during a break" in cli(f"verify {name} --instance shop.csv {BEGIN} --shifts 06:00-07:00").out


def test_a_flow_shops_sheet(cli):
    value = json.loads(cli("solve ta001 --algorithm neh --json -o plan.csv").out)["value"]
    assert cli("verify plan.csv --instance ta001").out.endswith(f"feasible, 100 operations, makespan {value}\n")
    assert "waits inside a no-wait group" in cli("verify plan.csv --instance ta001 --no-wait all").out
    assert json.loads(cli("solve ta001 --start plan.csv --time-limit 0 --json").out)["value"] <= value


def test_all_faults_are_listed_by_the_planners_names(cli, result):
    Path("today.csv").write_text(TODAY.replace("90,110", "80,100").replace("110,120", "99.5,112"))
    done = cli("verify today.csv --instance shop.csv")
    assert done.status == 1 and done.out.splitlines()[:4] == [
        "today.csv: not feasible, 3 faults, 4 operations, makespan 112",
        "fault    line 4: job Pin, operation 10 Turn (Lathe, 80 to 100) "
        "overlaps job Axle, operation 20 Turn (Lathe, 30 to 90)",
        "fault    line 5: job Pin, operation 30 Part off (Saw, 99.5 to 112) "
        "starts before the job's previous operation ends",
        "fault    line 5: job Pin, operation 30 Part off (Saw, 99.5 to 112) does not last its processing time",
    ]
    assert "has 3 faults" in cli("solve shop.csv --start today.csv --iterations 5").err


@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        ("Pin,30,Saw,110,120\n", "", 1, "job 'Pin' has 2 operations, and the plan has 1"),
        ("Pin", "Peg", 1, "line 4, cell A4: the shop has no job 'Peg'"),
        ("30,Saw", "30,Mill", 1, "line 5: 'Mill' is not one of the shop's machines"),
        ("30,Saw", "30,Lathe", 1, "is on a machine that cannot do it"),
        (",90,110", ",,110", 2, "line 4, cell D4: the cell is empty"),
    ],
)
def test_a_plan_that_does_not_fit(cli, result, old, new, status, message):
    Path("today.csv").write_text(TODAY.replace(old, new))
    done = cli("verify today.csv --instance shop.csv")
    assert done.status == status and message in done.out + done.err


def test_a_date_that_was_changed_alone_is_not_passed_over(cli, result):
    result.save("plan.csv")
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace("07:30", "07:45"))
    assert "'end_date' and 'end' disagree" in cli("verify plan.csv").err
    done = cli(f"verify plan.csv --instance shop.csv {BEGIN} --plan-columns start=ignore,end=ignore")
    assert "does not last its processing time" in done.out


def test_solving_says_what_it_gains(cli, result):
    done = cli("solve shop.csv --start today.csv --iterations 5")
    assert "The sheet's plan has makespan 120, and this one 90: 30 less (25%)." in done.err
    assert solve(result.shop, start="today.csv", time_limit=0, backend="cpu").value <= 120


def test_the_chart_has_a_grid_and_dates(result):
    axes = result.plot().axes[0]
    assert all(line.get_visible() for line in axes.get_xgridlines())
    assert [label.get_text().strip() for label in axes.get_xticklabels()][:2] == ["06:00\nMon 2027-01-11", "06:15"]


def test_a_font_is_found_by_its_letters(monkeypatch):
    bundled = [font_manager.findfont(name) for name in ("DejaVu Serif", "STIXGeneral")]
    monkeypatch.setattr(fonts, "_installed", lambda: bundled)
    assert fonts.fonts_for("Säge") == ["DejaVu Sans"]
    assert fonts.fonts_for("\u23b6 Säge") == ["DejaVu Sans", "STIXGeneral"]


def test_new_jobs_are_converted_to_the_plans_unit():
    Path("shop.csv").write_text("Job,Op,Machine,Hours\nA,1,Saw,2\n")
    Path("rush.csv").write_text("Job,Op,Machine,Minutes\nB,1,Saw,30\n")
    solve(read("shop.csv"), time_limit=0, backend="cpu").save("plan.json")
    assert reschedule("plan.json", "rush.csv", at=1, time_limit=0, backend="cpu").value == 2.5
    assert read("plan.json", begin="2027-01-11").unit == "h"


NAMES = [
    None,
    ["Total", "x", "NA", "Due"],
    ["3", "1", "07", "2.50"],
    ["M1;M2", "a/b", "=1", "any"],
    ["a", "A", "a.", "Job"],
]


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_any_plan_of_ours_comes_back_as_it_was(names, suffix):
    plant = random_shop("plant", (), jobs=6, machines=3, seed=2)
    times = [[0, 1.5, 2, 0], [3, 0, 0.25, 1], [0, 0, 0, 2], [5, 1, 1, 1]]
    line = FlowShop(times, job_names=names, machine_names=names, begin="2027-01-11", unit="h")
    loose = FlexibleShop(times, counts=[1] * 4, job_names=names, machine_names=names, operation_names=[names] * 4)
    for shop in (plant, line, loose):
        (result := solve(shop, time_limit=0, backend="cpu")).save(f"plan.{suffix}")
        plan = read_plan(PlanFile(f"plan.{suffix}"), shop)
        assert faults(shop, plan.schedule) == []
        assert plan.schedule.start.tolist() == schedule_of(result).start.tolist()


def test_a_plan_that_breaks_every_rule_is_still_a_start():
    plant = random_shop("plant", (), jobs=8, machines=3, seed=3)
    rows = [
        (job + 1, step + 1, k + 1, 9000 - end, 9000 - start)
        for job, step, k, start, end in solve(plant, time_limit=0, backend="cpu").operations
    ]
    write_csv(Path("plan.csv"), [("job", "operation", "machine", "start", "end"), *rows])
    assert len(faults(plant, read_plan(PlanFile("plan.csv"), plant).schedule)) > 8
    assert solve(plant, start="plan.csv", time_limit=0, backend="cpu").value < 9000

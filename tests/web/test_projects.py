"""What the server keeps, says and hands out, without a browser."""

import re
import shlex
import signal
import sys
from pathlib import Path

import pytest
from devices import RUN
from helpers import ROOT, hard_shop, not_on_windows, planned, wait_for
from openpyxl import load_workbook
from served import Server
from week import BEGIN, WEEK

import sched_gpu
from sched_gpu import Result, read

pytestmark = pytest.mark.xdist_group("plain-makespan")
ORDERS = """Order,Part,Qty,Op,Machine,Min per piece,Priority
A:1,Shaft,4,10,Saw,1,2
A:1,Shaft,4,20,Lathe=1/Lathe 2,5,2
B 2,Flange,6,10,Lathe 2,3,1
"""


def test_the_page_calls_only_the_public_library():
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "sched_gpu" / "web").glob("*.py"))
    assert set(re.findall(r"(?:from|import) sched_gpu\.(\w+)", sources)) == {"web"}
    names = ", ".join(re.findall(r"from sched_gpu import (.*)", sources)).split(", ")
    assert {*names, *re.findall(r"(?<!from )sched_gpu\.([a-z]\w+)\(", sources)} <= set(sched_gpu.__all__)


def test_the_commands_make_the_same_plan(server, cli):
    project = server.project({"my orders.csv": ORDERS}, begin=BEGIN, shifts="Mon-Fri 06:00-22:00")
    server.ask("PATCH", project, {"columns": {"Priority": "weight"}})
    added = server.ask("POST", f"{project}/files", {"orders": [{"product": "Shaft", "quantity": "2"}]})["name"]
    events = {
        "pins": [{"job": 0, "step": 1, "machine": 1, "start": "2027-03-22 09:00"}],
        "downs": [{"machine": 0, "from": "", "to": "2027-03-22 07:00"}],
    }
    assert not server.search(project, "solve", objective="flowtime")["error"]
    assert not server.search(project, "replan", plan=1, at=BEGIN, add=added, **events)["error"]
    plan = server.ask("GET", f"{project}/plans/2")
    assert plan["files"] == ["my orders.csv", "new-orders.csv"] and plan["pins"] == [[0, 1]]
    for name in plan["files"]:
        Path(name).write_bytes(server.request("GET", f"{project}/files/{name.replace(' ', '%20')}").body)
    for line in plan["commands"]:
        assert cli("", *shlex.split(line)[1:]).status == 0
    Path("page.json").write_bytes(server.request("GET", f"{project}/plans/2/plan.json").body)
    ours, theirs = Result.load("page.json"), Result.load("plan-2.xlsx")
    assert ours.operations == theirs.operations and ours.value == theirs.value == plan["value"]
    assert (ours.operations[0].start, ours.operations[1][2:4], ours.shop.weight[0]) == (60, (1, 180), 2)


@pytest.mark.parametrize(
    ("suffix", "opening"), [("xlsx", b"PK"), ("csv", b"job"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("html", b"<!doc")]
)
def test_downloads(server, suffix, opening):
    server.search(project := server.project("example-flexible"), "solve")
    assert server.request("GET", f"{project}/plans/1/plan.{suffix}").body.startswith(opening)


def test_several_files_are_one_shop_and_a_saved_mapping_leaves_no_guess(server):
    files = {
        "Orders.csv": "Order,Part,Qty,Priority\nA,Shaft,2,1\nB,Shaft,3,2\n",
        "Routings.csv": "Part,Op,Machine,Min per piece\nShaft,10,Saw,4\n",
    }
    reading = server.ask("GET", f"{(project := server.project(files))}/reading")
    guessed = [column["key"] for table in reading["tables"] for column in table["columns"] if column["guesses"]]
    assert (reading["shop"]["jobs"], guessed) == (2, ["Priority"])
    again = server.project(files | {"erp.toml": server.request("GET", f"{project}/mapping.toml").body})
    assert server.ask("GET", f"{again}/reading")["guesses"] == []


def test_confirming_the_guesses_changes_no_schedule_and_lasts_until_the_reading_changes(server):
    reading = server.ask("GET", f"{(project := server.project('workshop.csv'))}/reading")
    assert [each["header"] for each in reading["tables"][0]["columns"] if each["guesses"]] == ["Priority", "Machine"]
    server.search(project, "solve")
    server.ask("POST", f"{project}/confirmation")
    server.search(project, "solve")
    guessed, confirmed = (server.ask("GET", f"{project}/plans/{number}") for number in (1, 2))
    assert confirmed["chart"]["caveats"] == [] != guessed["chart"]["caveats"]
    assert confirmed["chart"]["end"] == guessed["chart"]["end"] and "mapping.toml" in confirmed["files"]
    server.ask("PATCH", project, {"columns": {"Priority": "weight"}})
    assert len(server.ask("GET", f"{project}/reading")["guesses"]) == 1


def test_every_column_of_an_export_can_be_given_the_role_that_it_shows(server):
    project = server.project({"export.xlsx": (WEEK / "export.xlsx").read_bytes()}, begin=BEGIN)
    before = server.ask("GET", f"{project}/reading")
    columns = [column for table in before["tables"] for column in table["columns"] if not column["joins"]]
    server.ask("PATCH", project, {"columns": {each["key"]: each["role"] for each in columns}})
    after = server.ask("GET", f"{project}/reading")
    assert len(columns) > 25 and (after["error"], after["guesses"], after["shop"]) == ("", [], before["shop"])


def test_a_typed_order_stays_text_in_its_file(server):
    server.search(project := server.project({"orders.csv": ORDERS.replace("Flange", "=1+1")}), "solve")
    name = server.ask("POST", f"{project}/files", {"orders": [{"order": "@A", "product": "=1+1", "quantity": 2}]})[
        "name"
    ]
    assert server.request("GET", f"{project}/files/{name}").body.splitlines()[1] == b"'@A,'=1+1,2"
    assert not server.search(project, "replan", plan=1, at=0, add=name)["error"]
    assert server.ask("GET", f"{project}/plans/2")["chart"]["jobs"][-1] == "@A"


def test_errors_are_the_librarys_own(server):
    Path("bad.csv").write_text(text := "Job,Saw,Mill\nA,3,4\nB,-5,1\n")
    with pytest.raises(sched_gpu.InputError) as caught:
        read("bad.csv")
    project = server.project({"bad.csv": text})
    assert (
        server.ask("GET", f"{project}/reading")["error"]
        == str(caught.value)
        == server.search(project, "solve")["error"]
    )


def test_a_replan_that_fails_leaves_the_plans_as_they_were(server):
    server.search(project := server.project("example-flexible"), "solve")
    failed = server.search(project, "replan", plan=1, at=0, downs=[{"machine": 0, "from": "9", "to": "5"}])
    assert failed["error"] == "down Saw=9..5: it must end after it begins"
    assert (state := server.ask("GET", project))["current"] == 1 and len(state["plans"]) == 1


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_a_saved_plan_opens_as_that_plan(server, name):
    (plan := planned(read("example-flexible"))).save(name)
    project = server.project({name: Path(name).read_bytes()})
    assert server.ask("GET", f"{project}/plans/1")["chart"]["start"] == plan.chart()["start"]
    server.search(project, "replan", plan=1, at=5)
    assert server.ask("GET", f"{project}/plans/2")["commands"][0].startswith(f"sched-gpu reschedule {name} --at 5")


def test_a_workbook_with_a_wrong_edit_is_refused_and_not_read_as_a_shop(server):
    planned(read("example-flexible")).save("plan.xlsx")
    sheet = (book := load_workbook("plan.xlsx"))["Schedule"]
    sheet.cell(2, [cell.value for cell in sheet[1]].index("start") + 1, "soon")
    book.save("plan.xlsx")
    assert re.match("plan.xlsx: .*row 2", server.upload({"plan.xlsx": Path("plan.xlsx").read_bytes()})["error"])


def test_a_shop_in_json_is_read_as_a_shop(server, cli):
    project = server.project({"shop.json": cli("generate example-flow --format json").out})
    assert server.ask("GET", f"{project}/reading")["shop"]["jobs"] == 10


@not_on_windows
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_a_server_that_is_stopped_in_a_search_keeps_its_best_plan(tmp_path, ending):
    before = signal.signal(signal.SIGINT, signal.default_int_handler), signal.signal(signal.SIGHUP, signal.SIG_DFL)
    first = Server(tmp_path)  # Under nohup, it would inherit that those two are ignored.
    signal.signal(signal.SIGINT, before[0]), signal.signal(signal.SIGHUP, before[1])
    with first:
        first.ask("POST", f"{(project := first.project('ta051'))}/solve", {"time_limit": 1000})
        assert "still running" in first.search(project, "solve")["error"]
        wait_for(lambda: first.ask("GET", project)["plans"])
        first.process.send_signal(getattr(signal, ending))
        assert first.process.wait() == (-9 if ending == "SIGKILL" else 0)
    with Server(tmp_path) as second:
        assert second.root != first.root and second.ask("GET", project)["current"] == 1
        assert 3846 <= second.ask("GET", f"{project}/plans/1")["value"] < 6000


@pytest.mark.slow
@pytest.mark.parametrize(("hardware", "devices"), [("gpu", "the GPU"), ("auto", "the GPU and the CPU")])
def test_a_search_on_a_gpu_is_watched_and_stopped(softdriver, tmp_path, hardware, devices):
    rows = [f"J{job},{','.join(map(str, own))}" for job, own in enumerate(hard_shop(30, "plain").times.tolist())]
    with Server(tmp_path / "projects", "--backend", hardware, launcher=[RUN]) as server:
        project = server.project({"shop.csv": "\n".join(["Job,M1,M2,M3,M4,M5", *rows])})
        server.ask("POST", f"{project}/solve", {"time_limit": 1000})
        wait_for(lambda: "chart" in (now := server.ask("GET", f"{project}/search")) or not now["is_running"])
        server.ask("DELETE", f"{project}/search")
        wait_for(lambda: not server.ask("GET", project)["is_searching"])
        assert f"auto on {devices}," in dict(server.ask("GET", f"{project}/plans/1")["summary"])["search"]


def test_a_second_server_is_told_what_is_in_use(server, cli):
    done = cli("serve --no-browser --folder", server.ask("GET", "start")["folder"])
    assert done.status == 2 and "is in use by another `sched-gpu serve`" in done.err
    done = cli(f"serve --no-browser --folder other --port {server.port}")
    assert done.status == 2 and f"port {server.port} cannot be used" in done.err


def test_without_the_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "flask", None)
    assert 'pip install ".[web]"' in cli("serve").err

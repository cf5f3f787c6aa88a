"""No command destroys its input, and no name steers the terminal."""

import json
import os
import re
import sys
import threading
from pathlib import Path

import pytest
from helpers import finish, flow_shop, on_plain_kernels, start, stored

from sched_gpu import FlowShop, InputError, solve

RAW = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")
NASTY = "a\x1b]0;title\x07\x9b2J\u202eb"


@pytest.fixture
def home(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    monkeypatch.setenv("USERPROFILE" if sys.platform == "win32" else "HOME", str(tmp_path))
    Path("b.csv").write_text("job,operation,machine,time\nx,1,A,1\nx,2,B,2\n")
    Path("t.csv").write_text(",A,B\nA,0,1\nB,1,0\n")
    for link in (Path("link.csv"), Path("link.json")):  # On Windows, a symbolic link takes a privilege.
        (link.hardlink_to if sys.platform == "win32" else link.symlink_to)("b.csv")
    Path("hard.csv").hardlink_to("b.csv")
    Path("sub").mkdir()
    cli("generate b.csv -o x.xlsx")
    cli("solve b.csv --time-limit 0 -o plan.json")
    Path("plan.html").write_text(Path("plan.json").read_text())


@pytest.mark.parametrize(
    "command",
    [
        "solve ~/b.csv --output ~/b.csv",
        "solve ~/b.csv --output b.csv",
        "solve b.csv -o sub/../b.csv",
        "solve b.csv -o link.csv",
        "solve link.csv -o b.csv",
        "solve b.csv -o hard.csv",
        "solve b.csv --checkpoint link.json",
        "solve plan.json --checkpoint ~/plan.json",
        "solve b.csv --transport ~/t.csv -o t.csv",
        "solve b.csv --start plan.html --gantt plan.html",
        "generate x.xlsx --output x.xlsx",
        "generate ~/b.csv --format json -o link.csv",
        "reschedule plan.json --add ~/b.csv --at 1 -o b.csv",
        "reschedule plan.json --add b.csv --at 1 --checkpoint plan.json",
        "plot plan.html -o ~/plan.html",
    ],
)
def test_an_input_is_never_overwritten(cli, home, command):
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    done = cli(command)
    assert done.status == 2 and "would be overwritten" in done.err
    assert {path: path.read_bytes() for path in Path().glob("*.*")} == before


def test_a_plan_may_be_improved_in_place(cli, home):
    assert cli("solve ~/b.csv --transport ~/t.csv --start ~/plan.json -o plan.json --time-limit 0").status == 0
    assert cli("reschedule ~/plan.json --add b.csv --at 1 -o plan.json --time-limit 0").status == 0
    assert "4 operations" in cli("verify ~/plan.json").out


def test_a_tilde_is_the_home_folder_for_batches_too(cli, home):
    Path("sub/b.csv").write_text(Path("b.csv").read_text())
    for _ in range(2):  # the stored run is not taken for an instance
        assert "1 run," in cli("bench ~/sub --time-limit 0 --results ~/sub/runs").err
        assert cli("report ~/sub/runs -o ~/out").status == 0
    assert len(stored("sub/runs")) == 1 and Path("out/arpd.txt").exists() and not Path("~").exists()


@pytest.mark.parametrize(
    ("text", "command"),
    [
        (f"job,operation,machine,time\n{NASTY},1,A,1\n{NASTY},1,A,2\n", "solve shop"),
        (f"job,{NASTY},B\nx,1,1\ny,1,1\n", "solve shop --no-wait 7-9"),
        (f"job,operation,machine,time\nx,1,{NASTY},1\n", "solve shop --transport moves.csv --columns machine=machine"),
        (json.dumps({"name": f"{NASTY}\nError: forged", "jobs": [{"times": [1]}]}), "bench shop --algorithm hga"),
        (json.dumps({NASTY: 1, NASTY.upper(): 2}), "info shop"),
    ],
)
def test_control_characters_are_shown_and_not_obeyed(cli, text, command):
    Path("shop").write_text(text, encoding="utf-8")
    Path("moves.csv").write_text("0\n")
    done = cli(command)
    assert r"\x1b" in done.err.lower() and not RAW.search(done.out + done.err) and "\nError: forged" not in done.err


def test_nor_in_a_file_name_or_in_python(cli):
    assert not RAW.search(cli("solve", f"{NASTY}.csv").err)
    cli("solve ta001 --time-limit 0 -o", f"{NASTY}.json")
    assert not RAW.search("".join(cli("verify", f"{NASTY}.json")[1:]))
    with pytest.raises(InputError) as caught:
        FlowShop([[1, 2]], no_wait="3-4", machine_names=[NASTY, "B"])
    assert r"\x1b" in str(caught.value) and not RAW.search(str(caught.value))
    assert not RAW.search(repr(solve(FlowShop([[1]], name=NASTY), time_limit=0, backend="cpu")))


@on_plain_kernels
@pytest.mark.parametrize("spare", [0, 2])
def test_a_search_goes_on_with_the_threads_that_it_gets(monkeypatch, caplog, spare):
    shop, options = flow_shop(40), {"iterations": 30, "population": 16, "backend": "cpu"}
    expected, begin, granted = solve(shop, threads=1, **options), threading.Thread.start, iter(range(spare))

    def rationed(thread):
        if next(granted, None) is None:
            raise RuntimeError("can't start new thread")
        begin(thread)

    monkeypatch.setattr(threading.Thread, "start", rationed)
    found = solve(shop, threads=50 + spare, **options)
    assert (found.threads, found.permutation.tolist()) == (spare + 1, expected.permutation.tolist())
    assert sum("No more threads" in note for note in caplog.messages) == 1


@on_plain_kernels
def test_a_process_that_can_start_no_thread():
    resource = pytest.importorskip("resource")

    def limit():
        resource.setrlimit(resource.RLIMIT_STACK, (1 << 36, resource.RLIM_INFINITY))  # for each new thread
        resource.setrlimit(resource.RLIMIT_AS, (1 << 35, 1 << 35))

    status, out, err = finish(start("solve ta021 --backend cpu --threads 4 --iterations 9", preexec_fn=limit))
    assert status == 0 and "makespan" in out and "going on with 1 of 4" in err

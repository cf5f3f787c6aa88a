"""The commands, but for `bench` and `report`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from sched_gpu import read


def test_solve_verify_plot(cli):
    done = cli("solve ta021 --iterations 5 --json -o r.json -o r.xlsx --gantt r.html --seed 3 --param removals=3")
    stored = json.loads(Path("r.json").read_text())
    assert done.status == 0 and json.loads(done.out) == stored and "Wrote r.xlsx" in done.err
    assert (stored["seed"], stored["parameters"]["removals"], stored["best_known"]) == (3, 3, 2297)
    assert f"feasible, 400 operations, makespan {stored['value']}" in cli("verify r.json").out
    assert cli("plot r.json --convergence").status == 0 and Path("r-convergence.png").exists()
    assert f"makespan     {stored['value']}" in cli("solve ta021 --start r.json --algorithm neh").out
    Path("r.json").write_text(json.dumps(stored | {"value": 5}))
    assert cli("verify r.json").status == 1


def test_evaluate(cli):
    Path("shop.csv").write_text("job,A,B\nx,1,5\ny y,4,2\n")
    Path("orders.txt").write_text("1 2\n2 1\n")
    Path("named.csv").write_text("y y,x\n")
    assert cli("evaluate shop.csv orders.txt").out == "8\n11\n"
    assert cli("evaluate shop.csv named.csv --json").out == "[11]\n"
    Path("orders.txt").write_text("1 2\n\n2 2\n")
    assert "orders.txt: line 3: not a permutation: job 2 appears 2 times" in cli("evaluate shop.csv orders.txt").err
    Path("shop.fjs").write_text("2 2 1\n2 1 1 3 1 2 4\n1 1 2 5\n")
    Path("genes.txt").write_text("2 1 1 | 1 2 2\n1 1 2 | 1 1 2\n")
    assert "line 2: job 1, operation 2 cannot run on machine 1" in cli("evaluate shop.fjs genes.txt").err


def test_generate_and_info(cli):
    assert cli("generate ta051 -o a.xlsx").status == cli("generate flexible --jobs 3 --machines 4 -o b.fjs").status == 0
    facts = json.loads(cli("info a.xlsx --json").out)
    assert (facts["jobs"], facts["recognised_as"], facts["best_known"]) == (50, "ta051", 3846)
    assert read("b.fjs").operations == 12
    assert cli("generate flow --seed 873654221").out == cli("generate ta001").out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve missing.csv", "no such file"),
        ("solve ta001 --no-wait 4-9", "from 1 to 5"),
        ("solve ta001 --family 2 --no-idle", "cannot be combined"),
        ("solve example-flexible --no-idle", "--no-idle is for flow shops"),
        ("solve ta001 --transport shop.csv", "for flexible job shops"),
        ("solve ta001 --param removals", "NAME=VALUE"),
        ("solve ta001 --time-limit 9999 -o nowhere/r.json", "there is no folder nowhere"),
        ("solve ta001 --time-limit 9999 -o r.doc", "must end in one of"),
        ("solve ta001 --time-limit 9999 --gantt r.json", "must end in one of"),
        ("solve shop.csv -o shop.csv", "would be overwritten"),
        ("solve ta001 --start shop.csv", "a plan is a JSON result"),
        ("solve ta001 --seed x", "--seed"),
        ("generate flow --jobs 0", "jobs must be"),
        ("generate ta001 --format fjs", "no format 'fjs'"),
        ("verify nothing.json", "cannot be read"),
    ],
)
def test_bad_input(cli, command, message):
    Path("shop.csv").write_text("job,A\nx,1\ny,2\n")
    done = cli(command)
    assert (done.status, done.out) == (2, "") and message in done.err


@pytest.mark.xdist_group("flexible")
def test_doctor_tests_and_times_both_back_ends(cli, gpu):
    done = cli("doctor")
    assert done.status == 0 and done.out.count("passed") == done.out.count("moves per second") >= 2
    for search in ("beam search and iterated greedy", "tabu search", "annealing"):
        assert f"{search}: the same schedule as the CPU" in done.out


def test_doctor_finds_a_search_that_goes_wrong_on_the_gpu(cli, gpu, monkeypatch):
    from sched_gpu.gpu.device import GpuBackend

    run = GpuBackend.run

    def without_tabu_search(backend, launch, *arguments):
        if launch.kernel.__name__ != "search":
            run(backend, launch, *arguments)

    monkeypatch.setattr(GpuBackend, "run", without_tabu_search)
    monkeypatch.setattr("sched_gpu.solving.diagnostics.throughput", lambda *_: (1, 1))
    done = cli("doctor")
    assert done.status == 1 and "tabu search FAILED: it gave another schedule" in done.out
    assert "annealing: the same schedule" in done.out


def test_help_and_import_load_nothing_heavy():
    code = "import sys, sched_gpu.cli; print({'numpy', 'numba', 'cupy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"

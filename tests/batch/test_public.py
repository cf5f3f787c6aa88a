"""`bench` from Python, with the user's own algorithms, here and in other processes."""

from functools import partial
from pathlib import Path

import pytest
from helpers import finish, flow_shop, on_plain_kernels, start_python, stored

import sched_gpu
from sched_gpu import InputError, Result

pytestmark = on_plain_kernels
bench = partial(sched_gpu.bench, results="runs", backend="cpu", iterations=2)


def shifted(shop, run, by=1):
    run.offer([(job + by) % shop.jobs for job in range(shop.jobs)])


def test_the_same_call_resumes_and_an_edit_makes_new_runs(cli):
    runs = bench(["ta001-ta002", flow_shop(4)], algorithms={"mine": shifted, "base": "neh"}, runs=2)
    assert len(runs) == 12 and runs[0][:5] == ("ta001", "plain", "mine", {}, 1) and runs[1].algorithm == "base"
    assert all(Result.load(run.file).value == run.value for run in runs)
    before = stored()
    assert bench(["ta001-ta002"], {"mine": shifted}, runs=2) and stored() == before
    bench(["ta001-ta002"], {"mine": partial(shifted, by=2)}, runs=2)
    assert len(stored()) == 16
    means = cli("report runs").out.partition("Means, paired")[2]
    assert means.count("\nmine, source ") > 1 and "\nbase " in means


def test_python_and_the_command_line_name_a_run_alike(cli):
    bench("ta001", "ig", family=[1, 2], parameters={"d": [2, 3]}, time_limit=0, iterations=None)
    assert (
        "4 of them in runs already"
        in cli("bench ta001 --algorithm ig --family 1-2 --param d=2,3 --time-limit 0 --results runs").err
    )


def test_a_run_that_raises_keeps_its_best_and_the_others_are_made():
    def picky(shop, run):
        shifted(shop, run)
        return 1 / (shop.name != "ta001")

    with pytest.raises(ZeroDivisionError) as caught:
        bench(["ta001-ta002"], [picky, "neh"])
    (kept,) = Path("runs").glob("*.failed")
    assert len(stored()) == 3 and Result.load(kept).value == caught.value.result.value
    assert caught.traceback[-1].name == "picky"


@pytest.mark.parametrize(
    ("instances", "options", "message"),
    [
        (["ta001", "absent.txt"], {}, "absent.txt.* The other runs are in runs"),
        ([3], {}, "an instance is a shop, a name or a path"),
        ([], {}, "there is nothing to run"),
        ("ta001", {"algorithms": [shifted, partial(shifted, by=2)]}, "two of the algorithms have the same name"),
        ("ta001", {"algorithms": [shifted], "parameters": {"d": 1}}, "there is no parameter 'd'"),
        ("ta001", {"time_limit": "soon"}, "the time limit must be a number"),
        ("ta001", {"target": "1 percent"}, "a target is a value"),
        ([flow_shop(4)], {"target": "1%"}, "needs a best value"),
    ],
)
def test_bad_arguments(instances, options, message):
    with pytest.raises(InputError, match=message):
        bench(instances, **{"algorithms": "neh"} | options)


SCRIPT = """
import sys, traceback, sched_gpu
sys.path.append("private")  # The workers do not see this folder.
import operators

def mine(shop, run):
    while run.going():
        run.offer(operators.drawn(shop, run.seed))
    return 1 / (run.seed != 9)

def main(where):
    print([run.value for run in sched_gpu.bench("ta001", [mine], runs=2, iterations=1, **where)])
    try:
        sched_gpu.bench("ta001", [mine], iterations=1, seed=9, **where)
    except ZeroDivisionError as error:
        print("in mine" in error.__notes__[0])
    if "scheduler" in where:
        print(sched_gpu.solve(sched_gpu.read("ta001"), algorithm=mine, iterations=1, **where).value)
        try:
            sched_gpu.solve(sched_gpu.read("ta001"), algorithm=mine, iterations=1, seed=9, **where)
        except ZeroDivisionError as error:
            print("in mine" in error.__notes__[0], error.result.value)
"""
OPERATORS = "import sched_gpu\ndef drawn(shop, seed):\n    return sched_gpu.random_rows(shop, 4, seed)\n"


def printed_by(call, softdriver=None):
    Path("private").mkdir()
    Path("private/operators.py").write_text(OPERATORS)
    process = start_python(["-c", f"{SCRIPT}\nimport logging; logging.disable()\n{call}"], softdriver)
    status, out, err = finish(process)
    assert status == 0, err
    return out.splitlines()


def best_drawn(seed):
    shop = sched_gpu.read("ta001")
    return sched_gpu.evaluate(shop, sched_gpu.random_rows(shop, 4, seed, backend="cpu"), "cpu").min().item()


def test_a_gpus_worker_runs_a_function_of_the_main_program(softdriver):
    assert printed_by("main({'backend': 'gpu'})", {}) == [str([float(best_drawn(seed)) for seed in (1, 2)]), "True"]


@pytest.mark.slow
def test_dasks_workers_run_it_without_having_its_modules():
    call = (
        "sys.path.remove('private'); import distributed\n"
        "local = {'host': '127.0.0.1', 'protocol': 'tcp', 'dashboard_address': None}\n"
        "with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:\n"
        "    main({'backend': 'cpu', 'scheduler': cluster.scheduler_address})"
    )
    values = [float(best_drawn(seed)) for seed in (1, 2)]
    assert printed_by(call) == [str(values), "True", str(best_drawn(1)), f"True {best_drawn(9)}"]

"""A report with the user's best values, with rivals' results, and with times to a target."""

from pathlib import Path

import pytest
from batch.runs import figures, rows_of, store_run
from helpers import on_plain_kernels, stored

from sched_gpu import read
from sched_gpu.batch.plan import duplicates_among
from sched_gpu.batch.references import long_runs
from sched_gpu.batch.report.time_to_target import TimesToTarget
from sched_gpu.batch.store import records_in
from sched_gpu.instances.catalogue.best_known import identity


@pytest.fixture
def three():
    for name, value in (("a", 110), ("b", 220), ("c", 330)):
        store_run(name, "ig", value, best=value - 1)


def references():
    return {row["instance"]: (row["reference"], row["rpd"]) for row in rows_of("instances.csv")}


@pytest.mark.parametrize(
    "data",
    [
        b"instance,value\na,100\nb,200\nz,5\n",
        b"\xef\xbb\xbfName;LB;UB\r\nA;90;100,0\r\nB;;200\r\nc;;-\r\n",
        "Best known makespans\n\nInstance\tBest known\na\t100\nb\t200\n".encode("utf-16"),
        b"a 100\nb 200\n",
    ],
)
def test_the_users_values_come_first_and_the_rest_keep_theirs(cli, three, data):
    Path("best.csv").write_bytes(data)
    assert "the values of best.csv" in cli("report runs --reference best.csv").out
    assert references() == {"a": ("100", "10"), "b": ("200", "10"), "c": ("329", "0.303951")}


@pytest.mark.parametrize(
    ("flag", "text", "message"),
    [
        ("--reference", "instance,value\na,100\nb,many\n", "line 3, cell B3: 'many' is not a number"),
        ("--reference", "instance,value\na,100\na,101\n", "line 3: a has another value in line 2"),
        ("--reference", "instance,value\na,-4\n", "line 2, cell B2: the time -4 is negative"),
        ("--reference", "instance,value\nx,1\n", "no row has a value for any of the instances here, such as a"),
        ("--reference", "instance,flowtime\na,1\n", "no row has a value"),
        (
            "--rivals",
            "instance,value\na,100\n",
            "line 1: expected a header with the columns instance, algorithm, value",
        ),
        ("--rivals", "instance,algorithm,value\na,,100\n", "line 2, cell B2: the algorithm is missing"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(cli, three, flag, text, message):
    Path("table.csv").write_text(text)
    done = cli(f"report runs {flag} table.csv")
    assert done.status == 2 and f"table.csv: {message}" in done.err


def test_a_name_that_stands_for_several_variants_needs_a_column_for_them(cli):
    for family in (1, 2):
        store_run("a", "ig", 100 * family, variant=f"family {family}", problem=f"a{family}")
    Path("best.csv").write_text("instance,value\na,50\n")
    assert (
        "line 2: a stands for several instances here; add a column `variant`"
        in cli("report runs --reference best.csv").err
    )
    Path("best.csv").write_text("instance,family,value\na,1,50\na,2,160\n")
    cli("report runs --reference best.csv")
    assert [row["rpd"] for row in rows_of("instances.csv")] == ["100", "25"]


@pytest.mark.parametrize("flag", ["--rivals", ""])
def test_rivals_are_tested_with_ours(cli, three, flag):
    rows = "a,=Their GA,120\na,=Their GA,122\nb,=Their GA,219.3333333333\nc,=Their GA,340\nd,=Their GA,1\n"
    Path("paper.csv").write_text(f"instance,algorithm,value\n{rows}")
    done = cli(f"report runs {flag} paper.csv")
    assert "1 row left out for want of such an instance here, first 'd' in line 6" in done.err
    assert "=Their GA, makespan, from paper.csv (4 values)" in done.out
    found = {key[3]: value for key, value in figures().items() if key[:3] == ("pairs", "ig", "'=Their GA")}
    assert (found["wins"], found["losses"]) == (2, 1)
    assert found["difference"] == pytest.approx((1100 / 109 - 200 / 3 / 219 + 1000 / 329) / 3)


def test_a_report_never_replaces_its_own_input(cli, three):
    Path("instances.csv").write_text("instance,value\na,100\n")
    assert cli("report runs --reference instances.csv --output .").status == 2
    assert Path("instances.csv").read_text() == "instance,value\na,100\n"


def test_our_own_long_run_gives_way_to_a_lower_value_in_the_folder(cli):
    problem = identity(read("ta051").replace(family=3), "makespan")
    ours = long_runs()[problem, "makespan"]
    store_run("ta051", "ig", ours + 10, problem=problem)
    assert "the best of our own long runs" in cli("report runs").out
    store_run("ta051", "mig", ours - 10, problem=problem)
    assert "the best in the results folder" in cli("report runs").out
    assert min(float(row["rpd"]) for row in rows_of("instances.csv")) == 0


def test_a_lone_run_above_a_best_of_zero_has_no_index(cli):
    store_run("late", "ig", 40, best=0)
    store_run("on time", "ig", 0, best=0)
    cli("report runs")
    assert [row["rdi"] for row in rows_of("instances.csv")] == ["", "0"]


def test_seventeen_instances_of_the_full_protocol_are_duplicates(cli):
    shops = [read(f"ta{number:03}") for number in range(1, 121)]
    units = [(identity(shop.replace(family=family), "makespan"), family) for shop in shops for family in range(1, 8)]
    assert duplicates_among(units).startswith("Duplicates: 17 of the 840 instances")
    for variant in ("family 1", "family 5"):
        store_run("a", "ig", 100, variant=variant)
    assert "Duplicates: 1 of the 2 instances" in cli("report runs").out


@on_plain_kernels
def test_runs_stop_at_a_gap_or_a_value_and_their_times_are_reported(cli):
    done = cli("bench ta001 --algorithm ig,neh --target 0%,5% --iterations 500 --runs 2 --results runs")
    reasons = {(run["algorithm"], run["batch"]["target"], run["stop_reason"]) for run in stored().values()}
    assert reasons == {
        ("ig", 1278, "lower bound"),
        ("ig", 1341.9, "target"),
        ("neh", 1278, "finished"),
        ("neh", 1341.9, "target"),
    }
    assert "Time to target" in done.out and "time-to-target.png" in cli("report runs").err
    assert sum(int(row["reached"]) for row in rows_of("time-to-target.csv")) == 6
    Path("best.csv").write_text("instance,value\nta001,2000\n")
    cli("bench ta001 --algorithm neh --target 1% --reference best.csv --results own")
    cli("bench ta001 --algorithm neh --target 1300 --results own")
    assert sorted(run["batch"]["target"] for run in stored("own").values()) == [1300, 2020]
    assert "with decimal points" in cli("bench ta001 --target 1,5%").err


def test_the_distribution_counts_runs_that_never_reach_the_target():
    for seed, value in enumerate((100, 90, 101, 95)):
        store_run("a", "ig", value, seed=seed)
    times = TimesToTarget(run._replace(target=100) for run in records_in([Path("runs")]))
    (series,) = times.plot().series
    assert (series.x[-4:].tolist(), series.y.tolist()) == ([0.1, 0.1, 0.5, 1.0], [0, 25, 50, 75, 75])
    assert times.sheets()[0].rows[1][1:] == ["4", "3", "0.1000", "-", "0.5667"]

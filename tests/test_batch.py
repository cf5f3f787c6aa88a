"""`bench` and `report`."""

import csv
import json
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, finish, start, wait_for

from sched_gpu import Result, read, solve
from sched_gpu.report.gaps import student


def stored(folder="runs"):
    return {path.name: json.loads(path.read_text()) for path in Path(folder).glob("*.json")}


def values(folder):
    return {name: (run["value"], run["permutation"]) for name, run in stored(folder).items()}


def test_table_and_report(cli):
    done = cli("bench ta001-002 ta011 --algorithm neh,ga --param elite=0.1 --iterations 3 --runs 2 --results runs")
    assert done.status == 0 and "Expected duration" in done.err and "the published best" in done.out
    assert len(stored()) == 12 and all(
        Result.load(Path("runs", name)).value == run["value"] for name, run in stored().items()
    )
    rows = list(csv.DictReader(cli("report runs --format csv").out.splitlines()))
    row = next(row for row in rows if row["settings"].startswith("neh") and row["size"] == "20x5")
    gaps = [100 * (1286 / 1278 - 1), 100 * (1365 / 1359 - 1)]
    margin = 3.182 * (gaps[0] - gaps[1]) / 2 / 3**0.5
    assert [float(row[key]) for key in ("arpd", "ci95_high")] == pytest.approx(
        [sum(gaps) / 2, sum(gaps) / 2 + margin], abs=1e-3
    )
    assert {path.name for path in Path("runs/report").iterdir()} == {
        "arpd.txt",
        "arpd.md",
        "arpd.csv",
        "arpd.png",
        "convergence.png",
    }


def test_student():
    assert [student(k) for k in (1, 2, 9, 100, 10**5)] == pytest.approx([12.706, 4.303, 2.262, 1.984, 1.960], abs=1e-3)


def test_families_and_the_time_factor(cli):
    done = cli("bench ta002 --family 3,7 --algorithm neh --time-factor 7 --results runs")
    assert "family 3" in done.out and "family 7" in done.out and "T 7" in done.out
    assert sorted(run["instance"]["no_wait"] for run in stored().values()) == [[[1, 2], [3, 4]], [[1, 5]]]


def test_references(cli):
    cli("generate flow --seed 5 -o mine.txt")
    alone = cli("bench mine.txt --algorithm neh --results runs").out
    assert "No gap" in alone and "0.00" not in alone
    assert "the best in the results folder" in cli("bench mine.txt --iterations 9 --results runs").out
    assert "our own long runs" in cli("bench ta001 --family 3 --algorithm neh --results runs").out


def test_settings_are_never_mixed(cli):
    for settings in ("--iterations 1", "--iterations 2", "--iterations 2 --param removals=3", "--iterations 2"):
        cli(f"bench ta011 {settings} --results runs")
    assert len(stored()) == 3 and cli("report runs").out.count("(1 run)\nsize") == 3
    Path("shop.txt").write_text("3 1\n1 2 3\n")
    cli("bench shop.txt --algorithm neh --results edited")
    Path("shop.txt").write_text("3 1\n1 2 4\n")
    cli("bench shop.txt --algorithm neh --results edited")
    assert sorted(run["value"] for run in stored("edited").values()) == [6, 7]


def test_a_bad_instance_stops_no_other(cli):
    Path("shops").mkdir()
    Path("shops/bad.txt").write_text("3 2\n1 2 3\n4 x 6\n")
    Path("shops/two.txt").write_text("instance a\n3 1\n1 2 3\ninstance b\n3 1\n4 5 6\n")
    done = cli("bench shops example-flexible --time-limit 0 --results runs")
    assert done.status == 1 and "bad.txt: line 3" in done.err
    assert {run["instance"]["name"] for run in stored().values()} == {"a", "b", "example-flexible"}


@pytest.mark.parametrize(
    "options", ["--family 0-3", "--shard 0/2", "--algorithm x", "--param q=1", "--runs 0", "ta999", "--time-factor -1"]
)
def test_bad_options(cli, options):
    assert cli(f"bench {options} --results runs").status == 2 and not Path("runs").exists()


def test_shards_merge(cli):
    command = "bench ta011-015 --iterations 2 --runs 3"
    for folder, part in (("all", "1/1"), ("a", "1/2"), ("b", "2/2")):
        cli(f"{command} --results {folder} --shard {part}")
    assert values("a") | values("b") == values("all") and 5 <= len(values("a")) == 15 - len(values("b")) <= 10
    assert cli("report a b a").out == cli("report all").out


def test_resume_after_kill_damage_and_a_full_disk(cli):
    command = "bench ta021-024 --time-limit 0.1 --runs 3 --backend cpu --threads 1 --results runs"
    process = start(command)
    wait_for(lambda: len(list(Path("runs").glob("*.json"))) >= 3)
    process.kill()
    finish(process)
    damaged, *whole = Path("runs").glob("*.json")
    damaged.write_text(damaged.read_text()[:-40])
    before = {path: (path.stat().st_ino, path.read_text()) for path in whole}
    status, _, err = finish(start(command, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))))
    assert status == 1 and "the same command resumes" in err
    assert cli(command).status == 0 and len(stored()) == 12
    assert before == {path: (path.stat().st_ino, path.read_text()) for path in whole}


def test_a_worker_for_each_gpu(softdriver):
    status, _, err = finish(start("bench ta001-004 --algorithm neh --results runs", {"DEVICES": 2}))
    assert status == 0 and "on 2 workers" in err
    expected = [("gpu", solve(read(f"ta00{k}"), algorithm="neh", backend="cpu").value) for k in range(1, 5)]
    assert [(run["backend"], run["value"]) for _, run in sorted(stored().items())] == expected


def test_a_cluster_that_loses_a_worker(cli):
    pytest.importorskip("distributed")
    command = "bench ta021-024 --iterations 800 --runs 3 --backend cpu --threads 1"
    cli(f"{command} --results local")

    def dask(words):
        local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file cluster.json"
        return subprocess.Popen([sys.executable, "-m", "dask", *f"{words} {local}".split()], stderr=subprocess.DEVNULL)

    processes = [dask("scheduler --port 0"), dask("worker --no-nanny"), dask("worker --no-nanny")]
    try:
        from distributed import Client

        with Client(scheduler_file="cluster.json", timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            processes.append(start(f"{command} --results runs --scheduler {client.scheduler.address}"))
            wait_for(lambda: len(list(Path("runs").glob("*.json"))) >= 3 and all(client.processing().values()))
        processes[1].kill()
        status, _, err = finish(processes[3])
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert status == 0 and "was lost" in err
    assert values("runs") == values("local") and len(list(Path("runs").iterdir())) == 12


def test_a_released_folder_resumes_and_reports(cli):
    shutil.copytree(ROOT / "tests/format-1/runs", "runs")
    assert (
        "1 of them in runs already"
        in cli("bench example-flow --family 4 --algorithm neh --time-limit 0 --results runs").err
    )
    assert "family 4" in cli("report runs").out

"""`report`."""

import csv
from pathlib import Path

import pytest
from helpers import stored

from sched_gpu import Result
from sched_gpu.batch.report.gaps import student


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

"""Hard rules in what a user is given: charts, workbooks, `verify`, `generate` and `bench`."""

import json
import math
from pathlib import Path

import openpyxl
import pytest
from helpers import on_rule_kernels, planned

from sched_gpu import FlexibleShop, NoScheduleError, Result, bench, read

OVEN = FlexibleShop(
    [[{0: 2}, {1: 40}], [{0: 2}, {1: 30}], [{2: 3}, {1: 20}]],
    job_names=["Axle", "Bolt", "Cam"],
    machine_names=["Saw", "Oven", "Mill"],
    capacities={"Oven": 3},
    pins=[{"job": 0, "operation": 1, "start": 4}],
    deadline=[50, None, None],
    longest_waits=[None, [5], None],
)


def test_a_batch_is_one_bar_that_names_its_members():
    axes = (result := planned(OVEN)).plot("plan.html").axes[0]
    assert len(axes.collections[0].get_paths()) == 4
    assert "Axle, Bolt, Cam" in [text.get_text() for text in axes.texts]
    assert '"Axle, Bolt, Cam"' in Path("plan.html").read_text(encoding="utf-8") and result.value == 44


def test_the_workbook_tells_of_the_rules():
    planned(OVEN).save("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")

    def column(sheet, title):
        rows = [row for row in book[sheet].values if any(row)]
        header = next(index for index, row in enumerate(rows) if title in row)
        return [row[rows[header].index(title)] for row in rows[header + 1 :]]

    assert column("Oven", "in one batch") == ["Axle, Bolt, Cam"] * 3 and column("Oven", "pinned")[0] == "start"
    assert column("Saw", "go on by") == [None, 9] and column("Jobs", "deadline") == [50, None, None]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_verify_takes_a_plan_with_batches_and_lists_broken_rules(cli, suffix):
    (result := planned(OVEN)).save(f"plan.{suffix}")
    result.save("plan.json")
    assert json.loads(Path("plan.json").read_text())["format"] == 3
    shop = json.loads(Path("plan.json").read_text())["instance"]
    Path("shop.json").write_text(json.dumps(shop))
    assert cli(f"verify plan.{suffix} --instance shop.json").status == 0
    shop["jobs"][0]["deadline"], shop["jobs"][0]["size"], shop["pins"][0]["start"] = 43, 2, 5
    Path("shop.json").write_text(json.dumps(shop))
    status, out, _ = cli(f"verify plan.{suffix} --instance shop.json")
    assert status == 1 and all(fault in out for fault in ("deadline", "exceeds", "when it is pinned"))


def test_generate_plants_the_rules_that_it_is_asked_for(cli):
    assert cli("generate plant --jobs 30 --with all,rules,blocking -o shop.json").status == 0
    shop = read("shop.json")
    assert shop.pins and shop.blocking and shop.longest_waits and shop.interruptible and shop.capacities
    assert shop.transfer_lots and shop.deadline is not None


@on_rule_kernels
def test_bench_records_a_run_without_a_schedule_and_goes_on(cli):
    for name, deadline in (("clash", 3), ("tight", 5), ("easy", 9)):
        Path(f"{name}.json").write_text(json.dumps({"jobs": [{"deadline": deadline, "times": [4]}] * 2}))
    command = "bench clash.json tight.json easy.json --iterations 2 --results runs"
    status, out, _ = cli(command)
    assert status == 0 and "Runs without a schedule" in out and "impossible" in out and "closest attempt" in out
    assert "3 of them in runs already" in cli(command).err and "Runs without a schedule" in cli("report runs").out
    runs = bench(["tight.json", "easy.json"], iterations=2, results="runs", backend="cpu")
    assert sorted(run.value for run in runs) == [8, math.inf]
    with pytest.raises(NoScheduleError, match="closest attempt"):
        Result.load(max(runs, key=lambda run: run.value).file)

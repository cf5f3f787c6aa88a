"""Several factories in the checker, the files, the charts and the commands. No search is needed for these."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import identity, on_plain_kernels, planned, shifted, stored

from sched_gpu import CheckError, FlowShop, InputError, Result, read, reschedule
from sched_gpu.model.checker import check
from sched_gpu.results.charts.bars import bars_of
from sched_gpu.results.solution import schedule_of

SHOP = FlowShop([[3, 6], [5, 2], [1, 2]], factories=2, machine_names=["Saw", "Mill"], job_names=["A", "B", "C"])


def plan(shop=SHOP):
    """A and C go to the first factory, and B to the second."""
    return planned(shop, start=[0, 2, 3, 1])


def test_each_factory_has_its_own_machines():
    assert [tuple(each) for each in plan().operations] == [
        (0, 0, 0, 0, 3, 0), (0, 1, 1, 3, 9, 0), (1, 0, 0, 0, 5, 1), (1, 1, 1, 5, 7, 1), (2, 0, 0, 3, 4, 0),
        (2, 1, 1, 9, 11, 0),
    ]  # fmt: skip
    assert (plan().permutation.tolist(), plan().operations[2].factory) == ([0, 2, 1], 1)


def test_one_factory_is_the_plain_shop():
    alone = SHOP.replace(factories=1)
    assert (alone.problem, len(planned(alone).operations[0])) == ("flow shop", 5)
    assert identity(alone) == identity(FlowShop(SHOP.times)) != identity(SHOP)


@pytest.mark.parametrize("wrong", [0, -1, 1001, 2.5, "two"])
def test_a_wrong_number_is_refused(wrong):
    with pytest.raises(InputError, match="factories"):
        SHOP.replace(factories=wrong)


@pytest.mark.parametrize(
    ("factory", "message"),
    [
        (None, "does not say which factory"),
        ([0, 0, 2, 2, 0, 0], "job 2, operation 1 is in a factory that does not exist"),
        ([0, 0, 1, 0, 0, 0], "job 2, operation 2 is in another factory"),
        ([1, 1, 0, 0, 1, 1], "factory by factory"),
        ([0, 0, 0, 0, 0, 0], "job 2, operation 1 starts before the permutation's previous job leaves"),
    ],
)
def test_the_checker_knows_the_factories(factory, message):
    with pytest.raises(CheckError, match=message):
        check(SHOP, replace(schedule_of(plan()), factory=factory and np.array(factory)))


@pytest.mark.parametrize(
    ("changes", "operation", "by", "message"),
    [
        ({"initial_setups": [2, 2, 2]}, 2, -1, "job 2, operation 1 starts before its machine's first setup"),
        ({"setups": np.full((3, 3), 2)}, 4, -1, "job 3, operation 1 starts before its machine can have been set up"),
        ({"no_idle": True}, 5, 1, "job 3, operation 2 follows idle time"),
        ({"blocking": True}, 1, 1, "job 3, operation . starts"),
    ],
)
def test_other_rules_hold_within_each_factory_and_not_between_them(changes, operation, by, message):
    shop = SHOP.replace(**changes)
    with pytest.raises(CheckError, match=message):
        check(shop, shifted(schedule_of(plan(shop)), operation, by))


def saved(result):
    result.save("plan.json")
    return json.loads(Path("plan.json").read_text(encoding="utf-8"))


def loaded(document):
    Path("plan.json").write_text(json.dumps(document), encoding="utf-8")
    return Result.load("plan.json")


def test_a_result_is_format_3_and_opens_with_or_without_its_operations():
    document = saved(plan())
    assert (document["format"], document["permutation"], document["jobs_per_factory"]) == (3, [1, 3, 2], [2, 1])
    assert [each["factory"] for each in document["operations"]] == [1, 1, 2, 2, 1, 1]
    for key in ("operations", "jobs_per_factory"):
        assert loaded({k: v for k, v in document.items() if k != key}).operations == plan().operations
    assert saved(planned(SHOP.replace(factories=1)))["format"] == 1


def test_a_damaged_result_is_refused():
    with pytest.raises(CheckError, match="jobs_per_factory"):
        loaded(saved(plan()) | {"jobs_per_factory": [1, 2]})
    with pytest.raises(InputError, match="2 numbers that add up to the 3 jobs"):
        loaded(saved(plan()) | {"jobs_per_factory": [3]})
    del (document := saved(plan()))["operations"][1]["factory"]
    with pytest.raises(InputError, match="factory"):
        loaded(document)


def test_the_workbook_has_a_work_list_for_each_machine_of_each_factory():
    plan().save("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames[4:-1] == ["F1 Saw", "F1 Mill", "F2 Saw", "F2 Mill"]
    assert [row[:3] for row in book["Jobs"].values] == [
        ("job", "factory", "position"),
        ("A", 1, 1),
        ("B", 2, 1),
        ("C", 1, 2),
    ]


def test_a_chart_has_a_lane_for_each_of_them():
    bars = bars_of(plan(SHOP.replace(initial_setups=[1, 1, 1])))
    assert (bars.machines[1:3], bars.machine.tolist()) == (["F1 Mill", "F2 Saw"], [0, 1, 2, 3, 0, 1])
    assert (bars.bands, sorted(each[0] for each in bars.setups)) == ([(0, 1, "F1"), (2, 3, "F2")], [0, 1, 2, 3])
    assert bars_of(plan(SHOP.replace(no_wait=True))).bands == [(0, 1, "no-wait"), (2, 3, "no-wait")]


@pytest.mark.parametrize("sheet", ["plan.csv", "plan.xlsx"])
def test_our_own_sheets_are_verified(cli, sheet):
    saved(plan())
    plan().save(sheet)
    assert cli(f"verify {sheet} --instance plan.json").status == 0
    Path("wrong.csv").write_text(Path("plan.csv").read_text().replace(",2\n", ",1\n") if sheet[-1] == "v" else "")
    assert cli("verify wrong.csv --instance plan.json").status == (1 if sheet[-1] == "v" else 2)


def test_a_plan_without_factories_is_refused(cli):
    saved(plan())
    planned(SHOP.replace(factories=1)).save("one.csv")
    assert "needs a column 'factory'" in cli("verify one.csv --instance plan.json").err


def test_the_flag(cli):
    done = cli("solve ta001 --factories 2 --blocking --time-limit 0")
    assert "distributed flow shop, 2 factories, blocking" in done.out and "\nfactory 2 " in done.out
    assert json.loads(cli("info ta001 --factories 3 --json").out)["best_known"] == 575
    assert "--factories is for flow shops" in cli("solve example-flexible --factories 2").err
    assert cli("generate ta001 --factories 4 -o shop.json").status == 0 and read("shop.json").factories == 4


def test_a_batch_gives_every_variant_the_factories(cli):
    assert cli("bench ta001 --family 1,7 --factories 2 --time-limit 0 --results runs").status == 0
    assert sorted(run["batch"]["variant"] for run in stored().values()) == [
        "family 1, 2 factories",
        "family 7, 2 factories",
    ]
    assert cli("report runs").status == 0 and cli("verify", next(Path("runs").glob("*.json"))).status == 0


@on_plain_kernels
@pytest.mark.parametrize("text", ["1 3 | 2", "1 3 4 2", "A,C,|,B", "1 3|2"])
def test_a_bar_parts_the_factories_in_a_file_of_orders(cli, text):
    saved(plan())
    Path("orders.txt").write_text(text)
    assert cli("evaluate plan.json orders.txt").out == cli("evaluate plan.json plan.json").out == "11\n"


def test_rescheduling_is_refused():
    with pytest.raises(InputError, match="several factories cannot be rescheduled"):
        reschedule(plan(), at=1)

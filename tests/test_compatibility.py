"""What was written against a release, or stored by one, keeps working.

Commit c51619f made all of tests/format-1, and commit baf6e31 all of tests/format-2.
"""

import json
import shutil
from pathlib import Path

import pytest
from helpers import ROOT
from interface import interface

from sched_gpu import Result, read

STORED, SECOND = ROOT / "tests" / "format-1", ROOT / "tests" / "format-2"
# A `device` that is not given is now the current one. That is device 0 unless the program itself has chosen another.
DEVICE = '["device", "KEYWORD_ONLY", "{}"]'
FLAG = '["--device", "{}", false, false]'  # and on the command line it is the first that works
TEXT = (STORED / "interface.json").read_text()
TEXT = TEXT.replace(DEVICE.format(0), DEVICE.format(None)).replace(FLAG.format(0), FLAG.format(None))
for required in ("add", "at"):  # `reschedule` needs no new jobs, so what stands behind them has a default too
    TEXT = TEXT.replace(
        f'["{required}", "POSITIONAL_OR_KEYWORD", null]', f'["{required}", "POSITIONAL_OR_KEYWORD", "None"]'
    )
RELEASED = json.loads(TEXT.replace('["--add", "None", true', '["--add", "None", false'))
SINCE = {
    "sched_gpu has": "Front Mapping NoScheduleError Run bench crossover from_job_shop_lib from_pyjobshop hypervolume "
    "improve infer_mapping pareto random_rows rebuild replay schedules to_job_shop_lib to_pyjobshop "
    "compare explain quote",
    "Result has": "chart encoding islands mapping products replay_obstacle summary values",
    "FlexibleShop has": "after begin breaks counts families initial_setups job_families operation_names "
    "setups shifts unit waits weight holidays options overtime resources tail "
    "pins deadline longest_waits blocking interruptible capacities size transfer_lots",
    "FlowShop has": "begin blocking due factories families initial_setups job_families operation_names release "
    "setups unit weight",
}
BATCHES = {
    "example-flow --family 4 --algorithm neh": 1,
    "example-flow --no-idle --no-wait 2-3 --objective flowtime": 2,
    "example-flow example-flexible plant.json": 3,
    "orders.csv": 1,  # whose due dates the release left aside
}


@pytest.fixture(scope="module")
def today():
    return json.loads(json.dumps(interface()))


each_release = pytest.mark.parametrize(
    "released", [RELEASED, json.loads((SECOND / "interface.json").read_text())], ids=["c51619f", "baf6e31"]
)


@each_release
def test_every_released_name_argument_and_flag_is_still_there(today, released):
    def spellings(key, items):
        """A flag may gain a further name."""
        is_flag = key.startswith("sched-gpu ")
        return [[name, *item[-3:]] for item in items for name in item[:-3]] if is_flag else items

    lost = [(key, x) for key in released for x in spellings(key, released[key]) if x not in spellings(key, today[key])]
    assert lost == []


@each_release
def test_arguments_keep_their_places_and_new_ones_are_optional(today, released):
    for key in (key for key in released if key.endswith(" takes")):
        placed = [each for each in released[key] if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert today[key][: len(placed)] == placed
        assert all(each[2] is not None for each in today[key] if each not in released[key])


def test_nothing_has_become_public_by_accident(today):
    assert {key: sorted(today[key]) for key in today if key.endswith(" has")} == {
        key: sorted(RELEASED[key] + SINCE.get(key, "").split()) for key in RELEASED if key.endswith(" has")
    }


@pytest.mark.parametrize("name", ["flow", "rescheduled", "no-idle", "plant-result"])
def test_a_released_result_opens_whole(name):
    Result.load(STORED / f"{name}.json").save("again.json")
    assert Path("again.json").read_text() == (STORED / f"{name}.json").read_text()


@pytest.mark.parametrize("name", ["plant.json", "dated.csv", "line.json"])
def test_a_released_instance_file_opens_whole(cli, name):
    assert cli(f"generate {STORED / name} -o {name}").status == 0
    assert Path(name).read_text().splitlines() == (STORED / name).read_text().splitlines()


def test_the_released_plant_has_every_field():
    shop = read(STORED / "plant.json")
    fields = shop.release, shop.ready, shop.due, shop.transport
    assert [each.tolist() for each in fields] == [[0, 1.5], [2, 0], [9, 12], [[0, 1], [2, 0]]]


def test_a_released_folder_resumes_and_reports(cli):
    shutil.copytree(STORED / "runs", "runs")
    for name in ("plant.json", "orders.csv"):
        shutil.copy(STORED / name, ".")
    for options, count in BATCHES.items():
        assert f", {count} of them in runs already." in cli(f"bench {options} --time-limit 0 --results runs").err
    assert len(list(Path("runs").iterdir())) == sum(BATCHES.values())
    assert all(Result.load(path).value for path in Path("runs").iterdir())
    assert "family 4" in cli("report runs").out


def test_a_result_without_its_sheets_due_dates_is_still_its_checkpoint(cli):
    shutil.copy(next((STORED / "runs").glob("orders-*")), "saved.json")
    done = cli(f"solve {STORED / 'orders.csv'} --checkpoint saved.json --iterations 1")
    assert done.status == 0 and "Going on from saved.json" in done.err


@pytest.mark.parametrize(
    "name", ["plant-result", "plant-rescheduled", "line-result", "line-rescheduled", "mixed-no-idle", "checkpoint"]
)
def test_a_result_of_format_2_opens_whole(name):
    Result.load(SECOND / f"{name}.json").save("again.json")
    assert Path("again.json").read_text() == (SECOND / f"{name}.json").read_text()


@pytest.mark.parametrize("name", ["plant.json", "line.json", "dated.csv"])
def test_an_instance_file_of_format_2_opens_whole(cli, name):
    assert cli(f"generate {SECOND / name} -o {name}").status == 0
    assert Path(name).read_text().splitlines() == (SECOND / name).read_text().splitlines()


@pytest.mark.parametrize("name", ["plant-plan.csv", "plant-plan.xlsx"])
def test_a_sheet_of_format_2_is_still_a_feasible_plan(cli, name):
    done = cli(f"verify {SECOND / name} --instance {SECOND / 'plant.json'}")
    assert done.status == 0 and "feasible" in done.out


def test_a_checkpoint_of_format_2_is_resumed(cli):
    shutil.copy(SECOND / "checkpoint.json", ".")
    done = cli(
        f"reschedule {SECOND / 'line-result.json'} --at 6 --cancel 4 --checkpoint checkpoint.json --time-limit 0"
    )
    assert done.status == 0 and "Going on from checkpoint.json" in done.err


def test_a_folder_of_format_2_resumes_and_reports(cli):
    shutil.copytree(SECOND, ".", dirs_exist_ok=True)
    batches = {
        "plant.json line.json --objective tardiness": 2,
        "example-flow --blocking --runs 2": 2,
        "example-flow --no-idle-machines 2-3 --algorithm ig --param d=3": 1,
        "dated.csv --objective max-tardiness": 1,
    }
    for options, count in batches.items():
        assert f", {count} of them in runs already." in cli(f"bench {options} --time-limit 0 --results runs").err
    assert len(list(Path("runs").iterdir())) == sum(batches.values())
    assert "blocking" in cli("report runs").out

"""Lateness, dates, setups and breaks in a result, its files and its charts."""

import json
from datetime import datetime
from pathlib import Path

import pytest
from helpers import planned
from openpyxl import load_workbook

from sched_gpu import CheckError, FlexibleShop, Result

BASE = FlexibleShop([[{0: 30}, {1: 30}], [{0: 45}]], job_names=["Axle", "Bolt"])
PLANT = BASE.replace(
    due=[100, 40],
    setups=[[0, 15], [5, 0]],
    breaks=[[[35, 45]], []],
    begin="2027-01-11 06:00",
    operation_names=[["cut", "=mill"], None],
)


@pytest.mark.parametrize(
    ("due", "objective", "text"),
    [
        (
            [50, 40],
            "makespan",
            "2 of 2 jobs; the worst is job Bolt (by 35); --objective tardiness minimises lateness\n",
        ),
        ([None, 40], "tardiness", "1 of 1 job with a due date; the worst is job Bolt (by 35)\n"),
        ([60, 75], "total-workload", "none of 2 jobs\n"),
    ],
)
def test_the_summary_counts_the_late_jobs(due, objective, text):
    assert text in repr(planned(BASE.replace(due=due), objective=objective))
    assert "late" not in repr(planned(BASE))


@pytest.mark.parametrize(
    ("changes", "objective", "version"),
    [
        ({"weight": [2, 1], "due": [1, 2], "begin": "2027-01-11", "job_families": [0, 0]}, "makespan", 1),
        ({"setups": [[0, 0], [0, 0]], "operation_names": [None, ["cut"]], "counts": [1, 1]}, "makespan", 1),
        ({}, "flowtime", 2), ({"due": [1, 2]}, "tardiness", 2), ({"due": [1, None]}, "makespan", 2),
        ({"setups": [[0, 1], [0, 0]]}, "makespan", 2), ({"initial_setups": [1, 0]}, "makespan", 2),
        ({"breaks": [[[1, 2]], []]}, "makespan", 2), ({"shifts": "6-14", "begin": "2027-01-11"}, "makespan", 2),
        ({"after": [[], [0]]}, "makespan", 2), ({"waits": [[1], []]}, "makespan", 2),
        ({"counts": [2, 1]}, "makespan", 2),
    ],
)  # fmt: skip
def test_the_format_is_2_only_where_the_first_release_would_go_wrong(changes, objective, version):
    planned(BASE.replace(**changes), objective=objective).save("plan.json")
    Result.load("plan.json").save("again.json")
    assert json.loads(Path("plan.json").read_text())["format"] == version
    assert Path("again.json").read_text() == Path("plan.json").read_text()


def test_a_stored_plan_that_skips_a_setup_is_refused():
    planned(PLANT).save("plan.json")
    Path("plan.json").write_text(Path("plan.json").read_text().replace("[[0, 15]", "[[0, 16]"))
    with pytest.raises(CheckError, match="job 2, operation 1 starts before its machine can have been set up"):
        Result.load("plan.json")


def test_sheets_have_dates_and_the_operations_names():
    for name in ("plan.csv", "plan.xlsx"):
        planned(PLANT).save(name)
    assert Path("plan.csv").read_text().splitlines()[2] == "1,Axle,2,2,30,60,2027-01-11 06:30,2027-01-11 07:00,'=mill"
    header, *_, last = load_workbook("plan.xlsx")["Schedule"].values
    assert dict(zip(header, last))["end_date"] == datetime(2027, 1, 11, 7, 40)


def test_the_picture_shows_setups_breaks_due_dates_and_late_jobs():
    chart = planned(PLANT).plot()
    shown = {each.get_gid(): each for each in chart.axes[0].collections}
    spans = {
        name: [tuple(path.get_extents().intervalx) for path in shown[name].get_paths()]
        for name in ("setup", "break", "late")
    }
    assert spans == {"setup": [(30, 55)], "break": [(35, 45)], "late": [(55, 100)]}
    assert shown["due"].get_offsets()[:, 0].tolist() == [100, 40]
    assert "06:00\nMon 2027-01-11" in "".join(label.get_text() for label in chart.axes[0].get_xticklabels())


def test_the_page_has_them_too():
    planned(PLANT).plot("plan.html")
    data = json.loads(Path("plan.html").read_text().partition('id="data">')[2].partition("</script>")[0])
    assert [data[key] for key in ("setups", "breaks", "due", "late")] == [
        [[0, 30, 55]],
        [[0, 35, 45]],
        [100, 40],
        [0, 60],
    ]

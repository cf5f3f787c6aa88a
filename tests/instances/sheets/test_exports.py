"""Planners' exports give the values that `exports/expected.json` has, and a plant's whole export gives a plan."""

import json
import re
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook

from sched_gpu import read

HERE = Path(__file__).parent
CASES = json.loads((HERE / "exports/expected.json").read_text(encoding="utf-8"))
ASKED = ("plan_without_header.csv", "due_blocks.txt")  # These are marked `read-or-ask`, and are refused.
BEGIN = datetime(2027, 3, 22, 6)

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("flexible")]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_an_export(cli, case):
    flags = [HERE / "exports" / each if each.endswith(".csv") else each for each in case.get("flags", ())]
    command = case.get("command", "solve --json --iterations 60 --backend cpu")
    done = cli(command, HERE / "exports" / case["file"], *flags)
    if case["right"] == "refuse" or case["file"] in ASKED:
        assert done.status == 2 and re.search(f"{case['file']}: line \\d", done.err)
    elif command == "verify":
        assert done.status == 0 and f"makespan {case['value']}" in done.out
    else:
        result = json.loads(done.out)
        assert "ignored" not in result and result["value"] == pytest.approx(case.get("value", 29), abs=1e-5)


def test_the_small_files_of_the_week():
    pinned, begun, oven = (read(HERE / "week" / name, begin=BEGIN) for name in ("pin.csv", "qty_done.csv", "oven.csv"))
    assert pinned.pins == [{"job": 1, "operation": 0, "start": 0}] and begun.routes == [[{1: 50}]]
    assert (oven.capacities, oven.release.tolist()) == ([4], [0, 60, 120])


def test_a_plan_of_the_week_keeps_all_eight_sheets(cli):
    """It is checked against the workbook's own cells, and not against the shop that was read from them."""
    path = HERE / "week/export.xlsx"
    command = "solve --begin 2027-03-22T06:00 --objective tardiness --iterations 1 --backend cpu --json"
    result = json.loads(cli(command, path).out)
    sheets = {sheet.title: list(sheet.values)[1:] for sheet in load_workbook(path)}
    orders, machines, people = (
        {row[0]: row for row in sheets[name]} for name in ("Orders", "Work Centres", "Operators")
    )
    done, holidays = {row[:2]: row[2] for row in sheets["WIP"]}, {row[0].date() for row in sheets["Holidays"]}
    changeovers = {row[:3]: row[3] for row in sheets["Changeovers"]}

    def is_open(pattern, minute):
        moment = BEGIN + timedelta(minutes=minute)
        rows = [row for row in sheets["Shifts"] if row[0] == pattern and (moment.weekday() < 5 or row[1] == "Mon-Sun")]
        return moment.date() not in holidays and any(row[2] <= f"{moment:%H:%M}" < row[3] for row in rows)

    def worked(patterns, start, end):
        minutes = range(int(start), int(end) + 1)
        return sum(min(end, at + 1) - max(start, at) for at in minutes if all(is_open(each, at) for each in patterns))

    planned, lanes, tardiness = defaultdict(list), defaultdict(list), 0
    for each in result["operations"]:
        planned[each["job_name"]].append(each)
    for name, (_, part, _, _, pieces, due, rank, material_at, material, _) in orders.items():
        steps = [row for row in sheets["Routings"] if row[0] == part and done.get((name, row[1]), 0) < pieces]
        ready = max(0, ((material_at or BEGIN) - BEGIN).total_seconds() / 60)
        for (_, number, _, centre, setup, run, skill, lead), own in zip(steps, planned[name], strict=True):
            machine, crew = machines[own["machine_name"]], [people[who] for who in own.get("resource_names", ())]
            assert machine[1] == centre and own["start"] >= ready - 1e-6
            assert [skill in who[1].split(";") for who in crew] == [True] * bool(skill)
            time = setup + run * (pieces - done.get((name, number), 0))
            assert worked([machine[2], *(who[2] for who in crew)], own["start"], own["end"]) == pytest.approx(time)
            for holder in (machine, *crew):
                lanes[holder].append((own["start"], own["end"], material))
            ready = own["end"] + 1440 * (lead or 0)
        tardiness += (4 - rank) * max(0, ready - (due + timedelta(1) - BEGIN).total_seconds() / 60)
    for holder, own in lanes.items():
        batches = sorted(set(own)) if holder[0] == "Oven" else sorted(own)
        assert holder[0] != "Oven" or max(map(own.count, batches)) <= holder[3]
        for (_, end, before), (start, _, after) in zip(batches, batches[1:]):
            assert (
                start >= end
                and worked([holder[2]], end, start) >= changeovers.get((holder[1], before, after), 0) - 1e-6
            )
    assert result["value"] == pytest.approx(tardiness) and "ignored" not in result

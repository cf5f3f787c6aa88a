"""The plant of tests/instances/sheets/week, and small sheets that begin on the same Monday."""

from pathlib import Path

from helpers import ROOT

from sched_gpu import read, reschedule, solve

WEEK = ROOT / "tests" / "instances" / "sheets" / "week"
BEGIN = "2027-03-22 06:00"
QUICK = {"backend": "cpu", "iterations": 10, "population": 2}


def sheet(text, name="file.csv"):
    """Write a file whose lines are separated by semicolons or line ends, in which dates may omit the month."""
    lines = (line.strip() for line in text.replace(";", "\n").strip().splitlines())
    Path(name).write_text("\n".join(lines).replace("@", "2027-03-") + "\n", encoding="utf-8")
    return name


def plan_of(text, objective="tardiness", **options):
    return solve(read(sheet(text, "shop.csv"), begin=BEGIN, **options), objective=objective, **QUICK)


def again(plan, at, add=None, **events):
    return reschedule(plan, add, at, **QUICK | {"cross_check": True} | events)


def places(result):
    """Each job's operations by the job's name, as their machines' names, their starts and their ends."""
    found = {}
    for each in result.operations:
        own = found.setdefault(result.shop.job_names[each.job], [])
        own.append((result.shop.machine_names[each.machine], each.start, each.end))
    return found

"""A planner's day: how steady a replan is, and how quick and early a quote. Name the tables; together about 9 minutes.

python bench/planner.py breakdowns unchanged quotes
"""

import argparse
import json
import os
import tempfile
import time
from pathlib import Path

import numpy as np
from quality import THREADS, header, row, run
from yardstick.factory import factory

from sched_gpu import compare, quote, read, reschedule, solve

WEEK = Path(__file__).resolve().parents[1] / "tests" / "instances" / "sheets" / "week" / "export.xlsx"
ON_THE_CPU = {"backend": "cpu", "threads": THREADS}


def made_up(orders: int, seed: int):
    Path("factory.json").write_text(json.dumps(factory(orders, seed)))
    return read("factory.json")


def week():
    return read(WEEK, begin="2027-03-22 06:00")


def breakdowns() -> None:
    """The busiest machine is down for four hours, a tenth of the way into a plan of 10 s. Each replan gets 5 s."""
    header(
        "Shop",
        "Machines that can stand in",
        "Moved: free",
        "With `10*changes`",
        "Tardiness over free",
        "With `100*changes`",
        "Tardiness over free",
    )
    cases, figures = {f"150 orders, seed {seed}": made_up(150, seed) for seed in range(1, 9)}, []
    for name, shop in (cases | {"The week's export": week()}).items():
        plan = run(shop, 10, objective="tardiness")
        times = [shop.routes[each.job][each.operation][each.machine] for each in plan.operations]
        busiest = int(np.bincount([each.machine for each in plan.operations], times).argmax())
        others = {k for route in shop.routes for step in route if busiest in step for k in step} - {busiest}
        at = int(plan.makespan // 10 - plan.makespan // 10 % 1440 + 300)
        news = {"at": at, "down": [(busiest, at, at + 240)], "time_limit": 5, **ON_THE_CPU}
        free = reschedule(plan, **news)
        steady = [reschedule(plan, **news, objective=f"tardiness+{price}*changes", tolerance=15) for price in (10, 100)]
        waiting = sum(each.start >= at for each in plan.operations)
        moved = [100 * each["moved"] / waiting for each in compare(plan, free, *steady, tolerance=15)[1:]]
        over = [100 * (each.values["tardiness"] / free.value - 1) for each in steady]
        figures.append([moved[0], moved[1], over[0], moved[2], over[1]])
        row(name, len(others), *(f"{each:.0f}%" for each in figures[-1]))
    row("Mean of the seeds", "", *(f"{each:.0f}%" for each in np.mean(figures[: len(cases)], axis=0)))


def unchanged() -> None:
    """`--previous` on the same shop, for 10 s after a plan of 10 s."""
    header("Shop", "Objective", "Moved")
    cases = [
        (f"{orders} orders, seed {seed}", made_up(orders, seed))
        for orders, seed in ((25, 1), (150, 1), (150, 2), (500, 1))
    ]
    cases = [(*each, "tardiness") for each in (*cases, ("The week's export", week()))]
    for name, shop, objective in (
        *cases,
        ("The week's export", week(), "makespan"),
        ("ta051", read("ta051"), "makespan"),
    ):
        plan = run(shop, 10, objective=objective)
        again = solve(shop, previous=plan, time_limit=10, seed=2, **ON_THE_CPU)
        row(name, f"`{again.objective}`", f"{compare(plan, again)[1]['moved'] / shop.operations:.1%}")


def quotes() -> None:
    """One more order like the plan's first, a day into the plan. The times are from then to its completion."""
    header("Shop", "Seconds", "After all others", "Quoted", "By a search of 20 s")
    for name, shop in (("The week's export", week()), *((f"{n:,} orders", made_up(n, 1)) for n in (25, 150, 1000))):
        plan = run(shop, 5, objective="tardiness")
        fields = {"families": shop.families, "job_families": shop.job_families[:1], "resources": shop.resources}
        work = shop.options if shop.resources else shop.routes
        new = type(shop)(
            work[:1], shop.machines, begin=shop.begin, unit=shop.unit, machine_names=shop.machine_names, **fields
        )
        at = min(1440, plan.makespan // 4)
        quote(plan, new, at, iterations=1, **ON_THE_CPU)  # This compiles the kernels.
        began, quick = time.perf_counter(), quote(plan, new, at, **ON_THE_CPU)
        seconds, last, long = (
            time.perf_counter() - began,
            *(quote(plan, new, at, time_limit=t, **ON_THE_CPU) for t in (0, 20)),
        )
        row(name, round(seconds, 1), *(round(each[0]["completion"] - at) for each in (last, quick, long)))


TABLES = {"breakdowns": breakdowns, "unchanged": unchanged, "quotes": quotes}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    tables = parser.parse_args().tables
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for table in tables:
            TABLES[table]()

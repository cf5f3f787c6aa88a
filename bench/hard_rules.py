"""Shops with hard rules. Name the tables to make; together about 15 minutes.

    python bench/hard_rules.py planted large
    python bench/hard_rules.py batches blocking no-wait --data DIR [--instances NAME ...]

DIR has batch_job_shop/NAME.cjs.input, job_shop/NAME.txt and flexible/hurink_edata/NAME.fjs, and the values to compare
with in tables/batch_job_shop.csv and tables/blocking_job_shop.csv.
"""

import argparse
import csv
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from gpu_shops import factory_shop
from quality import THREADS, header, row, run

from sched_gpu import FlexibleShop, NoScheduleError, read, solve
from sched_gpu.cpu.processor import processor
from sched_gpu.instances.benchmarks.batch_layout import OBJECTIVES
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.instances.catalogue.random_rules import DATED, LIMITED, PINNED, planted_in
from sched_gpu.instances.no_wait import with_no_wait
from sched_gpu.results.solution import schedule_of

SECONDS, BRIEF = 30, 10
BLOCKING = ("la01", "la06", "la16", "la21", "la26", "la31", "la36", "la40")
NO_WAIT_OPTIMA = {"ft06": 73, "ft10": 1607}  # These are the optima that the literature reports.
PLANTS, SLACK = 20, 0.1
# The planted schedules come in turn from these searches, none of which has the objective of the later run.
PLANTERS = (
    {"objective": "makespan", "algorithm": "ensemble", "population": 1},
    {"objective": "flowtime", "iterations": 0},
    {"objective": "flowtime", "iterations": 20, "population": 2},
)


def job_shop(name: str) -> FlexibleShop:
    return read(GIVEN.data / "job_shop" / f"{name}.txt")


def gaps(table: str, names: Sequence[str], shop_called: Callable[[str], FlexibleShop]) -> None:
    with open(GIVEN.data / "tables" / f"{table}.csv") as file:
        listed = {own["name"]: own for own in csv.DictReader(file)}
    header("Instance", "Operations", "Table", f"`auto`, {SECONDS} s", "Gap %")
    found = []
    for name in GIVEN.instances or names:
        best, objective = int(listed[name]["best"]), OBJECTIVES.get(listed[name].get("objective", ""), "makespan")
        value = run(shop := shop_called(name), SECONDS, objective=objective).value
        found.append(100 * (value / best - 1))
        row(name, shop.operations, best, value, found[-1])
    row("mean", "", "", "", np.mean(found))


def batches() -> None:
    folder = GIVEN.data / "batch_job_shop"
    names = sorted(path.name.partition(".")[0] for path in folder.glob("*.cjs.input"))
    gaps("batch_job_shop", names, lambda name: read(folder / f"{name}.cjs.input"))


def blocking() -> None:
    gaps("blocking_job_shop", BLOCKING, lambda name: job_shop(name).replace(blocking=True))


def original_of(name: str) -> FlexibleShop:
    """A job shop from Hurink's flexible version, in which each operation lists its original machine first."""
    routes = []
    for line in (GIVEN.data / "flexible" / "hurink_edata" / f"{name}.fjs").read_text().strip().splitlines()[1:]:
        numbers = map(int, line.split())
        steps = [[(next(numbers), next(numbers)) for _ in range(next(numbers))] for _ in range(next(numbers))]
        routes.append([{machine - 1: time} for (machine, time), *_ in steps])
    shop = FlexibleShop(routes)
    assert known(shop, "makespan").name == name
    return shop


def no_wait() -> None:
    header("Instance", "Optimum", f"`auto`, {BRIEF} s", "Found after, s")
    for name, optimum in NO_WAIT_OPTIMA.items():
        result = run(with_no_wait(original_of(name), True), BRIEF)
        row(name, optimum, result.value, result.history[-1][0])


def planted_plant(seed: int, more: float) -> FlexibleShop:
    shop = factory_shop(150, seed)
    planted = solve(shop, seed=1_000 + seed, backend="cpu", **PLANTERS[seed % len(PLANTERS)])
    return shop.replace(**planted_in(shop, schedule_of(planted), np.random.default_rng(seed), SLACK, more))


def planted() -> None:
    """Factories of 150 orders, with more and more rules. A run ends at its first schedule."""
    header("Pins %", "Deadlines %", "Longest waits %", f"With a schedule, of {PLANTS}", "Median s", "Longest s")
    for more in (1, 2, 3):
        seconds = []
        for seed in range(1, PLANTS + 1):
            try:
                seconds.append(run(planted_plant(seed, more), BRIEF, objective="tardiness", target=1e15).seconds)
            except NoScheduleError:
                continue
        shares = (round(100 * more * share) for share in (PINNED, DATED, LIMITED))
        row(*shares, len(seconds), np.median(seconds), max(seconds, default=np.nan))


def large() -> None:
    """A distant limit never binds, so that all it costs is what the search loses by it."""
    header("Orders", "Rule", "First schedule after, s", "Search, s", "Tardiness over that without the rule")
    for orders in (150, 1_000, 5_000):
        shop, random = factory_shop(orders, 1), np.random.default_rng(1)
        rules = {"distant deadlines": {"deadline": [10**7] * shop.jobs}}
        for title, share, wait in (
            ("distant longest waits", 1, 10**6),
            ("2% of 4 h", 0.02, 240),
            ("20% of 4 h", 0.2, 240),
        ):
            waits = [[wait if random.random() < share else None for _ in route] for route in shop.routes]
            rules[title] = {"longest_waits": waits}
        plain = run(shop, BRIEF, objective="tardiness").value
        for title, rule in rules.items():
            result = run(shop.replace(**rule), BRIEF, objective="tardiness")
            row(orders, title, result.history[0][0], result.seconds, result.value / plain)


TABLES = {"batches": batches, "blocking": blocking, "no-wait": no_wait, "planted": planted, "large": large}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--data", type=Path, default=Path.cwd())
    parser.add_argument("--instances", nargs="+", help="others than the usual ones")
    GIVEN = parser.parse_args()
    for table in GIVEN.tables:
        print(f"\n## {table} ({processor()}, {THREADS} threads)\n")
        TABLES[table]()
